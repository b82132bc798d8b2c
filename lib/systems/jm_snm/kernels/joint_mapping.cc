// SPDX-License-Identifier: GPL-3.0-or-later
#include "systems/jm_snm/kernels/joint_mapping.h"

#include "systems/jm_snm/kernels/search.h"
#include "dsp/require.h"

#include <cmath>

namespace gr::imrelay::core::jm {
namespace {

float amplitude(size_t n, double mean_count)
{
    require(mean_count >= 1, "mean count", mean_count, "must be at least 1");
    return static_cast<float>(std::sqrt(static_cast<double>(n) / mean_count));
}

} // namespace

joint_mapping::joint_mapping(const codebook& book,
                             double mean_count,
                             detector rule,
                             soft_rule soft)
    : d_book(book.scaled(amplitude(book.subcarriers(), mean_count))),
      d_mapper(d_book),
      d_window(trellis::of_window(d_book)),
      d_soft(soft),
      d_idle_patterns(idle_patterns(d_book))
{
    require(rule != detector::greedy, "detector", "greedy", "must be ml or llr");
    if (rule == detector::llr) {
        d_counts = trellis::of_counts(d_book);
    }
}

void joint_mapping::map(complex_planes& symbols, const bit_planes& bits) const
{
    d_mapper.map(symbols, bits);
}

void joint_mapping::detect(bit_planes& bits, const observations& received) const
{
    bits.resize(d_book.bits(), received.columns());
    if (d_counts) {
        detect_llr(bits, received, d_book, *d_counts);
    } else {
        detect_ml(bits, received, d_book, d_window);
    }
}

void joint_mapping::soft_bits(soft_planes& soft, const observations& received) const
{
    soft.resize(bits(), received.columns());
    if (d_idle_patterns) {
        aligned_soft_bits(soft, received, d_book, *d_idle_patterns, d_soft);
    } else if (suits_carries(d_book)) {
        carried_soft_bits(soft, received, d_book);
    } else if (bits() <= gain_table::max_bits) {
        std::call_once(d_gains_made, [&] { d_gains.emplace(d_book); });
        d_gains->soft_bits(soft, received);
    } else {
        listed_soft_bits(soft, received, d_book, d_window);
    }
}

void joint_mapping::equivocation(planes<float>& left, const observations& received) const
{
    left.resize(1, received.columns());
    jm::equivocation(left, received, d_book, d_window);
}

} // namespace gr::imrelay::core::jm
