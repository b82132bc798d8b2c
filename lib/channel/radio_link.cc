// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/radio_link.h"

#include "dsp/require.h"

#include <cmath>

namespace gr::imrelay::core {
namespace {

namespace kernels = channel_kernels;

// The carrier is worked out exactly once in this many samples, and from a table between.
constexpr sample_index carrier_segment = 256;

std::uint64_t phase_step(double cycles)
{
    return static_cast<std::uint64_t>(std::llround(std::ldexp(cycles, 60))) << 4;
}

} // namespace

void check_oscillator(const oscillator& offset)
{
    require(std::abs(offset.cfo) <= 0.5,
            "cfo",
            offset.cfo,
            "must be within half the sample rate");
    require(std::abs(offset.ppm) <= 2000, "ppm", offset.ppm, "must be within ±2000");
}

void check_gain(double gain_db)
{
    require(gain_db <= 300, "gain_db", gain_db, "must be a number up to 300");
}

radio_link::radio_link(const propagation& settings,
                       const oscillator& offset,
                       double pace,
                       std::uint64_t antenna)
    : d_settings(settings),
      d_pace(pace),
      d_antenna(antenna),
      d_fading(settings, pace, antenna),
      d_resampler(
          offset.ppm * 1e-6, settings.delay * (1 + offset.ppm * 1e-6), d_fading.lag()),
      d_first_turns(carrier_segment)
{
    set_gain_db(settings.gain_db);
    set_cfo(offset.cfo);
}

void radio_link::set_doppler(double doppler)
{
    propagation changed = d_settings;
    changed.doppler = doppler;
    d_fading = fading(changed, d_pace, d_antenna);
    d_fading.start_moving_at(d_next);
}

void radio_link::set_cfo(double cfo)
{
    const std::uint64_t step = phase_step(cfo);
    d_phase += (d_phase_step - step) * static_cast<std::uint64_t>(d_next);
    d_phase_step = step;
    const auto turns = d_first_turns.at();
    for (sample_index n = 0; n < carrier_segment; n++) {
        const cf32 turn(carrier_at(n, 0));
        turns.re[n] = turn.real();
        turns.im[n] = turn.imag();
    }
}

void radio_link::set_gain_db(double gain_db)
{
    check_gain(gain_db);
    d_gain = std::pow(10.0, gain_db / 20);
}

std::complex<double> radio_link::carrier_at(sample_index n, std::uint64_t first) const
{
    const auto phase =
        static_cast<std::int64_t>(first + d_phase_step * static_cast<std::uint64_t>(n));
    return std::polar(1.0, 2 * pi * 0x1p-64 * static_cast<double>(phase));
}

void radio_link::add_to(kernels::cursor total, sample_index first, size_t count)
{
    d_next = first + static_cast<sample_index>(count);
    if (d_resampler.skip_if_silent(first - d_fading.lag(),
                                   count + d_fading.taps().size() - 1)) {
        return;
    }
    fade(first, count);
    if (d_phase_step == 0) {
        const cf32 carrier(d_gain * carrier_at(0, d_phase));
        kernels::add_product(total, d_faded.at(), carrier, count);
        return;
    }
    make_carrier(first, count);
    kernels::add_product(total, d_faded.at(), d_work.at(), count);
}

void radio_link::fade(sample_index first, size_t count)
{
    const kernels::cursor in =
        d_resampler.read(first - d_fading.lag(), count + d_fading.taps().size() - 1);
    for (size_t done = 0; done < count;) {
        const sample_index n = first + static_cast<sample_index>(done);
        d_fading.advance_to(n);
        const auto length = static_cast<size_t>(std::min(
            static_cast<sample_index>(count - done), d_fading.stretch_end() - n));
        kernels::correlate(d_faded.at(done), in + done, length, d_fading.taps());
        if (!d_fading.slopes().empty()) {
            const auto elapsed = static_cast<size_t>(n - d_fading.stretch_begin());
            kernels::correlate(d_work.at(), in + done, length, d_fading.slopes());
            kernels::add_ramped(d_faded.at(done), d_work.at(), length, elapsed);
        }
        done += length;
    }
}

void radio_link::make_carrier(sample_index first, size_t count)
{
    for (size_t done = 0; done < count;) {
        const sample_index n = first + static_cast<sample_index>(done);
        const sample_index into = n % carrier_segment;
        const size_t length =
            std::min(count - done, static_cast<size_t>(carrier_segment - into));
        const cf32 start(d_gain * carrier_at(n - into, d_phase));
        kernels::correlate(d_work.at(done),
                           d_first_turns.at(static_cast<size_t>(into)),
                           length,
                           span<const cf32>(&start, 1));
        done += length;
    }
}

} // namespace gr::imrelay::core
