// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/kernels.h"

#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "channel/kernels.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include <hwy/contrib/math/math-inl.h>

#include "dsp/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::imrelay::core::channel_kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using core::HWY_NAMESPACE::broadcast;
using core::HWY_NAMESPACE::for_each_vector;
using core::HWY_NAMESPACE::load;
using core::HWY_NAMESPACE::make_complex;
using core::HWY_NAMESPACE::store;

template <class D>
HWY_INLINE auto load_at(D d, cursor from)
{
    return make_complex(hn::LoadU(d, from.re), hn::LoadU(d, from.im));
}

size_t run_length_kernel(span<const cf32> in, bool silent)
{
    // A lane is a sample, which is zero if nothing but its signs is set.
    const hn::ScalableTag<std::uint64_t> d;
    const size_t step = hn::Lanes(d);
    const auto are_zero = [&](size_t i) HWY_ATTR {
        const auto bits = hn::LoadU(d, reinterpret_cast<const std::uint64_t*>(&in[i]));
        return hn::And(bits, hn::Set(d, 0x7FFFFFFF7FFFFFFF)) == hn::Zero(d);
    };
    size_t i = 0;
    for (; i + 4 * step <= in.size(); i += 4 * step) {
        const auto a = are_zero(i);
        const auto b = are_zero(i + step);
        const auto c = are_zero(i + 2 * step);
        const auto e = are_zero(i + 3 * step);
        if (!(silent ? hn::AllTrue(d, hn::And(hn::And(a, b), hn::And(c, e)))
                     : hn::AllFalse(d, hn::Or(hn::Or(a, b), hn::Or(c, e))))) {
            break;
        }
    }
    while (i < in.size() && (in[i] == cf32()) == silent) {
        i++;
    }
    return i;
}

void split_kernel(cursor out, span<const cf32> in)
{
    for_each_vector(in.size(), [&](auto d, size_t i) HWY_ATTR {
        const auto x = load(d, &in[i]);
        hn::StoreU(x.re, d, out.re + i);
        hn::StoreU(x.im, d, out.im + i);
    });
}

void join_kernel(span<cf32> out, cursor in)
{
    for_each_vector(out.size(), [&](auto d, size_t i) HWY_ATTR {
        store(load_at(d, in + i), d, &out[i]);
    });
}

void join_add_kernel(span<cf32> out, cursor in, cursor added, float gain, cf32 offset)
{
    for_each_vector(out.size(), [&](auto d, size_t i) HWY_ATTR {
        const auto x = load_at(d, in + i) + broadcast(d, offset);
        const auto more = load_at(d, added + i);
        const auto by = hn::Set(d, gain);
        store(make_complex(hn::MulAdd(more.re, by, x.re), hn::MulAdd(more.im, by, x.im)),
              d,
              &out[i]);
    });
}

void real_taps_kernel(cursor out, cursor in, size_t count, span<const float> taps)
{
    const hn::ScalableTag<float> d;
    for (size_t i = 0; i < count; i += hn::Lanes(d)) {
        // Four sums, so that no addition waits for the one before.
        auto even_re = hn::Zero(d);
        auto even_im = hn::Zero(d);
        auto odd_re = hn::Zero(d);
        auto odd_im = hn::Zero(d);
        for (size_t k = 0; k < taps.size(); k += 2) {
            const auto even = hn::Set(d, taps[k]);
            const auto odd = hn::Set(d, taps[k + 1]);
            even_re = hn::MulAdd(even, hn::LoadU(d, in.re + i + k), even_re);
            even_im = hn::MulAdd(even, hn::LoadU(d, in.im + i + k), even_im);
            odd_re = hn::MulAdd(odd, hn::LoadU(d, in.re + i + k + 1), odd_re);
            odd_im = hn::MulAdd(odd, hn::LoadU(d, in.im + i + k + 1), odd_im);
        }
        hn::StoreU(even_re + odd_re, d, out.re + i);
        hn::StoreU(even_im + odd_im, d, out.im + i);
    }
}

void complex_taps_kernel(cursor out, cursor in, size_t count, span<const cf32> taps)
{
    const hn::ScalableTag<float> d;
    for (size_t i = 0; i < count; i += hn::Lanes(d)) {
        auto re_re = hn::Zero(d);
        auto re_im = hn::Zero(d);
        auto im_re = hn::Zero(d);
        auto im_im = hn::Zero(d);
        for (size_t k = 0; k < taps.size(); k++) {
            const auto tap_re = hn::Set(d, taps[k].real());
            const auto tap_im = hn::Set(d, taps[k].imag());
            const auto re = hn::LoadU(d, in.re + i + k);
            const auto im = hn::LoadU(d, in.im + i + k);
            re_re = hn::MulAdd(tap_re, re, re_re);
            re_im = hn::MulAdd(tap_re, im, re_im);
            im_re = hn::MulAdd(tap_im, re, im_re);
            im_im = hn::MulAdd(tap_im, im, im_im);
        }
        hn::StoreU(re_re - im_im, d, out.re + i);
        hn::StoreU(re_im + im_re, d, out.im + i);
    }
}

void add_ramped_kernel(cursor total, cursor in, size_t count, size_t first)
{
    const hn::ScalableTag<float> d;
    const auto step = hn::Set(d, static_cast<float>(hn::Lanes(d)));
    auto ramp = hn::Iota(d, static_cast<float>(first));
    for (size_t i = 0; i < count; i += hn::Lanes(d), ramp += step) {
        const cursor sum = total + i;
        hn::StoreU(
            hn::MulAdd(ramp, hn::LoadU(d, in.re + i), hn::LoadU(d, sum.re)), d, sum.re);
        hn::StoreU(
            hn::MulAdd(ramp, hn::LoadU(d, in.im + i), hn::LoadU(d, sum.im)), d, sum.im);
    }
}

template <class Factor>
HWY_INLINE void add_times(cursor total, cursor in, size_t count, const Factor& factor)
{
    const hn::ScalableTag<float> d;
    for (size_t i = 0; i < count; i += hn::Lanes(d)) {
        const auto a = load_at(d, in + i);
        const auto b = factor(d, i);
        const auto re = hn::MulAdd(a.re, b.re, hn::LoadU(d, total.re + i));
        const auto im = hn::MulAdd(a.re, b.im, hn::LoadU(d, total.im + i));
        hn::StoreU(hn::NegMulAdd(a.im, b.im, re), d, total.re + i);
        hn::StoreU(hn::MulAdd(a.im, b.re, im), d, total.im + i);
    }
}

void add_product_kernel(cursor total, cursor a, cursor b, size_t count)
{
    add_times(
        total, a, count, [b](auto d, size_t i) HWY_ATTR { return load_at(d, b + i); });
}

void add_multiple_kernel(cursor total, cursor a, cf32 b, size_t count)
{
    add_times(
        total, a, count, [b](auto d, size_t /*i*/) HWY_ATTR { return broadcast(d, b); });
}

void polyphase_kernel(span<cf32> out, cursor in, const filter_step* steps, size_t length)
{
    const hn::CappedTag<float, tap_multiple> d;
    for (size_t i = 0; i < out.size(); i++) {
        const cursor from = in + steps[i].first;
        auto re = hn::Zero(d);
        auto im = hn::Zero(d);
        for (size_t k = 0; k < length; k += hn::Lanes(d)) {
            const auto taps = hn::LoadU(d, steps[i].taps + k);
            re = hn::MulAdd(taps, hn::LoadU(d, from.re + k), re);
            im = hn::MulAdd(taps, hn::LoadU(d, from.im + k), im);
        }
        out[i] = { hn::GetLane(hn::SumOfLanes(d, re)),
                   hn::GetLane(hn::SumOfLanes(d, im)) };
    }
}

void compress_kernel(span<cf32> values, float saturation_power)
{
    const hn::ScalableTag<float> d;
    const auto one = hn::Set(d, 1.0F);
    const auto scale = hn::Set(d, 1 / saturation_power);
    for (size_t i = 0; i < values.size(); i += hn::Lanes(d)) {
        auto* parts = reinterpret_cast<float*>(&values[i]);
        auto re = hn::Zero(d);
        auto im = hn::Zero(d);
        hn::LoadInterleaved2(d, parts, re, im);
        const auto drive = hn::MulAdd(re, re, im * im) * scale;
        const auto gain = one / hn::Sqrt(hn::Sqrt(hn::MulAdd(drive, drive, one)));
        hn::StoreInterleaved2(re * gain, im * gain, d, parts);
    }
}

void phasors_kernel(cursor out, span<const float> radians)
{
    const hn::ScalableTag<float> d;
    for (size_t i = 0; i < radians.size(); i += hn::Lanes(d)) {
        const auto angle = hn::LoadU(d, &radians[i]);
        hn::StoreU(hn::Cos(d, angle), d, out.re + i);
        hn::StoreU(hn::Sin(d, angle), d, out.im + i);
    }
}

void impair_kernel(cursor values,
                   cursor added,
                   cursor turns,
                   size_t count,
                   const receiver_faults& faults)
{
    const hn::ScalableTag<float> d;
    const auto image_re = hn::Set(d, faults.image.real());
    const auto image_im = hn::Set(d, faults.image.imag());
    const auto steps = hn::Set(d, faults.steps);
    const auto step = hn::Set(d, faults.steps > 0 ? 1 / faults.steps : 0);
    const auto highest = hn::Set(d, faults.steps - 1);
    for (size_t i = 0; i < count; i += hn::Lanes(d)) {
        const auto sum_re = hn::LoadU(d, values.re + i) + hn::LoadU(d, added.re + i);
        const auto sum_im = hn::LoadU(d, values.im + i) + hn::LoadU(d, added.im + i);
        const auto turn_re = hn::LoadU(d, turns.re + i);
        const auto turn_im = hn::LoadU(d, turns.im + i);
        const auto v_re = hn::NegMulAdd(sum_im, turn_im, sum_re * turn_re);
        const auto v_im = hn::MulAdd(sum_im, turn_re, sum_re * turn_im);
        auto re = hn::MulAdd(image_im, v_im, hn::MulAdd(image_re, v_re, v_re)) +
                  hn::Set(d, faults.dc.real());
        auto im = hn::MulAdd(image_im, v_re, hn::NegMulAdd(image_re, v_im, v_im)) +
                  hn::Set(d, faults.dc.imag());
        if (faults.steps > 0) {
            re = hn::Clamp(hn::Round(re * steps), hn::Neg(steps), highest) * step;
            im = hn::Clamp(hn::Round(im * steps), hn::Neg(steps), highest) * step;
        }
        hn::StoreU(re, d, values.re + i);
        hn::StoreU(im, d, values.im + i);
    }
}

} // namespace gr::imrelay::core::channel_kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::imrelay::core::channel_kernels {

HWY_EXPORT(run_length_kernel);
HWY_EXPORT(split_kernel);
HWY_EXPORT(join_kernel);
HWY_EXPORT(join_add_kernel);
HWY_EXPORT(real_taps_kernel);
HWY_EXPORT(complex_taps_kernel);
HWY_EXPORT(add_ramped_kernel);
HWY_EXPORT(add_product_kernel);
HWY_EXPORT(add_multiple_kernel);
HWY_EXPORT(polyphase_kernel);
HWY_EXPORT(compress_kernel);
HWY_EXPORT(phasors_kernel);
HWY_EXPORT(impair_kernel);

void buffer::clear(size_t from, size_t count)
{
    std::memset(d_re.data() + from, 0, count * sizeof(float));
    std::memset(d_im.data() + from, 0, count * sizeof(float));
}

size_t run_length(span<const cf32> in, bool silent)
{
    return HWY_DYNAMIC_DISPATCH(run_length_kernel)(in, silent);
}

void split(cursor out, span<const cf32> in)
{
    HWY_DYNAMIC_DISPATCH(split_kernel)(out, in);
}

void join(span<cf32> out, cursor in) { HWY_DYNAMIC_DISPATCH(join_kernel)(out, in); }

void join_add(span<cf32> out, cursor in, cursor added, float gain, cf32 offset)
{
    HWY_DYNAMIC_DISPATCH(join_add_kernel)(out, in, added, gain, offset);
}

void correlate(cursor out, cursor in, size_t count, span<const float> taps)
{
    HWY_DYNAMIC_DISPATCH(real_taps_kernel)(out, in, count, taps);
}

void correlate(cursor out, cursor in, size_t count, span<const cf32> taps)
{
    HWY_DYNAMIC_DISPATCH(complex_taps_kernel)(out, in, count, taps);
}

void add_ramped(cursor total, cursor in, size_t count, size_t first)
{
    HWY_DYNAMIC_DISPATCH(add_ramped_kernel)(total, in, count, first);
}

void add_product(cursor total, cursor a, cursor b, size_t count)
{
    HWY_DYNAMIC_DISPATCH(add_product_kernel)(total, a, b, count);
}

void add_product(cursor total, cursor a, cf32 b, size_t count)
{
    HWY_DYNAMIC_DISPATCH(add_multiple_kernel)(total, a, b, count);
}

void polyphase(span<cf32> out, cursor in, const filter_step* steps, size_t length)
{
    HWY_DYNAMIC_DISPATCH(polyphase_kernel)(out, in, steps, length);
}

void compress(span<cf32> values, float saturation_power)
{
    HWY_DYNAMIC_DISPATCH(compress_kernel)(values, saturation_power);
}

void phasors(cursor out, span<const float> radians)
{
    HWY_DYNAMIC_DISPATCH(phasors_kernel)(out, radians);
}

void impair(cursor values,
            cursor added,
            cursor turns,
            size_t count,
            const receiver_faults& faults)
{
    HWY_DYNAMIC_DISPATCH(impair_kernel)(values, added, turns, count, faults);
}

} // namespace gr::imrelay::core::channel_kernels
#endif
