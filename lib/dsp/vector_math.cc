// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/vector_math.h"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/vector_math.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/pairs-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::imrelay::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;
using namespace core::HWY_NAMESPACE;

using tag = hn::ScalableTag<float>;

void weigh_rows_kernel(span<cf32> out,
                       const core::planes<cf32>& rows,
                       span<const float> weights)
{
    const tag d;
    for (size_t i = 0; i < 2 * out.size(); i += hn::Lanes(d)) {
        auto total = hn::Zero(d);
        for (size_t r = 0; r < weights.size(); r++) {
            total = hn::MulAdd(
                hn::Load(d, parts(rows.row(r)) + i), hn::Set(d, weights[r]), total);
        }
        hn::StoreU(total, d, parts(out.data()) + i);
    }
}

void scatter_kernel(span<float> out,
                    const core::planes<cf32>& rows,
                    span<const cf32> centre)
{
    for_each_vector(out.size(), [&](auto d, size_t i) HWY_ATTR {
        const auto middle = load(d, &centre[i]);
        auto total = hn::Zero(d);
        for (size_t r = 0; r < rows.rows(); r++) {
            total = total + norm(load(d, rows.row(r) + i) - middle);
        }
        hn::StoreU(total, d, &out[i]);
    });
}

void amplify_kernel(span<cf32> out, span<const cf32> in, float gain, float re, float im)
{
    const tag d;
    const auto offset = in_pairs(re, im);
    size_t done = for_whole_vectors(in.size(), [&](size_t i) HWY_ATTR {
        const auto x = hn::LoadU(d, parts(in.data()) + i);
        hn::StoreU((x - offset) * hn::Set(d, gain), d, parts(out.data()) + i);
    });
    for (; done < in.size(); done++) {
        out[done] = (in[done] - cf32(re, im)) * gain;
    }
}

void alternate_kernel(span<cf32> values, float gain)
{
    const tag d;
    HWY_ALIGN static constexpr float signs[16] = { 1, 1, -1, -1, 1, 1, -1, -1,
                                                   1, 1, -1, -1, 1, 1, -1, -1 };

    for (size_t i = 0; i < 2 * values.size(); i += hn::Lanes(d)) {
        const auto factor = hn::Load(d, signs + i % 16) * hn::Set(d, gain);
        hn::StoreU(
            hn::LoadU(d, parts(values.data()) + i) * factor, d, parts(values.data()) + i);
    }
}

void multiply_conjugate_kernel(span<cf32> out, span<const cf32> a, span<const cf32> b)
{
    for_each_vector(a.size(), [&](auto d, size_t i) HWY_ATTR {
        store(times_conjugate(load(d, &a[i]), load(d, &b[i])), d, &out[i]);
    });
}

void add_scaled_kernel(span<cf32> total, span<const cf32> values, const cf32& weight)
{
    const float re = weight.real();
    const float im = weight.imag();
    for_each_vector(total.size(), [&](auto d, size_t i) HWY_ATTR {
        store(load(d, &total[i]) + load(d, &values[i]) * broadcast(d, { re, im }),
              d,
              &total[i]);
    });
}

/// Sums term(d, i), a complex vector, over `count` items.
template <class Term>
HWY_INLINE cf32 accumulate(size_t count, Term term)
{
    const tag d;
    const hn::CappedTag<float, 1> one;
    auto lanes = broadcast(d, {});
    size_t i = 0;
    for (; i + hn::Lanes(d) <= count; i += hn::Lanes(d)) {
        lanes = lanes + term(d, i);
    }
    cf32 total = sum_of_lanes(d, lanes);
    for (; i < count; i++) {
        total += sum_of_lanes(one, term(one, i));
    }
    return total;
}

cf32 correlate_kernel(span<const cf32> a, span<const cf32> b)
{
    return accumulate(a.size(), [&](auto d, size_t i) HWY_ATTR {
        return times_conjugate(load(d, &a[i]), load(d, &b[i]));
    });
}

cf32 sum_kernel(span<const cf32> values)
{
    return accumulate(values.size(),
                      [&](auto d, size_t i) HWY_ATTR { return load(d, &values[i]); });
}

float energy_kernel(span<const cf32> values, float re, float im)
{
    const tag d;
    const auto offset = in_pairs(re, im);
    // Two running sums take turns, which hides their latency.
    auto lanes = hn::Zero(d);
    auto others = hn::Zero(d);
    size_t done = for_whole_vectors(values.size(), [&](size_t i) HWY_ATTR {
        const auto x = hn::LoadU(d, parts(values.data()) + i) - offset;
        const auto next = hn::MulAdd(x, x, lanes);
        lanes = others;
        others = next;
    });
    float total = hn::GetLane(hn::SumOfLanes(d, lanes + others));
    for (; done < values.size(); done++) {
        const cf32 x = values[done] - cf32(re, im);
        total += x.real() * x.real() + x.imag() * x.imag();
    }
    return total;
}

/// Copies, and returns whether every I and Q was within ±`limit`.
bool copy_within(span<cf32> out, span<const cf32> in, float limit)
{
    // As integers, magnitudes keep their order, and NaN lies above them all.
    const hn::RebindToSigned<tag> integers;
    const tag d;
    const float* const from = parts(in.data());
    float* const to = parts(out.data());
    const size_t count = 2 * in.size();
    auto most = hn::Zero(integers);
    size_t i = 0;
    HWY_UNROLL(4)
    for (; i + hn::Lanes(d) <= count; i += hn::Lanes(d)) {
        const auto x = hn::LoadU(d, from + i);
        most = hn::Max(most, hn::BitCast(integers, hn::Abs(x)));
        hn::StoreU(x, d, to + i);
    }
    bool is_within = hn::AllTrue(d, hn::BitCast(d, most) <= hn::Set(d, limit));
    for (; i < count; i++) {
        to[i] = from[i];
        is_within &= std::abs(from[i]) <= limit;
    }
    return is_within;
}

} // namespace gr::imrelay::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::imrelay {

HWY_EXPORT(weigh_rows_kernel);
HWY_EXPORT(scatter_kernel);
HWY_EXPORT(amplify_kernel);
HWY_EXPORT(alternate_kernel);
HWY_EXPORT(multiply_conjugate_kernel);
HWY_EXPORT(add_scaled_kernel);
HWY_EXPORT(correlate_kernel);
HWY_EXPORT(sum_kernel);
HWY_EXPORT(energy_kernel);
HWY_EXPORT(copy_within);

void weigh_rows(span<cf32> out, const core::planes<cf32>& rows, span<const float> weights)
{
    HWY_DYNAMIC_DISPATCH(weigh_rows_kernel)(out, rows, weights);
}

void scatter(span<float> out, const core::planes<cf32>& rows, span<const cf32> centre)
{
    HWY_DYNAMIC_DISPATCH(scatter_kernel)(out, rows, centre);
}

void amplify(span<cf32> out, span<const cf32> in, float gain, cf32 offset)
{
    HWY_DYNAMIC_DISPATCH(amplify_kernel)(out, in, gain, offset.real(), offset.imag());
}

void alternate(span<cf32> values, float gain)
{
    HWY_DYNAMIC_DISPATCH(alternate_kernel)(values, gain);
}

void multiply_conjugate(span<cf32> out, span<const cf32> a, span<const cf32> b)
{
    HWY_DYNAMIC_DISPATCH(multiply_conjugate_kernel)(out, a, b);
}

void add_scaled(span<cf32> total, span<const cf32> values, const cf32& weight)
{
    HWY_DYNAMIC_DISPATCH(add_scaled_kernel)(total, values, weight);
}

cf32 correlate(span<const cf32> a, span<const cf32> b)
{
    return HWY_DYNAMIC_DISPATCH(correlate_kernel)(a, b);
}

cf32 sum(span<const cf32> values) { return HWY_DYNAMIC_DISPATCH(sum_kernel)(values); }

float energy(span<const cf32> values, cf32 offset)
{
    return HWY_DYNAMIC_DISPATCH(energy_kernel)(values, offset.real(), offset.imag());
}

size_t copy_usable(span<cf32> out, span<const cf32> in)
{
    constexpr float limit = 1e12F;
    size_t bad = 0;
    if (!HWY_DYNAMIC_DISPATCH(copy_within)(out, in, limit)) {
        for (cf32& value : out.first(in.size())) {
            if (!(std::abs(value.real()) <= limit && std::abs(value.imag()) <= limit)) {
                value = 0;
                bad++;
            }
        }
    }
    return bad;
}

size_t copy_clipped(span<cf32> out, span<const cf32> in)
{
    size_t clipped = 0;
    if (!HWY_DYNAMIC_DISPATCH(copy_within)(out, in, 1)) {
        const auto limited = [](float x) {
            return std::isnan(x) ? 0 : std::clamp(x, -1.0F, 1.0F);
        };
        for (cf32& value : out.first(in.size())) {
            const cf32 kept(limited(value.real()), limited(value.imag()));
            clipped += kept != value;
            value = kept;
        }
    }
    return clipped;
}

} // namespace gr::imrelay
#endif
