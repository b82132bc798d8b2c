// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/jm/gain_table.h"

#include <map>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/jm/gain_table.cc"
#include <hwy/foreach_target.h>

#include "core/scoring-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::imrelay::core::HWY_NAMESPACE {

/// The best gain among the codewords with a bit at 0, and at 1.
struct sides {
    floats zero;
    floats one;
};

/// The best of the 2^Bits codewords from `words` on, whose last bits update `best`.
template <size_t Bits>
HWY_INLINE floats fold(sides* best, const jm::gain_table::sum* words, const floats* terms)
{
    if constexpr (Bits == 0) {
        return terms[words->first] + terms[words->second];
    } else {
        const auto zero = fold<Bits - 1>(best, words, terms);
        const auto one = fold<Bits - 1>(best, words + (1U << (Bits - 1)), terms);
        best[Bits - 1] = { hn::Max(best[Bits - 1].zero, zero),
                           hn::Max(best[Bits - 1].one, one) };
        return hn::Max(zero, one);
    }
}

/// Folds groups of 2^Low codewords in registers, then the groups as a counter carries.
template <size_t Low>
void fold_all(span<sides> best,
              span<const jm::gain_table::sum> words,
              const floats* terms)
{
    std::array<sides, Low> low;
    std::array<floats, jm::gain_table::max_bits + 1> waiting;
    for (sides& bit : best) {
        bit = { splat(impossible), splat(impossible) };
    }
    for (size_t bit = 0; bit < Low; bit++) {
        low[bit] = best[bit];
    }
    for (size_t u = 0; u < words.size(); u += 1U << Low) {
        auto group = fold<Low>(low.data(), &words[u], terms);
        size_t bit = Low;
        for (; contains(u, bit); bit++) {
            best[bit] = { hn::Max(best[bit].zero, waiting[bit]),
                          hn::Max(best[bit].one, group) };
            group = hn::Max(group, waiting[bit]);
        }
        waiting[bit] = group;
    }
    for (size_t bit = 0; bit < Low; bit++) {
        best[bit] = low[bit];
    }
}

void tabled_soft_bits(soft_planes& soft,
                      const observations& heard,
                      const jm::gain_table& table)
{
    const size_t bits = soft.rows();
    aligned_vector<floats> terms(1 + table.points.size() + table.partial_sums.size());
    aligned_vector<sides> best(bits);
    for (size_t column = 0; column < heard.columns(); column += lanes) {
        floats* const term = terms.data();
        size_t next = 1;
        for (const auto& point : table.points) {
            term[next++] =
                gain(load_observed(heard, point.subcarrier, column), point.value);
        }
        for (const auto& [first, second] : table.partial_sums) {
            term[next++] = term[first] + term[second];
        }
        (bits < 4 ? fold_all<1> : fold_all<4>)(best, table.codewords, term);
        for (size_t bit = 0; bit < bits; bit++) {
            hn::Store(
                best[bit].zero - best[bit].one, df, soft.row(bits - 1 - bit) + column);
        }
    }
}

} // namespace gr::imrelay::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::imrelay::core {

HWY_EXPORT(tabled_soft_bits);

namespace jm {
namespace {

/// Numbers the sums of terms, each distinct one once.
class sum_builder
{
public:
    explicit sum_builder(gain_table& table) : d_table(table) {}

    gain_table::sum halves(span<const std::uint32_t> terms)
    {
        const size_t half = terms.size() / 2;
        return { total(terms.first(half)), total(terms.subspan(half)) };
    }

private:
    std::uint32_t total(span<const std::uint32_t> terms)
    {
        if (terms.size() < 2) {
            return terms.empty() ? 0 : terms[0];
        }
        const auto sum = halves(terms);
        const size_t next = 1 + d_table.points.size() + d_table.partial_sums.size();
        const auto [place, is_new] = d_known.try_emplace(sum, next);
        if (is_new) {
            d_table.partial_sums.push_back(sum);
        }
        return place->second;
    }

    gain_table& d_table;
    std::map<gain_table::sum, std::uint32_t> d_known;
};

} // namespace

gain_table::gain_table(const codebook& book)
{
    const size_t n = book.subcarriers();
    std::map<const constellation*, size_t> first_term;
    for (const list& part : book.lists()) {
        for (const constellation& set : part.sets()) {
            first_term[&set] = 1 + points.size();
            for (size_t i = 0; i < set.size() * n; i++) {
                points.push_back({ i % n, set[i / n] });
            }
        }
    }
    sum_builder sums(*this);
    std::vector<std::uint32_t> terms;
    for (index place = book.window().first; place <= book.window().last; place++) {
        terms.clear();
        for (size_t part = 0; part < book.lists().size(); part++) {
            const entry word = book.unrank(place, part);
            const size_t first =
                first_term[&book.lists()[part].points(size_of(word.active))];
            for (subset left = word.active; left != 0; left &= left - 1) {
                const size_t a = __builtin_ctzll(left);
                terms.push_back(
                    static_cast<std::uint32_t>(first + word.labels[a] * n + a));
            }
        }
        codewords.push_back(sums.halves(terms));
    }
}

void gain_table::soft_bits(soft_planes& soft, const observations& heard) const
{
    HWY_DYNAMIC_DISPATCH(tabled_soft_bits)(soft, heard, *this);
}

} // namespace jm
} // namespace gr::imrelay::core
#endif
