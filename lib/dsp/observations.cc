// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/imrelay/dsp/observations.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/observations.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::imrelay::core::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

void observe_kernel(observations& out,
                    const complex_planes& y,
                    const complex_planes& h,
                    const planes<float>& noise_var)
{
    const hn::ScalableTag<float> d;
    // Far beyond any real SNR, and low enough that a detector can square it.
    const auto largest = hn::Set(d, 1e17F);
    for (size_t i = 0; i < out.rows() * out.snr.stride(); i += hn::Lanes(d)) {
        const auto y_re = hn::Load(d, y.re.row(0) + i);
        const auto y_im = hn::Load(d, y.im.row(0) + i);
        const auto h_re = hn::Load(d, h.re.row(0) + i);
        const auto h_im = hn::Load(d, h.im.row(0) + i);
        const auto weight = hn::Set(d, 1.0F) / hn::Load(d, noise_var.row(0) + i);
        const auto re = hn::MulAdd(h_re, y_re, h_im * y_im) * weight;
        const auto im = hn::NegMulAdd(h_im, y_re, h_re * y_im) * weight;
        const auto snr = hn::MulAdd(h_re, h_re, h_im * h_im) * weight;
        const auto usable =
            hn::And(weight > hn::Zero(d), hn::Abs(re) + hn::Abs(im) + snr < largest);
        hn::Store(hn::IfThenElseZero(usable, re), d, out.matched.re.row(0) + i);
        hn::Store(hn::IfThenElseZero(usable, im), d, out.matched.im.row(0) + i);
        hn::Store(hn::IfThenElseZero(usable, snr), d, out.snr.row(0) + i);
    }
}

void combine_kernel(observations& total,
                    const observations& antenna,
                    combiner rule,
                    size_t row)
{
    const hn::ScalableTag<float> d;
    for (size_t i = 0; i < antenna.rows() * antenna.snr.stride(); i += hn::Lanes(d)) {
        const auto better =
            hn::Load(d, antenna.snr.row(0) + i) > hn::Load(d, total.snr.row(row) + i);
        const auto merge = [&](planes<float>& kept, const planes<float>& more) HWY_ATTR {
            const auto a = hn::Load(d, kept.row(row) + i);
            const auto b = hn::Load(d, more.row(0) + i);
            const auto merged =
                rule == combiner::mrc ? a + b : hn::IfThenElse(better, b, a);
            hn::Store(merged, d, kept.row(row) + i);
        };
        merge(total.matched.re, antenna.matched.re);
        merge(total.matched.im, antenna.matched.im);
        merge(total.snr, antenna.snr);
    }
}

} // namespace gr::imrelay::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::imrelay::core {

HWY_EXPORT(observe_kernel);
HWY_EXPORT(combine_kernel);

void observe(observations& out,
             const complex_planes& received,
             const complex_planes& channel,
             const planes<float>& noise_var)
{
    out.resize(received.rows(), received.columns());
    HWY_DYNAMIC_DISPATCH(observe_kernel)(out, received, channel, noise_var);
}

void combine(observations& total, const observations& antenna, combiner rule, size_t row)
{
    HWY_DYNAMIC_DISPATCH(combine_kernel)(total, antenna, rule, row);
}

} // namespace gr::imrelay::core
#endif
