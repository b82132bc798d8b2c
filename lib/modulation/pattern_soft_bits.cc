// SPDX-License-Identifier: GPL-3.0-or-later
// Max-log soft bits over all legal patterns.
#include "modulation/pattern_set.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modulation/pattern_soft_bits.cc"
#include <hwy/foreach_target.h>

#include "dsp/soft_number-inl.h"
#include "modulation/pattern-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::imrelay::core::HWY_NAMESPACE {
namespace {

/// A pattern is a path through nodes (a, d): a active and d idle subcarriers so far, with
/// subcarrier a + d to be decided next. The lattice is largest for k = n / 2.
constexpr size_t most_nodes = (max_subset_size / 2 + 1) * (max_subset_size / 2 + 1);

class lattice
{
public:
    explicit lattice(const pattern_set& set)
        : d_width(set.count(side::idle) + 1), d_size((set.k() + 1) * d_width)
    {}

    HWY_INLINE floats& operator()(size_t a, size_t d) { return d_nodes[a * d_width + d]; }

    HWY_INLINE void raise(size_t a, size_t d, floats value)
    {
        (*this)(a, d) = hn::Max((*this)(a, d), value);
    }

    HWY_INLINE void clear() { forget({ d_nodes.data(), d_size }); }

private:
    size_t d_width;
    size_t d_size;
    std::array<floats, most_nodes> d_nodes;
};

/// The best sum of scores from each node to the end, for lexicographic patterns. A path
/// is "bound" while it equals the last legal pattern, and "free" once it has left it,
/// which it may do only by taking a subcarrier.
struct completions {
    size_t n;
    size_t k;
    subset last;
    lattice free;
    std::array<floats, max_subset_size + 1> bound; ///< by subcarrier

    explicit completions(const pattern_set& set)
        : n(set.n()), k(set.k()), last(set[set.size() - 1]), free(set)
    {}

    void update(const score_column scores)
    {
        const size_t width = n - k + 1;
        for (size_t d = 0; d < width; d++) {
            free(k, d) = splat(0);
        }
        for (size_t a = k; a-- > 0;) {
            floats* const row = &free(a, 0);
            auto best = splat(impossible);
            for (size_t d = width; d-- > 0;) {
                row[d] = best = hn::Max(best, scores[a + d] + row[width + d]);
            }
        }
        auto best = bound[n] = splat(0);
        for (size_t j = n, a = k; j-- > 0;) {
            if (contains(last, j)) {
                best += scores[j];
                a--;
            } else if (a < k) {
                best = hn::Max(best, scores[j] + free(a + 1, j - a));
            }
            bound[j] = best;
        }
    }
};

/// For each node, the best sum of a legal pattern that leaves it to the side `which`.
/// Returns the best of all.
floats steps_by_table(lattice& steps,
                      const pattern_set& set,
                      side which,
                      const score_column& scores)
{
    steps.clear();
    auto best = splat(impossible);
    for (const subset pattern : set.table()) {
        const auto sum = scores.sum(pattern);
        best = hn::Max(best, sum);
        subset members =
            which == side::active ? pattern : pattern ^ first_subcarriers(set.n());
        for (size_t i = 0; members != 0; members &= members - 1, i++) {
            const size_t others = lowest(members) - i;
            which == side::active ? steps.raise(i, others, sum)
                                  : steps.raise(others, i, sum);
        }
    }
    return best;
}

/// The same by a forward pass, a row of nodes at a time.
template <side Which>
floats steps_by_lattice(lattice& steps, completions& rest, const score_column scores)
{
    rest.update(scores);
    const size_t idle = rest.n - rest.k;
    std::array<floats, max_subset_size> reached; // by free paths
    forget({ reached.data(), idle + 1 });
    auto bound = splat(0);
    for (size_t a = 0, j = 0;; a++, j++) {
        floats* const step = &steps(a, 0);
        const floats* const onward = &rest.free(a, 0);
        for (size_t d = 0; Which == side::idle && d < idle; d++) {
            step[d] = reached[d] + onward[d + 1];
        }
        for (; j < rest.n && !contains(rest.last, j); j++) {
            if (Which == side::idle) {
                step[j - a] = hn::Max(step[j - a], bound + rest.bound[j + 1]);
            }
            reached[j - a] = hn::Max(reached[j - a], bound);
        }
        if (a == rest.k) {
            return rest.bound[0];
        }
        auto best = splat(impossible);
        for (size_t d = 0; d <= idle; d++) {
            const auto taken = reached[d] + scores[a + d];
            reached[d] = best = hn::Max(best, taken);
            if (Which == side::active) {
                step[d] = taken + onward[idle + 1 + d];
            }
        }
        bound += scores[j];
        if (Which == side::active) {
            step[j - a] = hn::Max(step[j - a], bound + rest.bound[j + 1]);
        }
    }
}

/// What a subcarrier's score gains if a bit of its label is 0, and loses if it is 1.
struct bit_costs {
    floats zero;
    floats one;
};

/// The subcarriers that one label can lie on.
struct label_places {
    const floats* sums; ///< of the best pattern that puts it there
    size_t sums_stride;
    size_t count;
    size_t label_bits;

    /// Stores the soft bits from the one that `costs` starts at.
    template <size_t Bits>
    HWY_INLINE void
    store(float* soft, size_t stride, const bit_costs* costs, floats best) const
    {
        std::array<bit_costs, Bits> found;
        HWY_UNROLL(2)
        for (auto& each : found) {
            each.zero = each.one = splat(impossible);
        }
        for (size_t place = 0; place < count; place++, costs += label_bits) {
            // The margin comes first, to keep small bits exact.
            const auto margin = sums[place * sums_stride] - best;
            HWY_UNROLL(2)
            for (size_t bit = 0; bit < Bits; bit++) {
                found[bit].zero = hn::Max(found[bit].zero, margin + costs[bit].zero);
                found[bit].one = hn::Max(found[bit].one, margin - costs[bit].one);
            }
        }
        HWY_UNROLL(2)
        for (size_t bit = 0; bit < Bits; bit++) {
            hn::Store(found[bit].zero - found[bit].one, df, soft + bit * stride);
        }
    }
};

} // namespace

void soft_index_kernel(soft_planes& soft,
                       const pattern_set& set,
                       const planes<float>& all_scores)
{
    for (size_t column = 0; column < all_scores.columns(); column += lanes) {
        const score_column scores(all_scores, column);
        store_soft_bits(soft.row(0) + column,
                        soft.stride(),
                        set.index_bits(),
                        [&](size_t r) HWY_ATTR { return scores.sum(set.table()[r]); });
    }
}

/// A list of rivals now and then lacks the pattern sent, and leaves a wrong bit far too
/// confident. That would cost a code over 0.1 dB at low error rates, where a cap well
/// above the nearest rival's loss costs next to nothing.
void cap_soft_kernel(soft_planes& soft, size_t bits)
{
    constexpr float margin = 10; // nats; the loss is much the same from 6 to 15
    const size_t stride = soft.stride();
    for (size_t column = 0; column < soft.columns(); column += lanes) {
        float* const first = soft.row(0) + column;
        auto least = splat(-impossible);
        for (size_t bit = 0; bit < bits; bit++) {
            least = hn::Min(least, hn::Abs(hn::Load(df, first + bit * stride)));
        }
        const auto cap = least + splat(margin);
        for (size_t bit = 0; bit < bits; bit++) {
            const auto value = hn::Load(df, first + bit * stride);
            hn::Store(
                hn::Min(hn::Max(value, hn::Neg(cap)), cap), df, first + bit * stride);
        }
    }
}

void soft_label_kernel(soft_planes& soft,
                       size_t first,
                       const pattern_set& set,
                       side which,
                       const planes<float>& all_scores,
                       const soft_planes& by_subcarrier)
{
    const size_t label_bits = by_subcarrier.rows() / set.n();
    const size_t labels = set.count(which);
    const size_t stride = soft.stride();
    // Label i lies on subcarrier i + others, if that many of the other side precede it.
    const size_t width = set.count(side::idle) + 1;
    const size_t next_label = which == side::active ? width : 1;
    const size_t next_place = which == side::active ? 1 : width;
    lattice steps(set);
    completions rest(set);
    thread_local aligned_vector<bit_costs> kept;
    kept.resize(by_subcarrier.rows());
    bit_costs* const costs = kept.data();
    for (size_t column = 0; column < all_scores.columns(); column += lanes) {
        const score_column scores(all_scores, column);
        const auto best = set.prefers_table() ? steps_by_table(steps, set, which, scores)
                          : which == side::active
                              ? steps_by_lattice<side::active>(steps, rest, scores)
                              : steps_by_lattice<side::idle>(steps, rest, scores);
        const score_column leans(by_subcarrier, column);
        for (size_t row = 0, rows = by_subcarrier.rows(); row < rows; row++) {
            const auto lean = leans[row];
            costs[row].zero = hn::Min(lean, splat(0));
            costs[row].one = hn::Max(lean, splat(0));
        }
        float* const out = soft.row(first) + column;
        label_places places{ &steps(0, 0), next_place, set.n() - labels + 1, label_bits };
        for (size_t i = 0, row = 0; i < labels; i++, places.sums += next_label) {
            for (; row + 2 <= (i + 1) * label_bits; row += 2) {
                places.store<2>(out + row * stride, stride, costs + row, best);
            }
            if (label_bits % 2 == 1) {
                places.store<1>(out + row * stride, stride, costs + row, best);
                row++;
            }
        }
    }
}

} // namespace gr::imrelay::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::imrelay::core {

HWY_EXPORT(soft_index_kernel);
HWY_EXPORT(cap_soft_kernel);
HWY_EXPORT(soft_label_kernel);

void pattern_set::soft_index_bits(soft_planes& soft,
                                  const planes<float>& scores,
                                  soft_rule rule) const
{
    if (!d_tree) {
        HWY_DYNAMIC_DISPATCH(soft_index_kernel)(soft, *this, scores);
        return;
    }
    soft_bits_from_rivals(soft, scores);
    if (rule == soft_rule::exact) {
        d_tree->refine(soft, scores);
    } else {
        HWY_DYNAMIC_DISPATCH(cap_soft_kernel)(soft, d_index_bits);
    }
}

void pattern_set::soft_label_bits(soft_planes& soft,
                                  size_t first,
                                  side which,
                                  const planes<float>& scores,
                                  const soft_planes& by_subcarrier) const
{
    if (by_subcarrier.rows() > 0) {
        const auto kernel = HWY_DYNAMIC_DISPATCH(soft_label_kernel);
        kernel(soft, first, *this, which, scores, by_subcarrier);
    }
}

} // namespace gr::imrelay::core
#endif
