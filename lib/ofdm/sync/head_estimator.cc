// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/sync/head_estimator.h"

#include "dsp/vector_math.h"
#include "dsp/phase.h"
#include "ofdm/sync/band_weight.h"
#include "ofdm/sync/noise_profile.h"

#include <array>
#include <numeric>

namespace gr::imrelay::phy {
namespace {

constexpr size_t training_count = frame_format::training_symbols;

constexpr double drift_prior = 60e-6; // standard deviation
constexpr double largest_drift = 300e-6;

// Searched around the preamble's carrier estimate, in turns a symbol. That estimate's own
// standard deviation is 0.03 at 0 dB.
constexpr double header_cfo_step = 0.008;
constexpr int header_cfo_steps = 13;

// An estimate of DC brings noise of its own, so it is used only if it stands this far
// above.
constexpr float dc_significance = 8;

// A leak that adds this share to the noise is not worth another reading.
constexpr double harmless_leak = 0.03;

/// Keeps SNRs finite on a noiseless or a dead input.
float above_floor(float noise, float signal)
{
    return std::max({ noise, 1e-7F * signal, 1e-30F });
}

} // namespace

head_estimator::head_estimator(const frame_format& format)
    : d_format(format),
      d_reader(format.layout()),
      d_smoother(format.layout()),
      d_used(format.layout().fft_size()),
      d_ones(d_used.size(), 1),
      d_symbols(training_count + format.header().symbols(), d_used.size()),
      d_raw(d_symbols.rows(), d_used.size()),
      d_alignments(d_symbols.rows()),
      d_scratch(d_used.size()),
      d_signature(d_used.size()),
      d_residual(d_used.size())
{
    const ofdm_layout& layout = format.layout();
    for (size_t s = 0; s < training_count; s++) {
        d_offsets.push_back(format.training_offset() + s * layout.fft_size());
    }
    for (size_t s = 0; s < format.header().symbols(); s++) {
        d_offsets.push_back(format.header_offset() + s * layout.symbol_length() +
                            layout.prefix());
    }
    d_epoch = std::accumulate(d_offsets.begin(), d_offsets.end(), 0.0) /
              static_cast<double>(d_offsets.size());
    for (const size_t offset : d_offsets) {
        d_elapsed.push_back(static_cast<float>(static_cast<double>(offset) - d_epoch));
        d_shares.push_back(1 / static_cast<float>(d_offsets.size()));
        d_spread += std::pow(d_elapsed.back(), 2);
    }
    for (const size_t column : layout.used()) {
        d_used[column] = 1;
    }
}

span<const cf32> head_estimator::sent(size_t s, const grid& header) const
{
    return { s < training_count ? d_format.training().data()
                                : header.row(s - training_count),
             d_used.size() };
}

void head_estimator::observe_header(grid& matched,
                                    sync_result& sync,
                                    const sample_buffer& received)
{
    sync.epoch = d_epoch;
    read_raw(sync, received);
    multiply_conjugate(row(0), raw(0), d_format.training());
    multiply_conjugate(row(1), raw(1), d_format.training());
    sync.channel.resize(d_used.size());
    weigh_rows(sync.channel, d_symbols, std::array{ 0.5F, 0.5F });
    add_scaled(row(0), row(1), -1);
    const auto used = static_cast<float>(d_format.layout().used().size());
    const float noise =
        above_floor(energy(row(0)) / (2 * used), energy(sync.channel) / used);
    d_smoother.smooth(sync.channel, noise / 2);

    amplify(d_scratch, sync.channel, 1 / noise);
    for (size_t s = training_count; s < d_offsets.size(); s++) {
        multiply_conjugate(row(s), raw(s), d_scratch);
    }
    const double trained = static_cast<double>(d_offsets[0] + d_offsets[1]) / 2;
    const double cfo = search_header_cfo(trained);
    for (size_t s = training_count; s < d_offsets.size(); s++) {
        const cf32 undo = unit(-cfo * (static_cast<double>(d_offsets[s]) - trained));
        add_scaled({ matched.row(s - training_count), d_used.size() }, row(s), undo);
    }
    sync.cfo += cfo;
}

/// The header is BPSK throughout, so its squares turn at twice the carrier offset that is
/// left, whatever its bits. A search cannot slip, as a loop would at a low SNR.
double head_estimator::search_header_cfo(double epoch)
{
    const double step =
        header_cfo_step / static_cast<double>(d_format.layout().symbol_length());
    std::array<float, 2 * header_cfo_steps + 1> fits{};
    for (size_t s = training_count; s < d_offsets.size(); s++) {
        multiply_conjugate(d_scratch, d_used, row(s));
        const cf32 squares = correlate(row(s), d_scratch);
        const cf32 turn = unit(2 * step * (static_cast<double>(d_offsets[s]) - epoch));
        cf32 above = squares;
        cf32 below = squares;
        for (int i = 0; i <= header_cfo_steps;
             i++, above *= std::conj(turn), below *= turn) {
            fits[header_cfo_steps + i] += above.real();
            fits[header_cfo_steps - i] += i ? below.real() : 0;
        }
    }
    const auto best = std::max_element(fits.begin(), fits.end()) - fits.begin();
    return step * static_cast<double>(best - header_cfo_steps);
}

void head_estimator::refine(sync_result& sync,
                            const sample_buffer& received,
                            const grid& header)
{
    // With several antennas, the windows at hand may be another's.
    if (d_raw_of != &received || sync.cfo != d_raw_cfo) {
        read_raw(sync, received);
    }
    const cf32 dc = sync.dc;
    fit(sync, header);
    fit_dc(sync, header);

    // Errors in the carrier and in DC leak between subcarriers, which only reading the
    // windows again can undo.
    const auto size = static_cast<double>(d_used.size());
    const double power = energy(sync.channel) / size;
    const double carrier_leak =
        power * std::pow(pi * size * (sync.cfo - d_raw_cfo), 2) / 3;
    const double dc_leak = std::norm(sync.dc - dc) / burst_power;
    if (carrier_leak + dc_leak > harmless_leak * d_noise) {
        read_raw(sync, received);
        fit(sync, header);
    }

    const ofdm_layout& layout = d_format.layout();
    const auto count = static_cast<float>(d_offsets.size());
    const auto used = static_cast<float>(layout.used().size());
    const float signal = std::max(energy(sync.channel) / used - d_noise / count, 0.0F);
    sync.snr = signal / d_noise * used / static_cast<float>(layout.fft_size());
    d_smoother.smooth(sync.channel, d_noise / count);
    profile_noise(sync.noise, d_residual, layout.used(), d_noise, d_offsets.size() - 1);
}

/// Reads the known symbols' windows, and undoes all that the sync result knows of.
void head_estimator::read_raw(const sync_result& sync, const sample_buffer& received)
{
    d_reader.start_batch();
    for (size_t s = 0; s < d_offsets.size(); s++) {
        const double phase = d_reader.add(received, sync, d_offsets[s]);
        d_alignments[s] = d_reader.alignment(phase, sync.drift * d_elapsed[s]);
    }
    d_reader.spectra(sync).write(d_raw, 0, d_alignments);
    d_raw_of = &received;
    d_raw_cfo = sync.cfo;
}

/// Leaves each known symbol's estimate of the channel in d_symbols, and fits the sync
/// result to them.
void head_estimator::fit(sync_result& sync, const grid& header)
{
    for (size_t s = 0; s < d_offsets.size(); s++) {
        multiply_conjugate(row(s), raw(s), sent(s, header));
    }
    average(sync);
    fit_noise(sync);
    fit_offsets(sync);
    fit_noise(sync);
}

void head_estimator::average(sync_result& sync)
{
    weigh_rows(sync.channel, d_symbols, d_shares);
}

/// Fits a carrier offset and a drift to the way that the estimates turn from symbol to
/// symbol, takes both out of them, and leaves their mean in the sync result.
void head_estimator::fit_offsets(sync_result& sync)
{
    const ofdm_layout& layout = d_format.layout();
    weigh_rows(d_scratch, d_symbols, d_elapsed);
    const band_weight band = weigh(
        layout, layout.used(), [&](size_t c) { return std::norm(sync.channel[c]); });
    if (band.total <= 0) {
        sync.cfo_variance = sync.drift_variance = 0;
        return;
    }
    multiply_conjugate(d_scratch, d_scratch, sync.channel);
    double turning = 0;
    double tilting = 0;
    for (const size_t c : layout.used()) {
        turning += d_scratch[c].imag();
        tilting += d_scratch[c].imag() * layout.frequencies()[c];
    }

    // Least squares in radians a sample, and in radians a sample and subcarrier.
    const double to_slope = -radians_per_turn / static_cast<double>(layout.fft_size());
    const double noise = d_noise;
    const double received = 2 * d_spread * band.spread / noise;
    const double assumed = 1 / std::pow(drift_prior * to_slope, 2);
    const double sloped = 2 * (tilting - band.centre * turning) / noise;
    const double slope =
        (sloped - assumed * sync.drift * to_slope) / (received + assumed);
    const double rate = turning / (d_spread * band.total) - band.centre * slope;

    const double drift =
        std::clamp(sync.drift + slope / to_slope, -largest_drift, largest_drift);
    for (size_t s = 0; s < d_offsets.size(); s++) {
        d_alignments[s] = d_reader.alignment(rate / radians_per_turn * d_elapsed[s],
                                             (drift - sync.drift) * d_elapsed[s]);
    }
    rotate_rows(d_symbols, d_alignments);
    average(sync);
    sync.cfo += rate / radians_per_turn;
    sync.drift = drift;
    sync.cfo_variance =
        noise / (2 * d_spread * band.total) / std::pow(radians_per_turn, 2);
    sync.drift_variance = 1 / (received + assumed) / std::pow(to_slope, 2);
}

void head_estimator::fit_noise(sync_result& sync)
{
    scatter(d_residual, d_symbols, sync.channel);
    const auto used = static_cast<float>(d_format.layout().used().size());
    const float total = std::accumulate(d_residual.begin(), d_residual.end(), 0.0F);
    d_noise = above_floor(total / used / static_cast<float>(d_offsets.size() - 1),
                          energy(sync.channel) / used);
}

/// Looks in the residuals for what is left of DC, whose shape across the band is known.
void head_estimator::fit_dc(sync_result& sync, const grid& header)
{
    d_reader.transform(d_signature.data(), d_ones.data(), 0, sync.cfo, {});
    const float whole = energy(d_signature);
    multiply_conjugate(d_signature, d_signature, d_used);
    const float visible = energy(d_signature);
    if (visible < 0.05F * whole) {
        return; // DC falls on the empty subcarrier, where its error does no harm
    }
    cf32 found;
    for (size_t s = 0; s < d_offsets.size(); s++) {
        add_scaled(row(s), sync.channel, -1);
        multiply_conjugate(d_scratch, d_signature, sent(s, header));
        found += correlate(row(s), d_scratch) *
                 unit(sync.cfo * (static_cast<double>(d_offsets[s]) - d_epoch));
    }
    // The mean has absorbed one symbol's worth.
    const float information = visible * static_cast<float>(d_offsets.size() - 1);
    sync.dc += found / information;
    if (std::norm(sync.dc) * information < dc_significance * d_noise) {
        sync.dc = {};
    }
}

void head_estimator::observe_extension(grid& matched,
                                       const sync_result& sync,
                                       const sample_buffer& received)
{
    const ofdm_layout& layout = d_format.layout();
    for (size_t s = 0; s < matched.rows(); s++) {
        const size_t offset =
            d_format.extension_offset() + s * layout.symbol_length() + layout.prefix();
        d_reader.read(d_scratch.data(), received, sync, offset);
        d_reader.align(
            d_scratch.data(), 0, sync.drift * (static_cast<double>(offset) - d_epoch));
        for (const size_t c : layout.data()) {
            matched(s, c) += d_scratch[c] * std::conj(sync.channel[c]) / sync.noise[c];
        }
    }
}

} // namespace gr::imrelay::phy
