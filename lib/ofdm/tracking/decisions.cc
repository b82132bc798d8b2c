// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/tracking/decisions.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ofdm/tracking/decisions.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::imrelay::phy::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;
using namespace core::HWY_NAMESPACE;

void decide_kernel(span<float> trust,
                   span<const contribution> senders,
                   const cf32* y,
                   const float* noise,
                   float doubt)
{
    const hn::ScalableTag<float> d;
    for (size_t c = 0; c < trust.size(); c += hn::Lanes(d)) {
        // Costs are squared distances, less |y|².
        auto best = hn::Set(d, 1e30F);
        auto second = best;
        auto point = broadcast(d, {});
        auto winner = hn::Zero(d);
        for (size_t s = 0; s < senders.size(); s++) {
            const auto path =
                load(d, senders[s].channel + c) * load(d, senders[s].gain + c);
            const auto matched =
                scale(times_conjugate(load(d, y + c), path), hn::Set(d, 2));
            const auto power = norm(path);
            const auto before = best;
            for (const cf32 value : senders[s].points) {
                const auto x = broadcast(d, value);
                const auto cost = hn::MulAdd(x.re,
                                             hn::MulSub(power, x.re, matched.re),
                                             x.im * hn::MulSub(power, x.im, matched.im));
                const auto is_better = cost < best;
                second = hn::Min(second, hn::Max(cost, best));
                best = hn::Min(cost, best);
                point = { hn::IfThenElse(is_better, x.re, point.re),
                          hn::IfThenElse(is_better, x.im, point.im) };
            }
            winner =
                hn::IfThenElse(best < before, hn::Set(d, static_cast<float>(s)), winner);
        }
        for (size_t s = 0; s < senders.size(); s++) {
            const auto won = hn::IfThenElseZero(
                winner == hn::Set(d, static_cast<float>(s)), hn::Set(d, 1));
            store(
                scale(point * load(d, senders[s].gain + c), won), d, senders[s].sent + c);
        }
        const auto margin = (hn::LoadU(d, noise + c) + hn::Set(d, doubt)) * hn::Set(d, 4);
        hn::StoreU(hn::Min((second - best) / margin, hn::Set(d, 1)), d, &trust[c]);
    }
}

float find_errors_kernel(span<cf32> error,
                         span<const contribution> senders,
                         const cf32* y,
                         const float* precision)
{
    const hn::ScalableTag<float> d;
    auto total = hn::Zero(d);
    for (size_t c = 0; c < error.size(); c += hn::Lanes(d)) {
        auto left = load(d, y + c);
        for (const contribution& sender : senders) {
            left = left - load(d, sender.channel + c) * load(d, sender.sent + c);
        }
        store(left, d, &error[c]);
        total = hn::MulAdd(norm(left), hn::LoadU(d, precision + c), total);
    }
    return hn::GetLane(hn::SumOfLanes(d, total));
}

void weigh_errors_kernel(span<cf32> pull,
                         float* weight,
                         const cf32* error,
                         const cf32* sent,
                         const float* trust,
                         const float* precision,
                         float factor)
{
    const hn::ScalableTag<float> d;
    for (size_t c = 0; c < pull.size(); c += hn::Lanes(d)) {
        const auto share =
            hn::LoadU(d, trust + c) * hn::LoadU(d, precision + c) * hn::Set(d, factor);
        const auto x = load(d, sent + c);
        store(scale(times_conjugate(load(d, error + c), x), share), d, &pull[c]);
        hn::StoreU(norm(x) * share, d, weight + c);
    }
}

void divide_kernel(span<cf32> ratio,
                   float* squares,
                   const cf32* wanted,
                   const cf32* channel,
                   float level)
{
    const hn::ScalableTag<float> d;
    for (size_t c = 0; c < ratio.size(); c += hn::Lanes(d)) {
        const auto h = load(d, channel + c);
        const auto inverse = hn::Set(d, 1) / (norm(h) + hn::Set(d, 1e-6F));
        const auto x = times_conjugate(load(d, wanted + c), scale(h, inverse));
        const auto usable = norm(x) < hn::Set(d, 1e30F);
        store(make_complex(hn::IfThenElseZero(usable, x.re),
                           hn::IfThenElseZero(usable, x.im)),
              d,
              &ratio[c]);
        hn::StoreU(hn::IfThenElse(usable, norm(x) * hn::Set(d, level), hn::Set(d, 1e30F)),
                   d,
                   squares + c);
    }
}

void add_squares_kernel(span<float> total, const cf32* values, float factor)
{
    const hn::ScalableTag<float> d;
    for (size_t c = 0; c < total.size(); c += hn::Lanes(d)) {
        hn::StoreU(hn::MulAdd(norm(load(d, values + c)),
                              hn::Set(d, factor),
                              hn::LoadU(d, &total[c])),
                   d,
                   &total[c]);
    }
}

void multiply_kernel(span<cf32> out, const cf32* a, const cf32* b)
{
    const hn::ScalableTag<float> d;
    for (size_t c = 0; c < out.size(); c += hn::Lanes(d)) {
        store(load(d, a + c) * load(d, b + c), d, &out[c]);
    }
}

void multiply_all_kernel(span<cf32> values, const cf32& factor)
{
    const hn::ScalableTag<float> d;
    const auto by = broadcast(d, factor);
    for (size_t c = 0; c < values.size(); c += hn::Lanes(d)) {
        store(load(d, &values[c]) * by, d, &values[c]);
    }
}

void scale_variances_kernel(span<float> variances, const float* factors)
{
    const hn::ScalableTag<float> d;
    for (size_t c = 0; c < variances.size(); c += hn::Lanes(d)) {
        const auto scaled = hn::LoadU(d, &variances[c]) * hn::LoadU(d, factors + c);
        hn::StoreU(
            hn::Clamp(scaled, hn::Set(d, 1e-30F), hn::Set(d, 1e30F)), d, &variances[c]);
    }
}

} // namespace gr::imrelay::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::imrelay::phy {

HWY_EXPORT(decide_kernel);
HWY_EXPORT(find_errors_kernel);
HWY_EXPORT(weigh_errors_kernel);
HWY_EXPORT(divide_kernel);
HWY_EXPORT(add_squares_kernel);
HWY_EXPORT(multiply_kernel);
HWY_EXPORT(multiply_all_kernel);
HWY_EXPORT(scale_variances_kernel);

void decide(span<float> trust,
            span<const contribution> senders,
            const cf32* y,
            const float* noise,
            float doubt)
{
    HWY_DYNAMIC_DISPATCH(decide_kernel)(trust, senders, y, noise, doubt);
}

float find_errors(span<cf32> error,
                  span<const contribution> senders,
                  const cf32* y,
                  const float* precision)
{
    return HWY_DYNAMIC_DISPATCH(find_errors_kernel)(error, senders, y, precision);
}

void weigh_errors(span<cf32> pull,
                  float* weight,
                  const cf32* error,
                  const cf32* sent,
                  const float* trust,
                  const float* precision,
                  float factor)
{
    HWY_DYNAMIC_DISPATCH(weigh_errors_kernel)
    (pull, weight, error, sent, trust, precision, factor);
}

void divide(span<cf32> ratio,
            float* squares,
            const cf32* wanted,
            const cf32* channel,
            float level)
{
    HWY_DYNAMIC_DISPATCH(divide_kernel)(ratio, squares, wanted, channel, level);
}

void add_squares(span<float> total, const cf32* values, float factor)
{
    HWY_DYNAMIC_DISPATCH(add_squares_kernel)(total, values, factor);
}

void multiply(span<cf32> out, const cf32* a, const cf32* b)
{
    HWY_DYNAMIC_DISPATCH(multiply_kernel)(out, a, b);
}

void multiply(span<cf32> values, const cf32& factor)
{
    HWY_DYNAMIC_DISPATCH(multiply_all_kernel)(values, factor);
}

void scale_variances(span<float> variances, const float* factors)
{
    HWY_DYNAMIC_DISPATCH(scale_variances_kernel)(variances, factors);
}

} // namespace gr::imrelay::phy
#endif
