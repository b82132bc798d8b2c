// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/imrelay/ofdm/link_settings.h>

#include "ofdm/sync/frame_finder.h"
#include "ofdm/frame/frame_info.h"
#include "ofdm/frame/packet_codec.h"
#include "ofdm/tracking/payload_model.h"

namespace gr::imrelay::phy {

/// What the nodes of one link agree on: the frame format and the slots. Each scheme
/// derives its own. Immutable, and shared by all its users.
class link_profile
{
public:
    using sptr = std::shared_ptr<const link_profile>;

    static constexpr size_t max_slot = 1U << 22; ///< samples
    static constexpr size_t min_turnaround = 256;
    static constexpr size_t max_turnaround = 1U << 22;

    virtual ~link_profile() = default;

    const link_settings& settings() const { return d_settings; }
    const frame_format::sptr& format() const { return d_format; }
    const ofdm_layout& layout() const { return d_format->layout(); }

    /// The payload symbols of a frame that was received, or nothing if its head makes no
    /// sense. A node has already checked its length against packet_bytes.
    virtual std::optional<size_t> payload_symbols(const found_frame& frame) const = 0;

    /// As payload_symbols(), for a frame that a stage is told of, and that may be any.
    std::optional<size_t> symbols_of(const frame_info& frame) const;

    /// The codec of the packets. A scheme that codes within its mapper has no code here.
    virtual packet_codec codec() const { return packet_codec(d_settings); }

    /// The extension of a source's longest frame, if nothing has been fed back.
    virtual bit_vector plain_extension() const
    {
        return bit_vector(d_format->extension().bits());
    }

    /// Fills a packet's channel bits up to all that its frame holds. If the frame's
    /// length depends on them, it writes that into the extension.
    virtual void fill(frame_info& frame, bit_vector& bits) const = 0;

    /// The bits that the longest frame holds.
    size_t frame_bits() const;

    /// A header that comes again within this many samples is the same frame by another
    /// way, as from a source and then from its relay.
    virtual sample_time echo_span() const = 0;

    /// What the payloads of this frame_header::sender hold, as a receiver reads them.
    virtual payload_model model(unsigned sender) const = 0;

    /// Whether model() tells all that a channel_tracker needs. If not, a receiver follows
    /// only the senders' phases and clocks through a frame.
    virtual bool can_track_fading() const { return true; }

    size_t longest_symbols() const { return d_longest_symbols; }

    // In samples.
    sample_time longest_frame() const
    {
        return samples(d_format->length(d_longest_symbols));
    }
    sample_time slot() const
    {
        return longest_frame() * samples(d_settings.frames_per_slot);
    }
    sample_time turnaround() const { return samples(d_settings.turnaround); }
    /// From the start of one slot to the start of the next.
    sample_time slot_step() const { return slot() + turnaround(); }

    /// The source's period, if a packet takes this many slots to arrive.
    sample_time period(size_t slots, size_t gap) const
    {
        const bool takes_turns = slots > 1 && !d_settings.frequency_duplex;
        return (takes_turns ? samples(slots) * slot_step() : slot()) + samples(gap);
    }

protected:
    /// \param extension_bits What the scheme adds to every header.
    link_profile(link_settings settings, size_t extension_bits);

    /// Completes the construction, and refuses a frame or a slot that is too long.
    void set_longest_symbols(size_t symbols);

private:
    link_settings d_settings;
    frame_format::sptr d_format;
    size_t d_longest_symbols = 0;
};

} // namespace gr::imrelay::phy
