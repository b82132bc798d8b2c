// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "systems/jm_snm/kernels/codebook.h"
#include "modulation/pattern_set.h"

#include <optional>

/// Soft bits of a single list, from the fields of its index: a constant for the count,
/// plus the rank of the pattern times the number of labellings, plus the labels. Outputs
/// have their shape already.
namespace gr::imrelay::core::jm {

/// If the window is the end of the list and holds one count only, the bits are those of
/// OFDM-IM with the last patterns in place of the first. Taking complements reverses the
/// lexicographic order, so this returns the patterns of the idle subcarriers.
std::optional<pattern_set> idle_patterns(const codebook& book);

/// \param idle From idle_patterns().
void aligned_soft_bits(soft_planes& soft,
                       const observations& received,
                       const codebook& book,
                       const pattern_set& idle,
                       soft_rule rule);

/// Whether carried_soft_bits() is the fastest exact way, and fast enough.
bool suits_carries(const codebook& book);

/// Exact max-log soft bits for any window. Adding its offset to the labels makes carries,
/// so each pattern is visited once, with its best labels for each way that they carry.
void carried_soft_bits(soft_planes& soft,
                       const observations& received,
                       const codebook& book);

} // namespace gr::imrelay::core::jm
