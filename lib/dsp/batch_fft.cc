// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/batch_fft.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/batch_fft.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::imrelay::core::HWY_NAMESPACE {
namespace fft_lanes {

constexpr size_t group = batch_fft::group;
constexpr size_t bin_floats = 2 * group;
constexpr hn::CappedTag<float, group> d;
constexpr size_t lanes = hn::MaxLanes(d);
using vec = hn::Vec<decltype(d)>;
using values = complex_vector<vec>;

HWY_INLINE values get(const float* bin)
{
    return { hn::Load(d, bin), hn::Load(d, bin + group) };
}

HWY_INLINE void put(const values& x, float* bin)
{
    hn::Store(x.re, d, bin);
    hn::Store(x.im, d, bin + group);
}

#if HWY_TARGET == HWY_SCALAR
HWY_INLINE void gather(values& even, values& odd, const cf32* const* rows, size_t i)
{
    even = broadcast(d, rows[0][i]);
    odd = broadcast(d, rows[0][i + 1]);
}

HWY_INLINE void scatter(values& even, values& odd, cf32* const* rows, size_t i)
{
    store(even, d, rows[0] + i);
    store(odd, d, rows[0] + i + 1);
}
#else
constexpr hn::CappedTag<float, 4> pair;

/// Transposes each 128-bit block of the four vectors.
HWY_INLINE void transpose(values& top, values& bottom)
{
    const hn::Repartition<std::uint64_t, decltype(d)> wide;
    const auto a = hn::BitCast(wide, hn::InterleaveLower(d, top.re, top.im));
    const auto b = hn::BitCast(wide, hn::InterleaveLower(d, bottom.re, bottom.im));
    const auto c = hn::BitCast(wide, hn::InterleaveUpper(d, top.re, top.im));
    const auto e = hn::BitCast(wide, hn::InterleaveUpper(d, bottom.re, bottom.im));
    top.re = hn::BitCast(d, hn::InterleaveLower(wide, a, b));
    top.im = hn::BitCast(d, hn::InterleaveUpper(wide, a, b));
    bottom.re = hn::BitCast(d, hn::InterleaveLower(wide, c, e));
    bottom.im = hn::BitCast(d, hn::InterleaveUpper(wide, c, e));
}

/// Items i and i + 1 of rows[0] and, if the vector has room, of rows[4].
template <class D>
HWY_INLINE hn::Vec<D> load_pairs(D tag, const cf32* const* rows, size_t i)
{
    const auto low = hn::LoadU(pair, reinterpret_cast<const float*>(rows[0] + i));
    if constexpr (hn::MaxLanes(D()) == group) {
        return hn::Combine(
            tag, hn::LoadU(pair, reinterpret_cast<const float*>(rows[4] + i)), low);
    } else {
        return low;
    }
}

template <class V>
HWY_INLINE void store_pairs(V x, cf32* const* rows, size_t i)
{
    if constexpr (hn::MaxLanes(hn::DFromV<V>()) == group) {
        hn::StoreU(hn::LowerHalf(pair, x), pair, reinterpret_cast<float*>(rows[0] + i));
        hn::StoreU(hn::UpperHalf(pair, x), pair, reinterpret_cast<float*>(rows[4] + i));
    } else {
        hn::StoreU(x, pair, reinterpret_cast<float*>(rows[0] + i));
    }
}

/// Items i and i + 1 of a row for each lane.
HWY_INLINE void gather(values& even, values& odd, const cf32* const* rows, size_t i)
{
    even.re = load_pairs(d, rows, i);
    even.im = load_pairs(d, rows + 1, i);
    odd.re = load_pairs(d, rows + 2, i);
    odd.im = load_pairs(d, rows + 3, i);
    transpose(even, odd);
}

/// The inverse, which uses the values up.
HWY_INLINE void scatter(values& even, values& odd, cf32* const* rows, size_t i)
{
    transpose(even, odd);
    store_pairs(even.re, rows, i);
    store_pairs(even.im, rows + 1, i);
    store_pairs(odd.re, rows + 2, i);
    store_pairs(odd.im, rows + 3, i);
}
#endif

/// Joins the transforms of the samples 4i, 4i + 2, 4i + 1 and 4i + 3, at one bin of each.
template <bool Twiddles>
HWY_INLINE void butterfly(float* bin, size_t apart, const cf32* twiddles, size_t k)
{
    const auto part = [&](size_t quarter, size_t power) HWY_ATTR {
        const values x = get(bin + quarter * apart);
        if constexpr (Twiddles) {
            return x * broadcast(d, twiddles[power * k]);
        } else {
            return make_complex(x.re, x.im);
        }
    };
    const values x0 = get(bin);
    const values x2 = part(1, 2);
    const values x1 = part(2, 1);
    const values x3 = part(3, 3);
    const values even_sum = x0 + x2;
    const values even_gap = x0 - x2;
    const values odd_sum = x1 + x3;
    const values odd_gap = x1 - x3;
    put(even_sum + odd_sum, bin);
    put({ even_gap.re + odd_gap.im, even_gap.im - odd_gap.re }, bin + apart);
    put(even_sum - odd_sum, bin + 2 * apart);
    put({ even_gap.re - odd_gap.im, even_gap.im + odd_gap.re }, bin + 3 * apart);
}

/// Decimation in time, in place, from samples in bit-reversed order.
HWY_INLINE void run_passes(float* bins, span<const cf32> twiddles)
{
    const size_t size = twiddles.size();
    size_t done = 1; // the length of the transforms so far
    if (hwy::FloorLog2(size) % 2) {
        for (size_t i = 0; i < size * bin_floats; i += 2 * bin_floats) {
            const values a = get(bins + i);
            const values b = get(bins + i + bin_floats);
            put(a + b, bins + i);
            put(a - b, bins + i + bin_floats);
        }
        done = 2;
    }
    for (; done < size; done *= 4) {
        const size_t apart = done * bin_floats;
        const size_t step = size / (4 * done);
        for (size_t first = 0; first < size * bin_floats; first += 4 * apart) {
            butterfly<false>(bins + first, apart, nullptr, 0);
            for (size_t k = 1; k < done; k++) {
                butterfly<true>(
                    bins + first + k * bin_floats, apart, twiddles.data(), k * step);
            }
        }
    }
}

} // namespace fft_lanes

/// \pre There are 1 to `group` windows.
void transform_group(float* bins,
                     span<const cf32* const> windows,
                     const cf32* carrier,
                     cf32 offset,
                     const std::uint32_t* places,
                     span<const cf32> twiddles)
{
    using fft_lanes::values;
    const values dc = broadcast(fft_lanes::d, offset);
    for (size_t lane = 0; lane < windows.size(); lane += fft_lanes::lanes) {
        const cf32* rows[fft_lanes::lanes];
        for (size_t w = 0; w < fft_lanes::lanes; w++) {
            rows[w] = windows[std::min(lane + w, windows.size() - 1)];
        }
        for (size_t i = 0; i < twiddles.size(); i += 2) {
            values even;
            values odd;
            fft_lanes::gather(even, odd, rows, i);
            fft_lanes::put((even - dc) * broadcast(fft_lanes::d, carrier[i]),
                           bins + places[i] + lane);
            fft_lanes::put((odd - dc) * broadcast(fft_lanes::d, carrier[i + 1]),
                           bins + places[i + 1] + lane);
        }
        fft_lanes::run_passes(bins + lane, twiddles);
    }
}

/// \pre There are 1 to `group` phases.
void write_group(planes<cf32>& out,
                 size_t first_row,
                 const float* bins,
                 span<const ramp> phases)
{
    using fft_lanes::values;
    // Each bin's phasor comes from an earlier one's, so errors add up over this many.
    constexpr size_t run = 64;
    for (size_t lane = 0; lane < phases.size(); lane += fft_lanes::lanes) {
        for (size_t first = 0; first < out.columns(); first += run) {
            cf32 spare[run]; // takes the lanes that have no row
            cf32* rows[fft_lanes::lanes];
            HWY_ALIGN float starts[fft_lanes::lanes];
            HWY_ALIGN float steps[fft_lanes::lanes];
            for (size_t w = 0; w < fft_lanes::lanes; w++) {
                const bool is_used = lane + w < phases.size();
                const ramp phase = is_used ? phases[lane + w] : ramp{};
                rows[w] = is_used ? out.row(first_row + lane + w) + first : spare;
                starts[w] = static_cast<float>(
                    fraction(phase.first + phase.step * static_cast<double>(first)));
                steps[w] = static_cast<float>(phase.step);
            }
            const values step = phasor(fft_lanes::d, hn::Load(fft_lanes::d, steps));
            const values stride = step * step;
            values even_turn = phasor(fft_lanes::d, hn::Load(fft_lanes::d, starts));
            values odd_turn = even_turn * step;
            const float* from = bins + first * fft_lanes::bin_floats + lane;
            for (size_t i = 0; i < run; i += 2) {
                values even =
                    fft_lanes::get(from + i * fft_lanes::bin_floats) * even_turn;
                values odd =
                    fft_lanes::get(from + (i + 1) * fft_lanes::bin_floats) * odd_turn;
                fft_lanes::scatter(even, odd, rows, i);
                even_turn = even_turn * stride;
                odd_turn = odd_turn * stride;
            }
        }
    }
}

} // namespace gr::imrelay::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::imrelay::core {

HWY_EXPORT(transform_group);
HWY_EXPORT(write_group);

batch_fft::batch_fft(size_t size) : d_size(size), d_twiddles(size), d_places(size)
{
    for (size_t i = 0; i < size; i++) {
        const double turns = static_cast<double>(i) / static_cast<double>(size);
        d_twiddles[i] = cf32(std::polar(1.0, -radians_per_turn * turns));
        d_places[i] =
            static_cast<std::uint32_t>(d_places[i / 2] / 2 + place(0, i % 2 * size / 2));
    }
}

void batch_fft::transform(size_t first,
                          span<const cf32* const> windows,
                          const cf32* carrier,
                          cf32 offset)
{
    const size_t end = ceil_div(first + windows.size(), group) * group;
    d_groups.resize(std::max(d_groups.size(), place(end, 0)));
    for (size_t w = 0; w < windows.size(); w += group) {
        HWY_DYNAMIC_DISPATCH(transform_group)
        (&d_groups[place(first + w, 0)],
         windows.subspan(w, std::min(group, windows.size() - w)),
         carrier,
         offset,
         d_places.data(),
         d_twiddles);
    }
}

void batch_fft::write(planes<cf32>& rows, size_t first_row, span<const ramp> phases) const
{
    for (size_t s = 0; s < phases.size(); s += group) {
        HWY_DYNAMIC_DISPATCH(write_group)
        (rows,
         first_row + s,
         &d_groups[place(s, 0)],
         phases.subspan(s, std::min(group, phases.size() - s)));
    }
}

} // namespace gr::imrelay::core
#endif
