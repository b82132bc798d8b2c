// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/single_link/payload.h"

#include "modulation/bit_stream.h"
#include "dsp/transpose.h"

namespace gr::imrelay::phy::single_link {
namespace {

// Subcarriers to work on at a time. A detector's dozen planes of them fit the L1 cache.
constexpr size_t mapped_at_once = 3072;
constexpr size_t detected_at_once = 768;

/// The symbols that hold so many, or enough subblocks to fill the SIMD lanes.
size_t batch_symbols(const profile& link, size_t subcarriers)
{
    const size_t subblocks =
        std::max<size_t>(64, subcarriers / link.modulation().subcarriers());
    return std::max<size_t>(subblocks / link.placement().per_symbol(), 1);
}

} // namespace

payload_encoder::payload_encoder(const profile& link)
    : d_link(link), d_codec(link.settings())
{}

void payload_encoder::encode(grid& payload,
                             const packet& sent,
                             const subcarrier_layout& placement)
{
    const core::modulation& modulation = d_link.modulation();
    const size_t needed = d_codec.channel_bits(sent.data.size());
    const size_t most = d_link.symbols_for(sent.data.size());
    const auto bits =
        d_codec.encode(sent, most * placement.per_symbol() * modulation.bits());

    d_link.layout().start_field(payload, most);
    size_t symbols = 0;
    for (size_t used = 0; used < needed;) {
        // However long its subblocks turn out, the batch's last symbol is still needed.
        const size_t sure =
            ceil_div(needed - used, placement.per_symbol() * modulation.bits());
        const size_t count = std::min(sure, batch_symbols(d_link, mapped_at_once));
        used += core::cut_subblocks(
            d_bits, bits.subspan(used), modulation, count * placement.per_symbol());
        modulation.map(d_subblocks, d_bits);
        placement.place(payload, symbols, d_subblocks);
        symbols += count;
    }
    payload.resize(symbols, payload.columns());
}

payload_decoder::payload_decoder(const profile& link, core::combiner rule)
    : d_link(link), d_rule(rule), d_codec(link.settings())
{}

void payload_decoder::observe(const received_frame& frame,
                              const subcarrier_layout& placement,
                              size_t first,
                              size_t count)
{
    for (size_t a = 0; a < frame.syncs.size(); a++) {
        placement.collect(d_received, frame.payload[a], first, count);
        // What is the same in every symbol may still be there from the last batch.
        const bool is_spread = first > 0 && frame.syncs.size() == 1 &&
                               d_channel.columns() == d_received.columns();
        if (!is_spread) {
            placement.spread(d_channel, frame.syncs[a].channel, count);
        }
        if (!is_spread || frame.was_tracked(a)) {
            placement.collect(
                d_noise, frame.noise[a], frame.syncs[a].noise, first, count);
        }
        core::observe(a ? d_antenna : d_combined, d_received, d_channel, d_noise);
        if (a) {
            core::combine(d_combined, d_antenna, d_rule);
        }
    }
}

bool payload_decoder::decode(packet& out,
                             const received_frame& frame,
                             const subcarrier_layout& placement)
{
    const core::modulation& modulation = d_link.modulation();
    const size_t symbol_bits = placement.per_symbol() * modulation.bits();
    d_hard.clear();
    d_soft.resize(d_codec.coded() ? frame.symbols * symbol_bits : 0);
    const size_t batch = batch_symbols(d_link, detected_at_once);
    for (size_t first = 0; first < frame.symbols; first += batch) {
        observe(frame, placement, first, std::min(batch, frame.symbols - first));
        if (d_codec.coded()) {
            modulation.soft_bits(d_soft_planes, d_combined);
            core::from_planes(span<float>(d_soft).subspan(first * symbol_bits),
                              d_soft_planes);
        } else {
            modulation.detect(d_hard_planes, d_combined);
            core::join_subblocks(d_hard, d_hard_planes, modulation);
        }
    }
    out.header = frame.header;
    if (d_codec.coded()) {
        return d_codec.decode_soft(out, d_soft);
    }
    d_hard.resize(
        d_codec.channel_bits(out.header.length)); // wrong lengths may leave too few
    return d_codec.decode_hard(out, d_hard);
}

} // namespace gr::imrelay::phy::single_link
