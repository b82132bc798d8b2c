// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/imrelay/dsp/planes.h>

namespace gr::imrelay::core {

/// All that a detector needs to know of each subcarrier y = h·x + CN(0, noise_var):
///
///     matched = conj(h)·y / noise_var          snr = |h|² / noise_var
///
/// The log-likelihood of a point s, relative to an idle subcarrier, is then
///
///     gain(s) = 2·Re(conj(s)·matched) − snr·|s|²
///
/// and the received energy in units of noise_var is |matched|² / snr. Independent copies
/// (antennas, slots) add. Every value is finite; matched = snr = 0 is an erasure.
struct observations {
    complex_planes matched;
    planes<float> snr;

    void resize(size_t rows, size_t columns)
    {
        matched.resize(rows, columns);
        snr.resize(rows, columns);
    }
    size_t rows() const { return snr.rows(); }
    size_t columns() const { return snr.columns(); }
};

/// Forms observations from values of one shape; `out` takes that shape.
/// A value that is not finite, or noise_var <= 0, gives an erasure.
void observe(observations& out,
             const complex_planes& received,
             const complex_planes& channel,
             const planes<float>& noise_var);

enum class combiner {
    mrc, ///< maximum-ratio: every antenna, weighted by its SNR
    sc   ///< selection: on each subcarrier the antenna of best SNR, the earlier on a tie
};

/// Merges one more antenna, of as many columns, into the rows of `total` from `row` on.
void combine(observations& total,
             const observations& antenna,
             combiner rule,
             size_t row = 0);

} // namespace gr::imrelay::core
