// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/imrelay/dsp/planes.h>

#include "dsp/fft.h"

namespace gr::imrelay::phy {

/// Mean power of every burst: -14 dBFS, which leaves 7 standard deviations on I and on Q.
inline constexpr double burst_power = 0.04;

/// OFDM symbols, a row each. Column c is subcarrier c - fft_size/2, so DC is in the
/// middle.
using grid = core::planes<cf32>;

/// One row of a grid.
using spectrum = core::aligned_vector<cf32>;

/// Which subcarriers carry what. At FFT size 64 there are 48 for data and 4 for pilots,
/// with DC and the edges empty; larger sizes have as many more.
class ofdm_layout
{
public:
    static constexpr size_t max_fft_size = 2048;

    /// \param pilots In every 64 subcarriers: 4, or 8 or 16 in place of some data.
    ofdm_layout(size_t fft_size, size_t pilots);

    size_t fft_size() const { return d_fft_size; }
    size_t prefix() const { return d_fft_size / 4; }
    size_t symbol_length() const { return d_fft_size + prefix(); }

    /// Columns of a grid, in rising order.
    const std::vector<size_t>& data() const { return d_data; }
    const std::vector<size_t>& pilots() const { return d_pilots; }
    const std::vector<size_t>& used() const { return d_used; }

    /// Whether one symbol's pilots are enough to tell a short channel.
    bool has_dense_pilots() const { return d_pilots.size() > d_fft_size / 16; }

    /// Each column's distance from DC, in subcarrier spacings.
    span<const float> frequencies() const { return d_frequencies; }

    /// The value, +1 or -1, of pilots()[pilot] in the `symbol`-th symbol of a field.
    float pilot_value(size_t symbol, size_t pilot) const
    {
        return d_pilot_values[symbol % pilot_period * d_pilots.size() + pilot];
    }

    /// Gives `symbols` this many rows, empty but for their pilots.
    void start_field(grid& symbols, size_t count) const;

    /// The factor on an unscaled inverse FFT that turns unit-energy subcarriers into
    /// samples of burst_power.
    float amplitude() const { return d_amplitude; }

    const core::fft& fft() const { return d_fft; }

private:
    static constexpr size_t pilot_period = 64;

    size_t d_fft_size;
    core::fft d_fft;
    std::vector<size_t> d_data;
    std::vector<size_t> d_pilots;
    std::vector<size_t> d_used;
    std::vector<float> d_frequencies;
    std::vector<float> d_pilot_values;
    float d_amplitude;
};

} // namespace gr::imrelay::phy
