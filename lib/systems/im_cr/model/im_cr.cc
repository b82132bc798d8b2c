// SPDX-License-Identifier: GPL-3.0-or-later
#include "systems/im_cr/model/im_cr.h"

#include "relay/af_gain.h"
#include "dsp/require.h"
#include "sim/errors.h"

namespace gr::imrelay::sim::cr {
namespace {

constexpr size_t chunk_subcarriers = 512;
constexpr size_t lanes = core::bit_planes::padding;

size_t count_differences(const core::pattern_planes& a, const core::pattern_planes& b)
{
    size_t count = 0;
    for (size_t c = 0; c < a.columns(); c++) {
        count += ((a(0, c) ^ b(0, c)) | (a(1, c) ^ b(1, c))) != 0 ? 1 : 0;
    }
    return count;
}

template <class T>
void clear_columns(core::planes<T>& values, const std::vector<size_t>& columns)
{
    for (size_t r = 0; r < values.rows(); r++) {
        for (const size_t c : columns) {
            values(r, c) = 0;
        }
    }
}

void clear_columns(antenna_planes& matrix, const std::vector<size_t>& columns)
{
    for (auto& entry : matrix) {
        clear_columns(entry.re, columns);
        clear_columns(entry.im, columns);
    }
}

} // namespace

/// Takes some subblocks of one pair of users through both slots, and keeps its memory.
class im_cr::chunk
{
public:
    chunk(const im_cr& model, counts& total, double snr, core::random_stream& random)
        : d_subblock(*model.d_subblock),
          d_secondary(model.d_secondary),
          d_outages(model.d_outages),
          d_total(total),
          d_random(random),
          d_noise(static_cast<float>(1 / snr)),
          d_received(d_subblock.antennas()),
          d_at_relay(d_received.y),
          d_first_hop(d_received.primary),
          d_matrix(d_received.primary)
    {}

    void run(const link_powers& links, size_t subblocks)
    {
        const filler fill(d_random, d_subblock.subcarriers(), subblocks);
        d_bits.resize(d_subblock.primary_bits(), subblocks);
        d_random.bits(d_bits);
        d_subblock.map_primary(d_symbols, d_patterns, d_bits);

        fill.gaussian(d_first_hop, links.h1);
        fill.gaussian(d_at_relay, d_noise);
        add_product(d_at_relay, d_first_hop, d_symbols);
        const auto relay_gain =
            static_cast<float>(squared_gain(core::af_gain::fixed, 0, links.h1, d_noise) /
                               static_cast<double>(d_subblock.antennas()));

        if (d_secondary) {
            sense(fill, links.g1);
            d_secondary_bits.resize(d_subblock.secondary_bits(), subblocks);
            d_random.bits(d_secondary_bits);
            d_subblock.map_secondary(d_secondary_symbols, d_sensed, d_secondary_bits);
        }
        receive_second_slot(fill, relay_gain * links.h2, links.g2);
        if (d_outages.outage_snr > 0) {
            core::observe(
                d_path, d_received.y[0], d_received.primary[0], d_received.noise[0].re);
            d_outages.count_outages(d_total, d_path.snr);
        }
        judge_primary(fill);
        if (d_secondary) {
            receive_second_slot(fill, relay_gain * links.h3, links.g3);
            judge_secondary();
        }
    }

private:
    void sense(const filler& fill, float power)
    {
        d_silent.clear();
        if (d_secondary->sensing || d_secondary->threshold > 0) {
            fill.rician(d_received.primary, power, d_secondary->rician_k);
        }
        if (d_secondary->threshold > 0) {
            find_silent();
        }
        if (d_secondary->sensing) {
            fill.gaussian(d_received.y, d_noise);
            add_product(d_received.y, d_received.primary, d_symbols);
            fill.diagonal(d_received.noise, d_noise);
            d_subblock.sense(d_sensed, d_received, *d_secondary->sensing);
        } else {
            d_sensed = d_patterns;
        }
    }

    void find_silent()
    {
        d_gains.assign(d_bits.columns(), 0);
        for (const auto& entry : d_received.primary) {
            for (size_t r = 0; r < entry.rows(); r++) {
                for (size_t c = 0; c < d_gains.size(); c++) {
                    d_gains[c] += std::norm(entry.get(r, c));
                }
            }
        }
        const size_t terms = d_received.primary.size() * d_subblock.subcarriers();
        const double least =
            d_secondary->threshold * d_noise * static_cast<double>(terms);
        for (size_t c = 0; c < d_gains.size(); c++) {
            if (d_gains[c] < least) {
                d_silent.push_back(c);
            }
        }
    }

    /// \param relayed The power of the link from the relay, times the relay's gain.
    void receive_second_slot(const filler& fill, float relayed, float direct)
    {
        fill.gaussian(d_matrix, relayed);
        fill.gaussian(d_received.y, d_noise);
        add_product(d_received.y, d_matrix, d_at_relay);
        fill.diagonal(d_received.primary, 0);
        add_product(d_received.primary, d_matrix, d_first_hop);
        fill.diagonal(d_received.noise, d_noise);
        add_square(d_received.noise, d_matrix, d_noise);

        d_received.secondary_on = d_secondary.has_value();
        if (d_secondary) {
            fill.gaussian(d_received.secondary, direct);
            clear_columns(d_received.secondary, d_silent);
            add_product(d_received.y, d_received.secondary, d_secondary_symbols);
            d_received.secondary_power = direct;
        }
    }

    void judge_primary(const filler& fill)
    {
        if (d_secondary && d_secondary->csi_error > 0) {
            d_received.csi_error = d_secondary->csi_error;
            fill.gaussian(d_matrix, d_received.csi_error);
            add(d_received.secondary, d_matrix);
            clear_columns(d_received.secondary, d_silent);
        }
        const auto rule = d_secondary ? d_secondary->detector : core::cr::detector::ml1;
        d_subblock.detect_primary(d_found, d_found_patterns, d_received, rule);

        const bit_errors errors = count_errors(d_bits, d_found);
        d_total.add("bits", d_bits.rows() * d_bits.columns());
        d_total.add("bit_errors", errors.bits);
        d_total.add("blocks", d_bits.columns());
        d_total.add("block_errors", errors.blocks);
        d_total.add("index_errors", count_differences(d_patterns, d_found_patterns));
    }

    void judge_secondary()
    {
        d_subblock.detect_secondary(d_found, d_found_patterns, d_received);
        // A silent subblock has no bits and no pattern to get wrong.
        clear_columns(d_found, d_silent);
        clear_columns(d_secondary_bits, d_silent);
        clear_columns(d_sensed, d_silent);
        clear_columns(d_patterns, d_silent);

        const size_t sent = d_found.columns() - d_silent.size();
        d_total.add("silent_blocks", d_silent.size());
        d_total.add("secondary_blocks", sent);
        d_total.add("sensing_errors", count_differences(d_patterns, d_sensed));
        d_total.add("secondary_bits", sent * d_found.rows());
        d_total.add("secondary_errors", count_errors(d_secondary_bits, d_found).bits);
    }

    const core::cr::shared_subblock& d_subblock;
    const std::optional<secondary_user>& d_secondary;
    const conditions& d_outages;
    counts& d_total;
    core::random_stream& d_random;
    float d_noise;

    core::cr::reception d_received; ///< by each receiver in turn
    core::observations d_path;
    antenna_planes d_at_relay;
    antenna_planes d_first_hop;
    antenna_planes d_matrix;
    antenna_planes d_symbols;
    antenna_planes d_secondary_symbols;
    core::bit_planes d_bits;
    core::bit_planes d_secondary_bits;
    core::bit_planes d_found;
    core::pattern_planes d_patterns;
    core::pattern_planes d_sensed;
    core::pattern_planes d_found_patterns;
    std::vector<float> d_gains;
    std::vector<size_t> d_silent; ///< columns
};

im_cr::im_cr(core::cr::shared_subblock::sptr subblock,
             std::vector<link_powers> users,
             std::optional<secondary_user> secondary,
             float outage_snr)
    : d_subblock(std::move(subblock)), d_users(std::move(users)), d_secondary(secondary)
{
    require(!d_users.empty(), "users", 0, "must be at least 1");
    const size_t antennas = d_subblock->antennas();
    require(outage_snr == 0 || antennas == 1,
            "antennas",
            antennas,
            "--metric outage needs 1");
    d_outages.outage_snr = outage_snr;
}

double im_cr::trial_bits() const
{
    return static_cast<double>(d_subblock->primary_bits() * d_users.size());
}

size_t im_cr::batch_trials() const
{
    const auto& set = d_subblock->patterns();
    const size_t label_bits =
        std::max((d_subblock->primary_bits() - set.index_bits()) / set.k(),
                 d_subblock->secondary_bits() / set.count(core::side::idle));
    // Several antennas try every label. Fewer trials than SIMD lanes would save nothing.
    const size_t tried = set.n() * d_users.size() << label_bits;
    const size_t affordable = d_subblock->antennas() > 1 ? (1U << 22) / tried : ~size_t{};
    return std::max<size_t>(std::min(model::batch_trials(), affordable), 16);
}

void im_cr::run(counts& total,
                size_t trials,
                double snr,
                core::random_stream& random) const
{
    const size_t at_once =
        ceil_div(chunk_subcarriers, d_subblock->subcarriers() * lanes) * lanes;
    chunk work(*this, total, snr, random);
    for (const link_powers& links : d_users) {
        for (size_t done = 0; done < trials; done += at_once) {
            work.run(links, std::min(at_once, trials - done));
        }
    }
}

} // namespace gr::imrelay::sim::cr
