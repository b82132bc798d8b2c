// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "systems/im_cr/kernels/alphabet.h"
#include "systems/im_cr/kernels/sharing.h"

namespace gr::imrelay::core::cr {

/// The pattern of one subblock of a batch.
inline subset pattern_at(const pattern_planes& patterns, size_t column)
{
    return subset{ static_cast<std::uint32_t>(patterns(1, column)) } << 32U |
           static_cast<std::uint32_t>(patterns(0, column));
}

/// How the secondary transmitter finds the primary's pattern. It is always a legal one.
enum class sensing {
    ml,    ///< maximum likelihood, with the channel
    energy ///< the most energy
};

/// A subblock of OFDM-IM whose idle subcarriers carry a secondary user.
///
/// Both users' symbols have the energy n/k, so that the primary has a mean of 1 on each
/// subcarrier, as every `modulation` has.
class shared_subblock final : public sharing
{
public:
    using sptr = std::shared_ptr<const shared_subblock>;

    shared_subblock(pattern_set patterns,
                    const constellation& primary,
                    const constellation& secondary,
                    size_t antennas = 1);

    const pattern_set& patterns() const { return d_patterns; }
    size_t subcarriers() const override { return d_patterns.n(); }
    size_t antennas() const override { return d_antennas; }
    /// The index, then the labels by subcarrier and antenna.
    size_t primary_bits() const override;
    /// Labels alone.
    size_t secondary_bits() const override;
    const constellation& primary_points() const override { return d_primary.points(); }
    const constellation& secondary_points() const override
    {
        return d_secondary.points();
    }

    void map_primary(antenna_planes& symbols,
                     pattern_planes& patterns,
                     const bit_planes& bits) const override;
    /// Fills the subcarriers outside `sensed`.
    void map_secondary(antenna_planes& symbols,
                       const pattern_planes& sensed,
                       const bit_planes& bits) const override;

    /// \param received The primary alone; its `secondary` is not read.
    void sense(pattern_planes& sensed, const reception& received, sensing rule) const;

    /// An illegal pattern has its rank, wrapped, as its index.
    void detect_primary(bit_planes& bits,
                        pattern_planes& patterns,
                        const reception& received,
                        detector rule) const override;
    /// Finds the pattern as ml1 does, and reads the other subcarriers.
    void detect_secondary(bit_planes& bits,
                          pattern_planes& patterns,
                          const reception& received) const override;

    /// Max-log soft bits over all that both users may send. \pre One antenna.
    void soft_primary(soft_planes& soft, const reception& received) const;
    /// \pre Also received.secondary_on
    void soft_secondary(soft_planes& soft, const reception& received) const;

private:
    struct workspace;
    static workspace& scratch();

    void map(antenna_planes& symbols,
             const pattern_planes& patterns,
             side which,
             const bit_planes& bits) const;
    /// Leaves in primary.scores how much better the primary explains each subcarrier.
    workspace& score(const reception& received, detector rule) const;

    pattern_set d_patterns;
    size_t d_antennas;
    alphabet d_primary;
    alphabet d_secondary;
    alphabet d_unknown;
};

} // namespace gr::imrelay::core::cr
