// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "systems/im_cr/nodes/fragments.h"
#include "systems/im_cr/nodes/training.h"
#include "ofdm/sync/symbol_tracker.h"

namespace gr::imrelay::phy::cr {

/// What a destination learns about one secondary user in the second slot.
class secondary_path
{
public:
    secondary_path(const profile& link, size_t turn);

    /// They tell whether the user has sent in this frame, which all the rest needs.
    training_fields& training() { return d_training; }
    const training_fields& training() const { return d_training; }

    /// Reads the header and refines the channels, once the windows are in their place.
    /// \param noise Each antenna's own.
    void learn(const found_frame& frame,
               const antenna_samples& received,
               span<const float> noise,
               delay_smoother& smoother);

    /// On the primary's carrier and clock. Its SNR is the mean over all antennas.
    const sync_result& sync(size_t antenna = 0) const { return d_syncs[antenna]; }
    /// Nothing if it could not be read.
    const std::optional<fragment>& header() const { return d_fragment; }
    /// The variance of the error in its smoothed channels.
    float error() const;

    /// Follows the user's own phase and clock through one antenna's data symbols, and
    /// returns in how many it sends.
    /// \param channels Gets, in each symbol, the channel from the antenna `from`. It is
    ///                 zero on the data subcarriers where this user is silent.
    size_t follow(grid& channels, const grid& data, size_t antenna, size_t from);

private:
    void read_header(const antenna_samples& received, delay_smoother& smoother);
    size_t symbols_sent(const grid& data, const sync_result& relative) const;

    const profile& d_link;
    size_t d_turn;
    training_fields d_training;
    window_reader d_reader;
    symbol_tracker d_tracker;

    // For each of our antennas.
    std::vector<sync_result> d_syncs;
    std::vector<sync_result>
        d_relative; ///< within symbols that are aligned to the primary
    std::vector<grid> d_headers;

    std::optional<fragment> d_fragment;
    size_t d_known_symbols = 0; ///< that its first antenna's channel is estimated from
    grid d_matched;
    spectrum d_weights;
    spectrum d_row;
};

} // namespace gr::imrelay::phy::cr
