// SPDX-License-Identifier: GPL-3.0-or-later
// Soft index bits from a list of rivals: soft_rule::fast, and the start of the exact
// rule.
//
// A pattern is a path through nodes (a, d): a active and d idle subcarriers so far. Both
// its gain and its rank add up along the path. A backward pass finds the best way on from
// each node. Wherever two paths meet in the forward pass, the loser and that way on make
// a rival. That gives the best pattern through each edge, and no pattern twice.
//
// Good patterns keep close to the best one, so nodes far apart in a row seldom both give
// a useful rival. Of those that are a multiple of a period apart, only the best is kept.
#include "modulation/pattern_set.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modulation/rival_search.cc"
#include <hwy/foreach_target.h>

#include "modulation/pattern-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::imrelay::core::HWY_NAMESPACE {
namespace {

constexpr int part_bits = pattern_set::low_rank_bits;

/// Some edges in a row. Their rank is in parts of 30 bits, the lowest first. Members are
/// copied one by one, as GCC would copy the whole in halves of vectors.
template <size_t Parts>
struct route {
    floats gain;
    std::array<ints, Parts> rank;

    static HWY_INLINE route of(floats gain)
    {
        route made;
        made.gain = gain;
        HWY_UNROLL(8)
        for (size_t i = 0; i < Parts; i++) {
            made.rank[i] = hn::Zero(di);
        }
        return made;
    }

    HWY_INLINE void set(const route& other)
    {
        gain = other.gain;
        HWY_UNROLL(8)
        for (size_t i = 0; i < Parts; i++) {
            rank[i] = other.rank[i];
        }
    }

    HWY_INLINE route taking(floats score) const
    {
        route longer;
        longer.set(*this);
        longer.gain += score;
        return longer;
    }

    HWY_INLINE route skipping(const std::array<ints, Parts>& step) const
    {
        route longer;
        longer.gain = gain;
        longer.rank[0] = rank[0] + step[0];
        if constexpr (Parts == 2) {
            longer.rank[1] =
                rank[1] + step[1] + hn::ShiftRight<part_bits>(longer.rank[0]);
            longer.rank[0] = hn::And(longer.rank[0], splat_int(only(part_bits) - 1));
        }
        return longer;
    }

    HWY_INLINE route then(const route& rest) const
    {
        return taking(rest.gain).skipping(rest.rank);
    }

    /// The same gain, with every bit of the rank flipped.
    HWY_INLINE route inverted() const
    {
        route other;
        other.gain = gain;
        HWY_UNROLL(8)
        for (size_t i = 0; i < Parts; i++) {
            other.rank[i] = hn::Not(rank[i]);
        }
        return other;
    }

    /// Becomes the better of the two, and returns the worse. It stays as it is on a tie.
    HWY_INLINE route meet(const route& other)
    {
        const auto yields = hn::RebindMask(di, other.gain > gain);
        route loser;
        loser.gain = hn::Min(gain, other.gain);
        gain = hn::Max(gain, other.gain);
        HWY_UNROLL(8)
        for (size_t i = 0; i < Parts; i++) {
            const auto swap = hn::IfThenElseZero(yields, hn::Xor(rank[i], other.rank[i]));
            loser.rank[i] = hn::Xor(other.rank[i], swap);
            rank[i] = hn::Xor(rank[i], swap);
        }
        return loser;
    }
};

// A rival is a word for every 15 index bits. Its upper bits are set where the rival
// agrees with the best pattern, and its lower 16 are the leading bits of its loss. With
// all upper bits masked but one, the least word is then the best rival for that bit.
constexpr int loss_bits = 16;
constexpr int word_bits = part_bits / 2;
constexpr int dropped_bits = 31 - loss_bits;
constexpr std::int32_t loss_mask = (1 << loss_bits) - 1;

template <size_t Words>
class rival_search
{
public:
    static void run(soft_planes& soft, const pattern_set& set, const planes<float>& all)
    {
        thread_local rival_search search; // so that a call allocates only to grow
        search.prepare(set);
        for (size_t column = 0; column < all.columns(); column += lanes) {
            const score_column scores(all, column);
            const path best = search.go_backward(scores);
            search.store(soft, column, best, search.go_forward(scores, best));
        }
    }

private:
    static constexpr size_t parts = (Words + 1) / 2;
    using path = route<parts>;

    void prepare(const pattern_set& set)
    {
        d_k = set.k();
        d_bits = set.index_bits();
        d_last = set[set.size() - 1];
        d_width = set.count(side::idle) + 1;
        d_period = 6 * ceil_div(d_width - 1, d_k);
        d_steps.assign((d_k + 1) * d_width * parts, 0);
        d_onward.resize((d_k + 1) * d_width);
        d_reached.resize(2 * d_width);
        d_rivals.resize(Words * (d_k * std::min(d_period, d_width) + d_width + 3));
        for (size_t a = 0, place = 0; a < d_k; a++) {
            for (size_t j = a; j < a + d_width; j++) {
                for (size_t i = 0; i < parts; i++) {
                    d_steps[place++] = set.rank_steps()(2 * j + i, d_k - a);
                }
            }
        }
        for (size_t d = 0; d < d_width; d++) {
            d_onward[d_k * d_width + d].set(path::of(splat(0)));
        }
    }

    static HWY_INLINE std::array<ints, parts> step(const std::int32_t* steps, size_t d)
    {
        std::array<ints, parts> added;
        HWY_UNROLL(8)
        for (size_t i = 0; i < parts; i++) {
            added[i] = splat_int(steps[d * parts + i]);
        }
        return added;
    }

    /// Follows the last legal pattern past its idle subcarriers in row `a`, and its next
    /// active one. `leave(d)` is called where a lower rank branches off, to be free of
    /// all limits.
    template <class Leave>
    HWY_INLINE void follow_last(
        path& bound, size_t& j, size_t a, const score_column& scores, const Leave& leave)
    {
        for (; !contains(d_last, j); j++) {
            leave(j - a);
            bound.set(bound.skipping(step(&d_steps[a * d_width * parts], j - a)));
        }
        bound.gain += scores[j++];
    }

    /// Fills d_onward, and returns the best legal pattern.
    HWY_INLINE path go_backward(const score_column scores)
    {
        const size_t k = d_k;
        const size_t width = d_width;
        for (size_t a = k - 1; a > 0; a--) {
            path* const onward = &d_onward[a * width];
            const std::int32_t* const steps = &d_steps[a * width * parts];
            path best = path::of(splat(impossible));
            for (size_t d = width; d-- > 0;) {
                const path skipped = best.skipping(step(steps, d));
                best.set(onward[width + d].taking(scores[a + d]));
                best.meet(skipped);
                onward[d].set(best);
            }
        }
        path best = path::of(splat(impossible));
        path bound = path::of(splat(0));
        for (size_t a = 0, j = 0; a < k; a++) {
            follow_last(bound, j, a, scores, [&](size_t d) HWY_ATTR {
                best.meet(
                    bound.taking(scores[a + d]).then(d_onward[(a + 1) * width + d]));
            });
        }
        best.meet(bound);
        return best;
    }

    /// Returns the words of the rivals.
    HWY_INLINE span<const ints> go_forward(const score_column scores, const path& best)
    {
        const size_t k = d_k;
        const size_t width = d_width;
        const size_t period = d_period;
        path* const reached = d_reached.data();
        path* const losers = reached + width;
        ints* words = d_rivals.data();
        const path opposite = best.inverted();
        const auto note = [&](const path& rival) HWY_ATTR {
            // The mask drops the sign, which rounding can set.
            const auto loss = hn::And(
                hn::ShiftRight<dropped_bits>(hn::BitCast(di, opposite.gain - rival.gain)),
                splat_int(loss_mask));
            HWY_UNROLL(8)
            for (size_t i = 0; i < Words; i++) {
                const auto agrees = hn::Xor(rival.rank[i / 2], opposite.rank[i / 2]);
                const auto half = i % 2 == 0 ? agrees : hn::ShiftRight<word_bits>(agrees);
                *words++ = hn::Or(hn::ShiftLeft<loss_bits>(half), loss);
            }
        };
        for (size_t d = 0; d < width; d++) {
            reached[d].set(path::of(splat(impossible)));
        }
        path bound = path::of(splat(0));
        for (size_t a = 0, j = 0; a < k; a++) {
            const path* const onward = &d_onward[(a + 1) * width];
            const std::int32_t* const steps = &d_steps[(a + 1) * width * parts];
            follow_last(bound, j, a, scores, [&](size_t d) HWY_ATTR {
                note(reached[d].meet(bound).taking(scores[a + d]).then(onward[d]));
            });
            path ahead = reached[0].taking(scores[a]);
            reached[0].set(ahead);
            for (size_t d = 1; d < width; d++) {
                ahead.set(ahead.skipping(step(steps, d - 1)));
                losers[d].set(
                    ahead.meet(reached[d].taking(scores[a + d])).then(onward[d]));
                reached[d].set(ahead);
            }
            for (size_t first = 1; first <= period && first < width; first++) {
                path rival;
                rival.set(losers[first]);
                for (size_t d = first + period; d < width; d += period) {
                    rival.meet(losers[d]);
                }
                note(rival);
            }
        }
        note(reached[width - 1]);
        // With the first pattern and the last among them, every bit has a rival.
        note(path::of(scores.sum(first_subcarriers(k))));
        note(bound);
        return { d_rivals.data(), static_cast<size_t>(words - d_rivals.data()) };
    }

    HWY_INLINE void store(soft_planes& soft,
                          size_t column,
                          const path& best,
                          span<const ints> rivals) const
    {
        constexpr size_t together = 5; // bits whose masks and rivals stay in registers
        const size_t bits = d_bits;
        std::array<ints, Words * word_bits> losses;
        for (size_t first = 0; first < bits; first += together) {
            std::array<ints, together> masks;
            std::array<ints, together> least;
            HWY_UNROLL(8)
            for (size_t i = 0; i < together; i++) {
                least[i] = masks[i] =
                    splat_int(only(loss_bits + first % word_bits + i) | loss_mask);
            }
            for (size_t word = first / word_bits; word < rivals.size(); word += Words) {
                HWY_UNROLL(8)
                for (size_t i = 0; i < together; i++) {
                    least[i] = hn::Min(least[i], hn::And(rivals[word], masks[i]));
                }
            }
            HWY_UNROLL(8)
            for (size_t i = 0; i < together; i++) {
                losses[first + i] = hn::ShiftLeft<dropped_bits>(least[i]);
            }
        }
        const auto sign_bit = splat_int(only(31));
        for (size_t bit = 0; bit < bits; bit++) {
            const auto sign = hn::ShiftLeftSame(best.rank[bit / part_bits],
                                                static_cast<int>(31 - bit % part_bits));
            hn::Store(hn::BitCast(df, hn::Or(hn::And(sign, sign_bit), losses[bit])),
                      df,
                      soft.row(bits - 1 - bit) + column);
        }
    }

    size_t d_k = 0;
    size_t d_bits = 0;
    subset d_last = 0;
    size_t d_width = 0;
    size_t d_period = 0; ///< a few times the idle subcarriers for each active one
    std::vector<std::int32_t> d_steps; ///< what leaving each node idle adds to the rank
    aligned_vector<path> d_onward;
    aligned_vector<path> d_reached; ///< one row of nodes, and then the losers there
    aligned_vector<ints> d_rivals;
};

} // namespace

void rival_kernel(soft_planes& soft, const pattern_set& set, const planes<float>& scores)
{
    if (set.index_bits() <= word_bits) {
        rival_search<1>::run(soft, set, scores);
    } else if (set.index_bits() <= part_bits) {
        rival_search<2>::run(soft, set, scores);
    } else {
        rival_search<4>::run(soft, set, scores);
    }
}

} // namespace gr::imrelay::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::imrelay::core {

HWY_EXPORT(rival_kernel);

void pattern_set::soft_bits_from_rivals(soft_planes& soft,
                                        const planes<float>& scores) const
{
    HWY_DYNAMIC_DISPATCH(rival_kernel)(soft, *this, scores);
}

} // namespace gr::imrelay::core
#endif
