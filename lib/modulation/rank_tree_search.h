// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/imrelay/dsp/planes.h>

namespace gr::imrelay::core {

/// Makes the soft index bits from a list of rivals exact.
///
/// Deciding the subcarriers in turn makes a binary tree in which each node covers a range
/// of ranks. Those soft bits are upper bounds, and close ones. So the search need
/// enter only a range that can flip some bit, and whose best pattern loses less than that
/// bit's bound. That takes about a dozen descents at 29 index bits.
struct rank_tree_search {
    /// Where dozens of subcarriers tie, billions of equally good patterns can share a
    /// bit. After this many descents, each range left counts as flipping all the bits
    /// that it can. A soft bit then has the right sign, and is never too confident.
    static constexpr size_t max_descents = 4096;

    /// Equal subtrees are one node. Node 0 has no pattern, node 1 has the empty one, and
    /// the last is the root.
    struct node {
        std::uint64_t with; ///< the legal patterns below it that take its subcarrier
        std::uint16_t taken;
        std::uint16_t skipped;
        std::uint16_t subcarrier;
    };

    /// For the first 2^index_bits patterns in order of rank.
    rank_tree_search(size_t n, size_t k, size_t index_bits);

    /// \pre The leading rows of `soft` are from the rivals, for the same scores.
    void refine(soft_planes& soft, const planes<float>& scores) const;

    size_t bits;
    std::vector<node> nodes;
};

} // namespace gr::imrelay::core
