// SPDX-License-Identifier: GPL-3.0-or-later
#include "systems/im_cr/nodes/secondary_path.h"

#include "dsp/vector_math.h"

#include <numeric>

namespace gr::imrelay::phy::cr {
namespace {

// How far the secondary may miss the primary's carrier (in spacings) and clock.
constexpr double carrier_doubt = 0.003;
constexpr double clock_doubt = 30e-6;
// The log-likelihood ratio that shows a burst to have broken off.
constexpr float surely_stopped = 30;

} // namespace

secondary_path::secondary_path(const profile& link, size_t turn)
    : d_link(link),
      d_turn(turn),
      d_training(link, link.secondary_training_offset(turn), link.antennas()),
      d_reader(link.layout()),
      d_tracker(link.layout(), link.pilots(user::secondary)),
      d_syncs(link.antennas()),
      d_relative(link.antennas()),
      d_headers(link.antennas()),
      d_weights(link.layout().fft_size()),
      d_row(d_weights.size())
{
    d_tracker.take_turns(turn, link.users());
}

void secondary_path::learn(const found_frame& frame,
                           const antenna_samples& received,
                           span<const float> noise,
                           delay_smoother& smoother)
{
    const ofdm_layout& layout = d_link.layout();
    const auto size = static_cast<double>(layout.fft_size());
    const double mean_noise = std::accumulate(noise.begin(), noise.end(), 0.0) /
                              static_cast<double>(noise.size());
    for (size_t a = 0; a < d_syncs.size(); a++) {
        d_syncs[a] = frame.syncs[a];
        d_syncs[a].channel = d_training.channel(a, 0);
        d_syncs[a].snr = d_training.power() / mean_noise *
                         static_cast<double>(layout.used().size()) / size;
    }
    read_header(received, smoother);

    // The estimate holds at the mean time of the symbols that it comes from.
    const size_t skipped = (d_link.antennas() - 1) * d_link.training().size();
    const size_t middle =
        (d_known_symbols - 1) * layout.symbol_length() / 2 +
        (d_known_symbols - frame_format::training_symbols) * skipped / d_known_symbols;
    for (size_t a = 0; a < d_syncs.size(); a++) {
        sync_result& sync = d_syncs[a];
        smoother.smooth(sync.channel, noise[a] / static_cast<float>(d_known_symbols));
        d_training.smooth(smoother, a, noise[a], 1);
        sync.epoch = static_cast<double>(d_link.secondary_training_offset(d_turn) +
                                         layout.prefix() + middle);

        sync_result& relative = d_relative[a] = sync;
        d_link.boost_pilots(relative.channel, user::secondary);
        relative.cfo = relative.drift = 0;
        relative.cfo_variance += std::pow(carrier_doubt / size, 2);
        relative.drift_variance += std::pow(clock_doubt, 2);
    }
}

/// Once the header's CRC holds, its symbols count as training too.
void secondary_path::read_header(const antenna_samples& received,
                                 delay_smoother& smoother)
{
    const ofdm_layout& layout = d_link.layout();
    const control_field& field = d_link.secondary_header();
    const auto row = [&](grid& symbols, size_t s) {
        return span<cf32>(symbols.row(s), layout.fft_size());
    };
    d_matched.resize(field.symbols(), layout.fft_size());
    d_matched.fill({});
    for (size_t a = 0; a < d_syncs.size(); a++) {
        const sync_result& sync = d_syncs[a];
        grid& symbols = d_headers[a];
        symbols.resize(field.symbols(), layout.fft_size());
        amplify(d_weights, sync.channel, 1 / d_training.noise(a));
        smoother.smooth(d_weights, 0.5F / d_training.noise(a));
        for (size_t s = 0; s < field.symbols(); s++) {
            const size_t body = d_link.secondary_header_offset(d_turn) +
                                s * layout.symbol_length() + layout.prefix();
            d_reader.read(symbols.row(s), *received[a], sync, body);
            d_reader.align(
                symbols.row(s), 0, sync.drift * (static_cast<double>(body) - sync.epoch));
            multiply_conjugate(d_row, row(symbols, s), d_weights);
            add_scaled(row(d_matched, s), d_row, 1);
        }
    }
    const auto bits = field.decode(d_matched);
    d_fragment = bits ? std::optional(fragment::from_bits(*bits)) : std::nullopt;
    d_known_symbols = frame_format::training_symbols + (bits ? field.symbols() : 0);
    if (!bits) {
        return;
    }
    grid& sent = d_matched;
    field.encode(sent, *bits);
    const float share = 1 / static_cast<float>(d_known_symbols);
    for (size_t a = 0; a < d_syncs.size(); a++) {
        spectrum& channel = d_syncs[a].channel;
        amplify(channel, channel, frame_format::training_symbols * share);
        for (size_t s = 0; s < field.symbols(); s++) {
            multiply_conjugate(d_row, row(d_headers[a], s), row(sent, s));
            add_scaled(channel, d_row, share);
        }
    }
}

float secondary_path::error() const
{
    const ofdm_layout& layout = d_link.layout();
    const auto antennas = static_cast<float>(d_syncs.size());
    float noise = 0;
    for (size_t a = 0; a < d_syncs.size(); a++) {
        noise += d_training.noise(a) / antennas;
    }
    // The estimate is fitted with at most about a prefix of taps.
    const float kept =
        static_cast<float>(layout.prefix()) / static_cast<float>(layout.used().size());
    const float first = 1 / static_cast<float>(d_known_symbols);
    const float others = (antennas - 1) / frame_format::training_symbols;
    return kept * noise * (first + others) / antennas;
}

/// Finds where the secondary's pilots stop, if its transmitter was cut off. Taking a
/// silent user for one that sends would spoil the rest of the primary's frame.
size_t secondary_path::symbols_sent(const grid& data, const sync_result& relative) const
{
    size_t sent = data.rows();
    float for_silence = 0;
    float most = surely_stopped;
    for (size_t s = data.rows(); s-- > 0;) {
        if (s % d_link.users() != d_turn) {
            continue;
        }
        for (const size_t p : d_link.pilots(user::secondary)) {
            const size_t c = d_link.layout().pilots()[p];
            // The channel may have faded since, so a loud pilot is held to less.
            const float whole = std::norm(relative.channel[c]);
            const float expected = std::min(whole, 100 * relative.noise[c] + whole / 100);
            const float match = std::sqrt(expected * std::norm(data(s, c)));
            // A mere fade must not count: we ask for less than a third of the amplitude.
            for_silence += (expected - 3 * match) / relative.noise[c];
        }
        if (for_silence > most) {
            most = for_silence;
            sent = s;
        }
    }
    return sent;
}

size_t
secondary_path::follow(grid& channels, const grid& data, size_t antenna, size_t from)
{
    amplify(d_row,
            from ? d_training.channel(antenna, from) : d_syncs[antenna].channel,
            d_link.placement().boost());
    d_link.stagger(d_row, d_turn);
    channels.resize(data.rows(), data.columns());
    const size_t sent = symbols_sent(data, d_relative[antenna]);
    for (size_t s = 0; s < sent; s++) {
        std::copy(d_row.begin(), d_row.end(), channels.row(s));
    }
    std::fill(channels.row(sent), channels.row(data.rows()), cf32{});
    d_tracker.follow(channels, data, d_relative[antenna], d_link.data_offset());
    return sent;
}

} // namespace gr::imrelay::phy::cr
