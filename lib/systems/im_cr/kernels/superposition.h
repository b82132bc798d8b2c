// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modulation/index_modulation.h"
#include "systems/im_cr/kernels/sharing.h"

namespace gr::imrelay::core::cr {

/// The paper's baseline: a subblock is one subcarrier, which carries both users at once.
///
///     received = primary · u + secondary · v + noise
///
/// u has the energy 1, and v the share of the power that is left for it.
class superposition final : public sharing
{
public:
    /// \param primary_share Of the power of the transmitter that adds the two: ξ.
    superposition(const constellation& primary,
                  const constellation& secondary,
                  float primary_share);

    size_t subcarriers() const override { return 1; }
    size_t antennas() const override { return 1; }
    size_t primary_bits() const override { return d_primary.bits(); }
    size_t secondary_bits() const override { return d_secondary.bits(); }
    const constellation& primary_points() const override { return d_primary_points; }
    const constellation& secondary_points() const override { return d_secondary_points; }

    void map_primary(antenna_planes& symbols,
                     pattern_planes& patterns,
                     const bit_planes& bits) const override;
    /// Does not read `sensed`.
    void map_secondary(antenna_planes& symbols,
                       const pattern_planes& sensed,
                       const bit_planes& bits) const override;

    /// ml2 takes the secondary for noise. Any other rule finds the pair (u, v) that lies
    /// nearest, as detect_secondary() does.
    void detect_primary(bit_planes& bits,
                        pattern_planes& patterns,
                        const reception& received,
                        detector rule) const override;
    void detect_secondary(bit_planes& bits,
                          pattern_planes& patterns,
                          const reception& received) const override;

private:
    void detect_both(bit_planes& primary,
                     bit_planes& secondary,
                     const reception& received) const;

    float d_secondary_gain;
    constellation d_primary_points;
    constellation d_secondary_points;
    index_modulation d_primary;
    index_modulation d_secondary;
};

} // namespace gr::imrelay::core::cr
