// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "systems/jm_snm/kernels/gain_table.h"
#include "systems/jm_snm/kernels/mapper.h"
#include "systems/jm_snm/kernels/soft_bits.h"
#include "systems/jm_snm/kernels/trellis.h"
#include "systems/jm_snm/kernels/number_modulation.h"
#include "dsp/scores.h"

#include <mutex>
#include <optional>

namespace gr::imrelay::core::jm {

/// The modulations `jm-snm` (one list) and `jm-iq-snm` (a real list and an imaginary
/// one).
class joint_mapping final : public number_modulation
{
public:
    /// \param book       With constellations of unit mean energy.
    /// \param mean_count The paper's v̄: a subblock is scaled by √(n / v̄).
    /// \param rule       `ml` or `llr`.
    /// \param soft       Matters only for aligned_soft_bits().
    joint_mapping(const codebook& book, double mean_count, detector rule, soft_rule soft);

    size_t subcarriers() const override { return d_book.subcarriers(); }
    size_t bits() const override { return d_book.bits(); }
    double entropy() const override { return static_cast<double>(bits()); }

    void map(complex_planes& symbols, const bit_planes& bits) const override;
    void detect(bit_planes& bits, const observations& received) const override;
    /// By the first that applies of aligned_soft_bits(), carried_soft_bits(), gain_table
    /// and listed_soft_bits(). The last alone is not exact.
    void soft_bits(soft_planes& soft, const observations& received) const override;
    void equivocation(planes<float>& left, const observations& received) const override;

private:
    codebook d_book;
    mapper d_mapper;
    trellis d_window;
    std::optional<trellis> d_counts; ///< for `llr` alone
    soft_rule d_soft;
    std::optional<pattern_set> d_idle_patterns;

    // Made on first use, since an uncoded link never needs it.
    mutable std::once_flag d_gains_made;
    mutable std::optional<gain_table> d_gains;
};

} // namespace gr::imrelay::core::jm
