// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/sync/preamble_metric.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ofdm/sync/preamble_metric.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/pairs-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::imrelay::phy::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;
using namespace core::HWY_NAMESPACE;

using metric = preamble_metric;
using tag = hn::ScalableTag<float>;

/// A hop's samples, and those a segment earlier if the span has them.
struct hop_pair {
    const cf32* now;
    const cf32* before;

    hop_pair(span<const cf32> received, size_t index, size_t hop)
    {
        const size_t start = std::min(index * hop, received.size() - hop);
        const size_t lag = metric::segment_hops * hop;
        now = &received[start];
        before = start < lag ? now : now - lag;
    }
};

/// Sums over each hop the samples, their energy, and their correlation with those a
/// segment earlier.
#if HWY_TARGET == HWY_SCALAR
void sum_hops(core::planes<float>& rows, span<const cf32> received, size_t hop)
{
    for (size_t h = 0; h * hop < received.size(); h++) {
        const hop_pair at(received, h, hop);
        cf32 lag;
        cf32 total;
        float power = 0;
        for (size_t i = 0; i < hop; i++) {
            const cf32 x = at.now[i];
            lag += x * std::conj(at.before[i]);
            total += x;
            power += x.real() * x.real() + x.imag() * x.imag();
        }
        rows(metric::lag_re, h) = lag.real();
        rows(metric::lag_im, h) = lag.imag();
        rows(metric::sum_re, h) = total.real();
        rows(metric::sum_im, h) = total.imag();
        rows(metric::power, h) = power;
    }
}
#else
/// I and Q stay in neighbouring lanes until the sums part them.
struct hop_sums {
    hn::Vec<tag> straight; ///< I·I′, Q·Q′
    hn::Vec<tag> crossed;  ///< Q·I′, I·Q′
    hn::Vec<tag> total;
    hn::Vec<tag> power;

    /// \param Hop If it is not 0, `hop` is that.
    template <size_t Hop>
    static HWY_INLINE hop_sums of(hop_pair at, size_t hop)
    {
        const tag d;
        const auto* now = reinterpret_cast<const float*>(at.now);
        const auto* before = reinterpret_cast<const float*>(at.before);
        auto x = hn::LoadU(d, now);
        auto earlier = hn::LoadU(d, before);
        hop_sums sums{ x * earlier, hn::Reverse2(d, x) * earlier, x, x * x };
        HWY_UNROLL(4)
        for (size_t i = hn::Lanes(d); i < 2 * (Hop ? Hop : hop); i += hn::Lanes(d)) {
            x = hn::LoadU(d, now + i);
            earlier = hn::LoadU(d, before + i);
            sums.straight = hn::MulAdd(x, earlier, sums.straight);
            sums.crossed = hn::MulAdd(hn::Reverse2(d, x), earlier, sums.crossed);
            sums.total = sums.total + x;
            sums.power = hn::MulAdd(x, x, sums.power);
        }
        return sums;
    }
};

template <size_t Hop>
HWY_INLINE void
sum_hops_of(core::planes<float>& rows, span<const cf32> received, size_t hop)
{
    const tag d;
    float* const first = rows.row(0);
    const size_t stride = rows.stride();
    for (size_t h = 0; h * hop < received.size(); h += 4) {
        const auto a = hop_sums::of<Hop>({ received, h, hop }, hop);
        const auto b = hop_sums::of<Hop>({ received, h + 1, hop }, hop);
        const auto c = hop_sums::of<Hop>({ received, h + 2, hop }, hop);
        const auto e = hop_sums::of<Hop>({ received, h + 3, hop }, hop);
        const auto to = [&](metric::row row) { return first + row * stride + h; };
        store_sums(d, a.straight, b.straight, c.straight, e.straight, to(metric::lag_re));
        store_sums(d, a.power, b.power, c.power, e.power, to(metric::power));
        const auto crossed = sum_in_blocks(d, a.crossed, b.crossed, c.crossed, e.crossed);
        store_block_sum(d, crossed.re - crossed.im, to(metric::lag_im));
        const auto total = sum_in_blocks(d, a.total, b.total, c.total, e.total);
        store_block_sum(d, total.re, to(metric::sum_re));
        store_block_sum(d, total.im, to(metric::sum_im));
    }
}

void sum_hops(core::planes<float>& rows, span<const cf32> received, size_t hop)
{
    constexpr size_t usual = 16;
    hop == usual ? sum_hops_of<usual>(rows, received, usual)
                 : sum_hops_of<0>(rows, received, hop);
}
#endif

/// ρ of the half preamble that would start at each hop.
void correlate_halves(core::planes<float>& rows, size_t count, size_t hop)
{
    const tag d;
    const auto per_sample =
        hn::Set(d, 1.0F / static_cast<float>(metric::half_hops * hop));
    const auto over_half = [&](metric::row row, size_t from) HWY_ATTR {
        static_assert(metric::half_hops == 6);
        const float* hops = rows.row(row) + from;
        const auto pair = [&](size_t h) HWY_ATTR {
            return hn::LoadU(d, hops + h) + hn::LoadU(d, hops + h + 1);
        };
        return pair(0) + pair(2) + pair(4);
    };
    for (size_t early = 0; early < count; early += hn::Lanes(d)) {
        const size_t late = early + metric::segment_hops;
        const auto sum_early = make_complex(over_half(metric::sum_re, early),
                                            over_half(metric::sum_im, early));
        const auto sum_late = make_complex(over_half(metric::sum_re, late),
                                           over_half(metric::sum_im, late));
        const auto lag = make_complex(over_half(metric::lag_re, late),
                                      over_half(metric::lag_im, late)) -
                         scale(times_conjugate(sum_late, sum_early), per_sample);
        const auto power =
            over_half(metric::power, early) + over_half(metric::power, late);
        // Pure DC leaves only rounding errors; the small excess of power outweighs them.
        const auto spread = hn::MulAdd(power, hn::Set(d, 1.0001F), hn::Set(d, 1e-35F)) -
                            (norm(sum_early) + norm(sum_late)) * per_sample;
        const auto rho = scale(lag, hn::Set(d, 2.0F) / spread);
        hn::Store(rho.re, d, rows.row(metric::half_re) + early);
        hn::Store(rho.im, d, rows.row(metric::half_im) + early);
    }
}

void scan_kernel(core::planes<float>& rows,
                 span<const cf32> received,
                 size_t starts,
                 size_t hop)
{
    sum_hops(rows, received, hop);
    correlate_halves(rows, starts + metric::half_hops, hop);
    const tag d;
    const float* re = rows.row(metric::half_re);
    const float* im = rows.row(metric::half_im);
    for (size_t first = 0; first < starts; first += hn::Lanes(d)) {
        const size_t second = first + metric::half_hops;
        const auto early = make_complex(hn::Load(d, re + first), hn::Load(d, im + first));
        const auto late =
            make_complex(hn::LoadU(d, re + second), hn::LoadU(d, im + second));
        // One half of a real preamble beside anything else would score well enough to be
        // tried.
        const auto alike = hn::Min(norm(early), norm(late)) >
                           hn::Max(norm(early), norm(late)) * hn::Set(d, 0.1F);
        const auto score = hn::Neg(times_conjugate(late, early).re);
        hn::Store(
            hn::IfThenElseZero(alike, score), d, rows.row(metric::score_row) + first);
    }
}

} // namespace gr::imrelay::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::imrelay::phy {

HWY_EXPORT(scan_kernel);

void preamble_metric::scan(span<const cf32> received, size_t starts)
{
    constexpr size_t overrun = 32; // the last vector reaches this far past the last hop
    d_rows.resize(rows, starts + preamble_hops + overrun);
    HWY_DYNAMIC_DISPATCH(scan_kernel)(d_rows, received, starts, d_hop);
}

} // namespace gr::imrelay::phy
#endif
