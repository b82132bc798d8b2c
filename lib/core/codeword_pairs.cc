// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/codeword_pairs.h"

#include "core/combinations.h"
#include "core/require.h"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/codeword_pairs.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::imrelay::core::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// Adds the pairs of every x with the x' from `first` to `end`, which stay in the cache.
void add_pairs(pair_sums& sums,
               const planes<double>& re,
               const planes<double>& im,
               const planes<subset>& patterns,
               size_t first,
               size_t end)
{
    const hn::ScalableTag<double> d;
    const hn::RebindToUnsigned<decltype(d)> du;
    const hn::RebindToSigned<decltype(d)> ds;
    const auto one = hn::Set(d, 1.0);
    for (size_t x = 0; x < re.columns(); x++) {
        auto all = hn::Zero(d);
        auto bit_errors = all;
        auto other_patterns = all;
        auto number = hn::Iota(du, first);
        for (size_t other = first; other < end; other += hn::Lanes(d)) {
            auto product = one;
            for (size_t a = 0; a < re.rows(); a++) {
                const auto i = hn::Load(d, &re(a, other)) - hn::Set(d, re(a, x));
                const auto q = hn::Load(d, &im(a, other)) - hn::Set(d, im(a, x));
                product *= hn::MulAdd(i, i, hn::MulAdd(q, q, one));
            }
            const auto flipped = hn::PopulationCount(hn::Xor(number, hn::Set(du, x)));
            const auto distance = hn::ConvertTo(d, hn::BitCast(ds, flipped));
            const auto counted = hn::And(hn::FirstN(d, end - other), distance >= one);
            const auto term = hn::IfThenElseZero(counted, one / product);
            const auto same =
                hn::Load(du, &patterns(0, other)) == hn::Set(du, patterns(0, x));
            all += term;
            bit_errors = hn::MulAdd(term, distance, bit_errors);
            other_patterns += hn::IfThenZeroElse(hn::RebindMask(d, same), term);
            number += hn::Set(du, hn::Lanes(d));
        }
        sums.all[x] += hn::GetLane(hn::SumOfLanes(d, all));
        sums.bit_errors[x] += hn::GetLane(hn::SumOfLanes(d, bit_errors));
        sums.other_patterns[x] += hn::GetLane(hn::SumOfLanes(d, other_patterns));
    }
}

} // namespace gr::imrelay::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::imrelay::core {

HWY_EXPORT(add_pairs);

pair_sums sum_over_pairs(const complex_planes& codewords, double scale)
{
    const size_t n = codewords.rows();
    const size_t count = codewords.columns();
    require(n <= max_subset_size, "n", n, "must be at most ", max_subset_size);
    planes<double> re(n, count);
    planes<double> im(n, count);
    planes<subset> patterns(1, count);
    for (size_t a = 0; a < n; a++) {
        for (size_t x = 0; x < count; x++) {
            re(a, x) = codewords.re(a, x) * std::sqrt(scale);
            im(a, x) = codewords.im(a, x) * std::sqrt(scale);
            patterns(0, x) |= codewords.get(a, x) == cf32{} ? 0 : only(a);
        }
    }
    const std::vector<double> zeros(count);
    pair_sums sums{ zeros, zeros, zeros };
    constexpr size_t tile = 512;
    for (size_t first = 0; first < count; first += tile) {
        const size_t end = std::min(first + tile, count);
        HWY_DYNAMIC_DISPATCH(add_pairs)(sums, re, im, patterns, first, end);
    }
    return sums;
}

} // namespace gr::imrelay::core
#endif
