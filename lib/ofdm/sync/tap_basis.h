// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/frame/layout.h"

namespace gr::imrelay::phy {

/// Real orthonormal functions on the used subcarriers. They span 1, sin θ, cos θ, sin 2θ,
/// and so on, in that order, where θ = π·subcarrier / fft_size.
///
/// They are even and odd about DC in turn, so each is kept, and applied, on half the
/// band.
class tap_basis
{
public:
    explicit tap_basis(const ofdm_layout& layout);

    /// A multiple of 4.
    size_t taps() const { return d_halves.rows(); }

    /// From a row of a grid to its first taps. It writes on to a multiple of 4 of them.
    void analyse(span<cf32> weights, span<const cf32> row) const;
    /// From the first taps to a row.
    void synthesise(span<cf32> row, span<const cf32> weights) const;

private:
    core::planes<float> d_halves; ///< a row for each tap, from DC upwards
};

} // namespace gr::imrelay::phy
