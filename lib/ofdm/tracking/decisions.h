// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/imrelay/dsp/types.h>

/// The channel tracker's SIMD kernels on one OFDM symbol. Every pointer is to a row of a
/// grid, as long as the span of the call.
namespace gr::imrelay::phy {

/// One sender's part in a symbol: y = Σ channel · sent + noise.
struct contribution {
    const cf32* channel;
    cf32* sent;
    /// What may be sent: gain times one of the points.
    const cf32* gain;
    span<const cf32> points;
};

/// Gives each subcarrier to the sender and point that explain it best, and zero to the
/// others. `trust` is 1, or less if the next best comes within four noise variances.
/// \param noise Each subcarrier's; `doubt` is added to it.
void decide(span<float> trust,
            span<const contribution> senders,
            const cf32* y,
            const float* noise,
            float doubt);

/// Leaves y − Σ channel · sent in `error`. Returns Σ precision · |error|².
float find_errors(span<cf32> error,
                  span<const contribution> senders,
                  const cf32* y,
                  const float* precision);

/// The arguments of tap_filter::update(), where 1 / noise = factor · trust · precision.
void weigh_errors(span<cf32> pull,
                  float* weight,
                  const cf32* error,
                  const cf32* sent,
                  const float* trust,
                  const float* precision,
                  float factor);

/// ratio = wanted / channel, and `squares` = level · |ratio|². Both stay finite.
void divide(span<cf32> ratio,
            float* squares,
            const cf32* wanted,
            const cf32* channel,
            float level);

/// total += factor · |values|²
void add_squares(span<float> total, const cf32* values, float factor);

/// out = a · b
void multiply(span<cf32> out, const cf32* a, const cf32* b);

/// values *= factor
void multiply(span<cf32> values, const cf32& factor);

/// variances *= factors, kept positive and finite.
void scale_variances(span<float> variances, const float* factors);

} // namespace gr::imrelay::phy
