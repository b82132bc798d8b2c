// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "systems/im_cr/kernels/shared_subblock.h"
#include "systems/im_cr/model/links.h"
#include "sim/conditions.h"

#include <optional>

namespace gr::imrelay::sim::cr {

/// OFDM-IM through a fixed-gain relay, with a secondary user on the idle subcarriers of
/// the second slot. A trial is one subblock of each pair of users.
///
/// The SNR is the primary's mean power on a subcarrier over the noise, at every node.
class im_cr : public model
{
public:
    struct secondary_user {
        core::cr::detector detector;              ///< the primary receiver's
        std::optional<core::cr::sensing> sensing; ///< none if it is told the pattern
        double threshold; ///< the least SNR, linear, at which it sends in a subblock
        float rician_k;   ///< of the link that it senses on
        float csi_error;
    };

    /// Without a `secondary` user this is the baseline `im-af`.
    /// \param outage_snr As in `conditions`, for the primary's path. It needs one
    /// antenna.
    im_cr(core::cr::shared_subblock::sptr subblock,
          std::vector<link_powers> users,
          std::optional<secondary_user> secondary,
          float outage_snr = 0);

    double trial_bits() const override;
    size_t batch_trials() const override;
    void run(counts& total,
             size_t trials,
             double snr,
             core::random_stream& random) const override;

private:
    class chunk;

    core::cr::shared_subblock::sptr d_subblock;
    std::vector<link_powers> d_users;
    std::optional<secondary_user> d_secondary;
    conditions d_outages;
};

} // namespace gr::imrelay::sim::cr
