// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/phase.h"

namespace gr::imrelay::core {

/// Transforms many windows of one size, each in a SIMD lane of its own, and keeps their
/// spectra side by side. No butterfly then needs a shuffle, so at the sizes of OFDM this
/// is faster than one transform after another. It is unscaled, as fft::forward() is.
class batch_fft
{
public:
    /// Windows that are transformed together. Fewer take as long.
    static constexpr size_t group = 8;

    /// \param size A power of two, from 64.
    explicit batch_fft(size_t size);

    /// Sets spectrum first + w to the transform of (windows[w][i] - offset) · carrier[i].
    /// The spectra before `first` stay. \pre first % group == 0
    void transform(size_t first,
                   span<const cf32* const> windows,
                   const cf32* carrier,
                   cf32 offset);

    cf32 operator()(size_t spectrum, size_t bin) const
    {
        const float* const re = &d_groups[place(spectrum, bin)];
        return { re[0], re[group] };
    }

    /// Writes the first spectra to the rows from `first_row` on, each rotated by its
    /// ramp.
    void write(planes<cf32>& rows, size_t first_row, span<const ramp> phases) const;

private:
    size_t place(size_t spectrum, size_t bin) const
    {
        return (spectrum / group * d_size + bin) * 2 * group + spectrum % group;
    }

    size_t d_size;
    std::vector<cf32> d_twiddles;        ///< exp(-j2π·i / size)
    std::vector<std::uint32_t> d_places; ///< of each sample in a group: bits reversed
    /// For each group and bin, the real parts and then the imaginary ones.
    aligned_vector<float> d_groups;
};

} // namespace gr::imrelay::core
