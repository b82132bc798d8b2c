// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/tracking/head_motion.h"

#include "dsp/vector_math.h"
#include "ofdm/sync/band_weight.h"
#include "ofdm/sync/noise_profile.h"

#include <numeric>

namespace gr::imrelay::phy {
namespace {

constexpr double usual_drift = 30e-6; // standard deviation
constexpr float least_noise = 1e-5F;  // of the channel's power

} // namespace

head_motion::head_motion(const frame_format& format, const delay_smoother& basis)
    : d_format(format),
      d_basis(basis),
      d_reader(format.layout()),
      d_mean(basis.size()),
      d_rate(basis.size()),
      d_taps(basis.size()),
      d_scratch(basis.size()),
      d_strength(basis.taps()),
      d_motion(basis.taps()),
      d_squares(basis.size())
{
    const ofdm_layout& layout = format.layout();
    for (size_t s = 0; s < frame_format::training_symbols; s++) {
        d_offsets.push_back(format.training_offset() + s * layout.fft_size());
    }
    for (size_t start = format.header_offset(); start < format.head_length();
         start += layout.symbol_length()) {
        d_offsets.push_back(start + layout.prefix());
    }
    const auto count = static_cast<double>(symbols());
    const double middle =
        std::accumulate(d_offsets.begin(), d_offsets.end(), 0.0) / count;
    for (const size_t offset : d_offsets) {
        d_spread = std::hypot(d_spread, static_cast<double>(offset) - middle);
    }
    for (const size_t offset : d_offsets) {
        d_mean_weights.push_back(static_cast<float>(1 / std::sqrt(count)));
        d_rate_weights.push_back(
            static_cast<float>((static_cast<double>(offset) - middle) / d_spread));
    }
    for (grid* rows : { &d_y, &d_sent, &d_residual }) {
        rows->resize(symbols(), layout.fft_size());
    }
}

void head_motion::read(const found_frame& head,
                       const sync_result& sync,
                       const sample_buffer& received)
{
    const size_t size = d_mean.size();
    cf32* sent = d_sent.row(0);
    for (size_t s = 0; s < frame_format::training_symbols; s++) {
        sent = std::copy_n(d_format.training().data(), size, sent);
    }
    d_format.header().encode(d_field, head.header.to_bits());
    sent = std::copy_n(d_field.row(0), d_field.rows() * size, sent);
    if (d_format.extension().bits()) {
        d_format.extension().encode(d_field, head.extension);
        std::copy_n(d_field.row(0), d_field.rows() * size, sent);
    }

    const auto elapsed = [&](size_t s) {
        return static_cast<double>(d_offsets[s]) - sync.epoch;
    };
    const auto align = [&](double drift) {
        d_reader.start_batch();
        d_alignments.clear();
        for (size_t s = 0; s < symbols(); s++) {
            d_alignments.push_back(d_reader.alignment(
                d_reader.add(received, sync, offset(s)), drift * elapsed(s)));
        }
        d_reader.spectra(sync).write(d_y, 0, d_alignments);
        fit_line();
    };
    align(sync.drift);
    d_drift = believed_drift(sync);
    align(d_drift);

    // A path that is faded now shows in the rate, so that weighs as it will in a while.
    constexpr float rate_weight = 12;
    d_slope = d_basis.slope(d_basis.turn(d_mean) + rate_weight * d_basis.turn(d_rate));
    const auto measure = [&](std::vector<float>& energies, const spectrum& part) {
        rotate(d_scratch, part, ramp{ 0, -d_slope });
        d_basis.analyse(span<cf32>(d_taps).first(energies.size()), d_scratch);
        for (size_t r = 0; r < energies.size(); r++) {
            energies[r] = std::norm(d_taps[r]) / d_noise;
        }
    };
    measure(d_strength, d_mean);
    measure(d_motion, d_rate);
}

void head_motion::fit_line()
{
    for (size_t s = 0; s < symbols(); s++) {
        multiply_conjugate(row(s), y(s), sent(s));
    }
    weigh_rows(d_mean, d_residual, d_mean_weights);
    weigh_rows(d_rate, d_residual, d_rate_weights);
    float left = 0;
    for (size_t s = 0; s < symbols(); s++) {
        add_scaled(row(s), d_mean, -d_mean_weights[s]);
        add_scaled(row(s), d_rate, -d_rate_weights[s]);
        left += energy(row(s));
    }
    const auto count = static_cast<float>(symbols());
    d_noise =
        std::max({ left / (count - 2), least_noise * energy(d_mean) / count, 1e-28F }) /
        static_cast<float>(d_basis.columns());
}

/// Drift is one way in which a channel can change. Fading puts about a sixth as much into
/// that way as the others show.
double head_motion::believed_drift(const sync_result& sync)
{
    const ofdm_layout& layout = d_format.layout();
    const band_weight band = weigh(layout, layout.used(), [&](size_t c) {
        return std::norm(d_mean[c]) / static_cast<float>(symbols());
    });
    const double motion =
        energy(d_rate) - d_noise * static_cast<float>(d_basis.columns());
    const double slope =
        usual_drift * radians_per_turn / static_cast<double>(d_mean.size());
    const double drifting = band.spread * std::pow(slope * d_spread, 2);
    return motion > 0 ? sync.drift * drifting / (drifting + motion / 6) : sync.drift;
}

float head_motion::measure_noise(std::vector<float>& noise, size_t taps)
{
    // The line's own error lies within the taps; too many would leave nothing to measure.
    const size_t removed = 3 * taps <= 2 * d_basis.columns() ? taps : 0;
    for (size_t s = 0; s < symbols() && removed; s++) {
        rotate(row(s), row(s), ramp{ 0, -d_slope });
        d_basis.analyse(span<cf32>(d_taps).first(removed), row(s));
        d_basis.synthesise(d_scratch, span<cf32>(d_taps).first(removed));
        add_scaled(row(s), d_scratch, -1);
    }
    std::fill(d_scratch.begin(), d_scratch.end(), 0);
    scatter(d_squares, d_residual, d_scratch);

    const size_t freedom = symbols() - 2;
    const auto columns = static_cast<float>(d_basis.columns());
    const float restore = columns / (columns - static_cast<float>(removed));
    const float floor =
        std::max(least_noise * energy(d_mean) / static_cast<float>(symbols()), 1e-28F) /
        columns * static_cast<float>(freedom);
    float total = 0;
    for (const size_t c : d_format.layout().used()) {
        d_squares[c] = d_squares[c] * restore + floor;
        total += d_squares[c];
    }
    const float mean = total / columns / static_cast<float>(freedom);
    profile_noise(noise, d_squares, d_format.layout().used(), mean, freedom);
    return mean;
}

} // namespace gr::imrelay::phy
