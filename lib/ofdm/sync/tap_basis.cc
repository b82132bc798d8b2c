// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/sync/tap_basis.h"

#include <numeric>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ofdm/sync/tap_basis.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/pairs-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::imrelay::phy::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;
using namespace core::HWY_NAMESPACE;

template <class D, class V>
HWY_INLINE complex_vector<V> reversed(D d, complex_vector<V> x)
{
    return { hn::Reverse(d, x.re), hn::Reverse(d, x.im) };
}

template <class V>
HWY_INLINE void add_product(complex_vector<V>& total, V re, V im, V factor)
{
    total.re = hn::MulAdd(re, factor, total.re);
    total.im = hn::MulAdd(im, factor, total.im);
}

void analyse_taps(span<cf32> weights, const cf32* dc, const core::planes<float>& halves)
{
    const hn::ScalableTag<float> d;
    constexpr size_t lanes = hn::MaxLanes(d);
    const size_t half = halves.columns();
    // The row's even and odd part, a vector of each of their real and imaginary in turn.
    HWY_ALIGN float folded[2 * ofdm_layout::max_fft_size];
    for (size_t k = 0; k < half; k += lanes) {
        const auto above = load(d, dc + k);
        const auto below = reversed(d, load(d, dc - k - (lanes - 1)));
        hn::Store(above.re + below.re, d, folded + 4 * k);
        hn::Store(above.im + below.im, d, folded + 4 * k + lanes);
        hn::Store(above.re - below.re, d, folded + 4 * k + 2 * lanes);
        hn::Store(above.im - below.im, d, folded + 4 * k + 3 * lanes);
    }
    const size_t stride = halves.stride();
    const float* taps = halves.row(0);
    for (size_t r = 0; r < weights.size(); r += 4, taps += 4 * stride) {
        auto a = broadcast(d, {});
        auto b = broadcast(d, {});
        auto c = broadcast(d, {});
        auto e = broadcast(d, {});
        for (size_t k = 0; k < half; k += lanes) {
            const auto part = [&](size_t i) HWY_ATTR {
                return hn::Load(d, folded + 4 * k + i * lanes);
            };
            add_product(a, part(0), part(1), hn::Load(d, taps + k));
            add_product(b, part(2), part(3), hn::Load(d, taps + stride + k));
            add_product(c, part(0), part(1), hn::Load(d, taps + 2 * stride + k));
            add_product(e, part(2), part(3), hn::Load(d, taps + 3 * stride + k));
        }
        auto* const out = reinterpret_cast<float*>(weights.data() + r);
        store_sums(d, a.re, a.im, b.re, b.im, out);
        store_sums(d, c.re, c.im, e.re, e.im, out + 4);
    }
}

void synthesise_taps(cf32* dc,
                     span<const cf32> weights,
                     const core::planes<float>& halves)
{
    const hn::ScalableTag<float> d;
    constexpr size_t lanes = hn::MaxLanes(d);
    const size_t half = halves.columns();
    const size_t stride = halves.stride();
    const float* const taps = halves.row(0);
    // Two vectors a pass share each weight, and hide the latency of the running sums.
    for (size_t k = 0; k < half; k += 2 * lanes) {
        auto even = broadcast(d, {});
        auto odd = broadcast(d, {});
        auto next_even = broadcast(d, {});
        auto next_odd = broadcast(d, {});
        const auto add = [&](auto& total, auto& next, size_t r) HWY_ATTR {
            const auto re = hn::Set(d, weights[r].real());
            const auto im = hn::Set(d, weights[r].imag());
            add_product(total, re, im, hn::Load(d, taps + r * stride + k));
            add_product(next, re, im, hn::Load(d, taps + r * stride + k + lanes));
        };
        for (size_t r = 1; r < weights.size(); r += 2) {
            add(even, next_even, r - 1);
            add(odd, next_odd, r);
        }
        if (weights.size() % 2) {
            add(even, next_even, weights.size() - 1);
        }
        store(even + odd, d, dc + k);
        store(reversed(d, even - odd), d, dc - k - (lanes - 1));
        store(next_even + next_odd, d, dc + k + lanes);
        store(reversed(d, next_even - next_odd), d, dc - k - (2 * lanes - 1));
    }
    *(dc - half) = 0;
}

} // namespace gr::imrelay::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::imrelay::phy {
namespace {

constexpr size_t most_taps = 256; // ±64 samples; the set-up grows with the square of this

/// Makes `tap`, with its mirror image, a unit vector at right angles to the rows before
/// `index`. Those of the other parity already are.
void orthonormalise(std::vector<double>& tap,
                    const core::planes<float>& taps,
                    size_t index)
{
    for (size_t r = index % 2; r < index; r += 2) {
        const double overlap =
            2 * std::inner_product(tap.begin(), tap.end(), taps.row(r), 0.0);
        for (size_t k = 0; k < tap.size(); k++) {
            tap[k] -= overlap * taps(r, k);
        }
    }
    const double length =
        std::sqrt(2 * std::inner_product(tap.begin(), tap.end(), tap.begin(), 0.0));
    for (double& value : tap) {
        value /= length;
    }
}

} // namespace

HWY_EXPORT(analyse_taps);
HWY_EXPORT(synthesise_taps);

tap_basis::tap_basis(const ofdm_layout& layout)
    : d_halves(std::min(layout.used().size(), most_taps), layout.fft_size() / 2)
{
    // Each is made from an earlier one, as the sines and cosines themselves are too
    // nearly parallel to orthonormalise.
    std::vector<double> tap(layout.used().size() / 2 + 1);
    for (size_t r = 0; r < taps(); r++) {
        for (size_t k = 1; k < tap.size(); k++) {
            const double theta =
                pi * static_cast<double>(k) / static_cast<double>(layout.fft_size());
            tap[k] = r == 0   ? 1
                     : r == 1 ? std::sin(theta)
                              : std::cos(theta) * d_halves(r - 2, k);
        }
        orthonormalise(tap, d_halves, r);
        orthonormalise(tap, d_halves, r); // again, for what rounding left
        std::transform(tap.begin(), tap.end(), d_halves.row(r), [](double value) {
            return static_cast<float>(value);
        });
    }
}

void tap_basis::analyse(span<cf32> weights, span<const cf32> row) const
{
    HWY_DYNAMIC_DISPATCH(analyse_taps)(weights, &row[row.size() / 2], d_halves);
}

void tap_basis::synthesise(span<cf32> row, span<const cf32> weights) const
{
    HWY_DYNAMIC_DISPATCH(synthesise_taps)(&row[row.size() / 2], weights, d_halves);
}

} // namespace gr::imrelay::phy
#endif
