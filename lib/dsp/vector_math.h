// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/imrelay/dsp/planes.h>

/// The modem's SIMD kernels on interleaved complex values. Spans may have any length and
/// alignment; those of one call have the same length, and an output may be an input.
namespace gr::imrelay {

/// out = Σ_r weights[r] · rows.row(r). \pre The length is a multiple of 64.
void weigh_rows(span<cf32> out,
                const core::planes<cf32>& rows,
                span<const float> weights);

/// out[i] = Σ_r |rows(r, i) - centre[i]|²
void scatter(span<float> out, const core::planes<cf32>& rows, span<const cf32> centre);

/// out[i] = gain · (in[i] - offset)
void amplify(span<cf32> out, span<const cf32> in, float gain, cf32 offset = {});

/// values[i] *= gain · (-1)^i. \pre The length is a multiple of 64.
void alternate(span<cf32> values, float gain);

/// out[i] = a[i] · conj(b[i])
void multiply_conjugate(span<cf32> out, span<const cf32> a, span<const cf32> b);

/// total[i] += weight · values[i]
void add_scaled(span<cf32> total, span<const cf32> values, const cf32& weight);

/// Σ a[i] · conj(b[i])
cf32 correlate(span<const cf32> a, span<const cf32> b);

cf32 sum(span<const cf32> values);

/// Σ |values[i] - offset|²
float energy(span<const cf32> values, cf32 offset = {});

/// Copies, with zero for each value that is not finite or too large to square and sum.
/// Returns how many there were.
size_t copy_usable(span<cf32> out, span<const cf32> in);

/// Copies, limiting I and Q to [-1, 1] as a converter does. Returns the samples changed.
size_t copy_clipped(span<cf32> out, span<const cf32> in);

} // namespace gr::imrelay
