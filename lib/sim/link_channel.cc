// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/link_channel.h"

#include "dsp/require.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sim/link_channel.cc"
#include <hwy/foreach_target.h>

#include "relay/af_gain-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::imrelay::sim::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;
using core::planes;

void add_antenna_kernel(planes<float>& total,
                        const planes<float>& antenna,
                        core::combiner rule)
{
    const hn::ScalableTag<float> d;
    float* kept = total.row(0);
    const float* more = antenna.row(0);
    for (size_t i = 0, end = total.rows() * total.stride(); i < end; i += hn::Lanes(d)) {
        const auto a = hn::Load(d, kept + i);
        const auto b = hn::Load(d, more + i);
        hn::Store(rule == core::combiner::mrc ? a + b : hn::Max(a, b), d, kept + i);
    }
}

/// Turns the second hop's power into the end-to-end SNR over that of one hop:
/// |h1|²·|h2|² / (|h2|² + 1/G²).
void relay_kernel(planes<float>& power,
                  const planes<float>& first_hop,
                  core::af_gain rule,
                  float first_gain,
                  float noise_var)
{
    const hn::ScalableTag<float> d;
    float* second = power.row(0);
    const float* first = first_hop.row(0);
    for (size_t i = 0, end = power.rows() * power.stride(); i < end; i += hn::Lanes(d)) {
        const auto a = hn::Load(d, first + i);
        const auto b = hn::Load(d, second + i);
        const auto input = core::HWY_NAMESPACE::inverse_squared_gain(
            rule, a, hn::Set(d, first_gain), hn::Set(d, noise_var));
        hn::Store(a * b / (b + input), d, second + i);
    }
}

/// Takes each column's weakest row out, the last on a tie, and closes the gap.
void drop_weakest_kernel(planes<float>& power)
{
    const hn::ScalableTag<float> d;
    const size_t last = power.rows() - 1;
    for (size_t c = 0; c < power.columns(); c += hn::Lanes(d)) {
        auto least = hn::Load(d, power.row(0) + c);
        auto where = hn::Zero(d);
        for (size_t r = 1; r <= last; r++) {
            const auto value = hn::Load(d, power.row(r) + c);
            const auto here = hn::Set(d, static_cast<float>(r));
            where = hn::IfThenElse(value <= least, here, where);
            least = hn::Min(least, value);
        }
        for (size_t r = 0; r < last; r++) {
            const auto before = hn::Set(d, static_cast<float>(r)) < where;
            const auto kept = hn::IfThenElse(
                before, hn::Load(d, power.row(r) + c), hn::Load(d, power.row(r + 1) + c));
            hn::Store(kept, d, power.row(r) + c);
        }
    }
    power.resize(last, power.columns()); // the stride stays, and so does the content
}

/// On entry, `received` holds the noise and the channel's power.
void receive_kernel(core::observations& received,
                    const core::complex_planes& sent,
                    float mean_snr)
{
    const hn::ScalableTag<float> d;
    float* snr = received.snr.row(0);
    float* re = received.matched.re.row(0);
    float* im = received.matched.im.row(0);
    const float* x_re = sent.re.row(0);
    const float* x_im = sent.im.row(0);
    const size_t end = received.rows() * received.snr.stride();
    for (size_t i = 0; i < end; i += hn::Lanes(d)) {
        const auto gain = hn::Load(d, snr + i) * hn::Set(d, mean_snr);
        const auto noise_re = hn::Load(d, re + i);
        const auto noise_im = hn::Load(d, im + i);
        hn::Store(gain, d, snr + i);
        hn::Store(hn::MulAdd(gain, hn::Load(d, x_re + i), noise_re), d, re + i);
        hn::Store(hn::MulAdd(gain, hn::Load(d, x_im + i), noise_im), d, im + i);
    }
}

} // namespace gr::imrelay::sim::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::imrelay::sim {

HWY_EXPORT(add_antenna_kernel);
HWY_EXPORT(relay_kernel);
HWY_EXPORT(drop_weakest_kernel);
HWY_EXPORT(receive_kernel);

link_channel::link_channel(const link_settings& settings, size_t subcarriers)
    : d_settings(settings), d_width(std::max(settings.candidates, subcarriers))
{
    require(settings.antennas >= 1 && settings.antennas <= max_antennas,
            "antennas",
            settings.antennas,
            "must be 1 to ",
            max_antennas);
    const bool is_plain = settings.conditions.knows_channel() &&
                          settings.relay != plain_relay::df && settings.direct_gain == 0;
    require(is_plain || d_width == subcarriers,
            "candidates",
            settings.candidates,
            "need a known channel and one path");
    if (settings.channel != fading::multipath || settings.own_channel) {
        return;
    }
    const size_t size = settings.fft_size;
    require(size > 0 && size % d_width == 0 && size <= multipath::max_fft_size,
            "fft_size",
            size,
            "must be a multiple of the subblock's ",
            d_width,
            " subcarriers, up to ",
            multipath::max_fft_size);
    d_coherent = size / d_width;
    std::vector<size_t> bins;
    for (size_t j = 0; j < d_width; j++) {
        for (size_t b = 0; b < d_coherent; b++) {
            bins.push_back(settings.interleaved ? b + j * d_coherent : b * d_width + j);
        }
    }
    d_multipath.emplace(size, settings.taps, bins);
}

/// One batch of symbols on its way along one path.
class link_channel::crossing
{
public:
    crossing(const link_channel& link,
             size_t columns,
             float mean_snr,
             core::random_stream& random,
             scratch& memory)
        : d_link(link),
          d_settings(link.d_settings),
          d_columns(columns),
          d_mean_snr(mean_snr),
          d_random(random),
          d_memory(memory)
    {}

    void operator()(core::observations& received,
                    const core::complex_planes& sent,
                    const path& way)
    {
        if (d_settings.conditions.knows_channel()) {
            known(received, sent, way);
        } else {
            estimated(received, sent, way);
        }
    }

private:
    void
    known(core::observations& received, const core::complex_planes& sent, const path& way)
    {
        // The relay's noise reaches all antennas alike, so they combine the last hop
        // alone.
        core::planes<float>& power = received.snr;
        draw(power, way, 0);
        for (size_t antenna = 1; antenna < way.antennas; antenna++) {
            draw(d_memory.antenna, way, antenna);
            HWY_DYNAMIC_DISPATCH(add_antenna_kernel)
            (power, d_memory.antenna, d_settings.combiner);
        }
        if (way.amplifier) {
            const float first_gain = d_settings.hop_gains[0];
            draw(d_memory.first_hop, { first_gain, 1 }, 0);
            HWY_DYNAMIC_DISPATCH(relay_kernel)
            (power, d_memory.first_hop, *way.amplifier, first_gain, 1 / d_mean_snr);
        }
        while (power.rows() > sent.rows()) {
            HWY_DYNAMIC_DISPATCH(drop_weakest_kernel)(power);
        }

        d_random.gaussian(received.matched, power, d_mean_snr);
        HWY_DYNAMIC_DISPATCH(receive_kernel)(received, sent, d_mean_snr);
    }

    void estimated(core::observations& received,
                   const core::complex_planes& sent,
                   const path& way)
    {
        estimated_path& copies = d_memory.estimated;
        copies.begin(sent.rows(), sent.columns(), 1 / d_mean_snr);
        if (way.amplifier) {
            const float first_gain = d_settings.hop_gains[0];
            draw(d_memory.first_hop, { first_gain, 1 }, 0);
            copies.add_relay(d_memory.first_hop, *way.amplifier, first_gain);
        }
        const float variance = d_settings.conditions.estimate_variance(1 / d_mean_snr);
        for (size_t antenna = 0; antenna < way.antennas; antenna++) {
            draw(d_memory.antenna, way, antenna);
            copies.add_copy(d_memory.antenna, variance, d_settings.combiner, d_random);
        }
        copies.receive(received, sent, d_random);
    }

    /// Gives |h|² of the last hop to one antenna. \pre Antennas are drawn in order.
    void draw(core::planes<float>& power, const path& way, size_t antenna)
    {
        const conditions& fades = d_settings.conditions;
        power.resize(d_link.d_width, d_columns);
        if (d_settings.own_channel) {
            if (antenna == 0) {
                d_settings.own_channel(gains(way.antennas), d_random.word());
            }
            fades.add_line_of_sight(power, d_memory.gains[antenna], way.gain);
        } else if (d_link.d_multipath) {
            draw_multipath(gains(1)[0]);
            fades.add_line_of_sight(power, d_memory.gains[0], way.gain);
        } else if (d_settings.channel == fading::awgn) {
            power.fill(way.gain);
        } else {
            auto& drawn = fades.rician_k > 0 ? gains(1)[0] : d_memory.symbols;
            fades.draw_power(power, drawn, d_random, way.gain);
        }
    }

    std::vector<core::complex_planes>& gains(size_t antennas)
    {
        d_memory.gains.resize(antennas);
        for (auto& each : d_memory.gains) {
            each.resize(d_link.d_width, d_columns);
        }
        return d_memory.gains;
    }

    /// Sorts the bins of some OFDM symbols into subblocks.
    void draw_multipath(core::complex_planes& out)
    {
        const size_t subblocks = d_link.d_coherent;
        d_link.d_multipath->draw(d_memory.symbols, d_columns / subblocks, d_random);
        for (const auto part : { &core::complex_planes::re, &core::complex_planes::im }) {
            const core::planes<float>& symbols = d_memory.symbols.*part;
            for (size_t j = 0; j < out.rows(); j++) {
                float* const row = (out.*part).row(j);
                for (size_t s = 0; s < symbols.rows(); s++) {
                    std::copy_n(
                        &symbols(s, j * subblocks), subblocks, row + s * subblocks);
                }
                std::fill(row + d_columns, row + out.re.stride(), 0.0F);
            }
        }
    }

    const link_channel& d_link;
    const link_settings& d_settings;
    size_t d_columns;
    float d_mean_snr;
    core::random_stream& d_random;
    scratch& d_memory;
};

void link_channel::pass(core::observations& received,
                        const core::complex_planes& sent,
                        double snr,
                        core::random_stream& random,
                        scratch& memory,
                        const decoder& relay) const
{
    const auto mean_snr = static_cast<float>(snr * d_settings.snr_scale);
    crossing cross(*this, sent.columns(), mean_snr, random, memory);
    const auto [first_gain, second_gain] = d_settings.hop_gains;
    const size_t antennas = d_settings.antennas;
    if (d_settings.relay == plain_relay::none) {
        cross(received, sent, { 1, antennas });
    } else if (d_settings.relay == plain_relay::df) {
        cross(memory.at_relay, sent, { first_gain, 1 });
        relay(memory.forwarded, memory.at_relay);
        cross(received, memory.forwarded, { second_gain, antennas });
    } else {
        const auto rule = d_settings.relay == plain_relay::variable
                              ? core::af_gain::variable
                              : core::af_gain::fixed;
        cross(received, sent, { second_gain, antennas, rule });
    }
    if (d_settings.direct_gain > 0) {
        cross(memory.direct, sent, { d_settings.direct_gain, antennas });
        core::combine(received, memory.direct, core::combiner::mrc);
    }
}

void link_channel::count_outages(counts& total,
                                 const core::observations& received,
                                 scratch& memory) const
{
    if (d_settings.relay != plain_relay::df || d_settings.conditions.outage_snr == 0) {
        d_settings.conditions.count_outages(total, received.snr);
        return;
    }
    core::planes<float>& weaker = memory.at_relay.snr;
    for (size_t i = 0; i < weaker.rows() * weaker.stride(); i++) {
        weaker.row(0)[i] = std::min(weaker.row(0)[i], received.snr.row(0)[i]);
    }
    d_settings.conditions.count_outages(total, weaker);
}

} // namespace gr::imrelay::sim
#endif
