// SPDX-License-Identifier: GPL-3.0-or-later
#include "systems/im_cr/nodes/nodes.h"

#include "dsp/transpose.h"
#include "ofdm/node/periodic_source.h"

namespace gr::imrelay::phy::cr {
namespace {

class source : public periodic_source
{
public:
    source(const cr::profile::sptr& link,
           sending packets,
           size_t gap,
           size_t min_frames,
           bool paced,
           node_part part)
        : periodic_source(
              link,
              { "source", paced ? 1U : 0U, 0, { "in" }, {}, part, {}, link->antennas() },
              std::move(packets),
              link->period(2, gap)),
          d_link(*link),
          d_min_frames(min_frames),
          d_codec(link->settings()),
          d_modulator(link->format()),
          d_payloads(link->antennas())
    {}

    metadata counters() const override
    {
        metadata all = periodic_source::counters();
        all["frames_filler"] = samples(d_filler_frames);
        return all;
    }

private:
    bool has_filler() const override { return d_full_frames < d_min_frames; }

    packet make_filler() override
    {
        frame_header header;
        header.kind = frame_kind::control;
        header.sequence = d_filler_frames++ % frame_header::sequence_count;
        header.length = d_link.settings().packet_bytes;
        return filler_packet(header);
    }

    void on_sent(const packet& sent) override
    {
        const size_t symbols =
            d_link.reserved_symbols() + d_link.data_symbols(sent.data.size());
        d_full_frames += symbols == d_link.longest_symbols() ? 1 : 0;
    }

    span<const cf32> make_frame(const packet& sent) override
    {
        const auto& subblock = d_link.subblock();
        const size_t symbols = d_link.data_symbols(sent.data.size());
        const size_t reserved = d_link.reserved_symbols();
        const size_t symbol_bits = d_link.capacity(user::primary, 1);
        const auto bits = d_codec.encode(sent, symbols * symbol_bits);

        for (size_t a = 0; a < d_payloads.size(); a++) {
            d_link.start_payload(d_payloads[a], symbols, a);
        }
        for (size_t first = 0; first < symbols; first += d_link.batch_symbols()) {
            const size_t count = std::min(d_link.batch_symbols(), symbols - first);
            core::to_planes(d_bits,
                            bits.subspan(first * symbol_bits, count * symbol_bits),
                            subblock.primary_bits());
            subblock.map_primary(d_subblocks, d_patterns, d_bits);
            for (size_t a = 0; a < d_payloads.size(); a++) {
                d_link.placement().place(d_payloads[a], reserved + first, d_subblocks[a]);
            }
        }

        for (size_t a = 1; a < d_payloads.size(); a++) {
            send(without_head(d_modulator.frame(sent.header, {}, d_payloads[a]), a), a);
        }
        return d_modulator.frame(sent.header, {}, d_payloads[0]);
    }

    /// A further antenna sends a training field in place of the head.
    span<const cf32> without_head(span<cf32> burst, size_t antenna) const
    {
        const auto training = d_link.training();
        const size_t first = d_link.source_training_offset();
        std::fill_n(burst.begin(), first, cf32{});
        std::copy(training.begin(),
                  training.end(),
                  &burst[first + (antenna - 1) * training.size()]);
        return burst;
    }

    const cr::profile& d_link;
    size_t d_min_frames;
    size_t d_full_frames = 0;
    size_t d_filler_frames = 0;
    packet_codec d_codec;
    modulator d_modulator;
    core::bit_planes d_bits;
    core::pattern_planes d_patterns;
    core::cr::antenna_planes d_subblocks;
    std::vector<grid> d_payloads; ///< of each antenna
};

} // namespace

packet filler_packet(const frame_header& header)
{
    return { header, {}, std::vector<std::uint8_t>(header.length) };
}

processor::sptr make_source(const profile::sptr& link,
                            sending packets,
                            size_t gap,
                            size_t min_frames,
                            bool paced,
                            node_part part)
{
    return std::make_shared<source>(
        link, std::move(packets), gap, min_frames, paced, part);
}

} // namespace gr::imrelay::phy::cr
