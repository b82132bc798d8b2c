// SPDX-License-Identifier: GPL-3.0-or-later
// Among the codewords of one count, u is the number with the digits (rank, label, ...,
// label), plus a constant. So each digit of u is a label, plus the constant's digit, plus
// the carry from the labels after it; and the top digit is the same with the rank.
#include "systems/jm_snm/kernels/soft_bits.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "systems/jm_snm/kernels/carried_soft_bits.cc"
#include <hwy/foreach_target.h>

#include "dsp/soft_number-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::imrelay::core::HWY_NAMESPACE {
namespace {

/// The best labels of some symbols in a row, by what they hand to the digit above them.
struct by_effect {
    floats stop;  ///< no carry, even if one comes in
    floats pass;  ///< the carry that comes in
    floats start; ///< a carry, even if none comes in
};

/// The best gain where a carry is 0, and where it is 1.
struct by_carry {
    floats clear;
    floats set;

    static HWY_INLINE by_carry none() { return { splat(impossible), splat(impossible) }; }

    HWY_INLINE void raise(floats other_clear, floats other_set)
    {
        clear = hn::Max(clear, other_clear);
        set = hn::Max(set, other_set);
    }
};

/// One of a codeword's symbols, on one of the subcarriers that it can take.
struct placement {
    by_effect labels;
    floats best;
    by_carry others; ///< the best of all other symbols, by the carry that they hand to it

    /// The labels of `before`, and then this symbol's.
    HWY_INLINE by_effect after(const by_effect& before) const
    {
        return { hn::Max(before.stop + best, before.pass + labels.stop),
                 before.pass + labels.pass,
                 hn::Max(before.start + best, before.pass + labels.start) };
    }

    /// This symbol's label, and then those of `rest`, by the carry that leaves them.
    HWY_INLINE by_carry ahead_of(const by_carry& rest) const
    {
        const auto either = hn::Max(rest.clear, rest.set);
        return { hn::Max(either + labels.stop, rest.clear + labels.pass),
                 hn::Max(either + labels.start, rest.set + labels.pass) };
    }
};

/// The active subcarriers, in ascending order.
using subcarrier_list = std::array<std::uint8_t, max_subset_size>;

subcarrier_list members(subset set)
{
    subcarrier_list all{};
    for (size_t i = 0; set != 0; set &= set - 1, i++) {
        all[i] = static_cast<std::uint8_t>(lowest(set));
    }
    return all;
}

/// The window holds all labels of most patterns. It cuts the first one and the last,
/// whose labels must carry, or must not.
struct cut_pattern {
    subcarrier_list subcarriers;
    bool carries;
};

/// The codewords in use that have one count.
/// \tparam Points The size of the constellation, to unroll the loops over it; or 0.
template <size_t Points>
class count_search
{
public:
    void prepare(const jm::codebook& book, size_t count)
    {
        const size_t n = book.subcarriers();
        d_points = book.lists()[0].points(count).points();
        d_digit_bits = floor_log2(points());
        d_count = count;
        d_spread = n - count + 1;
        d_bits = book.bits();
        d_constant = book.lists()[0].start(count) - book.window().first;
        d_gains.resize(n * points());
        d_placements.resize(count * d_spread);
        d_digits.resize(count * points());

        const auto patterns = static_cast<std::int64_t>(binomial(n, count));
        const auto tops = static_cast<std::int64_t>(only(d_bits - label_bits()));
        const std::int64_t added = static_cast<std::int64_t>(d_constant) >> label_bits();
        d_cut.clear();
        for (const bool carries : { true, false }) {
            const std::int64_t rank = (carries ? 0 : tops) - 1 - added;
            if (rank >= 0 && rank < patterns) {
                d_cut.push_back({ members(unrank(rank, n, count)), carries });
            }
        }
        const auto first = std::max<std::int64_t>(-added, 0);
        const auto end = std::min(tops - 1 - added, patterns);
        d_tops.resize(first < end ? end - first + 1 : 0);
        if (first < end) {
            d_first = members(unrank(first, n, count));
            d_first_top = first + added;
        }
    }

    void add_to(soft_number& u, const observations& received, size_t column)
    {
        score(received, column);
        forget(d_digits);
        for (const auto& pattern : d_cut) {
            add_cut(u, pattern);
        }
        if (!d_tops.empty()) {
            add_whole(u);
        }
        for (size_t i = 0; i < d_count; i++) {
            const span<floats> digit(&d_digits[i * points()], points());
            u.add(digit, 0, lowest_bit(i), lowest_bit(i) + d_digit_bits);
        }
    }

private:
    size_t points() const { return Points != 0 ? Points : d_points.size(); }
    size_t label_bits() const { return d_count * d_digit_bits; }
    size_t lowest_bit(size_t symbol) const
    {
        return (d_count - 1 - symbol) * d_digit_bits;
    }
    size_t added_to(size_t symbol) const
    {
        return (d_constant >> lowest_bit(symbol)) & (points() - 1);
    }

    /// A symbol's placements, by subcarrier. Those from `symbol` on exist.
    placement* placements_of(size_t symbol)
    {
        return &d_placements[symbol * (d_spread - 1)];
    }

    HWY_INLINE void score(const observations& received, size_t column)
    {
        const size_t size = points();
        const cf32* const values = d_points.data();
        floats* gains = d_gains.data();
        for (size_t j = 0; j < received.rows(); j++) {
            const observed y = load_observed(received, j, column);
            HWY_UNROLL(4)
            for (size_t label = 0; label < size; label++) {
                *gains++ = gain(y, values[label]);
            }
        }
        placement* place = d_placements.data();
        for (size_t i = 0, spread = d_spread; i < d_count; i++) {
            const size_t passing = size - 1 - added_to(i);
            gains = &d_gains[i * size];
            for (size_t j = 0; j < spread; j++, place++, gains += size) {
                by_effect labels{ splat(impossible), gains[passing], splat(impossible) };
                HWY_UNROLL(4)
                for (size_t label = 0; label < size; label++) {
                    if (label < passing) {
                        labels.stop = hn::Max(labels.stop, gains[label]);
                    } else if (label > passing) {
                        labels.start = hn::Max(labels.start, gains[label]);
                    }
                }
                place->labels.stop = labels.stop;
                place->labels.pass = labels.pass;
                place->labels.start = labels.start;
                place->best = hn::Max(labels.pass, hn::Max(labels.stop, labels.start));
                place->others.clear = place->others.set = splat(impossible);
            }
        }
    }

    /// `before` is what the symbols before this one gain, by the carry that it hands to
    /// them. The result is the same for the next symbol.
    HWY_INLINE by_carry add_cut_symbol(size_t symbol,
                                       size_t subcarrier,
                                       const by_carry& before,
                                       const by_carry& rest)
    {
        const size_t size = points();
        const size_t added = added_to(symbol);
        const floats* const gains = &d_gains[subcarrier * size];
        floats* const digits = &d_digits[symbol * size];
        auto through = by_carry::none();
        HWY_UNROLL(4)
        for (size_t digit = 0; digit < size; digit++) {
            const auto clear = gains[(digit - added) & (size - 1)] +
                               (digit < added ? before.set : before.clear);
            const auto set = gains[(digit - added - 1) & (size - 1)] +
                             (digit <= added ? before.set : before.clear);
            through.raise(clear, set);
            digits[digit] =
                hn::Max(digits[digit], hn::Max(clear + rest.clear, set + rest.set));
        }
        return through;
    }

    HWY_INLINE void add_cut(soft_number& u, const cut_pattern& pattern)
    {
        std::array<by_carry, soft_number::max_bits> rest;
        by_carry all{ splat(0), splat(impossible) };
        for (size_t i = d_count; i-- > 0;) {
            rest[i].clear = all.clear;
            rest[i].set = all.set;
            all = placements_of(i)[pattern.subcarriers[i]].ahead_of(all);
        }
        u.add_alike(
            pattern.carries ? all.set : all.clear, !pattern.carries, label_bits());
        by_carry before{ splat(pattern.carries ? impossible : 0),
                         splat(pattern.carries ? 0 : impossible) };
        for (size_t i = 0; i < d_count; i++) {
            before = add_cut_symbol(i, pattern.subcarriers[i], before, rest[i]);
        }
    }

    HWY_INLINE void add_whole(soft_number& u)
    {
        d_top = d_tops.data();
        *d_top = splat(impossible);
        const by_effect nothing{ splat(impossible), splat(0), splat(impossible) };
        d_count == 1 ? visit_last(d_first[0], nothing) : visit(0, d_first[0], nothing);
        u.add(d_tops, d_first_top, label_bits(), d_bits);

        for (size_t i = 0; i < d_count; i++) {
            add_whole_symbol(i);
        }
    }

    HWY_INLINE void add_whole_symbol(size_t symbol)
    {
        const size_t size = points();
        const size_t added = added_to(symbol);
        const span<const placement> places(placements_of(symbol) + symbol, d_spread);
        floats* const digits = &d_digits[symbol * size];
        for (size_t label = 0; label < size; label += 2) {
            const floats* gains = &d_gains[symbol * size + label];
            auto even = by_carry::none();
            auto odd = by_carry::none();
            for (const placement& place : places) {
                const auto clear = place.others.clear;
                const auto set = place.others.set;
                even.raise(gains[0] + clear, gains[0] + set);
                odd.raise(gains[1] + clear, gains[1] + set);
                gains += size;
            }
            const auto raise = [&](size_t step, floats value) HWY_ATTR {
                floats& digit = digits[(label + added + step) & (size - 1)];
                digit = hn::Max(digit, value);
            };
            raise(0, even.clear);
            raise(1, hn::Max(even.set, odd.clear));
            raise(2, odd.set);
        }
    }

    size_t patterns_left() const { return d_tops.data() + d_tops.size() - 1 - d_top; }

    /// Goes on through the whole patterns in order of rank, with `symbol` on each
    /// subcarrier from `from` on. Returns the best of it and the symbols after it.
    by_carry visit(size_t symbol, size_t from, const by_effect& given)
    {
        const by_effect before{ given.stop, given.pass, given.start };
        const auto so_far = hn::Max(before.pass, hn::Max(before.stop, before.start));
        placement* const places = placements_of(symbol);
        auto best = by_carry::none();
        for (size_t j = from; j < symbol + d_spread && patterns_left() > 0; j++) {
            const size_t next = d_top == d_tops.data() ? d_first[symbol + 1] : j + 1;
            const by_carry rest = symbol + 2 == d_count
                                      ? visit_last(next, places[j].after(before))
                                      : visit(symbol + 1, next, places[j].after(before));
            const by_carry all = places[j].ahead_of(rest);
            places[j].others.raise(so_far + rest.clear, so_far + rest.set);
            best.raise(all.clear, all.set);
        }
        return { best.clear, best.set };
    }

    /// visit() for the last symbol, which gets no carry.
    HWY_INLINE by_carry visit_last(size_t from, const by_effect& before)
    {
        const auto so_far = hn::Max(before.pass, hn::Max(before.stop, before.start));
        const size_t count = std::min(d_count - 1 + d_spread - from, patterns_left());
        floats* top = d_top;
        auto carried = *top;
        auto best = by_carry::none();
        for (placement& place :
             span<placement>(placements_of(d_count - 1) + from, count)) {
            const auto clear = hn::Max(place.labels.stop, place.labels.pass);
            best.raise(clear, place.labels.start);
            place.others.clear = hn::Max(place.others.clear, so_far);
            const auto plain = hn::Max(before.stop + place.best, before.pass + clear);
            const auto next =
                hn::Max(before.start + place.best, before.pass + place.labels.start);
            *top++ = hn::Max(carried, plain);
            carried = next;
        }
        *top = carried;
        d_top = top;
        return best;
    }

    span<const cf32> d_points;
    size_t d_digit_bits = 0;
    size_t d_count = 0;
    size_t d_spread = 0; ///< the number of subcarriers that one symbol can take
    size_t d_bits = 0;
    jm::index d_constant = 0; ///< in two's complement
    std::vector<cut_pattern> d_cut;
    subcarrier_list d_first{}; ///< the subcarriers of the first whole pattern
    size_t d_first_top = 0;

    aligned_vector<floats> d_gains; ///< by subcarrier and label
    aligned_vector<placement> d_placements;
    aligned_vector<floats> d_digits; ///< by symbol and value, the best codeword
    aligned_vector<floats> d_tops;   ///< the same for the top digit, of whole patterns
    floats* d_top = nullptr;         ///< that of the next pattern, without a carry
};

template <size_t Points>
void search_counts(soft_planes& soft,
                   const observations& received,
                   const jm::codebook& book)
{
    const jm::list& all = book.lists()[0];
    thread_local std::vector<count_search<Points>> kept; // to allocate only to grow
    kept.resize(std::max(kept.size(), all.max_count()));
    size_t used = 0;
    for (size_t count = 1; count <= all.max_count(); count++) {
        if (all.start(count) <= book.window().last &&
            all.start(count + 1) > book.window().first) {
            kept[used++].prepare(book, count);
        }
    }
    for (size_t column = 0; column < received.columns(); column += lanes) {
        soft_number u(book.bits());
        for (auto& search : span<count_search<Points>>(kept).first(used)) {
            search.add_to(u, received, column);
        }
        u.store(soft, column);
    }
}

} // namespace

void jm_carried(soft_planes& soft, const observations& received, const jm::codebook& book)
{
    const auto& sets = book.lists()[0].sets();
    const bool is_qpsk = sets.size() == 1 && sets[0].size() == 4;
    (is_qpsk ? search_counts<4> : search_counts<0>)(soft, received, book);
}

} // namespace gr::imrelay::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::imrelay::core {

HWY_EXPORT(jm_carried);

bool jm::suits_carries(const codebook& book)
{
    // A gain_table is faster where the codewords, or the labels of a pattern, are few.
    constexpr size_t least_bits = 10;
    constexpr size_t least_labellings = 32;
    constexpr size_t most_patterns = 4096;
    const list& all = book.lists()[0];
    index patterns = 0;
    for (size_t count = 1; count <= all.max_count(); count++) {
        patterns += binomial(all.subcarriers(), count);
    }
    return book.lists().size() == 1 && book.bits() >= least_bits &&
           patterns <= std::min<index>(most_patterns, all.size() / least_labellings);
}

void jm::carried_soft_bits(soft_planes& soft,
                           const observations& received,
                           const codebook& book)
{
    HWY_DYNAMIC_DISPATCH(jm_carried)(soft, received, book);
}

} // namespace gr::imrelay::core
#endif
