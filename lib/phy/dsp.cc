// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/dsp.h"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "phy/dsp.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::imrelay::phy::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;
using namespace core::HWY_NAMESPACE;

using tag = hn::ScalableTag<float>;

void rotate_kernel(
    span<cf32> out, span<const cf32> in, ramp phase, float gain, cf32 offset)
{
    const auto first = static_cast<float>(phase.first);
    const auto step = static_cast<float>(phase.step);
    for_each_vector(in.size(), [&](auto d, size_t i) HWY_ATTR {
        const auto index = hn::Iota(d, 0) + hn::Set(d, static_cast<float>(i));
        const auto turn =
            phasor(d, hn::MulAdd(index, hn::Set(d, step), hn::Set(d, first)));
        const auto x = load(d, &in[i]) - broadcast(d, offset);
        store(scale(x * turn, hn::Set(d, gain)), d, &out[i]);
    });
}

void amplify_kernel(span<cf32> out, span<const cf32> in, float gain, cf32 offset)
{
    for_each_vector(in.size(), [&](auto d, size_t i) HWY_ATTR {
        store(
            scale(load(d, &in[i]) - broadcast(d, offset), hn::Set(d, gain)), d, &out[i]);
    });
}

void alternate_kernel(span<cf32> values, float gain)
{
    const tag d;
    HWY_ALIGN static constexpr float signs[16] = { 1, 1, -1, -1, 1, 1, -1, -1,
                                                   1, 1, -1, -1, 1, 1, -1, -1 };
    auto* parts = reinterpret_cast<float*>(values.data());
    for (size_t i = 0; i < 2 * values.size(); i += hn::Lanes(d)) {
        const auto factor = hn::Load(d, signs + i % 16) * hn::Set(d, gain);
        hn::StoreU(hn::LoadU(d, parts + i) * factor, d, parts + i);
    }
}

void multiply_conjugate_kernel(span<cf32> out, span<const cf32> a, span<const cf32> b)
{
    for_each_vector(a.size(), [&](auto d, size_t i) HWY_ATTR {
        store(times_conjugate(load(d, &a[i]), load(d, &b[i])), d, &out[i]);
    });
}

void add_scaled_kernel(span<cf32> total, span<const cf32> values, cf32 weight)
{
    for_each_vector(total.size(), [&](auto d, size_t i) HWY_ATTR {
        store(load(d, &total[i]) + load(d, &values[i]) * broadcast(d, weight),
              d,
              &total[i]);
    });
}

void add_distance_kernel(span<float> total, span<const cf32> a, span<const cf32> b)
{
    for_each_vector(total.size(), [&](auto d, size_t i) HWY_ATTR {
        const auto distance = norm(load(d, &a[i]) - load(d, &b[i]));
        hn::StoreU(hn::LoadU(d, &total[i]) + distance, d, &total[i]);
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

float energy_kernel(span<const cf32> values, cf32 offset)
{
    const cf32 parts = accumulate(values.size(), [&](auto d, size_t i) HWY_ATTR {
        const auto x = load(d, &values[i]) - broadcast(d, offset);
        return make_complex(x.re * x.re, x.im * x.im);
    });
    return parts.real() + parts.imag();
}

phase_error measure_phase_kernel(span<const cf32> values,
                                 span<const float> position,
                                 float phase,
                                 float slope)
{
    const cf32 sums = accumulate(values.size(), [&](auto d, size_t i) HWY_ATTR {
        const auto at = hn::LoadU(d, &position[i]);
        const auto turn = phasor(d, hn::MulAdd(at, hn::Set(d, slope), hn::Set(d, phase)));
        const auto error = times_conjugate(load(d, &values[i]), turn).im;
        return make_complex(error, error * at);
    });
    return { sums.real(), sums.imag() };
}

void mix_rows_kernel(span<cf32> out,
                     const core::planes<float>& matrix,
                     span<const cf32> weights)
{
    const tag d;
    const size_t lanes = hn::Lanes(d);
    // Two vectors a pass hide the latency of the running sums.
    for (size_t i = 0; i < matrix.stride(); i += 2 * lanes) {
        auto low = broadcast(d, {});
        auto high = low;
        for (size_t r = 0; r < weights.size(); r++) {
            const auto weight = broadcast(d, weights[r]);
            low = low + scale(weight, hn::Load(d, matrix.row(r) + i));
            high = high + scale(weight, hn::Load(d, matrix.row(r) + i + lanes));
        }
        store(low, d, &out[i]);
        store(high, d, &out[i + lanes]);
    }
}

size_t copy_usable_kernel(span<cf32> out, span<const cf32> in)
{
    size_t usable = 0;
    for_each_vector(in.size(), [&](auto d, size_t i) HWY_ATTR {
        const auto x = load(d, &in[i]);
        const auto keep = hn::Abs(x.re) + hn::Abs(x.im) < hn::Set(d, 1e12F);
        usable += hn::CountTrue(d, keep);
        store(
            make_complex(hn::IfThenElseZero(keep, x.re), hn::IfThenElseZero(keep, x.im)),
            d,
            &out[i]);
    });
    return in.size() - usable;
}

size_t copy_clipped_kernel(span<cf32> out, span<const cf32> in)
{
    size_t clipped = 0;
    for_each_vector(in.size(), [&](auto d, size_t i) HWY_ATTR {
        const auto x = load(d, &in[i]);
        const auto rail = hn::Set(d, 1.0F);
        clipped += hn::CountTrue(d, hn::Max(hn::Abs(x.re), hn::Abs(x.im)) > rail);
        store(make_complex(hn::Clamp(x.re, hn::Neg(rail), rail),
                           hn::Clamp(x.im, hn::Neg(rail), rail)),
              d,
              &out[i]);
    });
    return clipped;
}

} // namespace gr::imrelay::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::imrelay::phy {

HWY_EXPORT(rotate_kernel);
HWY_EXPORT(amplify_kernel);
HWY_EXPORT(alternate_kernel);
HWY_EXPORT(multiply_conjugate_kernel);
HWY_EXPORT(add_scaled_kernel);
HWY_EXPORT(add_distance_kernel);
HWY_EXPORT(correlate_kernel);
HWY_EXPORT(sum_kernel);
HWY_EXPORT(energy_kernel);
HWY_EXPORT(measure_phase_kernel);
HWY_EXPORT(mix_rows_kernel);
HWY_EXPORT(copy_usable_kernel);
HWY_EXPORT(copy_clipped_kernel);

void rotate(span<cf32> out, span<const cf32> in, ramp phase, float gain, cf32 offset)
{
    // The kernel's phase is a float, so it restarts from a double now and then.
    constexpr size_t run = 256;
    for (size_t i = 0; i < in.size(); i += run) {
        const size_t count = std::min(run, in.size() - i);
        const double first = phase.first + phase.step * static_cast<double>(i);
        HWY_DYNAMIC_DISPATCH(rotate_kernel)
        (out.subspan(i, count),
         in.subspan(i, count),
         { fraction(first), phase.step },
         gain,
         offset);
    }
}

void amplify(span<cf32> out, span<const cf32> in, float gain, cf32 offset)
{
    HWY_DYNAMIC_DISPATCH(amplify_kernel)(out, in, gain, offset);
}

void alternate(span<cf32> values, float gain)
{
    HWY_DYNAMIC_DISPATCH(alternate_kernel)(values, gain);
}

void multiply_conjugate(span<cf32> out, span<const cf32> a, span<const cf32> b)
{
    HWY_DYNAMIC_DISPATCH(multiply_conjugate_kernel)(out, a, b);
}

void add_scaled(span<cf32> total, span<const cf32> values, cf32 weight)
{
    HWY_DYNAMIC_DISPATCH(add_scaled_kernel)(total, values, weight);
}

void add_distance(span<float> total, span<const cf32> a, span<const cf32> b)
{
    HWY_DYNAMIC_DISPATCH(add_distance_kernel)(total, a, b);
}

cf32 correlate(span<const cf32> a, span<const cf32> b)
{
    return HWY_DYNAMIC_DISPATCH(correlate_kernel)(a, b);
}

cf32 sum(span<const cf32> values) { return HWY_DYNAMIC_DISPATCH(sum_kernel)(values); }

float energy(span<const cf32> values, cf32 offset)
{
    return HWY_DYNAMIC_DISPATCH(energy_kernel)(values, offset);
}

phase_error measure_phase(span<const cf32> values,
                          span<const float> position,
                          float phase,
                          float slope)
{
    return HWY_DYNAMIC_DISPATCH(measure_phase_kernel)(values, position, phase, slope);
}

void mix_rows(span<cf32> out, const core::planes<float>& matrix, span<const cf32> weights)
{
    HWY_DYNAMIC_DISPATCH(mix_rows_kernel)(out, matrix, weights);
}

size_t copy_usable(span<cf32> out, span<const cf32> in)
{
    return HWY_DYNAMIC_DISPATCH(copy_usable_kernel)(out, in);
}

size_t copy_clipped(span<cf32> out, span<const cf32> in)
{
    return HWY_DYNAMIC_DISPATCH(copy_clipped_kernel)(out, in);
}

} // namespace gr::imrelay::phy
#endif
