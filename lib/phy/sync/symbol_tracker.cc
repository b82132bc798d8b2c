// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/sync/symbol_tracker.h"

#include "phy/dsp.h"
#include "phy/sync/band_weight.h"

#include <numeric>

namespace gr::imrelay::phy {
namespace {

// How far the oscillators may wander in one symbol, as standard deviations. The phase's
// 0.5° follows a radio's phase noise, and costs under 0.05 dB where there is none.
constexpr double phase_wander = 0.5 / 360; // turns
constexpr double cfo_wander = 1e-5;        // turns a symbol
constexpr double delay_wander = 1e-4;      // samples
constexpr double drift_wander = 1e-6;      // samples a symbol

constexpr size_t vector_lanes = 16;

constexpr double square(double x) { return x * x; }

std::vector<size_t> all_pilots(const ofdm_layout& layout)
{
    std::vector<size_t> pilots(layout.pilots().size());
    std::iota(pilots.begin(), pilots.end(), 0);
    return pilots;
}

} // namespace

symbol_tracker::symbol_tracker(const ofdm_layout& layout)
    : symbol_tracker(layout, all_pilots(layout))
{}

symbol_tracker::symbol_tracker(const ofdm_layout& layout, std::vector<size_t> pilots)
    : d_layout(layout),
      d_reader(layout),
      d_pilots(std::move(pilots)),
      d_weights(ceil_div(d_pilots.size(), vector_lanes) * vector_lanes),
      d_position(d_weights.size()),
      d_matched(d_weights.size())
{
    for (const size_t pilot : d_pilots) {
        d_columns.push_back(layout.pilots()[pilot]);
    }
}

void symbol_tracker::start(const frame_lock& lock, size_t offset)
{
    const band_weight band = weigh(d_layout, d_columns, [&](size_t c) {
        return std::norm(lock.channel[c]) / lock.noise[c];
    });
    d_centre = band.centre;
    for (size_t p = 0; p < d_columns.size(); p++) {
        const size_t c = d_columns[p];
        d_weights[p] = std::conj(lock.channel[c]) / lock.noise[c];
        d_position[p] = d_layout.frequencies()[c] - static_cast<float>(d_centre);
    }
    const auto size = static_cast<double>(d_layout.fft_size());
    d_phase_information = 2 * band.total * square(radians_per_turn);
    d_delay_information = 2 * band.spread * square(radians_per_turn / size);

    // The smoothers count in symbols. At the epoch, phase and delay are zero by
    // definition.
    const auto step = static_cast<double>(d_layout.symbol_length());
    const double lead =
        (static_cast<double>(offset + d_layout.prefix()) - lock.epoch) / step;
    const double drift_variance = lock.drift_variance * square(step);
    const double rate_variance =
        lock.cfo_variance * square(step) + drift_variance * square(d_centre / size);
    d_phase.start(-lock.drift * step * d_centre / size,
                  { 0, rate_variance },
                  lead,
                  { square(phase_wander), square(cfo_wander) });
    d_delay.start(lock.drift * step,
                  { 0, drift_variance },
                  lead,
                  { square(delay_wander), square(drift_wander) });
}

void symbol_tracker::measure(const cf32* symbol, size_t number, sample_time shift)
{
    for (size_t p = 0; p < d_columns.size(); p++) {
        d_matched[p] = symbol[d_columns[p]] * d_weights[p] *
                       d_layout.pilot_value(number, d_pilots[p]);
    }
    const auto size = static_cast<double>(d_layout.fft_size());
    const auto moved = static_cast<double>(shift);
    const phase_error error = measure_phase(
        d_matched,
        d_position,
        static_cast<float>(fraction(d_phase.prediction() + moved * d_centre / size)),
        static_cast<float>((moved - d_delay.prediction()) / size));

    // An impulse must not throw the filters: no symbol counts for more than a quarter
    // turn, or half a sample.
    const auto pull =
        [](line_smoother& line, double force, double information, double most) {
            line.update(std::clamp(force, -most * information, most * information),
                        information);
        };
    pull(d_phase, 2 * radians_per_turn * error.common, d_phase_information, 0.25);
    pull(d_delay, -2 * radians_per_turn / size * error.sloped, d_delay_information, 0.5);
}

sample_time symbol_tracker::read(grid& out,
                                 const sample_buffer& heard,
                                 const frame_lock& lock,
                                 size_t offset,
                                 size_t count,
                                 sample_time limit)
{
    const size_t size = d_layout.fft_size();
    out.resize(count, size);
    start(lock, offset);
    d_shifts.clear();
    sample_time wanted = 0;
    for (size_t s = 0; s < count; s++) {
        const size_t body = offset + s * d_layout.symbol_length() + d_layout.prefix();
        // No real clock drifts by a thousandth; beyond that we have lost the signal.
        const double reach = static_cast<double>(body) / 1000;
        const auto shift =
            static_cast<sample_time>(std::clamp(d_delay.prediction(), -reach, reach));
        const sample_time end =
            window_reader::window_start(lock, body) + shift + samples(size);
        if (end > limit) {
            wanted = end;
            std::fill(out.row(s), out.row(count), cf32{});
            break;
        }
        d_reader.read(out.row(s), heard, lock, body, shift);
        measure(out.row(s), s, shift);
        d_shifts.push_back(shift);
    }

    d_phase.smooth();
    d_delay.smooth();
    const double centre = d_centre / static_cast<double>(size);
    for (size_t s = 0; s < d_shifts.size(); s++) {
        d_reader.align(out.row(s),
                       d_phase.value(s) + d_delay.value(s) * centre,
                       d_delay.value(s) - static_cast<double>(d_shifts[s]));
    }
    const auto step = static_cast<double>(d_layout.symbol_length());
    d_drift = d_delay.rate() / step;
    d_cfo = lock.cfo + d_phase.rate() / step + d_drift * centre;
    return wanted;
}

} // namespace gr::imrelay::phy
