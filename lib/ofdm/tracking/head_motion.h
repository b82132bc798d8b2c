// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/sync/frame_finder.h"

namespace gr::imrelay::phy {

/// Reads a frame's head again, for a channel that moves. A sync_result takes such motion
/// for noise and for drift; this fits a line through the known symbols instead.
class head_motion
{
public:
    head_motion(const frame_format& format, const delay_smoother& basis);

    void
    read(const found_frame& head, const sync_result& sync, const sample_buffer& received);

    /// The training symbols, the header's and the extension's.
    size_t symbols() const { return d_offsets.size(); }
    /// Where each one's body starts in the frame.
    size_t offset(size_t s) const { return d_offsets[s]; }
    /// The symbol, less the sync result's carrier offset and less drift().
    span<cf32> y(size_t s) { return { d_y.row(s), d_y.columns() }; }
    span<const cf32> sent(size_t s) const { return { d_sent.row(s), d_sent.columns() }; }

    /// The sync result's, as far as the motion cannot explain it.
    double drift() const { return d_drift; }
    /// The channel's phase slope, in turns a subcarrier, as delay_smoother::slope().
    double slope() const { return d_slope; }
    /// As tap_filter::choose_taps() takes them, for taps centred by slope().
    span<const float> strength() const { return d_strength; }
    span<const float> motion() const { return d_motion; }

    /// Estimates each subcarrier's noise from what neither the line nor so many taps
    /// explain, and returns its mean.
    float measure_noise(std::vector<float>& noise, size_t taps);

private:
    span<cf32> row(size_t s) { return { d_residual.row(s), d_residual.columns() }; }
    void fit_line();
    double believed_drift(const sync_result& sync);

    const frame_format& d_format;
    const delay_smoother& d_basis;
    window_reader d_reader;
    std::vector<ramp> d_alignments;
    std::vector<size_t> d_offsets;
    std::vector<float> d_mean_weights;
    std::vector<float> d_rate_weights; ///< of unit length, so the rate is one more mean
    double d_spread = 0;               ///< the offsets' distance from their mean

    grid d_y;
    grid d_sent;
    grid d_field;
    grid d_residual;
    spectrum d_mean;
    spectrum d_rate;
    spectrum d_taps;
    spectrum d_scratch;
    std::vector<float> d_strength;
    std::vector<float> d_motion;
    std::vector<float> d_squares;
    float d_noise = 0; ///< that the line leaves
    double d_drift = 0;
    double d_slope = 0;
};

} // namespace gr::imrelay::phy
