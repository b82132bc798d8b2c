// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/frame/layout.h"

#include "dsp/require.h"
#include "fec/bits.h"

#include <cmath>

namespace gr::imrelay::phy {
namespace {

constexpr int pilot_cycle = 13; // subcarriers
constexpr std::uint64_t pilot_seed = 1;

size_t checked(size_t fft_size)
{
    require(fft_size >= 64 && fft_size <= ofdm_layout::max_fft_size &&
                (fft_size & (fft_size - 1)) == 0,
            "fft-size",
            fft_size,
            "must be a power of two from 64 to 2048");
    return fft_size;
}

bool is_pilot(int k, size_t pilots)
{
    const int place = std::abs(k) % pilot_cycle;
    return pilots == 4   ? place == 7
           : pilots == 8 ? place == 4 || place == 11
                         : place == 2 || place == 5 || place == 9 || place == 12;
}

} // namespace

ofdm_layout::ofdm_layout(size_t fft_size, size_t pilots)
    : d_fft_size(checked(fft_size)), d_fft(fft_size)
{
    require(pilots == 4 || pilots == 8 || pilots == 16,
            "pilots",
            pilots,
            "must be 4, 8 or 16");
    const int edge = static_cast<int>(fft_size / 64) * 2 * pilot_cycle;
    for (size_t column = 0; column < fft_size; column++) {
        const int k = static_cast<int>(column) - static_cast<int>(fft_size / 2);
        d_frequencies.push_back(static_cast<float>(k));
        if (k != 0 && std::abs(k) <= edge) {
            d_used.push_back(column);
            (is_pilot(k, pilots) ? d_pilots : d_data).push_back(column);
        }
    }
    for (const auto bit : whitening_bits(pilot_seed, pilot_period * d_pilots.size())) {
        d_pilot_values.push_back(bipolar(bit));
    }
    d_amplitude = static_cast<float>(std::sqrt(burst_power / (2 * edge)));
}

void ofdm_layout::start_field(grid& symbols, size_t count) const
{
    symbols.resize(count, d_fft_size);
    symbols.fill({});
    for (size_t s = 0; s < count; s++) {
        for (size_t p = 0; p < d_pilots.size(); p++) {
            symbols(s, d_pilots[p]) = pilot_value(s, p);
        }
    }
}

} // namespace gr::imrelay::phy
