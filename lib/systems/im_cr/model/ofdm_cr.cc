// SPDX-License-Identifier: GPL-3.0-or-later
#include "systems/im_cr/model/ofdm_cr.h"

#include "relay/af_gain.h"
#include "systems/im_cr/kernels/superposition.h"
#include "dsp/require.h"
#include "sim/errors.h"

#include <cmath>

namespace gr::imrelay::sim::cr {
namespace {

constexpr size_t baseline_chunk_subcarriers = 1024;

} // namespace

struct ofdm_cr::chunk {
    float noise = 0;
    float forward_gain = 0; ///< amplitude
    core::bit_planes primary_bits;
    core::bit_planes secondary_bits;
    core::bit_planes found_primary;
    core::bit_planes found_secondary;
    antenna_planes u{ 1 };
    antenna_planes v{ 1 };
    antenna_planes first_hop{ 1 };
    antenna_planes overheard{ 1 };
    core::cr::reception received;
    core::observations primary_alone;
};

ofdm_cr::ofdm_cr(const core::constellation& primary,
                 const core::constellation& secondary,
                 std::vector<link_powers> users,
                 const settings& chosen)
    : d_primary_points(primary),
      d_secondary_points(secondary.scaled(std::sqrt(1 - chosen.primary_share))),
      d_primary(core::pattern_set(1, 1), primary),
      d_secondary(core::pattern_set(1, 1), secondary),
      d_users(std::move(users)),
      d_settings(chosen)
{
    require(!d_users.empty(), "users", 0, "must be at least 1");
}

double ofdm_cr::trial_bits() const
{
    return static_cast<double>(d_primary.bits() * d_users.size());
}

void ofdm_cr::hear(chunk& work, const filler& fill, float power) const
{
    auto& received = work.received;
    fill.gaussian(received.secondary, power);
    fill.gaussian(received.y, work.noise);
    add_product(received.y, received.secondary, work.overheard, work.forward_gain);
    const float own_gain = std::sqrt(1 - d_settings.primary_share);
    add_product(received.y, received.secondary, work.v, own_gain);
    fill.diagonal(received.primary, 0);
    add_product(received.primary, received.secondary, work.first_hop, work.forward_gain);
}

void ofdm_cr::run(counts& total,
                  size_t trials,
                  double snr,
                  core::random_stream& random) const
{
    chunk work;
    work.noise = static_cast<float>(1 / snr);
    const auto detect_both = [&] {
        core::cr::detect_superposed(work.found_primary,
                                    work.found_secondary,
                                    work.received,
                                    d_primary_points,
                                    d_secondary_points);
    };
    for (const link_powers& links : d_users) {
        work.forward_gain = static_cast<float>(
            std::sqrt(d_settings.primary_share *
                      squared_gain(core::af_gain::fixed, 0, links.g1, work.noise)));
        for (size_t done = 0; done < trials; done += baseline_chunk_subcarriers) {
            const size_t count = std::min(baseline_chunk_subcarriers, trials - done);
            const filler fill(random, 1, count);
            work.primary_bits.resize(d_primary.bits(), count);
            work.secondary_bits.resize(d_secondary.bits(), count);
            random.bits(work.primary_bits);
            random.bits(work.secondary_bits);
            d_primary.map(work.u[0], work.primary_bits);
            d_secondary.map(work.v[0], work.secondary_bits);

            fill.rician(work.first_hop, links.g1, d_settings.rician_k);
            fill.gaussian(work.overheard, work.noise);
            add_product(work.overheard, work.first_hop, work.u);

            hear(work, fill, links.g2);
            if (d_settings.joint) {
                detect_both();
            } else {
                auto& received = work.received;
                fill.diagonal(received.noise, 1); // its size changes no decision
                core::observe(work.primary_alone,
                              received.y[0],
                              received.primary[0],
                              received.noise[0].re);
                d_primary.detect(work.found_primary, work.primary_alone);
            }
            const auto errors = count_errors(work.primary_bits, work.found_primary);
            total.add("bits", count * d_primary.bits());
            total.add("bit_errors", errors.bits);
            total.add("blocks", count);
            total.add("block_errors", errors.blocks);

            hear(work, fill, links.g3);
            detect_both();
            total.add("secondary_bits", count * d_secondary.bits());
            total.add("secondary_errors",
                      count_errors(work.secondary_bits, work.found_secondary).bits);
        }
    }
}

} // namespace gr::imrelay::sim::cr
