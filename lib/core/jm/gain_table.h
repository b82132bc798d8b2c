// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/jm/codebook.h"

#include <gnuradio/imrelay/core/observations.h>

namespace gr::imrelay::core::jm {

/// Exact max-log soft bits of a small codebook, from the gains of all its codewords.
/// Codewords share their halves, so each costs one addition.
struct gain_table {
    static constexpr size_t max_bits = 16;

    struct point {
        size_t subcarrier;
        cf32 value;
    };

    /// Two terms. Term 0 is zero, the gains of `points` follow, and then `partial_sums`.
    using sum = std::pair<std::uint32_t, std::uint32_t>;

    /// \pre book.bits() <= max_bits
    explicit gain_table(const codebook& book);

    /// `soft` has its shape already.
    void soft_bits(soft_planes& soft, const observations& heard) const;

    std::vector<point> points;
    std::vector<sum> partial_sums;
    std::vector<sum> codewords;
};

} // namespace gr::imrelay::core::jm
