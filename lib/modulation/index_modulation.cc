// SPDX-License-Identifier: GPL-3.0-or-later
#include "modulation/index_modulation.h"

#include "dsp/require.h"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modulation/index_modulation.cc"
#include <hwy/foreach_target.h>

#include "modulation/pattern-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::imrelay::core::HWY_NAMESPACE {

void subtract_kernel(planes<float>& scores, const planes<float>& idle_scores)
{
    for (size_t i = 0; i < scores.rows() * scores.stride(); i += lanes) {
        float* const score = scores.row(0) + i;
        hn::Store(hn::Load(df, score) - hn::Load(df, idle_scores.row(0) + i), df, score);
    }
}

/// Gives y/h on every subcarrier the mean SNR of its subblock. An erasure becomes y = 0.
void equalise_kernel(observations& out, const observations& received)
{
    for (size_t column = 0; column < received.columns(); column += lanes) {
        auto mean = splat(0);
        for (size_t j = 0; j < received.rows(); j++) {
            mean += load_observed(received, j, column).snr;
        }
        mean = mean / splat(static_cast<float>(received.rows()));
        for (size_t j = 0; j < received.rows(); j++) {
            const observed y = load_observed(received, j, column);
            const auto factor =
                hn::IfThenElseZero(y.snr > mean * splat(1e-12F), mean / y.snr);
            hn::Store(y.re * factor, df, out.matched.re.row(j) + column);
            hn::Store(y.im * factor, df, out.matched.im.row(j) + column);
            hn::Store(mean, df, out.snr.row(j) + column);
        }
    }
}

/// Plain OFDM has no pattern to find, so each subcarrier has its own rows of bits.
void map_plain_kernel(complex_planes& symbols,
                      const bit_planes& bits,
                      const constellation& points)
{
    for (size_t j = 0; j < symbols.rows(); j++) {
        for (size_t column = 0; column < bits.columns(); column += lanes) {
            const auto point = point_of(
                points, load_bits(bits, j * points.bits(), points.bits(), column));
            hn::Store(point.re, df, symbols.re.row(j) + column);
            hn::Store(point.im, df, symbols.im.row(j) + column);
        }
    }
}

void unpack_plain_kernel(bit_planes& bits, const label_planes& labels, size_t label_bits)
{
    for (size_t j = 0; j < labels.rows(); j++) {
        for (size_t column = 0; column < labels.columns(); column += lanes) {
            store_bits(bits,
                       j * label_bits,
                       label_bits,
                       column,
                       hn::Load(di, labels.row(j) + column));
        }
    }
}

/// Whether a vector of subblocks, with silence on their idle subcarriers, adds to no
/// count. At the SNRs where a curve spends its time, most are so. \pre n <= 32
HWY_INLINE bool is_flawless(ints sent,
                            const label_planes& sent_labels,
                            ints found,
                            const label_planes& found_labels,
                            const planes<float>& scores,
                            size_t column)
{
    auto differences = hn::Xor(sent, found);
    auto worst_active = splat(INFINITY);
    auto best_idle = splat(impossible);
    auto rest = hn::ShiftLeftSame(sent, static_cast<int>(32 - scores.rows()));
    for (size_t j = scores.rows(); j-- > 0; rest = hn::ShiftLeft<1>(rest)) {
        const size_t at = j * scores.stride() + column;
        const auto ones = hn::BroadcastSignBit(rest);
        const auto active = hn::MaskFromVec(hn::BitCast(df, ones));
        const auto score = hn::Load(df, scores.row(0) + at);
        differences = hn::OrAnd(differences,
                                ones,
                                hn::Xor(hn::Load(di, sent_labels.row(0) + at),
                                        hn::Load(di, found_labels.row(0) + at)));
        worst_active = hn::IfThenElse(active, hn::Min(worst_active, score), worst_active);
        best_idle = hn::IfThenElse(active, best_idle, hn::Max(best_idle, score));
    }
    return hn::AllTrue(di,
                       hn::And(differences == hn::Zero(di),
                               hn::RebindMask(di, worst_active > best_idle)));
}

im_errors count_kernel(const index_modulation& scheme,
                       const pattern_planes& sent_patterns,
                       const label_planes& sent_labels,
                       const pattern_planes& found_patterns,
                       const label_planes& active_labels,
                       const label_planes& idle_labels,
                       const planes<float>& all_scores)
{
    const auto sum = [](ints counts) HWY_ATTR {
        return static_cast<std::uint64_t>(hn::GetLane(hn::SumOfLanes(di, counts)));
    };
    const size_t n = scheme.subcarriers();
    const bool dual = scheme.is_dual_mode();
    im_errors errors;
    auto all_spoilt = hn::Zero(di);
    auto all_wrong = hn::Zero(di);
    auto all_outscored = hn::Zero(di);
    for (size_t column = 0; column < all_scores.columns(); column += lanes) {
        const score_column scores(all_scores, column);
        const auto sent = load_subsets(sent_patterns, column);
        const auto found = load_subsets(found_patterns, column);
        if (!dual && n <= 32 &&
            is_flawless(
                sent.low, sent_labels, found.low, active_labels, all_scores, column)) {
            continue;
        }
        auto wrong = hn::Zero(di);
        auto best_idle = splat(impossible);
        for (size_t j = 0; j < n; j++) {
            const auto label = hn::Load(di, sent_labels.row(j) + column);
            const auto active = has(sent, j);
            const auto chosen = has(found, j);
            const auto right =
                hn::And(chosen, label == hn::Load(di, active_labels.row(j) + column));
            wrong += one_if(hn::AndNot(right, active));
            if (dual) {
                const auto right_idle = hn::AndNot(
                    chosen, label == hn::Load(di, idle_labels.row(j) + column));
                wrong += one_if(hn::Not(hn::Or(right_idle, active)));
            }
            best_idle = hn::IfThenElse(
                hn::RebindMask(df, active), best_idle, hn::Max(best_idle, scores[j]));
        }
        auto outscored = hn::Zero(di);
        for (size_t j = 0; j < n; j++) {
            outscored +=
                one_if(hn::And(has(sent, j), hn::RebindMask(di, scores[j] < best_idle)));
        }

        const auto real = hn::FirstN(di, std::min(lanes, all_scores.columns() - column));
        const auto lost = hn::AndNot(same(sent, found), real);
        wrong = hn::IfThenElseZero(real, wrong); // a wrong pattern always counts here too
        errors.patterns += hn::CountTrue(di, lost);
        errors.subblocks += hn::CountTrue(di, wrong > hn::Zero(di));
        all_spoilt += hn::IfThenElse(lost, splat_int(scheme.symbols()), wrong);
        all_wrong += wrong;
        all_outscored += hn::IfThenElseZero(real, outscored);
    }
    errors.spoilt = sum(all_spoilt);
    errors.symbols = sum(all_wrong);
    errors.outscored = sum(all_outscored);
    return errors;
}

} // namespace gr::imrelay::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::imrelay::core {

HWY_EXPORT(subtract_kernel);
HWY_EXPORT(equalise_kernel);
HWY_EXPORT(map_plain_kernel);
HWY_EXPORT(unpack_plain_kernel);
HWY_EXPORT(count_kernel);

struct index_modulation::decisions {
    planes<float> scores;
    planes<float> idle_scores;
    label_planes active_labels;
    label_planes idle_labels;
    pattern_planes patterns;
    observations equalised;
};

namespace {

/// Working memory, which each thread keeps so that a call allocates only to grow.
template <class T>
T& scratch()
{
    thread_local T kept;
    return kept;
}

} // namespace

index_modulation::index_modulation(pattern_set patterns,
                                   const constellation& active,
                                   detector rule,
                                   unused_patterns unused,
                                   detector_input input,
                                   soft_rule soft)
    : index_modulation(
          std::move(patterns), active, constellation({ cf32() }), rule, unused, soft)
{
    d_equalises = input == detector_input::equalised;
}

index_modulation::index_modulation(pattern_set patterns,
                                   const constellation& active,
                                   const constellation& idle,
                                   detector rule,
                                   unused_patterns unused,
                                   soft_rule soft)
    : d_patterns(std::move(patterns)),
      d_active(active),
      d_idle(idle),
      d_rule(rule),
      d_soft(soft),
      d_keeps_unused(unused == unused_patterns::keep && rule != detector::ml)
{
    require(is_dual_mode() || idle[0] == cf32(),
            "idle point",
            idle[0],
            "must be 0 if it is the only one");
    require(!is_dual_mode() || rule != detector::greedy,
            "detector",
            "greedy",
            "must be ml or llr in dual mode");
    require(active.size() > 1, "number of points", active.size(), "must be at least 2");
    const double share =
        static_cast<double>(d_patterns.k()) / static_cast<double>(d_patterns.n());
    const double energy = share * active.mean_energy() + (1 - share) * idle.mean_energy();
    require(energy > 0, "mean energy", energy, "must be positive");
    const auto scale = static_cast<float>(1 / std::sqrt(energy));
    d_active = active.scaled(scale);
    d_idle = idle.scaled(scale);
}

size_t index_modulation::first_idle_bit() const
{
    return d_patterns.index_bits() + d_patterns.k() * d_active.bits();
}

size_t index_modulation::bits() const
{
    return first_idle_bit() + d_patterns.count(side::idle) * d_idle.bits();
}

void index_modulation::map(complex_planes& symbols,
                           subblocks& sent,
                           const bit_planes& bits) const
{
    const auto& set = d_patterns;
    auto& [patterns, labels] = sent;
    labels.resize(set.n(), bits.columns());
    set.from_bits(patterns, bits);
    set.spread(labels, patterns, side::active, bits, set.index_bits(), d_active.bits());
    set.spread(labels, patterns, side::idle, bits, first_idle_bit(), d_idle.bits());
    modulate(symbols, patterns, labels, d_active, d_idle);
}

void index_modulation::map(complex_planes& symbols, const bit_planes& bits) const
{
    if (is_plain()) {
        symbols.resize(subcarriers(), bits.columns());
        HWY_DYNAMIC_DISPATCH(map_plain_kernel)(symbols, bits, d_active);
        return;
    }
    map(symbols, scratch<subblocks>(), bits);
}

void index_modulation::score(decisions& out,
                             const observations& received,
                             detector rule) const
{
    score_subcarriers(out.scores, out.active_labels, received, d_active, rule);
    if (is_dual_mode()) {
        score_subcarriers(out.idle_scores, out.idle_labels, received, d_idle, rule);
        HWY_DYNAMIC_DISPATCH(subtract_kernel)(out.scores, out.idle_scores);
    }
}

void index_modulation::decide(decisions& out,
                              bit_planes& bits,
                              const observations& received) const
{
    const auto& set = d_patterns;
    if (d_equalises) {
        out.equalised.resize(received.rows(), received.columns());
        HWY_DYNAMIC_DISPATCH(equalise_kernel)(out.equalised, received);
    }
    score(out, d_equalises ? out.equalised : received, d_rule);
    if (d_keeps_unused) {
        set.highest(out.patterns, out.scores);
    } else {
        set.best_legal(out.patterns, out.scores);
    }
    bits.resize(this->bits(), received.columns());
    set.to_bits(bits, out.patterns);
    set.collect(bits,
                set.index_bits(),
                d_active.bits(),
                out.patterns,
                side::active,
                out.active_labels);
    set.collect(
        bits, first_idle_bit(), d_idle.bits(), out.patterns, side::idle, out.idle_labels);
}

void index_modulation::detect(bit_planes& bits, const observations& received) const
{
    auto& found = scratch<decisions>();
    if (is_plain()) {
        score_subcarriers(
            found.scores, found.active_labels, received, d_active, detector::ml);
        bits.resize(this->bits(), received.columns());
        HWY_DYNAMIC_DISPATCH(unpack_plain_kernel)
        (bits, found.active_labels, d_active.bits());
        return;
    }
    decide(found, bits, received);
}

im_errors index_modulation::detect_and_count(bit_planes& bits,
                                             const subblocks& sent,
                                             const observations& received) const
{
    auto& found = scratch<decisions>();
    decide(found, bits, received);
    return HWY_DYNAMIC_DISPATCH(count_kernel)(*this,
                                              sent.patterns,
                                              sent.labels,
                                              found.patterns,
                                              found.active_labels,
                                              found.idle_labels,
                                              found.scores);
}

void index_modulation::soft_bits(soft_planes& soft, const observations& received) const
{
    const auto& set = d_patterns;
    if (is_plain()) {
        soft_labels(soft, received, d_active);
        return;
    }
    auto& found = scratch<decisions>();
    auto& alone = scratch<soft_planes>();
    score(found, received, detector::ml);
    soft.resize(bits(), received.columns());
    set.soft_index_bits(soft, found.scores, d_soft);
    soft_labels(alone, received, d_active);
    set.soft_label_bits(soft, set.index_bits(), side::active, found.scores, alone);
    if (is_dual_mode()) {
        soft_labels(alone, received, d_idle);
        set.soft_label_bits(soft, first_idle_bit(), side::idle, found.scores, alone);
    }
}

} // namespace gr::imrelay::core
#endif
