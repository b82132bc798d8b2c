// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modulation/pattern_set.h"
#include "systems/im_cr/kernels/reception.h"

#include <memory>

/// Li, Wen, Dang, Basar, Poor and Chen, "Opportunistic Spectrum Sharing Based on OFDM
/// With Index Modulation". Equation numbers are that paper's.
namespace gr::imrelay::core::cr {

/// What the primary receiver makes of the secondary user.
enum class detector {
    ml1,      ///< takes the estimate of its channel for the truth (eq 10)
    ml2,      ///< knows only its power, and takes it for noise (eq 20)
    ml3,      ///< allows for the estimate's error
    near_ml1, ///< as ml1, but keeps the k best subcarriers, legal or not (eq 22)
    near_ml2, ///< likewise for ml2
    llr       ///< as near_ml1, summing over the points (eq 24)
};

/// How a primary and a secondary user share a subblock. A pattern is the subcarriers that
/// the primary takes. Methods work on a batch, a subblock a column, and resize their
/// outputs. Immutable: any number of threads may share one.
class sharing
{
public:
    using sptr = std::shared_ptr<const sharing>;

    virtual ~sharing() = default;

    virtual size_t subcarriers() const = 0;
    /// At every node.
    virtual size_t antennas() const = 0;
    virtual size_t primary_bits() const = 0;
    /// Their number is fixed, so a wrong pattern never shifts a stream.
    virtual size_t secondary_bits() const = 0;
    /// As one antenna sends them.
    virtual const constellation& primary_points() const = 0;
    virtual const constellation& secondary_points() const = 0;

    /// Also gives the pattern that the bits select.
    virtual void map_primary(antenna_planes& symbols,
                             pattern_planes& patterns,
                             const bit_planes& bits) const = 0;
    virtual void map_secondary(antenna_planes& symbols,
                               const pattern_planes& sensed,
                               const bit_planes& bits) const = 0;

    /// These two also give the pattern found.
    virtual void detect_primary(bit_planes& bits,
                                pattern_planes& patterns,
                                const reception& received,
                                detector rule) const = 0;
    /// \pre received.secondary_on
    virtual void detect_secondary(bit_planes& bits,
                                  pattern_planes& patterns,
                                  const reception& received) const = 0;
};

} // namespace gr::imrelay::core::cr
