// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modulation/rank_tree_search.h"
#include "dsp/combinations.h"
#include "dsp/scores.h"

#include <optional>

namespace gr::imrelay::core {

/// The active subcarriers of each subblock of a batch. Subcarrier j is bit j % 32 of row
/// j / 32; there are always two rows.
using pattern_planes = planes<std::int32_t>;

/// The subcarriers inside a pattern, or those outside it.
enum class side { active, idle };

/// The index bits of a pattern that no index value selects.
enum class unused_index {
    zero,   ///< all zero
    wrapped ///< its rank modulo the number of legal patterns; zero with a user's table
};

/// How soft index bits are found where the patterns are many.
enum class soft_rule {
    exact, ///< max-log over all patterns
    /// Over a short list of rivals; see rival_search.cc. Signs are exact. A size is too
    /// large if the list lacks the bit's best rival, but at most 10 above the least size.
    fast
};

/// The legal choices of k active subcarriers among n, and the search for the best.
///
/// This is the second step of every index detector. It knows nothing of channels: a
/// score is any finite number, a row for each subcarrier, and a higher one favours
/// "active". Ties go to the lowest index value or subcarrier.
///
/// Index bits are the leading rows of a subblock's bits. Outputs of type pattern_planes
/// are resized; bit, label and soft planes must have their shape already, as each call
/// fills only a part of them.
class pattern_set
{
public:
    static constexpr size_t max_table_bits = 16;

    /// Index value r selects table[r] or, with no table, unrank(r, n, k).
    pattern_set(size_t n, size_t k, std::vector<subset> table = {});

    size_t n() const { return d_n; }
    size_t k() const { return d_k; }
    size_t count(side which) const { return which == side::active ? d_k : d_n - d_k; }
    size_t index_bits() const { return d_index_bits; }

    /// The number of legal patterns.
    std::uint64_t size() const { return std::uint64_t{ 1 } << d_index_bits; }

    /// \pre index < size()
    subset operator[](std::uint64_t index) const;

    void from_bits(pattern_planes& patterns, const bit_planes& bits) const;
    void to_bits(bit_planes& bits,
                 const pattern_planes& patterns,
                 unused_index rule = unused_index::zero) const;

    /// The legal pattern with the largest sum of scores. Without a user's table this
    /// takes about k·(n − k) steps, however many patterns there are.
    void best_legal(pattern_planes& patterns, const planes<float>& scores) const;

    /// The k highest scores, whether they form a legal pattern or not.
    void highest(pattern_planes& patterns, const planes<float>& scores) const;

    /// Puts count(which) labels, read from row `first` of `bits` on, on that side's
    /// subcarriers in ascending order. The other side keeps what `labels` held.
    void spread(label_planes& labels,
                const pattern_planes& patterns,
                side which,
                const bit_planes& bits,
                size_t first,
                size_t label_bits) const;

    /// The inverse of spread().
    void collect(bit_planes& bits,
                 size_t first,
                 size_t label_bits,
                 const pattern_planes& patterns,
                 side which,
                 const label_planes& labels) const;

    /// Max-log soft index bits, for scores that are log-likelihoods. A user's table, and
    /// a few patterns, are always searched exactly; rank_tree_search::max_descents states
    /// the one limit of that.
    void soft_index_bits(soft_planes& soft,
                         const planes<float>& scores,
                         soft_rule rule = soft_rule::exact) const;

    /// Exact max-log soft bits of one side's labels, from row `first` on. They allow for
    /// every subcarrier that a label may lie on. `by_subcarrier` is from soft_labels().
    void soft_label_bits(soft_planes& soft,
                         size_t first,
                         side which,
                         const planes<float>& scores,
                         const soft_planes& by_subcarrier) const;

    // The rest serves the kernels.

    /// Whether the patterns are the first size() in the order of rank().
    bool is_lexicographic() const { return d_is_lexicographic; }

    /// Whether trying every pattern is the fastest search, or the only one.
    bool prefers_table() const { return !d_is_lexicographic || d_index_bits <= 3; }

    /// The patterns by index value; empty if they are lexicographic and too many.
    const std::vector<subset>& table() const { return d_table; }
    const pattern_planes& table_words() const { return d_table_words; }

    /// Ranks are too long for a lane, so they are split at this bit.
    static constexpr int low_rank_bits = 30;

    /// What leaving subcarrier j idle adds to a rank, by the number of active ones still
    /// to place: the low part in row 2j, and the high part in row 2j + 1.
    const planes<std::int32_t>& rank_steps() const { return d_rank_steps; }

private:
    /// Sizes are upper bounds on the exact ones, cut to nine significant bits.
    void soft_bits_from_rivals(soft_planes& soft, const planes<float>& scores) const;

    size_t d_n;
    size_t d_k;
    size_t d_index_bits = 0;
    bool d_is_lexicographic;
    std::vector<subset> d_table;
    pattern_planes d_table_words;
    planes<std::int32_t> d_rank_steps;
    std::optional<rank_tree_search> d_tree; ///< where the patterns are many
};

/// Each subcarrier's point, from the constellation of its side. Resizes `symbols`.
/// The constellation of the single point 0 keeps a side silent.
void modulate(complex_planes& symbols,
              const pattern_planes& patterns,
              const label_planes& labels,
              const constellation& active,
              const constellation& idle);

} // namespace gr::imrelay::core
