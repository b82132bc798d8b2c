// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/interference.h"
#include "dsp/require.h"

#include <cmath>

namespace gr::imrelay::core {

/// The power that is `snr_db` below `signal_power`.
double noise_power(double snr_db, double signal_power);

/// A sender's power amplifier, by Rapp's model with a smoothness of 2:
///     y = x / (1 + (|x|² / saturation_power)²)^(1/4)
class amplifier
{
public:
    explicit amplifier(const impairments& settings);

    /// The result is valid until the next call.
    span<const cf32> amplify(span<const cf32> in);

private:
    float d_saturation_power;
    std::vector<cf32> d_output;
};

/// One antenna's receiver. It adds noise and interference, and then come its oscillator's
/// phase noise, its I/Q imbalance, its DC offset and its converter.
class front_end
{
public:
    front_end(const noise_settings& noise, const impairments& rf, std::uint64_t antenna);

    void set_noise_power(double power);

    void receive(span<cf32> out, channel_kernels::cursor signal);

private:
    // Noise, interference and phase noise are made a whole block at a time, so that they
    // do not depend on how the stream is cut.
    static constexpr size_t block = 1024;

    random_stream d_random;
    float d_deviation = 0;
    complex_planes d_noise; // of unit power
    bool d_has_noise = false;
    size_t d_used = block;
    channel_kernels::receiver_faults d_faults;

    struct impaired_state {
        interference others;
        random_stream random; // the same for all antennas, which share an oscillator
        float phase_memory;
        float phase_innovation; // a variance
        float phase;
        channel_kernels::buffer added;
        channel_kernels::buffer turns;
        channel_kernels::buffer total;
        std::vector<cf32> samples;
        std::vector<float> phases;

        void refill();
    };
    std::optional<impaired_state> d_impaired;
};

} // namespace gr::imrelay::core
