// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/sync/tap_basis.h"

namespace gr::imrelay::phy {

/// Smooths a channel estimate by fitting taps in the delay domain, as few as it needs.
///
/// The taps lie half a sample apart around the channel's mean delay, so that paths
/// between samples need few of them. They are orthonormalised from the middle outwards:
/// every run of the first p is then a least-squares fit, and one projection scores them
/// all.
class delay_smoother
{
public:
    /// Fits the used subcarriers.
    explicit delay_smoother(const ofdm_layout& layout);

    /// Keeps the number of taps with the least expected error (Mallows's Cp), or the
    /// estimate as it is if no fit beats that.
    /// \param estimate A row of a grid, zero outside the columns.
    /// \param variance Of the error on each subcarrier.
    void smooth(span<cf32> estimate, float variance);

    size_t size() const { return d_centred.size(); } ///< of a row of a grid
    size_t columns() const { return d_columns; }
    size_t taps() const { return d_basis.taps(); }

    /// A row's correlation from column to column, and the phase slope, in turns a column,
    /// that such a correlation shows. Without that slope a channel is centred.
    cf32 turn(span<const cf32> row) const;
    double slope(cf32 turn) const;

    /// As in tap_basis, for centred rows.
    void analyse(span<cf32> weights, span<const cf32> centred) const
    {
        d_basis.analyse(weights, centred);
    }
    void synthesise(span<cf32> centred, span<const cf32> weights) const
    {
        d_basis.synthesise(centred, weights);
    }

private:
    size_t d_columns;
    tap_basis d_basis;
    spectrum d_centred;
    spectrum d_weights;
};

} // namespace gr::imrelay::phy
