// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/imrelay/dsp/types.h>

/// The SIMD kernels that take the tones' replica out of a stream.
namespace gr::imrelay::phy {

/// samples -= replica, and residual = samples - dc.
void subtract_replica(span<cf32> samples,
                      cf32* residual,
                      const cf32* replica,
                      const cf32& dc);

struct subtraction_energies {
    float before;
    float after;
    float taken;
};

/// \pre The length is a multiple of 8.
subtraction_energies compare_energies(span<const cf32> residual, const cf32* replica);

} // namespace gr::imrelay::phy
