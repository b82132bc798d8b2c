// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/scores.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/scores.cc"
#include <hwy/foreach_target.h>

#include "core/scoring-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::imrelay::core::HWY_NAMESPACE {

void score_kernel(planes<float>& scores,
                  label_planes& labels,
                  const observations& heard,
                  const constellation& points,
                  detector rule)
{
    const auto score_all = [&](auto score) HWY_ATTR {
        for (size_t row = 0; row < heard.rows(); row++) {
            for (size_t column = 0; column < heard.columns(); column += lanes) {
                const observed y = load_observed(heard, row, column);
                const decision best = best_point(points, y);
                hn::Store(score(y, best.gain), df, scores.row(row) + column);
                hn::Store(best.label, di, labels.row(row) + column);
            }
        }
    };
    switch (rule) {
    case detector::ml:
        score_all([](const observed&, floats best) HWY_ATTR { return best; });
        break;
    case detector::llr:
        score_all([&](const observed& y, floats best)
                      HWY_ATTR { return log_sum_exp(points, y, best); });
        break;
    case detector::greedy:
        score_all([](const observed& y, floats) HWY_ATTR { return energy(y); });
        break;
    }
}

void soft_labels_kernel(soft_planes& soft,
                        const observations& heard,
                        const constellation& points)
{
    const size_t stride = soft.stride();
    for (size_t row = 0; row < heard.rows(); row++) {
        for (size_t column = 0; column < heard.columns(); column += lanes) {
            const observed y = load_observed(heard, row, column);
            float* out = soft.row(row * points.bits()) + column;
            const auto store_axis = [&](const constellation::axis& axis,
                                        floats x) HWY_ATTR {
                const auto gain_of = [&](size_t label) HWY_ATTR {
                    return level_gain(x, y.snr, axis.levels[label]);
                };
                if (axis.bits == 1) {
                    hn::Store(x * splat(4 * axis.levels[0]), df, out);
                } else {
                    store_soft_bits(out, stride, axis.bits, gain_of);
                }
                out += axis.bits * stride;
            };
            if (points.is_grid()) {
                store_axis(points.in_phase(), y.re);
                store_axis(points.quadrature(), y.im);
            } else {
                store_soft_bits(out, stride, points.bits(), [&](size_t label) HWY_ATTR {
                    return gain(y, points[label]);
                });
            }
        }
    }
}

} // namespace gr::imrelay::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::imrelay::core {

HWY_EXPORT(score_kernel);
HWY_EXPORT(soft_labels_kernel);

void score_subcarriers(planes<float>& scores,
                       label_planes& labels,
                       const observations& heard,
                       const constellation& points,
                       detector rule)
{
    scores.resize(heard.rows(), heard.columns());
    labels.resize(heard.rows(), heard.columns());
    HWY_DYNAMIC_DISPATCH(score_kernel)(scores, labels, heard, points, rule);
}

void soft_labels(soft_planes& soft,
                 const observations& heard,
                 const constellation& points)
{
    soft.resize(heard.rows() * points.bits(), heard.columns());
    HWY_DYNAMIC_DISPATCH(soft_labels_kernel)(soft, heard, points);
}

} // namespace gr::imrelay::core
#endif
