// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/sync/line_smoother.h"
#include "ofdm/sync/sync_result.h"

namespace gr::imrelay::phy {

/// Reads a run of OFDM symbols, following the sender's phase and clock on its pilots.
/// Both are smoothed over the whole run, and the windows move as the clocks drift apart.
class symbol_tracker
{
public:
    /// Follows all the pilots.
    explicit symbol_tracker(const ofdm_layout& layout);

    /// Follows some, for senders that share a band. \param pilots Indices into pilots().
    symbol_tracker(const ofdm_layout& layout, std::vector<size_t> pilots);

    /// Heeds only the pilots of symbols turn, turn + turns, ..., for senders that take
    /// turns on them.
    void take_turns(size_t turn, size_t turns)
    {
        d_turn = turn;
        d_turns = turns;
    }

    /// Fills `out` with `count` symbols in which y = sync.channel · x + noise.
    /// \param offset Of the first symbol's prefix in the frame. Its pilots are symbol
    /// 0's. \param limit  No sample from this time on is used; symbols that need one are
    /// zero. \returns The limit that would have let the first such symbol be read, else
    /// 0.
    sample_time read(grid& out,
                     const sample_buffer& received,
                     const sync_result& sync,
                     size_t offset,
                     size_t count,
                     sample_time limit);

    /// Follows a second sender through `symbols` that are aligned to the first, and turns
    /// each row of `channels` as its channel has turned. `sync` is relative to the first.
    void
    follow(grid& channels, const grid& symbols, const sync_result& sync, size_t offset);

    /// As in frame_lock, but measured over the symbols last read.
    double cfo() const { return d_cfo; }
    double drift() const { return d_drift; }
    /// Of those asked for, the ones before the limit.
    size_t symbols_read() const { return d_windows.size(); }

private:
    /// What is left in a symbol by the way that it was read.
    struct window {
        double phase; ///< turns
        double shift; ///< samples
    };

    void start(const sync_result& sync, size_t offset);
    sample_time place_windows(size_t end,
                              const sample_buffer& received,
                              const sync_result& sync,
                              size_t offset,
                              sample_time limit);
    template <class Symbols>
    void measure(const Symbols& symbols, size_t end);

    const ofdm_layout& d_layout;
    window_reader d_reader;
    std::vector<size_t> d_pilots;
    std::vector<size_t> d_columns;
    size_t d_turn = 0;
    size_t d_turns = 1;

    std::vector<cf32> d_weights;    ///< conj(channel) / noise
    std::vector<float> d_position;  ///< frequency from d_centre
    core::complex_planes d_matched; ///< a batch of pilots, a row each

    phase_batch d_batch;

    double d_centre = 0;
    double d_phase_information = 0;
    double d_delay_information = 0;
    line_smoother d_phase; ///< turns, at d_centre
    line_smoother d_delay; ///< samples
    std::vector<window> d_windows;
    size_t d_measured = 0; ///< symbols that the smoothers have taken
    std::vector<ramp> d_alignments;
    double d_cfo = 0;
    double d_drift = 0;
};

} // namespace gr::imrelay::phy
