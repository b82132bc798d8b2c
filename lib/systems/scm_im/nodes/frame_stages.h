// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/frame/frame_info.h"
#include "systems/scm_im/kernels/symbols.h"
#include "systems/scm_im/nodes/profile.h"

/// The work on a frame's data, which nodes and blocks both run. A batch has a row for
/// each OFDM symbol and a column for each cell, and a stream holds it row after row.
namespace gr::imrelay::phy::scm {

/// Key of the tag that gives a frame's order, as order_message() writes it.
inline constexpr const char* order_tag = "order";

/// n bytes for each block: the source chunk of each slot.
message order_message(const frame_header& header, const index_planes& order);

/// The order in an order_tag, or the natural one if that holds none.
void order_in(index_planes& order, const stream_tag* tag, const profile& link);

void write_rows(output_stream& out, const core::complex_planes& batch);
void read_rows(core::complex_planes& batch, span<const cf32> stream, size_t cells);

class frame_mapper
{
public:
    explicit frame_mapper(const profile& link) : d_link(link) {}

    /// Maps whole symbols of bits. The result is valid until the next call.
    const core::complex_planes& map(span<const std::uint8_t> bits,
                                    const index_planes& loading);

private:
    const profile& d_link;
    index_planes d_kinds;
    core::label_planes d_labels;
    core::complex_planes d_symbols;
};

/// The mean of a column's chunk pilots, as received: its cascade times the pilots' value.
cf32 mean_pilot(const grid& payload, size_t column, const profile& link);

/// The relay's rule: it pairs a frame's chunks with the next hop's slots, and marks each
/// with its mode.
class frame_reorderer
{
public:
    explicit frame_reorderer(const profile& link) : d_link(link) {}

    /// \param y        The first rows hold the chunk pilots, divided by their values.
    /// \param columns  Where each cell is in `y`.
    /// \param channel  Of each cell, as it came.
    /// \param next_hop Of each cell; zero throughout if unknown, which keeps the order.
    void reorder(const grid& y,
                 const std::vector<size_t>& columns,
                 span<const cf32> channel,
                 span<const cf32> next_hop,
                 bool marks);

    const index_planes& order() const { return d_order; }
    /// The cell that each one came from.
    const std::vector<size_t>& origins() const { return d_origins; }
    /// Chunk pilots travel with their chunk, but take no mode: they would hide it.
    const core::complex_planes& pilots() const { return d_pilots; }
    const core::complex_planes& data() const { return d_data; }

private:
    void measure(core::planes<float>& strength, span<const cf32> channel);

    const profile& d_link;
    core::planes<float> d_cell_power;
    core::planes<float> d_incoming;
    core::planes<float> d_outgoing;
    index_planes d_order;
    index_planes d_by_cell;
    std::vector<size_t> d_origins;
    core::complex_planes d_pilots;
    core::complex_planes d_data;
    core::complex_planes d_channel;
};

/// Finds a frame's order from all its symbols together, and then its bits.
class frame_detector
{
public:
    explicit frame_detector(const profile& link);

    /// Finds the order from the modes, and takes those out of `received`.
    void find_order(index_planes& order,
                    core::observations& received,
                    const core::planes<float>& noise,
                    const index_planes& loading,
                    core::scm::detector search);

    /// These two give symbol_bits() for each row of `received`, in the source's order.
    void hard_bits(span<std::uint8_t> bits,
                   const core::observations& received,
                   const index_planes& loading,
                   const index_planes& order);
    void soft_bits(span<float> soft,
                   const core::observations& received,
                   const index_planes& loading,
                   const index_planes& order);

private:
    /// Calls take(first bit in a symbol, constellation, cell received) for each source
    /// cell.
    template <class Take>
    void
    in_source_order(const index_planes& loading, const index_planes& order, Take take);

    const profile& d_link;
    index_planes d_by_cell;
    index_planes d_slots;
    index_planes d_slot_loading;
    core::scm::mode_costs d_cell_costs;
    core::scm::mode_costs d_costs;
    core::scm::slicer d_slicer;
    std::vector<core::soft_planes> d_soft_planes; ///< for each constellation
};

/// A terminal's payload: chunk pilots, then the data, of which a sounding has none.
void terminal_payload(grid& payload,
                      const profile& link,
                      const core::complex_planes& data);

/// The relay's payload: gain times what a frame_reorderer gave, then any explicit
/// signalling. Chunk pilots take their slot's values, as their own would betray the
/// order.
void relayed_payload(grid& payload,
                     const profile& link,
                     const core::complex_planes& pilots,
                     const core::complex_planes& data,
                     const index_planes& order,
                     float gain);

} // namespace gr::imrelay::phy::scm
