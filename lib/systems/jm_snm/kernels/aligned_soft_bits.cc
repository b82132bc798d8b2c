// SPDX-License-Identifier: GPL-3.0-or-later
#include "systems/jm_snm/kernels/soft_bits.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "systems/jm_snm/kernels/aligned_soft_bits.cc"
#include <hwy/foreach_target.h>

#include "dsp/scoring-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::imrelay::core::HWY_NAMESPACE {

void jm_negate(planes<float>& values, size_t rows)
{
    float* const first = values.row(0);
    for (size_t i = 0, size = rows * values.stride(); i < size; i += lanes) {
        hn::Store(hn::Neg(hn::Load(df, first + i)), df, first + i);
    }
}

} // namespace gr::imrelay::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::imrelay::core {

HWY_EXPORT(jm_negate);

std::optional<pattern_set> jm::idle_patterns(const codebook& book)
{
    const list& all = book.lists()[0];
    const size_t n = all.subcarriers();
    const size_t v = all.max_count();
    const range window = book.window();
    // With v = n there is no pattern, and with v = 1 a gain_table is faster.
    if (book.lists().size() > 1 || v == 1 || v == n || window.first < all.start(v) ||
        window.last + 1 < all.size()) {
        return std::nullopt;
    }
    return pattern_set(n, n - v);
}

void jm::aligned_soft_bits(soft_planes& soft,
                           const observations& received,
                           const codebook& book,
                           const pattern_set& idle,
                           soft_rule rule)
{
    thread_local planes<float> scores;
    thread_local label_planes labels;
    thread_local soft_planes by_subcarrier;
    const constellation& points = book.lists()[0].points(idle.count(side::idle));
    score_subcarriers(scores, labels, received, points, detector::ml);
    HWY_DYNAMIC_DISPATCH(jm_negate)(scores, scores.rows());
    idle.soft_index_bits(soft, scores, rule);
    HWY_DYNAMIC_DISPATCH(jm_negate)(soft, idle.index_bits());
    soft_labels(by_subcarrier, received, points);
    idle.soft_label_bits(soft, idle.index_bits(), side::idle, scores, by_subcarrier);
}

} // namespace gr::imrelay::core
#endif
