// SPDX-License-Identifier: GPL-3.0-or-later
#include "systems/im_cr/model/ofdm_cr.h"

#include "relay/af_gain.h"
#include "dsp/require.h"
#include "sim/conditions.h"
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
    core::bit_planes found;
    core::pattern_planes patterns;
    antenna_planes u{ 1 };
    antenna_planes v{ 1 };
    antenna_planes first_hop{ 1 };
    antenna_planes overheard{ 1 };
    core::cr::reception received;
    core::observations path;
};

ofdm_cr::ofdm_cr(const core::constellation& primary,
                 const core::constellation& secondary,
                 std::vector<link_powers> users,
                 const settings& chosen)
    : d_sharing(primary, secondary, chosen.primary_share),
      d_users(std::move(users)),
      d_settings(chosen)
{
    require(!d_users.empty(), "users", 0, "must be at least 1");
}

double ofdm_cr::trial_bits() const
{
    return static_cast<double>(d_sharing.primary_bits() * d_users.size());
}

void ofdm_cr::hear(chunk& work, const filler& fill, float power) const
{
    auto& received = work.received;
    fill.gaussian(received.secondary, power);
    fill.gaussian(received.y, work.noise);
    add_product(received.y, received.secondary, work.overheard, work.forward_gain);
    add_product(received.y, received.secondary, work.v);
    fill.diagonal(received.primary, 0);
    add_product(received.primary, received.secondary, work.first_hop, work.forward_gain);
}

void ofdm_cr::count_outages(counts& total, chunk& work) const
{
    auto& received = work.received;
    const float forwarded = work.forward_gain * work.forward_gain * work.noise;
    add_square(
        received.noise, received.secondary, forwarded + 1 - d_settings.primary_share);
    core::observe(work.path, received.y[0], received.primary[0], received.noise[0].re);
    conditions outages;
    outages.outage_snr = d_settings.outage_snr;
    outages.count_outages(total, work.path.snr);
}

void ofdm_cr::run(counts& total,
                  size_t trials,
                  double snr,
                  core::random_stream& random) const
{
    chunk work;
    work.noise = static_cast<float>(1 / snr);
    const auto rule =
        d_settings.joint ? core::cr::detector::ml1 : core::cr::detector::ml2;
    for (const link_powers& links : d_users) {
        work.forward_gain = static_cast<float>(
            std::sqrt(d_settings.primary_share *
                      squared_gain(core::af_gain::fixed, 0, links.g1, work.noise)));
        for (size_t done = 0; done < trials; done += baseline_chunk_subcarriers) {
            const size_t count = std::min(baseline_chunk_subcarriers, trials - done);
            const filler fill(random, 1, count);
            work.primary_bits.resize(d_sharing.primary_bits(), count);
            work.secondary_bits.resize(d_sharing.secondary_bits(), count);
            random.bits(work.primary_bits);
            random.bits(work.secondary_bits);
            d_sharing.map_primary(work.u, work.patterns, work.primary_bits);
            d_sharing.map_secondary(work.v, work.patterns, work.secondary_bits);

            fill.rician(work.first_hop, links.g1, d_settings.rician_k);
            fill.gaussian(work.overheard, work.noise);
            add_product(work.overheard, work.first_hop, work.u);

            hear(work, fill, links.g2);
            fill.diagonal(work.received.noise, work.noise);
            if (d_settings.outage_snr > 0) {
                count_outages(total, work);
            }
            d_sharing.detect_primary(work.found, work.patterns, work.received, rule);
            const auto errors = count_errors(work.primary_bits, work.found);
            total.add("bits", count * d_sharing.primary_bits());
            total.add("bit_errors", errors.bits);
            total.add("blocks", count);
            total.add("block_errors", errors.blocks);

            hear(work, fill, links.g3);
            d_sharing.detect_secondary(work.found, work.patterns, work.received);
            total.add("secondary_bits", count * d_sharing.secondary_bits());
            total.add("secondary_errors",
                      count_errors(work.secondary_bits, work.found).bits);
        }
    }
}

} // namespace gr::imrelay::sim::cr
