// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "systems/im_cr/kernels/superposition.h"
#include "systems/im_cr/model/links.h"
#include "sim/model.h"

namespace gr::imrelay::sim::cr {

/// The baseline with plain OFDM: the secondary transmitter is the relay, and adds its own
/// symbol to what it forwards. A trial is one subcarrier of each pair of users.
class ofdm_cr : public model
{
public:
    struct settings {
        float primary_share; ///< of the secondary transmitter's power: ξ
        float rician_k;
        bool joint; ///< whether the primary receiver searches both users' symbols
        /// As in `conditions`, with the secondary's signal counted as noise.
        float outage_snr = 0;
    };

    /// Only the links g1, g2 and g3 exist.
    ofdm_cr(const core::constellation& primary,
            const core::constellation& secondary,
            std::vector<link_powers> users,
            const settings& chosen);

    double trial_bits() const override;
    void run(counts& total,
             size_t trials,
             double snr,
             core::random_stream& random) const override;

private:
    struct chunk;

    void count_outages(counts& total, chunk& work) const;
    /// Sends to one receiver over a link of this power.
    void hear(chunk& work, const filler& fill, float power) const;

    core::cr::superposition d_sharing;
    std::vector<link_powers> d_users;
    settings d_settings;
};

} // namespace gr::imrelay::sim::cr
