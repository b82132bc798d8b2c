// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "systems/scm_im/kernels/scheme.h"
#include "ofdm/frame/packet_codec.h"
#include "ofdm/node/link_profile.h"
#include "systems/scm_im/nodes/chunk_layout.h"

namespace gr::imrelay::phy::scm {

/// Relay r, from 1, has these three values of frame_header::sender, plus 4·(r − 1).
inline constexpr unsigned relayed_from_source = 2;
inline constexpr unsigned relayed_from_destination = 3;
inline constexpr unsigned relay_call = 4; ///< tells the next node when its slot is
inline constexpr unsigned senders_apart = 4;

/// The relay that a frame comes from, or 0 if it comes from an end.
inline unsigned relay_of(unsigned sender)
{
    return (sender + senders_apart - relayed_from_source) / senders_apart;
}
/// \param kind One of the three above.
inline unsigned sender_at(unsigned relay, unsigned kind)
{
    return kind + senders_apart * (relay - 1);
}
inline bool is_call(unsigned sender) { return sender && sender % senders_apart == 0; }

/// In the `copy` field of a control frame: the round has no room for packets.
inline constexpr unsigned brief_round = 1;

inline bool is_brief(const frame_header& header)
{
    return header.kind == frame_kind::control && header.copy == brief_round;
}

/// SCM-IM in the time domain (docs/schemes/scm-im.md). A round is
///
///     | source | call | destination | relay to destination | relay to source |
///
/// with a turnaround after each. With several relays, each of a relay's slots is one for
/// every relay, in the order of travel. An end with no packet sends a sounding. A payload
/// is chunk pilots, then data, then the relay's explicit signalling, if any.
class profile : public link_profile
{
public:
    using sptr = std::shared_ptr<const profile>;

    static constexpr size_t min_pilot_symbols = 2; ///< their scatter tells the noise
    static constexpr size_t max_hops = 8;          ///< a header can name seven relays

    profile(const link_settings& settings,
            core::scm::scheme rules,
            size_t pilot_symbols,
            size_t hops);

    unsigned relays() const { return d_relays; }
    /// Whether this sender is the first relay on its frame's way, which alone gives the
    /// chunks their modes.
    bool is_first_relay(unsigned sender) const
    {
        return relay_of(sender) == (sender % 2 == from_source ? 1 : d_relays);
    }

    const core::scm::scheme& rules() const { return d_rules; }
    const scm::chunk_layout& placement() const { return d_placement; }

    size_t pilot_symbols() const { return d_pilot_symbols; }
    /// The chunk pilot of a grid's column. Conjugating the training values keeps their
    /// low peaks, and keeps a receiver from taking these symbols for a training field.
    cf32 chunk_pilot(size_t column) const
    {
        return std::conj(format()->training()[column]);
    }
    size_t symbol_bits() const { return d_placement.blocks() * d_rules.block_bits(); }
    size_t data_symbols(const frame_header& header) const;
    /// What the relay adds to a frame with data.
    size_t signalling_symbols() const;
    std::optional<size_t> payload_symbols(const found_frame& frame) const override;
    bit_vector plain_extension() const override;
    void fill(frame_info& frame, bit_vector& bits) const override
    {
        packet_codec::fill(bits, data_symbols(frame.header) * symbol_bits());
    }
    sample_time echo_span() const override { return round(false) - slot_step(); }

    payload_model model(unsigned sender) const override;

    /// The header's extension: which frame of its slot this is, and each chunk's
    /// constellation. Either takes no bits if there is no choice.
    bit_vector extension(size_t position, const index_planes& loading) const;
    size_t position_of(const bit_vector& extension) const;
    void loading_of(index_planes& loading, const bit_vector& extension) const;

    /// From the start of a slot to the next, in samples. A call always takes a brief one.
    sample_time step(bool brief) const;
    sample_time round(bool brief) const
    {
        return 2 * step(brief) + d_relays * (2 * step(brief) + step(true));
    }
    /// From the start of a frame to that of its copy, which this sender makes.
    sample_time delay_of(unsigned sender, bool brief) const;
    /// Where in a period the round for packets starts. A source that adapts its
    /// modulation first learns the channel in a brief round, if it can receive.
    sample_time packet_round_start(bool source_listens) const;

private:
    core::scm::scheme d_rules;
    scm::chunk_layout d_placement;
    size_t d_pilot_symbols;
    unsigned d_relays;
    packet_codec d_codec;
};

} // namespace gr::imrelay::phy::scm
