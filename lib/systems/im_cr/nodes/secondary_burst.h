// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "systems/im_cr/nodes/fragments.h"
#include "systems/im_cr/nodes/profile.h"

namespace gr::imrelay::phy::cr {

/// What the secondary transmitter has learnt from one frame in the first slot.
struct opportunity {
    size_t symbols = 0; ///< of data
    /// For each of profile::batch_symbols(); none if it sends on all subcarriers.
    std::vector<core::pattern_planes> patterns;
};

/// Makes one secondary user's bursts: its training, its header and its data, on the
/// primary's carrier and sample clock.
class secondary_burst
{
public:
    secondary_burst(const profile& link, size_t turn);

    /// Starts a burst with this many data symbols, and returns the first antenna's to be
    /// filled in.
    grid& start(size_t symbols);

    /// Starts one, and fills it with the next of its fragmenter's loads.
    void map(const opportunity& room, const fragmenter::load& load);

    /// The samples, from profile::secondary_training_offset() on, until the next call.
    /// It takes each antenna once.
    /// \param header  A fragment's bits.
    /// \param primary How the primary's frame was received.
    span<const cf32>
    finish(const bit_vector& header, const reception& primary, size_t antenna = 0);

private:
    /// Leaves in d_stream_bits those of all subblocks, with zeros for other users'.
    void take_bits(size_t symbols, const fragmenter::load& load);
    /// Appends the rows, each delayed by what the clocks have drifted apart by then.
    void write(grid& symbols, size_t first_number, double drift);
    /// Continues the last symbol that was written, cyclically, or cuts it.
    void end_at(size_t length);

    const profile& d_link;
    size_t d_turn;
    packet_codec d_codec;
    window_reader d_aligner;
    bit_vector d_waiting; ///< of the packets that the fragmenter has taken
    bit_vector d_own_bits;
    bit_vector d_stream_bits;
    core::bit_planes d_bits;
    core::cr::antenna_planes d_subblocks;
    grid d_header;
    std::vector<grid> d_data; ///< of each antenna
    spectrum d_body;
    std::vector<cf32> d_samples;
};

} // namespace gr::imrelay::phy::cr
