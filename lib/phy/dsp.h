// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/imrelay/core/planes.h>

#include <array>
#include <cmath>

/// The modem's SIMD kernels on interleaved complex values. Spans may have any length and
/// alignment; those of one call have the same length, and an output may be an input.
namespace gr::imrelay::phy {

inline constexpr double radians_per_turn = 2 * pi;

/// A phase in turns without its whole turns, so that it fits a float.
inline double fraction(double turns)
{
    return turns - static_cast<double>(static_cast<std::int64_t>(turns));
}

/// exp(j2π·turns)
inline cf32 unit(double turns)
{
    return std::polar(1.0F, static_cast<float>(radians_per_turn * fraction(turns)));
}

/// A phase that grows along a span: first + step·i, in turns.
struct ramp {
    double first = 0;
    double step = 0;
};

/// out[i] = gain · in[i] · exp(j2π·phase(i))
void rotate(span<cf32> out, span<const cf32> in, ramp phase, float gain = 1);

/// The same of in[i] - offset.
void rotate(span<cf32> out, span<const cf32> in, ramp phase, float gain, cf32 offset);

/// Rotates the first rows in place, each by its own ramp.
void rotate_rows(core::planes<cf32>& rows, span<const ramp> phases);

/// out[i] = (in[i] - offset) · carrier[i]
void mix_down(span<cf32> out,
              span<const cf32> in,
              const cf32* carrier,
              const cf32& offset);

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

/// total[i] += |a[i] - b[i]|²
void add_distance(span<float> total, span<const cf32> a, span<const cf32> b);

/// Σ a[i] · conj(b[i])
cf32 correlate(span<const cf32> a, span<const cf32> b);

cf32 sum(span<const cf32> values);

/// Σ |values[i] - offset|²
float energy(span<const cf32> values, cf32 offset = {});

/// With z[i] = values[i] · exp(-j2π·(phase + slope·position[i])), the sums Σ Im z[i] and
/// Σ position[i] · Im z[i]: they tell how far `phase` and `slope` are off.
struct phase_error {
    float common;
    float sloped;
};
phase_error measure_phase(span<const cf32> values,
                          span<const float> position,
                          float phase,
                          float slope);

/// The arguments and results of measure_phase() for several symbols at once.
struct phase_batch {
    static constexpr size_t size = 16;
    std::array<float, size> phase{}, slope{}, common{}, sloped{};
};

/// \param values A row for each position, and a column for each symbol of the batch.
void measure_phases(phase_batch& batch,
                    const core::complex_planes& values,
                    span<const float> position);

/// out = Σ_r weights[r] · matrix.row(r). `out` has matrix.stride() items.
void mix_rows(span<cf32> out,
              const core::planes<float>& matrix,
              span<const cf32> weights);

/// Copies, with zero for each value that is not finite or too large to square and sum.
/// Returns how many there were.
size_t copy_usable(span<cf32> out, span<const cf32> in);

/// Copies, limiting I and Q to [-1, 1] as a converter does. Returns the samples changed.
size_t copy_clipped(span<cf32> out, span<const cf32> in);

} // namespace gr::imrelay::phy
