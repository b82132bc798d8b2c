// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modulation/pattern_set.h"

#include <gnuradio/imrelay/modulation/modulation.h>

namespace gr::imrelay::core {

/// What a detector does when its k highest scores form a pattern that is never sent.
enum class unused_patterns {
    best, ///< it takes the best legal pattern
    keep  ///< it reads those subcarriers, and gives index bits of zero
};

/// What a hard decision is made on.
enum class detector_input {
    matched,  ///< each subcarrier with its own SNR
    equalised ///< y/h, whose noise is taken to be the same on all subcarriers
};

/// Errors in a batch, beyond those of its bits. Divide the first two by the number of
/// subblocks, and the next two by that times index_modulation::symbols().
struct im_errors {
    std::uint64_t patterns = 0;  ///< `index_error_rate`: the pattern is not the one sent
    std::uint64_t subblocks = 0; ///< `bler`: the pattern or any label is wrong
    std::uint64_t spoilt = 0;    ///< `sep`: wrong labels, or all after a wrong pattern
    std::uint64_t symbols = 0;   ///< `ser`: subcarriers of a wrong side or label
    /// `pep`, per subblock: active subcarriers that score below the best idle one.
    std::uint64_t outscored = 0;
};

/// OFDM with index modulation. A subblock's bits are the index of its pattern, the labels
/// of the active subcarriers, then those of the others. Plain OFDM is the case k = n.
class index_modulation final : public modulation
{
public:
    /// The subcarriers outside the pattern are silent. `ml` ignores `unused`.
    index_modulation(pattern_set patterns,
                     const constellation& active,
                     detector rule = detector::ml,
                     unused_patterns unused = unused_patterns::best,
                     detector_input input = detector_input::matched,
                     soft_rule soft = soft_rule::exact);

    /// Dual mode: they carry points of `idle`. Both constellations are scaled alike.
    index_modulation(pattern_set patterns,
                     const constellation& active,
                     const constellation& idle,
                     detector rule,
                     unused_patterns unused,
                     soft_rule soft = soft_rule::exact);

    size_t subcarriers() const override { return d_patterns.n(); }
    size_t bits() const override;
    void map(complex_planes& symbols, const bit_planes& bits) const override;
    void detect(bit_planes& bits, const observations& received) const override;
    void soft_bits(soft_planes& soft, const observations& received) const override;

    const pattern_set& patterns() const { return d_patterns; }
    bool is_dual_mode() const { return d_idle.size() > 1; }

    /// Labels in a subblock.
    size_t symbols() const { return is_dual_mode() ? d_patterns.n() : d_patterns.k(); }

    /// What some bits were mapped to.
    struct subblocks {
        pattern_planes patterns;
        label_planes labels;
    };

    /// As map(), and keeps in `sent` what detect_and_count() needs.
    void map(complex_planes& symbols, subblocks& sent, const bit_planes& bits) const;

    /// As detect(), and then compares its decisions with what was sent.
    im_errors detect_and_count(bit_planes& bits,
                               const subblocks& sent,
                               const observations& received) const;

private:
    struct decisions;

    bool is_plain() const { return d_patterns.k() == d_patterns.n(); }
    size_t first_idle_bit() const;
    void score(decisions& out, const observations& received, detector rule) const;
    void decide(decisions& out, bit_planes& bits, const observations& received) const;

    pattern_set d_patterns;
    constellation d_active;
    constellation d_idle;
    detector d_rule;
    soft_rule d_soft;
    bool d_keeps_unused;
    bool d_equalises = false;
};

} // namespace gr::imrelay::core
