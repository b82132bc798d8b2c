// SPDX-License-Identifier: GPL-3.0-or-later
#include "modulation/pattern_set.h"

#include "dsp/require.h"

namespace gr::imrelay::core {
namespace {

/// Lexicographic patterns are mapped through a table up to here.
constexpr size_t most_listed_bits = 10;

/// Up to here, soft index bits come fastest from adding up every pattern.
constexpr size_t most_summed_bits = 7;

void check_table(std::vector<subset> table, size_t n, size_t k)
{
    constexpr size_t most = size_t{ 1 } << pattern_set::max_table_bits;
    require(is_power_of_two(table.size()) && table.size() <= most,
            "number of patterns",
            table.size(),
            "must be a power of two, at most ",
            most);
    std::sort(table.begin(), table.end());
    for (size_t i = 0; i < table.size(); i++) {
        const bool fits = table[i] <= first_subcarriers(n) && size_of(table[i]) == k;
        require(
            fits, "pattern", table[i], "must set k = ", k, " of its lowest ", n, " bits");
        require(i == 0 || table[i] != table[i - 1],
                "pattern",
                table[i],
                "must be listed once");
    }
}

} // namespace

pattern_set::pattern_set(size_t n, size_t k, std::vector<subset> table)
    : d_n(n), d_k(k), d_is_lexicographic(table.empty()), d_table(std::move(table))
{
    require(
        n >= 1 && n <= max_subset_size, "n", n, "must be from 1 to ", max_subset_size);
    require(k >= 1 && k <= n, "k", k, "must be from 1 to n = ", n);
    if (d_is_lexicographic) {
        d_index_bits = floor_log2(binomial(n, k));
        for (size_t r = 0; d_index_bits <= most_listed_bits && r < size(); r++) {
            d_table.push_back(unrank(r, n, k));
        }
        if (d_index_bits > most_summed_bits) {
            d_tree.emplace(n, k, d_index_bits);
        }
    } else {
        check_table(d_table, n, k);
        d_index_bits = floor_log2(d_table.size());
    }

    d_table_words.resize(2, d_table.size());
    for (size_t r = 0; r < d_table.size(); r++) {
        d_table_words(0, r) = static_cast<std::int32_t>(d_table[r]);
        d_table_words(1, r) = static_cast<std::int32_t>(d_table[r] >> 32U);
    }

    d_rank_steps.resize(2 * n, k + 1);
    for (size_t j = 0; j < n; j++) {
        for (size_t left = 0; left <= k; left++) {
            const auto step = left == 0 ? 0 : binomial(n - 1 - j, left - 1);
            d_rank_steps(2 * j, left) =
                static_cast<std::int32_t>(step % only(low_rank_bits));
            d_rank_steps(2 * j + 1, left) =
                static_cast<std::int32_t>(step >> low_rank_bits);
        }
    }
}

subset pattern_set::operator[](std::uint64_t index) const
{
    return d_table.empty() ? unrank(index, d_n, d_k) : d_table[index];
}

} // namespace gr::imrelay::core
