// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/front_end.h"

namespace gr::imrelay::core {
namespace {

namespace kernels = channel_kernels;

constexpr std::uint64_t noise_key = 0x6e6f6973;      // "nois"
constexpr std::uint64_t oscillator_key = 0x6f736369; // "osci"

bool is_ideal_receiver(const impairments& rf)
{
    return rf.interferers.empty() && rf.impulse_power == 0 && !rf.recording &&
           rf.phase_noise == 0 && rf.image == cf32() && rf.adc_bits == 0;
}

} // namespace

double noise_power(double snr_db, double signal_power)
{
    require(snr_db >= -100, "snr", snr_db, "must be a number from -100 dB up");
    require(signal_power > 0 && signal_power <= 1e20,
            "signal_power",
            signal_power,
            "must be above 0 and at most 1e20");
    return signal_power * std::pow(10.0, -snr_db / 10);
}

amplifier::amplifier(const impairments& settings)
    : d_saturation_power(static_cast<float>(settings.saturation_power))
{
    require(settings.saturation_power >= 0 && settings.saturation_power <= 1e30,
            "saturation_power",
            settings.saturation_power,
            "must be from 0 to 1e30");
}

span<const cf32> amplifier::amplify(span<const cf32> in)
{
    if (d_saturation_power == 0) {
        return in;
    }
    d_output.resize(in.size() + kernels::overrun);
    std::copy(in.begin(), in.end(), d_output.begin());
    const span<cf32> out(d_output.data(), in.size());
    kernels::compress(out, d_saturation_power);
    return out;
}

front_end::front_end(const noise_settings& noise,
                     const impairments& rf,
                     std::uint64_t antenna)
    : d_random({ noise_key, noise.seed, antenna })
{
    require(std::isfinite(std::abs(noise.dc)), "dc", noise.dc, "must be finite");
    require(std::abs(rf.image) <= 1, "image", rf.image, "must be at most 1 in size");
    require(rf.adc_bits <= 24, "adc_bits", rf.adc_bits, "must be at most 24");
    require(rf.phase_noise >= 0 && rf.phase_noise <= 100,
            "phase_noise",
            rf.phase_noise,
            "must be from 0 to 100 radians");
    require(rf.phase_noise_bandwidth > 0,
            "phase_noise_bandwidth",
            rf.phase_noise_bandwidth,
            "must be above 0");
    set_noise_power(noise.power);
    d_noise.resize(1, block);
    const float steps = rf.adc_bits ? static_cast<float>(1U << (rf.adc_bits - 1)) : 0;
    d_faults = { rf.image, noise.dc, steps };
    if (is_ideal_receiver(rf)) {
        return;
    }
    // The phase is white noise through one pole, as a first-order loop leaves it.
    const double memory = std::exp(-2 * pi * rf.phase_noise_bandwidth);
    const double variance = rf.phase_noise * rf.phase_noise;
    d_impaired.emplace(
        impaired_state{ { rf, noise.seed, antenna },
                        random_stream({ oscillator_key, noise.seed }),
                        static_cast<float>(memory),
                        static_cast<float>(variance * (1 - memory * memory)),
                        0,
                        kernels::buffer(block),
                        kernels::buffer(block),
                        kernels::buffer(block),
                        std::vector<cf32>(block),
                        std::vector<float>(block) });
    d_impaired->random.gaussian(span<float>(&d_impaired->phase, 1),
                                static_cast<float>(variance));
    std::fill_n(d_impaired->turns.at().re, block, 1.0F);
}

void front_end::set_noise_power(double power)
{
    require(power >= 0 && power <= 1e36, "noise power", power, "must be from 0 to 1e36");
    d_deviation = static_cast<float>(std::sqrt(power));
}

void front_end::receive(span<cf32> out, kernels::cursor signal)
{
    while (!out.empty()) {
        if (d_used == block) {
            d_has_noise = false;
            d_used = 0;
            if (d_impaired) {
                d_impaired->refill();
            }
        }
        if (!d_has_noise && d_deviation > 0) {
            d_random.gaussian(d_noise);
            d_has_noise = true;
        }
        const span<cf32> part = out.first(std::min(out.size(), block - d_used));
        const auto noise =
            kernels::cursor{ d_noise.re.row(0), d_noise.im.row(0) } + d_used;
        kernels::join_add(
            part, signal, noise, d_deviation, d_impaired ? cf32() : d_faults.dc);
        if (d_impaired) {
            const kernels::cursor total = d_impaired->total.at();
            kernels::split(total, part);
            kernels::impair(total,
                            d_impaired->added.at(d_used),
                            d_impaired->turns.at(d_used),
                            part.size(),
                            d_faults);
            kernels::join(part, total);
        }
        d_used += part.size();
        signal = signal + part.size();
        out = out.subspan(part.size());
    }
}

void front_end::impaired_state::refill()
{
    others.generate(samples);
    kernels::split(added.at(), samples);
    if (phase_innovation > 0) {
        random.gaussian(span<float>(phases), phase_innovation);
        for (float& each : phases) {
            each = phase = phase_memory * phase + each;
        }
        kernels::phasors(turns.at(), phases);
    }
}

} // namespace gr::imrelay::core
