// SPDX-License-Identifier: GPL-3.0-or-later
// Bits to patterns, labels and points, and back.
#include "modulation/pattern_set.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modulation/pattern_mapping.cc"
#include <hwy/foreach_target.h>

#include "modulation/pattern-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::imrelay::core::HWY_NAMESPACE {
namespace {

constexpr int low_bits = pattern_set::low_rank_bits;

struct ranks {
    ints low;
    ints high;

    /// Moves a carry or a borrow out of the low part.
    HWY_INLINE ranks normalised() const
    {
        return { hn::And(low, splat_int(only(low_bits) - 1)),
                 high + hn::ShiftRight<low_bits>(low) };
    }
};

HWY_INLINE ranks rank_step(const pattern_set& set, size_t j, ints left)
{
    const auto& steps = set.rank_steps();
    const auto safe = hn::Max(left, hn::Zero(di)); // the padding holds any pattern
    return { look_up(steps.row(2 * j), steps.columns(), safe),
             set.index_bits() < low_bits
                 ? hn::Zero(di)
                 : look_up(steps.row(2 * j + 1), steps.columns(), safe) };
}

HWY_INLINE subsets unrank_lanes(const pattern_set& set, ranks rest)
{
    auto active = splat_subset(0);
    auto left = splat_int(set.k());
    for (size_t j = 0; j < set.n(); j++) {
        const auto step = rank_step(set, j, left);
        const auto after =
            ranks{ rest.low - step.low, rest.high - step.high }.normalised();
        const auto taken = after.high < hn::Zero(di);
        rest = { hn::IfThenElse(taken, rest.low, after.low),
                 hn::IfThenElse(taken, rest.high, after.high) };
        left -= one_if(taken);
        add_where(active, j, taken);
    }
    return active;
}

HWY_INLINE ranks rank_lanes(const pattern_set& set, const subsets& active)
{
    ranks total{ hn::Zero(di), hn::Zero(di) };
    auto left = splat_int(set.k());
    for (size_t j = 0; j < set.n(); j++) {
        const auto step = rank_step(set, j, left);
        const auto taken = has(active, j);
        total = ranks{ total.low + hn::IfThenZeroElse(taken, step.low),
                       total.high + hn::IfThenZeroElse(taken, step.high) }
                    .normalised();
        left -= one_if(taken);
    }
    return total;
}

HWY_INLINE ints find_in_table(const pattern_set& set, const subsets& active)
{
    const auto& words = set.table_words();
    auto index = hn::Zero(di);
    auto number = hn::Zero(di);
    for (size_t r = 1; r < words.columns(); r++) {
        const subsets entry{ hn::Set(di, words(0, r)), hn::Set(di, words(1, r)) };
        number += splat_int(1);
        index = hn::IfThenElse(same(active, entry), number, index);
    }
    return index;
}

/// How many index bits lie in the high part of a rank.
size_t high_bits(const pattern_set& set)
{
    return std::max<size_t>(set.index_bits(), low_bits) - low_bits;
}

/// The first of `count` labels that subcarrier j of n can hold, and one past the last.
std::pair<size_t, size_t> possible_slots(size_t j, size_t n, size_t count)
{
    return { std::max(j + count, n) - n, std::min(j + 1, count) };
}

// Labels move between slots and subcarriers a byte at a time, which is four times the
// lanes.
constexpr hn::ScalableTag<std::uint8_t> db;
using bytes = hn::Vec<decltype(db)>;
using byte_planes = planes<std::uint8_t>;

/// Bits `shift` to `shift` + 7 of each word.
HWY_INLINE void
take_bytes(std::uint8_t* out, const std::int32_t* words, size_t count, size_t shift)
{
    for (size_t i = 0; i < count; i += lanes) {
        const auto part =
            hn::ShiftRightSame(hn::Load(di, words + i), static_cast<int>(shift));
        const auto byte = hn::BitCast(hn::RebindToUnsigned<decltype(di)>(),
                                      hn::And(part, splat_int(0xFF)));
        hn::Store(hn::U8FromU32(byte), d8, out + i);
    }
}

/// Counts the subcarriers of one side, for each subblock of a vector of bytes.
class member_counter
{
public:
    member_counter(const pattern_planes& patterns, size_t n, side which)
        : d_flip(which == side::active ? 0 : 0xFF)
    {
        thread_local byte_planes eights;
        eights.resize(ceil_div(n, 8), patterns.columns());
        for (size_t i = 0; i < eights.rows(); i++) {
            take_bytes(eights.row(i), patterns.row(i / 4), eights.stride(), i % 4 * 8);
        }
        d_eights = eights.row(0);
        d_stride = eights.stride();
    }

    /// `before`, plus one where subcarrier j is of the side.
    HWY_INLINE bytes after(bytes before, size_t j, size_t column) const
    {
        const auto eight = hn::Xor(hn::Load(db, d_eights + j / 8 * d_stride + column),
                                   hn::Set(db, d_flip));
        return before - hn::VecFromMask(db, hn::TestBit(eight, hn::Set(db, only(j % 8))));
    }

private:
    std::uint8_t d_flip;
    const std::uint8_t* d_eights;
    size_t d_stride;
};

} // namespace

void from_bits_kernel(pattern_planes& patterns,
                      const pattern_set& set,
                      const bit_planes& bits)
{
    const size_t high = high_bits(set);
    for (size_t column = 0; column < bits.columns(); column += lanes) {
        const ranks index{ load_bits(bits, high, set.index_bits() - high, column),
                           load_bits(bits, 0, high, column) };
        store_subsets(patterns,
                      column,
                      set.table().empty() ? unrank_lanes(set, index)
                                          : table_entry(set, index.low));
    }
}

void to_bits_kernel(bit_planes& bits,
                    const pattern_set& set,
                    const pattern_planes& patterns,
                    unused_index rule)
{
    const size_t high = high_bits(set);
    const bool wraps = rule == unused_index::wrapped && set.is_lexicographic();
    // No rank reaches 2·size(), so one bit tells an unused pattern.
    const auto unused_low = splat_int(wraps ? 0 : set.size() % only(low_bits));
    const auto unused_high = splat_int(wraps ? 0 : set.size() >> low_bits);
    for (size_t column = 0; column < patterns.columns(); column += lanes) {
        const auto active = load_subsets(patterns, column);
        if (set.prefers_table() && !wraps) {
            store_bits(bits, 0, set.index_bits(), column, find_in_table(set, active));
            continue;
        }
        const auto index = rank_lanes(set, active);
        const auto legal = hn::Or(hn::And(index.low, unused_low),
                                  hn::And(index.high, unused_high)) == hn::Zero(di);
        store_bits(bits, 0, high, column, hn::IfThenElseZero(legal, index.high));
        store_bits(bits,
                   high,
                   set.index_bits() - high,
                   column,
                   hn::IfThenElseZero(legal, index.low));
    }
}

void spread_kernel(label_planes& labels,
                   const pattern_planes& patterns,
                   side which,
                   size_t count,
                   const bit_planes& bits,
                   size_t first,
                   size_t label_bits)
{
    const size_t n = labels.rows();
    const size_t stride = bits.stride();
    const member_counter members(patterns, n, which);
    const auto one = hn::Set(db, 1);
    std::array<bytes, max_subset_size> slots;
    thread_local byte_planes kept;
    kept.resize(n, bits.columns());
    std::uint8_t* const parts = kept.row(0);
    for (size_t shift = 0; shift < label_bits; shift += 8) {
        const size_t width = std::min<size_t>(label_bits - shift, 8);
        const std::uint8_t* const rows = bits.row(first + label_bits - shift - width);
        for (size_t column = 0; column < stride; column += hn::Lanes(db)) {
            for (size_t i = 0; i < count; i++) {
                auto value = hn::Zero(db);
                for (size_t row = i * label_bits; row < i * label_bits + width; row++) {
                    value =
                        hn::Or(value + value,
                               hn::And(hn::Load(db, rows + row * stride + column), one));
                }
                slots[i] = value;
            }
            auto placed = hn::Zero(db);
            for (size_t j = 0; j < n; j++) {
                const auto [begin, end] = possible_slots(j, n, count);
                auto label = slots[begin];
                for (size_t i = begin + 1; i < end; i++) {
                    label = hn::IfThenElse(placed == hn::Set(db, i), slots[i], label);
                }
                hn::Store(label, db, parts + j * stride + column);
                placed = members.after(placed, j, column);
            }
        }
        const auto lower = splat_int(only(shift) - 1);
        for (size_t j = 0; j < n; j++) {
            const std::int32_t* const words = patterns.row(j / 32);
            std::int32_t* const out = labels.row(j);
            const auto bit = splat_int(only(j % 32));
            const auto wanted = splat_int(which == side::active ? only(j % 32) : 0);
            const std::uint8_t* const given = parts + j * stride;
            const auto place = [&](const auto& joined) HWY_ATTR {
                for (size_t i = 0; i < stride; i += lanes) {
                    const auto old = hn::Load(di, out + i);
                    const auto part = hn::PromoteTo(di, hn::Load(d8, given + i));
                    const auto member = hn::And(hn::Load(di, words + i), bit) == wanted;
                    hn::Store(
                        hn::IfThenElse(member, joined(part, old), old), di, out + i);
                }
            };
            if (shift == 0) {
                place([](ints part, ints /*old*/) HWY_ATTR { return part; });
            } else {
                place([&](ints part, ints old) HWY_ATTR {
                    return hn::OrAnd(
                        hn::ShiftLeftSame(part, static_cast<int>(shift)), old, lower);
                });
            }
        }
    }
}

void collect_kernel(bit_planes& bits,
                    size_t first,
                    size_t label_bits,
                    const pattern_planes& patterns,
                    side which,
                    size_t count,
                    const label_planes& labels)
{
    const size_t n = labels.rows();
    const size_t stride = bits.stride();
    const member_counter members(patterns, n, which);
    const auto one = hn::Set(db, 1);
    std::array<bytes, max_subset_size> slots;
    thread_local byte_planes kept;
    kept.resize(n, bits.columns());
    std::uint8_t* const parts = kept.row(0);
    for (size_t shift = 0; shift < label_bits; shift += 8) {
        const size_t width = std::min<size_t>(label_bits - shift, 8);
        std::uint8_t* const rows = bits.row(first + label_bits - shift - width);
        take_bytes(parts, labels.row(0), n * stride, shift);
        for (size_t column = 0; column < stride; column += hn::Lanes(db)) {
            auto placed = hn::Zero(db);
            for (size_t j = 0; j < n; j++) {
                // The last subcarrier with i members before it is member i.
                const auto label = hn::Load(db, parts + j * stride + column);
                if (j < count) {
                    slots[j] = label;
                }
                for (size_t i = possible_slots(j, n, count).first; i < std::min(j, count);
                     i++) {
                    slots[i] = hn::IfThenElse(placed == hn::Set(db, i), label, slots[i]);
                }
                placed = members.after(placed, j, column);
            }
            for (size_t i = 0; i < count; i++) {
                auto value = slots[i];
                for (size_t row = i * label_bits + width; row-- > i * label_bits;) {
                    hn::Store(hn::And(value, one), db, rows + row * stride + column);
                    value = hn::ShiftRight<1>(value);
                }
            }
        }
    }
}

/// The case of most links: few enough points to look up in a register, and silence beside
/// them.
HWY_INLINE void modulate_few(complex_planes& symbols,
                             const pattern_planes& patterns,
                             const label_planes& labels,
                             const constellation& active)
{
    HWY_ALIGN std::array<float, 2 * lanes> table{};
    for (size_t label = 0; label < active.size(); label++) {
        table[label] = active[label].real();
        table[lanes + label] = active[label].imag();
    }
    const auto all_re = hn::Load(df, table.data());
    const auto all_im = hn::Load(df, table.data() + lanes);
    const auto valid = splat_int(active.size() - 1);
    const size_t columns = labels.columns();
    for (size_t j = 0; j < labels.rows(); j++) {
        const std::int32_t* const words = patterns.row(j / 32);
        const std::int32_t* const row = labels.row(j);
        float* const re = symbols.re.row(j);
        float* const im = symbols.im.row(j);
        const auto bit = splat_int(only(j % 32));
        for (size_t i = 0; i < columns; i += lanes) {
            const auto label =
                hn::IndicesFromVec(df, hn::And(hn::Load(di, row + i), valid));
            const auto on = hn::RebindMask(df, hn::TestBit(hn::Load(di, words + i), bit));
            hn::Store(
                hn::IfThenElseZero(on, hn::TableLookupLanes(all_re, label)), df, re + i);
            hn::Store(
                hn::IfThenElseZero(on, hn::TableLookupLanes(all_im, label)), df, im + i);
        }
    }
}

void modulate_kernel(complex_planes& symbols,
                     const pattern_planes& patterns,
                     const label_planes& labels,
                     const constellation& active,
                     const constellation& idle)
{
    if (active.size() <= lanes && idle.size() == 1 && idle[0] == cf32()) {
        modulate_few(symbols, patterns, labels, active);
        return;
    }
    const complex_floats only_idle{ splat(idle[0].real()), splat(idle[0].imag()) };
    const bool is_single = idle.size() == 1;
    const size_t columns = labels.columns();
    for (size_t j = 0; j < labels.rows(); j++) {
        const std::int32_t* const words = patterns.row(j / 32);
        const std::int32_t* const row = labels.row(j);
        float* const re = symbols.re.row(j);
        float* const im = symbols.im.row(j);
        const auto bit = splat_int(only(j % 32));
        for (size_t i = 0; i < columns; i += lanes) {
            const auto label = hn::Load(di, row + i);
            const auto on = hn::RebindMask(df, hn::TestBit(hn::Load(di, words + i), bit));
            const auto a = point_of(active, label);
            const auto b = is_single ? only_idle : point_of(idle, label);
            hn::Store(hn::IfThenElse(on, a.re, b.re), df, re + i);
            hn::Store(hn::IfThenElse(on, a.im, b.im), df, im + i);
        }
    }
}

} // namespace gr::imrelay::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::imrelay::core {

HWY_EXPORT(from_bits_kernel);
HWY_EXPORT(to_bits_kernel);
HWY_EXPORT(spread_kernel);
HWY_EXPORT(collect_kernel);
HWY_EXPORT(modulate_kernel);

void pattern_set::from_bits(pattern_planes& patterns, const bit_planes& bits) const
{
    patterns.resize(2, bits.columns());
    HWY_DYNAMIC_DISPATCH(from_bits_kernel)(patterns, *this, bits);
}

void pattern_set::to_bits(bit_planes& bits,
                          const pattern_planes& patterns,
                          unused_index rule) const
{
    if (d_index_bits > 0) {
        HWY_DYNAMIC_DISPATCH(to_bits_kernel)(bits, *this, patterns, rule);
    }
}

void pattern_set::spread(label_planes& labels,
                         const pattern_planes& patterns,
                         side which,
                         const bit_planes& bits,
                         size_t first,
                         size_t label_bits) const
{
    if (count(which) * label_bits > 0) {
        const auto kernel = HWY_DYNAMIC_DISPATCH(spread_kernel);
        kernel(labels, patterns, which, count(which), bits, first, label_bits);
    }
}

void pattern_set::collect(bit_planes& bits,
                          size_t first,
                          size_t label_bits,
                          const pattern_planes& patterns,
                          side which,
                          const label_planes& labels) const
{
    if (count(which) * label_bits > 0) {
        const auto kernel = HWY_DYNAMIC_DISPATCH(collect_kernel);
        kernel(bits, first, label_bits, patterns, which, count(which), labels);
    }
}

void modulate(complex_planes& symbols,
              const pattern_planes& patterns,
              const label_planes& labels,
              const constellation& active,
              const constellation& idle)
{
    symbols.resize(labels.rows(), labels.columns());
    HWY_DYNAMIC_DISPATCH(modulate_kernel)(symbols, patterns, labels, active, idle);
}

} // namespace gr::imrelay::core
#endif
