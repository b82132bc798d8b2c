// SPDX-License-Identifier: GPL-3.0-or-later
#include "systems/scm_im/nodes/frame_stages.h"

#include <numeric>

namespace gr::imrelay::phy::scm {

using namespace core::scm;

message order_message(const frame_header& header, const index_planes& order)
{
    std::vector<std::uint8_t> chunks;
    for (size_t b = 0; b < order.columns(); b++) {
        for (size_t k = 0; k < order.rows(); k++) {
            chunks.push_back(static_cast<std::uint8_t>(order(k, b)));
        }
    }
    const bool is_uplink = header.sender % 2 == from_destination;
    return { { { "sequence", std::int64_t{ header.sequence } },
               { "n", samples(order.rows()) },
               { "direction", std::string(is_uplink ? "uplink" : "downlink") } },
             std::move(chunks) };
}

void order_in(index_planes& order, const stream_tag* tag, const profile& link)
{
    const size_t n = link.rules().n();
    natural_order(order, n, link.placement().blocks());
    const auto* chunks =
        tag && tag->content ? std::get_if<bit_vector>(&tag->content->data) : nullptr;
    if (!chunks || chunks->size() != n * order.columns()) {
        return;
    }
    bit_vector natural(n);
    std::iota(natural.begin(), natural.end(), 0);
    for (size_t b = 0; b < order.columns(); b++) {
        const std::uint8_t* const block = &(*chunks)[b * n];
        if (std::is_permutation(natural.begin(), natural.end(), block)) {
            for (size_t k = 0; k < n; k++) {
                order(k, b) = block[k];
            }
        }
    }
}

void write_rows(output_stream& out, const core::complex_planes& batch)
{
    const size_t cells = batch.columns();
    const auto stream = out.extend<cf32>(batch.rows() * cells);
    for (size_t s = 0; s < batch.rows(); s++) {
        const float* const re = batch.re.row(s);
        const float* const im = batch.im.row(s);
        for (size_t i = 0; i < cells; i++) {
            stream[s * cells + i] = { re[i], im[i] };
        }
    }
}

void read_rows(core::complex_planes& batch, span<const cf32> stream, size_t cells)
{
    batch.resize(stream.size() / cells, cells);
    for (size_t s = 0; s < batch.rows(); s++) {
        float* const re = batch.re.row(s);
        float* const im = batch.im.row(s);
        for (size_t i = 0; i < cells; i++) {
            re[i] = stream[s * cells + i].real();
            im[i] = stream[s * cells + i].imag();
        }
    }
}

const core::complex_planes& frame_mapper::map(span<const std::uint8_t> bits,
                                              const index_planes& loading)
{
    const chunk_layout& placed = d_link.placement();
    const modes& set = d_link.rules().set;
    const size_t step = d_link.symbol_bits();
    const size_t count = bits.size() / step;
    placed.spread(d_kinds, loading);
    d_labels.resize(count, placed.cells());
    const size_t stride = d_labels.stride();
    const std::uint8_t* bit = bits.data();
    for (size_t i = 0; i < placed.cells(); i++) {
        std::int32_t* const labels = &d_labels(0, i);
        // modulate() clears whatever is shifted above the label.
        for (size_t left = set.constellations()[d_kinds(0, i)].bits(); left-- > 0;
             bit++) {
            for (size_t s = 0; s < count; s++) {
                labels[s * stride] =
                    (labels[s * stride] & 0xFF) * 2 + (bit[s * step] & 1);
            }
        }
    }
    modulate(d_symbols, d_labels, set, d_kinds);
    return d_symbols;
}

cf32 mean_pilot(const grid& payload, size_t column, const profile& link)
{
    cf32 total;
    for (size_t p = 0; p < link.pilot_symbols(); p++) {
        total += payload(p, column);
    }
    return total / static_cast<float>(link.pilot_symbols());
}

void frame_reorderer::measure(core::planes<float>& strength, span<const cf32> channel)
{
    d_cell_power.resize(1, channel.size());
    for (size_t i = 0; i < channel.size(); i++) {
        d_cell_power(0, i) = std::norm(channel[i]);
    }
    d_link.placement().pool(strength, d_cell_power);
}

void frame_reorderer::reorder(const grid& y,
                              const std::vector<size_t>& columns,
                              span<const cf32> channel,
                              span<const cf32> next_hop,
                              bool marks)
{
    const scheme& rules = d_link.rules();
    const chunk_layout& placed = d_link.placement();
    if (std::any_of(
            next_hop.begin(), next_hop.end(), [](cf32 h) { return h != cf32{}; })) {
        measure(d_incoming, channel);
        measure(d_outgoing, next_hop);
        rules.choose_order(d_order, d_incoming, d_outgoing);
    } else {
        natural_order(d_order, rules.n(), placed.blocks());
    }
    d_origins = placed.origins(d_order);
    std::vector<size_t> from = d_origins;
    for (size_t& cell : from) {
        cell = columns[cell];
    }

    const size_t first = d_link.pilot_symbols();
    collect(d_pilots, y, 0, first, from);
    collect(d_data, y, first, y.rows() - first, from);
    if (!marks || rules.signal != signalling::index || d_data.rows() == 0) {
        return;
    }
    if (rules.set.has_offsets()) {
        d_channel.resize(d_data.rows(), from.size());
        for (size_t i = 0; i < from.size(); i++) {
            d_channel.set(0, i, channel[d_origins[i]]);
        }
        repeat_first_row(d_channel.re);
        repeat_first_row(d_channel.im);
    }
    placed.spread(d_by_cell, d_order);
    apply_modes(d_data, rules.set, d_by_cell, &d_channel);
}

frame_detector::frame_detector(const profile& link)
    : d_link(link), d_soft_planes(link.rules().set.constellations().size())
{}

void frame_detector::find_order(index_planes& order,
                                core::observations& received,
                                const core::planes<float>& noise,
                                const index_planes& loading,
                                detector search)
{
    const modes& set = d_link.rules().set;
    const chunk_layout& placed = d_link.placement();
    placed.spread_blocks(d_by_cell, loading);
    score_modes(d_cell_costs, received, noise, 1, set, d_by_cell, search);
    placed.pool(d_costs.cost, d_cell_costs.cost);
    placed.pool(d_costs.strength, d_cell_costs.strength);
    core::scm::find_order(order, d_costs, search);
    placed.spread(d_by_cell, order);
    remove_modes(received, set, d_by_cell);
}

template <class Take>
void frame_detector::in_source_order(const index_planes& loading,
                                     const index_planes& order,
                                     Take take)
{
    invert_order(d_slots, order);
    const std::vector<size_t> found_in = d_link.placement().origins(d_slots);
    size_t bit = 0;
    d_link.placement().for_each_cell([&](size_t i, size_t j, size_t b) {
        take(bit, loading(j, b), found_in[i]);
        bit += d_link.rules().set.constellations()[loading(j, b)].bits();
    });
}

void frame_detector::hard_bits(span<std::uint8_t> bits,
                               const core::observations& received,
                               const index_planes& loading,
                               const index_planes& order)
{
    const modes& set = d_link.rules().set;
    const size_t count = received.rows();
    const size_t step = d_link.symbol_bits();
    reorder(d_slot_loading, loading, order);
    d_link.placement().spread(d_by_cell, d_slot_loading);
    const auto& labels = d_slicer.decide(received, set, d_by_cell);
    in_source_order(loading, order, [&](size_t first, size_t kind, size_t cell) {
        const std::int32_t* const label = &labels(0, cell);
        const size_t stride = labels.stride();
        std::uint8_t* bit = &bits[first];
        for (size_t shift = set.constellations()[kind].bits(); shift-- > 0; bit++) {
            for (size_t s = 0; s < count; s++) {
                bit[s * step] = (label[s * stride] >> shift) & 1;
            }
        }
    });
}

void frame_detector::soft_bits(span<float> soft,
                               const core::observations& received,
                               const index_planes& loading,
                               const index_planes& order)
{
    const auto& kinds = d_link.rules().set.constellations();
    const size_t count = received.rows();
    const size_t step = d_link.symbol_bits();
    for (size_t kind = 0; kind < kinds.size(); kind++) {
        core::soft_labels(d_soft_planes[kind], received, kinds[kind]);
    }
    in_source_order(loading, order, [&](size_t first, size_t kind, size_t cell) {
        const size_t width = kinds[kind].bits();
        for (size_t bit = 0; bit < width; bit++) {
            for (size_t s = 0; s < count; s++) {
                soft[s * step + first + bit] = d_soft_planes[kind](s * width + bit, cell);
            }
        }
    });
}

void terminal_payload(grid& payload,
                      const profile& link,
                      const core::complex_planes& data)
{
    const chunk_layout& placed = link.placement();
    link.layout().start_field(payload, link.pilot_symbols() + data.rows());
    for (size_t p = 0; p < link.pilot_symbols(); p++) {
        for (const size_t c : placed.columns()) {
            payload(p, c) = placed.boost() * link.chunk_pilot(c);
        }
    }
    placed.place(payload, link.pilot_symbols(), data, placed.boost());
}

void relayed_payload(grid& payload,
                     const profile& link,
                     const core::complex_planes& pilots,
                     const core::complex_planes& data,
                     const index_planes& order,
                     float gain)
{
    const chunk_layout& placed = link.placement();
    const size_t signalling_row = pilots.rows() + data.rows();
    link.layout().start_field(
        payload, signalling_row + (data.rows() ? link.signalling_symbols() : 0));
    for (size_t p = 0; p < pilots.rows(); p++) {
        for (size_t i = 0; i < placed.cells(); i++) {
            const size_t c = placed.columns()[i];
            payload(p, c) = gain * link.chunk_pilot(c) * pilots.get(p, i);
        }
    }
    placed.place(payload, pilots.rows(), data, gain);

    const auto& code = link.rules().code;
    if (code && data.rows()) {
        const auto& columns = link.layout().data();
        const size_t blocks = placed.blocks();
        index_planes labels;
        code->encode(labels, order);
        for (size_t i = 0; i < code->symbols() * blocks; i++) {
            payload(signalling_row + i / columns.size(), columns[i % columns.size()]) =
                code->points()[labels(i / blocks, i % blocks)];
        }
    }
}

} // namespace gr::imrelay::phy::scm
