// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "systems/im_cr/kernels/shared_subblock.h"
#include "ofdm/frame/packet_codec.h"
#include "ofdm/frame/subcarrier_layout.h"
#include "ofdm/node/link_profile.h"

#include <array>

namespace gr::imrelay::phy::cr {

enum class user { primary, secondary };

/// The frame of cognitive radio (docs/schemes/im-cr.md). The primary's source leaves
/// three fields empty, which others fill in the second slot:
///
///     | head | relay's training | secondary's training | secondary's header | data |
///
/// In the data, each user has every other pilot, and leaves the rest empty.
///
/// Several secondary users have their two fields one after another. They take the
/// subblocks of a symbol in turn, and the pilots of the symbols in turn; `turn` counts
/// them from 0. With several antennas, a sender has a training field for each. The
/// source's first is the head's, and its others follow that. Heads, headers and pilots
/// leave from the first antenna alone.
class profile : public link_profile
{
public:
    using sptr = std::shared_ptr<const profile>;

    /// The amplitude of a pilot in the data, which makes up for those left empty.
    static constexpr float pilot_boost = 1.41421356F;
    static constexpr size_t max_users = 30;

    /// \param users How many secondary users there are.
    profile(const link_settings& settings,
            core::cr::sharing::sptr subblock,
            size_t users);

    const core::cr::sharing& subblock() const { return *d_subblock; }
    /// The same, if the secondary user keeps to the idle subcarriers; otherwise null.
    const core::cr::shared_subblock* index_modulated() const
    {
        return dynamic_cast<const core::cr::shared_subblock*>(d_subblock.get());
    }
    bool has_soft_bits() const { return index_modulated() && antennas() == 1; }
    size_t users() const { return d_staggers.size(); }
    size_t antennas() const { return d_subblock->antennas(); }
    const subcarrier_layout& placement() const { return d_placement; }
    const control_field& secondary_header() const { return d_secondary_header; }

    /// The samples of any training field: those of the head's.
    span<const cf32> training() const
    {
        return format()->opening().subspan(format()->preamble_length());
    }

    /// Payload symbols before a secondary user's fields.
    size_t symbols_before(size_t turn) const;
    /// Payload symbols before the data.
    size_t reserved_symbols() const { return symbols_before(users()); }

    // Samples from the frame's first to a sender's first field.
    size_t source_training_offset() const { return format()->head_length(); }
    size_t relay_training_offset() const
    {
        return source_training_offset() + (antennas() - 1) * training().size();
    }
    size_t secondary_training_offset(size_t turn) const
    {
        return format()->payload_end(symbols_before(turn));
    }
    size_t secondary_header_offset(size_t turn) const
    {
        return secondary_training_offset(turn) + antennas() * training().size();
    }
    size_t data_offset() const { return format()->payload_end(reserved_symbols()); }

    /// The data symbols of a frame whose primary packet has this length.
    size_t data_symbols(size_t packet_bytes) const;

    /// The bits that this many data symbols hold, of all secondary users together.
    size_t capacity(user who, size_t symbols) const;
    /// Those of one secondary user.
    size_t share(size_t turn, size_t symbols) const;

    /// Calls visit(place among all secondary bits, place among its own, bits) for each of
    /// one user's subblocks.
    template <class Visit>
    void for_each_subblock(size_t turn, size_t symbols, Visit visit) const
    {
        const size_t bits = d_subblock->secondary_bits();
        const size_t groups = d_placement.per_symbol();
        for (size_t s = 0, own = 0; s < symbols; s++) {
            for (size_t b = turn; b < groups; b += users(), own += bits) {
                visit((s * groups + b) * bits, own, bits);
            }
        }
    }

    /// Symbols to work on at a time: they fill the SIMD lanes, and stay in the cache.
    size_t batch_symbols() const;

    /// The amplitude of the secondary's bursts. Its symbols are as strong as the
    /// primary's, unless that would make its bursts more than twice as strong, and clip.
    float secondary_level() const;

    /// Turns each data subcarrier in a row of a grid by the secondary's own phase for it,
    /// and clears those of other secondary users.
    /// On flat channels of equal strength, both users' points could otherwise coincide on
    /// all of a subblock at once. On one subcarrier that does no harm, as k is known.
    void stagger(span<cf32> row, size_t turn) const;

    /// Indices into the layout's pilots.
    const std::vector<size_t>& pilots(user who) const
    {
        return d_pilots[static_cast<size_t>(who)];
    }

    /// Puts one user's pilots into the rows of `symbols` from `first_row` on.
    void place_pilots(grid& symbols, size_t first_row, user who, size_t turn = 0) const;

    /// Raises a channel at that user's pilots, so that a tracker may take them for ±1.
    void boost_pilots(spectrum& channel, user who) const;

    std::optional<size_t> payload_symbols(const found_frame& frame) const override;
    /// The secondary's packets, which have the number "secondary", fill whole bytes.
    void fill(frame_info& frame, bit_vector& bits) const override;
    /// The primary's frames may also come straight from their source.
    sample_time echo_span() const override { return slot_step() + turnaround() / 2; }

    /// Gives `payload` the reserved symbols and this many of data, with the primary's
    /// pilots.
    void start_payload(grid& payload, size_t data_symbols, size_t antenna = 0) const;

    /// Silences the reserved fields of a relay's burst, and adds its own training.
    /// \param cfo Of what it repeats, in cycles a sample.
    void add_relay_training(span<cf32> burst, double cfo, size_t antenna = 0) const;

    payload_model model(unsigned sender) const override;
    payload_model model_of(user who) const;
    /// A tracker decides each subcarrier between the points of two single senders.
    bool can_track_fading() const override { return is_plain(); }
    /// Whether it is one pair of im-cr's users, with one antenna each.
    bool is_plain() const { return has_soft_bits() && users() == 1; }

private:
    core::cr::sharing::sptr d_subblock;
    subcarrier_layout d_placement;
    control_field d_secondary_header;
    packet_codec d_codec;
    std::array<std::vector<size_t>, 2> d_pilots;
    std::vector<spectrum> d_staggers; ///< of each secondary user, conjugated
};

} // namespace gr::imrelay::phy::cr
