// SPDX-License-Identifier: GPL-3.0-or-later
#include "systems/scm_im/nodes/stages.h"

#include "dsp/require.h"
#include "systems/scm_im/kernels/symbols.h"
#include "dsp/transpose.h"
#include "ofdm/stages/subblock_processor.h"
#include "systems/scm_im/nodes/frame_stages.h"
#include "dsp/vector_math.h"

#include <numeric>

namespace gr::imrelay::phy::scm {
namespace {

using namespace core::scm;

/// Calls visit(row, constellation's index, first bit) for each subcarrier of a block.
template <class Visit>
void for_each_subcarrier(const scheme& rules, Visit visit)
{
    for (size_t row = 0, bit = 0; row < rules.block_size(); row++) {
        const std::int32_t kind = rules.set.list()[row / rules.chunk];
        visit(row, kind, bit);
        bit += rules.set.constellations()[kind].bits();
    }
}

void write_order(output_stream& out, const index_planes& order, size_t chunk)
{
    const size_t size = order.rows() * chunk;
    std::uint8_t* const bytes = out.extend<std::uint8_t>(size * order.columns()).data();
    for (size_t row = 0; row < size; row++) {
        const std::int32_t* const chunks = order.row(row / chunk);
        for (size_t b = 0, blocks = order.columns(); b < blocks; b++) {
            bytes[b * size + row] = static_cast<std::uint8_t>(chunks[b]);
        }
    }
}

/// Writes each cell's source chunk, for this many symbols.
void write_order(output_stream& out,
                 const index_planes& order,
                 const profile& link,
                 size_t symbols)
{
    const size_t cells = link.placement().cells();
    const auto bytes = out.extend<std::uint8_t>(symbols * cells);
    for (size_t s = 0; s < symbols; s++) {
        link.placement().for_each_cell([&](size_t i, size_t k, size_t b) {
            bytes[s * cells + i] = static_cast<std::uint8_t>(order(k, b));
        });
    }
}

/// A frame's data symbols, or none if its head makes no sense.
size_t data_symbols(const profile& link, const frame_info& frame)
{
    return link.symbols_of(frame) ? link.data_symbols(frame.header) : 0;
}

void require_no_symbols(const scheme& rules)
{
    require(!rules.code,
            "signalling",
            "explicit",
            "its symbols need the frames of a synchroniser");
}

class mapper : public subblock_processor
{
public:
    explicit mapper(const profile::sptr& link)
        : subblock_processor({ "scm_mapper",
                               { 1 },
                               { sizeof(cf32) },
                               {},
                               {},
                               link->rules().block_bits(),
                               link->rules().block_size() },
                             link->rules().block_bits()),
          d_link(link),
          d_rules(link->rules()),
          d_frames(*link)
    {}

private:
    size_t start_frame(const frame_info& frame) override
    {
        return data_symbols(*d_link, frame) * d_link->symbol_bits();
    }

    void process() override
    {
        const auto bits = input<std::uint8_t>(0);
        if (is_whole_frame()) {
            d_link->loading_of(d_loading, frame().value().extension);
            return write_rows(output(), d_frames.map(bits, d_loading));
        }
        const size_t step = d_rules.block_bits();
        const size_t blocks = bits.size() / step;
        d_labels.resize(d_rules.block_size(), blocks);
        d_labels.fill(0);
        for_each_subcarrier(d_rules, [&](size_t row, size_t kind, size_t first) {
            std::int32_t* const labels = d_labels.row(row);
            for (size_t i = 0; i < d_rules.set.constellations()[kind].bits(); i++) {
                for (size_t b = 0; b < blocks; b++) {
                    labels[b] = 2 * labels[b] + (bits[b * step + first + i] & 1);
                }
            }
        });
        natural_loading(d_loading, d_rules.set, blocks);
        modulate(d_symbols, d_labels, d_rules.set, d_loading);
        core::from_planes(output().extend<cf32>(d_labels.rows() * blocks), d_symbols);
    }

    profile::sptr d_link;
    const scheme& d_rules;
    frame_mapper d_frames;
    index_planes d_loading;
    core::label_planes d_labels;
    core::complex_planes d_symbols;
};

class reorderer : public subblock_processor
{
public:
    reorderer(const profile::sptr& link, float gain, bool marks)
        : subblock_processor({ "scm_reorder",
                               { sizeof(cf32), sizeof(cf32), sizeof(cf32) },
                               { sizeof(cf32), sizeof(cf32), 1 },
                               {},
                               {},
                               1,
                               1 },
                             link->rules().block_size()),
          d_link(link),
          d_rules(link->rules()),
          d_gain(gain),
          d_marks(marks && d_rules.signal == signalling::index),
          d_frames(*link),
          d_columns(link->placement().cells())
    {
        std::iota(d_columns.begin(), d_columns.end(), 0);
    }

private:
    size_t start_frame(const frame_info& frame) override
    {
        const bool has_pilots =
            frame.header.sender >= relayed_from_source && d_link->symbols_of(frame) > 0U;
        return has_pilots ? (d_link->pilot_symbols() + data_symbols(*d_link, frame)) *
                                d_columns.size()
                          : 0;
    }

    void process() override { is_whole_frame() ? reorder_frame() : reorder_blocks(); }

    void reorder_frame()
    {
        const size_t cells = d_columns.size();
        const auto y = input<cf32>(0);
        const auto channel = input<cf32>(1);
        const auto next_hop = input<cf32>(2);
        d_grid.resize(y.size() / cells, cells);
        for (size_t s = 0; s < d_grid.rows(); s++) {
            amplify({ d_grid.row(s), cells }, y.subspan(s * cells, cells), d_gain);
        }
        d_first_channel.resize(cells);
        amplify(d_first_channel, channel.first(cells), d_gain);
        const bool marks =
            d_marks && d_link->is_first_relay(frame().value().header.sender);
        d_frames.reorder(
            d_grid, d_columns, d_first_channel, next_hop.first(cells), marks);

        output().tag(order_tag,
                     std::make_shared<message>(
                         order_message(frame().value().header, d_frames.order())));
        write_rows(output(0), d_frames.pilots());
        write_rows(output(0), d_frames.data());
        const auto cascade = output(1).extend<cf32>(y.size());
        for (size_t first = 0; first < y.size(); first += cells) {
            for (size_t i = 0; i < cells; i++) {
                cascade[first + i] =
                    d_gain * channel[first + d_frames.origins()[i]] * next_hop[first + i];
            }
        }
        write_order(output(2), d_frames.order(), *d_link, d_grid.rows());
    }

    void measure(core::planes<float>& strength, span<const cf32> channel) const
    {
        const size_t size = d_rules.block_size();
        const size_t blocks = channel.size() / size;
        strength.resize(d_rules.n(), blocks);
        strength.fill(0);
        for (size_t row = 0; row < size; row++) {
            float* const sums = strength.row(row / d_rules.chunk);
            for (size_t b = 0; b < blocks; b++) {
                sums[b] += std::norm(channel[b * size + row]);
            }
        }
    }

    void reorder_blocks()
    {
        require_no_symbols(d_rules);
        const auto next_hop = input<cf32>(2);
        measure(d_incoming, input<cf32>(1));
        measure(d_outgoing, next_hop);
        d_rules.choose_order(d_order, d_incoming, d_outgoing);
        core::to_planes(d_given, input<cf32>(0), d_rules.block_size());
        reorder(d_symbols, d_given, d_order);
        core::to_planes(d_given, input<cf32>(1), d_rules.block_size());
        reorder(d_channel, d_given, d_order);
        if (d_marks) {
            apply_modes(d_symbols, d_rules.set, d_order, &d_channel);
        }

        const auto sent = output(0).extend<cf32>(next_hop.size());
        const auto cascade = output(1).extend<cf32>(next_hop.size());
        core::from_planes(sent, d_symbols);
        core::from_planes(cascade, d_channel);
        const float gain = d_gain;
        for (size_t i = 0; i < next_hop.size(); i++) {
            sent[i] *= gain;
            cascade[i] *= gain * next_hop[i];
        }
        write_order(output(2), d_order, d_rules.chunk);
    }

    profile::sptr d_link;
    const scheme& d_rules;
    float d_gain;
    bool d_marks;
    frame_reorderer d_frames;
    std::vector<size_t> d_columns;
    grid d_grid;
    std::vector<cf32> d_first_channel;
    core::planes<float> d_incoming;
    core::planes<float> d_outgoing;
    index_planes d_order;
    core::complex_planes d_given;
    core::complex_planes d_symbols;
    core::complex_planes d_channel;
};

class block_detector : public subblock_processor
{
public:
    block_detector(const profile::sptr& link, detector_output wanted)
        : subblock_processor(ports_for(link->rules(), wanted),
                             link->rules().block_size()),
          d_link(link),
          d_rules(link->rules()),
          d_wanted(wanted),
          d_frames(*link),
          d_soft(d_rules.set.constellations().size())
    {}

private:
    static signature ports_for(const scheme& rules, detector_output wanted)
    {
        auto inputs = received_streams();
        if (rules.signal == signalling::ideal) {
            inputs.push_back(1);
        }
        return { "scm_detector",
                 inputs,
                 { wanted == detector_output::soft ? sizeof(float) : 1 },
                 {},
                 {},
                 rules.block_size(),
                 wanted == detector_output::order ? rules.block_size()
                                                  : rules.block_bits() };
    }

    size_t start_frame(const frame_info& frame) override
    {
        return data_symbols(*d_link, frame) * d_link->placement().cells();
    }

    void process() override { is_whole_frame() ? detect_frame() : detect_blocks(); }

    void detect_frame()
    {
        const size_t cells = d_link->placement().cells();
        read_rows(d_y, input<cf32>(0), cells);
        read_rows(d_channel, input<cf32>(1), cells);
        d_noise.resize(d_y.rows(), cells);
        for (size_t s = 0; s < d_noise.rows(); s++) {
            std::copy_n(&input<float>(2)[s * cells], cells, d_noise.row(s));
        }
        core::observe(d_received, d_y, d_channel, d_noise);
        d_link->loading_of(d_loading, frame().value().extension);
        const stream_tag* const told = frame_tag_named(order_tag);
        order_in(d_order, told, *d_link);
        if (!told && d_rules.signal == signalling::index) {
            d_frames.find_order(d_order, d_received, d_noise, d_loading, d_rules.search);
        }

        const size_t count = d_y.rows() * d_link->symbol_bits();
        if (d_wanted == detector_output::order) {
            write_order(output(), d_order, *d_link, d_y.rows());
        } else if (d_wanted == detector_output::soft) {
            d_frames.soft_bits(
                output().extend<float>(count), d_received, d_loading, d_order);
        } else {
            d_frames.hard_bits(
                output().extend<std::uint8_t>(count), d_received, d_loading, d_order);
        }
    }

    void detect_blocks()
    {
        require_no_symbols(d_rules);
        observe(d_received);
        natural_loading(d_loading, d_rules.set, d_received.columns());
        learn_order();
        if (d_wanted == detector_output::order) {
            write_order(output(), d_order, d_rules.chunk);
            return;
        }
        invert_order(d_slots, d_order);
        reorder(d_restored.matched, d_received.matched, d_slots);
        reorder(d_restored.snr, d_received.snr, d_slots);
        if (d_wanted == detector_output::soft) {
            write_soft_bits();
        } else {
            write_bits();
        }
    }

    void learn_order()
    {
        const size_t n = d_rules.n();
        if (d_rules.signal == signalling::index) {
            score_modes(d_costs,
                        d_received,
                        observed_noise(),
                        n,
                        d_rules.set,
                        d_loading,
                        d_rules.search);
            find_order(d_order, d_costs, d_rules.search);
            remove_modes(d_received, d_rules.set, d_order);
            return;
        }
        natural_order(d_order, n, d_received.columns());
        if (d_rules.signal == signalling::ideal) {
            const auto told = input<std::uint8_t>(3);
            for (size_t i = 0; i < told.size() / d_rules.chunk; i++) {
                d_order(i % n, i / n) =
                    static_cast<std::int32_t>(told[i * d_rules.chunk] % n);
            }
        }
    }

    void write_bits()
    {
        const auto& labels = d_slicer.decide(d_restored, d_rules.set, d_loading);
        const size_t step = d_rules.block_bits();
        const size_t blocks = labels.columns();
        const auto bits = output().extend<std::uint8_t>(step * blocks);
        for_each_subcarrier(d_rules, [&](size_t row, size_t kind, size_t first) {
            const std::int32_t* const label = labels.row(row);
            std::uint8_t* out = &bits[first];
            for (size_t shift = d_rules.set.constellations()[kind].bits(); shift-- > 0;
                 out++) {
                for (size_t b = 0; b < blocks; b++) {
                    out[b * step] = (label[b] >> shift) & 1;
                }
            }
        });
    }

    void write_soft_bits()
    {
        const auto& kinds = d_rules.set.constellations();
        for (size_t kind = 0; kind < kinds.size(); kind++) {
            core::soft_labels(d_soft[kind], d_restored, kinds[kind]);
        }
        const size_t step = d_rules.block_bits();
        const auto soft = output().extend<float>(step * d_restored.columns());
        for_each_subcarrier(d_rules, [&](size_t row, size_t kind, size_t first) {
            const size_t width = kinds[kind].bits();
            for (size_t i = 0; i < width; i++) {
                for (size_t b = 0; b < d_restored.columns(); b++) {
                    soft[b * step + first + i] = d_soft[kind](row * width + i, b);
                }
            }
        });
    }

    profile::sptr d_link;
    scheme d_rules;
    detector_output d_wanted;
    frame_detector d_frames;
    core::complex_planes d_y;
    core::complex_planes d_channel;
    core::planes<float> d_noise;
    core::observations d_received;
    core::observations d_restored; ///< in the source's order
    index_planes d_loading;
    index_planes d_order;
    index_planes d_slots;
    mode_costs d_costs;
    slicer d_slicer;
    std::vector<core::soft_planes> d_soft; ///< for each constellation
};

} // namespace

processor::sptr make_mapper(const profile::sptr& link)
{
    return std::make_shared<mapper>(link);
}

processor::sptr make_reorder(const profile::sptr& link, float gain, bool marks)
{
    return std::make_shared<reorderer>(link, gain, marks);
}

processor::sptr make_detector(const profile::sptr& link, detector_output wanted)
{
    return std::make_shared<block_detector>(link, wanted);
}

} // namespace gr::imrelay::phy::scm
