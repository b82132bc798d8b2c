// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/sync/preamble_metric.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "phy/sync/preamble_metric.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::imrelay::phy::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;
using namespace core::HWY_NAMESPACE;

using metric = preamble_metric;
using tag = hn::ScalableTag<float>;

/// For each hop: its sum, its energy, and its correlation with the hop a segment earlier.
void sum_hops(core::planes<float>& rows, span<const cf32> heard, size_t hop)
{
    const tag d;
    for (size_t h = 0; h < heard.size() / hop; h++) {
        const cf32* now = &heard[h * hop];
        const cf32* before =
            h < metric::segment_hops ? now : now - metric::segment_hops * hop;
        auto lag = broadcast(d, {});
        auto total = lag;
        auto power = hn::Zero(d);
        for (size_t i = 0; i < hop; i += hn::Lanes(d)) {
            const auto x = load(d, now + i);
            lag = lag + times_conjugate(x, load(d, before + i));
            total = total + x;
            power = power + norm(x);
        }
        rows(metric::lag_re, h) = hn::GetLane(hn::SumOfLanes(d, lag.re));
        rows(metric::lag_im, h) = hn::GetLane(hn::SumOfLanes(d, lag.im));
        rows(metric::sum_re, h) = hn::GetLane(hn::SumOfLanes(d, total.re));
        rows(metric::sum_im, h) = hn::GetLane(hn::SumOfLanes(d, total.im));
        rows(metric::power, h) = hn::GetLane(hn::SumOfLanes(d, power));
    }
}

/// ρ of the half preamble that would start at each hop.
void correlate_halves(core::planes<float>& rows, size_t count, size_t hop)
{
    const tag d;
    const auto per_sample =
        hn::Set(d, 1.0F / static_cast<float>(metric::half_hops * hop));
    const auto over_half = [&](metric::row row, size_t from) HWY_ATTR {
        auto total = hn::LoadU(d, rows.row(row) + from);
        for (size_t h = 1; h < metric::half_hops; h++) {
            total = total + hn::LoadU(d, rows.row(row) + from + h);
        }
        return total;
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
                 span<const cf32> heard,
                 size_t starts,
                 size_t hop)
{
    sum_hops(rows, heard, hop);
    correlate_halves(rows, starts + metric::half_hops, hop);
    const tag d;
    const float* re = rows.row(metric::half_re);
    const float* im = rows.row(metric::half_im);
    for (size_t first = 0; first < starts; first += hn::Lanes(d)) {
        const size_t second = first + metric::half_hops;
        const auto agreement =
            hn::MulAdd(hn::Load(d, re + first),
                       hn::LoadU(d, re + second),
                       hn::Load(d, im + first) * hn::LoadU(d, im + second));
        hn::Store(hn::Neg(agreement), d, rows.row(metric::score_row) + first);
    }
}

} // namespace gr::imrelay::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::imrelay::phy {

HWY_EXPORT(scan_kernel);

void preamble_metric::scan(span<const cf32> heard, size_t starts)
{
    constexpr size_t overrun = 16; // the last vector reaches this far past the last hop
    d_rows.resize(rows, starts + preamble_hops + overrun);
    HWY_DYNAMIC_DISPATCH(scan_kernel)(d_rows, heard, starts, d_hop);
}

} // namespace gr::imrelay::phy
#endif
