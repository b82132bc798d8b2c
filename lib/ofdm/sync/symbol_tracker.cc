// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/sync/symbol_tracker.h"

#include "dsp/phase.h"
#include "ofdm/sync/band_weight.h"

#include <numeric>
#include <utility>

namespace gr::imrelay::phy {
namespace {

// How far the oscillators may wander in one symbol, as standard deviations. The phase's
// 0.5° follows a radio's phase noise, and costs under 0.05 dB where there is none.
constexpr double phase_wander = 0.5 / 360; // turns
constexpr double cfo_wander = 1e-5;        // turns a symbol
constexpr double delay_wander = 1e-4;      // samples
constexpr double drift_wander = 1e-6;      // samples a symbol

constexpr double square(double x) { return x * x; }

/// The first batches are short, as the carrier is least certain then.
size_t batch_size(size_t first) { return std::min(phase_batch::size, first + 4); }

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
      d_weights(d_pilots.size()),
      d_position(d_pilots.size())
{
    d_matched.resize(d_pilots.size(), phase_batch::size);
    for (const size_t pilot : d_pilots) {
        d_columns.push_back(layout.pilots()[pilot]);
    }
}

void symbol_tracker::start(const sync_result& sync, size_t offset)
{
    const band_weight band = weigh(d_layout, d_columns, [&](size_t c) {
        return std::norm(sync.channel[c]) / sync.noise[c];
    });
    d_centre = band.centre;
    d_measured = 0;
    for (size_t p = 0; p < d_columns.size(); p++) {
        const size_t c = d_columns[p];
        d_weights[p] = std::conj(sync.channel[c]) / sync.noise[c];
        d_position[p] = d_layout.frequencies()[c] - static_cast<float>(d_centre);
    }
    const auto size = static_cast<double>(d_layout.fft_size());
    d_phase_information = 2 * band.total * square(radians_per_turn);
    d_delay_information = 2 * band.spread * square(radians_per_turn / size);

    // The smoothers count in symbols. At the epoch, phase and delay are zero by
    // definition.
    const auto step = static_cast<double>(d_layout.symbol_length());
    const double lead =
        (static_cast<double>(offset + d_layout.prefix()) - sync.epoch) / step;
    const double drift_variance = sync.drift_variance * square(step);
    const double rate_variance =
        sync.cfo_variance * square(step) + drift_variance * square(d_centre / size);
    d_phase.start(-sync.drift * step * d_centre / size,
                  { 0, rate_variance },
                  lead,
                  { square(phase_wander), square(cfo_wander) });
    d_delay.start(sync.drift * step,
                  { 0, drift_variance },
                  lead,
                  { square(delay_wander), square(drift_wander) });
}

/// All symbols of a batch are compared with the lines as they stand before it, so that
/// they can be measured side by side. The filters then take them one by one.
template <class Symbols>
void symbol_tracker::measure(const Symbols& symbols, size_t end)
{
    const size_t first = std::exchange(d_measured, end);
    const size_t count = end - first;
    for (size_t p = 0; p < d_columns.size(); p++) {
        for (size_t i = 0; i < count; i++) {
            d_matched.set(p,
                          i,
                          symbols(first + i, d_columns[p]) * d_weights[p] *
                              d_layout.pilot_value(first + i, d_pilots[p]));
        }
    }
    const double per_sample = 1 / static_cast<double>(d_layout.fft_size());
    phase_batch& batch = d_batch;
    const line_smoother::line phase = d_phase.ahead();
    const line_smoother::line delay = d_delay.ahead();
    for (size_t i = 0; i < count; i++) {
        const window& read = d_windows[first + i];

        batch.phase[i] = static_cast<float>(
            fraction(read.phase + phase.at(i) + read.shift * d_centre * per_sample));
        batch.slope[i] = static_cast<float>((read.shift - delay.at(i)) * per_sample);
    }
    measure_phases(batch, d_matched, d_position);

    // An impulse must not throw the filters: no symbol counts for more than a quarter
    // turn, or half a sample.
    const auto pull = [](line_smoother& line,
                         double assumed,
                         double force,
                         double information,
                         double most) {
        const double limited = std::clamp(force, -most * information, most * information);
        line.update(limited + (assumed - line.prediction()) * information, information);
    };
    for (size_t i = 0; i < count; i++) {
        if (d_turns > 1 && (first + i) % d_turns != d_turn) {
            d_phase.update(0, 0);
            d_delay.update(0, 0);
            continue;
        }
        pull(d_phase,
             phase.at(i),
             2 * radians_per_turn * batch.common[i],
             d_phase_information,
             0.25);
        pull(d_delay,
             delay.at(i),
             -2 * radians_per_turn * per_sample * batch.sloped[i],
             d_delay_information,
             0.5);
    }
}

/// Adds windows to the reader's batch, until there are `end`. Returns as read() does.
sample_time symbol_tracker::place_windows(size_t end,
                                          const sample_buffer& received,
                                          const sync_result& sync,
                                          size_t offset,
                                          sample_time limit)
{
    for (size_t s = d_windows.size(); s < end; s++) {
        const size_t body = offset + s * d_layout.symbol_length() + d_layout.prefix();
        // No real clock drifts by a thousandth; beyond that we have lost the signal.
        const double reach = static_cast<double>(body) * 1e-3;
        const auto shift = static_cast<sample_time>(
            std::clamp(d_delay.ahead().at(s - d_measured), -reach, reach));
        const sample_time needed = window_reader::window_start(sync, body) + shift +
                                   samples(d_layout.fft_size());
        if (needed > limit) {
            return needed;
        }
        d_windows.push_back(
            { d_reader.add(received, sync, body, shift), static_cast<double>(shift) });
    }
    return 0;
}

sample_time symbol_tracker::read(grid& out,
                                 const sample_buffer& received,
                                 const sync_result& sync,
                                 size_t offset,
                                 size_t count,
                                 sample_time limit)
{
    const size_t size = d_layout.fft_size();
    out.resize(count, size);
    start(sync, offset);
    d_windows.clear();
    d_reader.start_batch();
    sample_time wanted = 0;
    while (d_measured < (wanted ? d_windows.size() : count)) {
        constexpr size_t group = core::batch_fft::group;
        const size_t end = d_measured + batch_size(d_measured);
        if (!wanted) {
            const size_t whole = std::min(ceil_div(end, group) * group, count);
            wanted = place_windows(whole, received, sync, offset, limit);
        }
        measure(d_reader.spectra(sync), std::min(end, d_windows.size()));
    }
    std::fill(out.row(d_windows.size()), out.row(count), cf32{});

    d_phase.smooth();
    d_delay.smooth();
    const double centre = d_centre / static_cast<double>(size);
    d_alignments.resize(d_windows.size());
    for (size_t s = 0; s < d_windows.size(); s++) {
        d_alignments[s] = d_reader.alignment(d_windows[s].phase + d_phase.value(s) +
                                                 d_delay.value(s) * centre,
                                             d_delay.value(s) - d_windows[s].shift);
    }
    d_reader.spectra(sync).write(out, 0, d_alignments);
    const auto step = static_cast<double>(d_layout.symbol_length());
    d_drift = d_delay.rate() / step;
    d_cfo = sync.cfo + d_phase.rate() / step + d_drift * centre;
    return wanted;
}

void symbol_tracker::follow(grid& channels,
                            const grid& symbols,
                            const sync_result& sync,
                            size_t offset)
{
    start(sync, offset);
    d_windows.assign(symbols.rows(), {});
    while (d_measured < symbols.rows()) {
        measure(symbols, std::min(d_measured + batch_size(d_measured), symbols.rows()));
    }
    d_phase.smooth();
    d_delay.smooth();
    const double centre = d_centre / static_cast<double>(d_layout.fft_size());
    d_alignments.resize(symbols.rows());
    for (size_t s = 0; s < symbols.rows(); s++) {
        d_alignments[s] = d_reader.alignment(
            -d_phase.value(s) - d_delay.value(s) * centre, -d_delay.value(s));
    }
    rotate_rows(channels, d_alignments);
}

} // namespace gr::imrelay::phy
