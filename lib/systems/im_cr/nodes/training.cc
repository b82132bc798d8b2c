// SPDX-License-Identifier: GPL-3.0-or-later
#include "systems/im_cr/nodes/training.h"

#include "dsp/vector_math.h"

namespace gr::imrelay::phy::cr {
namespace {

// A field counts as sent if the sum of its two symbols has this many times the energy of
// their difference: at an SNR of −2 dB, and in one of 60,000 empty fields.
constexpr float sent_ratio = 2.3F;
// Nor does anything count that is 50 dB below the head.
constexpr float faintest = 1e-5F;

} // namespace

bool has_fields(const profile& link, const found_frame& frame, sample_time now)
{
    const sample_time length = samples(link.data_offset() + link.layout().prefix());
    return std::all_of(frame.syncs.begin(), frame.syncs.end(), [&](const auto& sync) {
        return sync.start + length <= now;
    });
}

training_fields::training_fields(const profile& link, size_t offset, size_t count)
    : d_link(link),
      d_offset(offset),
      d_count(count),
      d_reader(link.layout()),
      d_channels(link.antennas() * count, spectrum(link.layout().fft_size())),
      d_difference(link.layout().fft_size()),
      d_noise(link.antennas())
{}

float training_fields::read_field(spectrum& channel,
                                  const sample_buffer& received,
                                  const sync_result& sync,
                                  size_t offset)
{
    const frame_format& format = *d_link.format();
    const ofdm_layout& layout = d_link.layout();
    // The guard is two prefixes long, and the windows start in its middle.
    const sample_time shift = samples(sync.backoff) - samples(layout.prefix());
    size_t body = offset + format.segment_length();
    for (spectrum* row : { &channel, &d_difference }) {
        d_reader.read(row->data(), received, sync, body, shift);
        const double drifted = sync.drift * (static_cast<double>(body) - sync.epoch);
        d_reader.align(row->data(), 0, drifted - static_cast<double>(shift));
        multiply_conjugate(*row, *row, format.training());
        body += layout.fft_size();
    }
    add_scaled(channel, d_difference, 1);
    amplify(channel, channel, 0.5F);
    add_scaled(d_difference, channel, -1);
    return energy(d_difference) / static_cast<float>(layout.used().size());
}

void training_fields::read(const antenna_samples& received, const found_frame& frame)
{
    const auto used = static_cast<float>(d_link.layout().used().size());
    const auto fields = static_cast<float>(d_count);
    float total = 0;
    float errors = 0;
    float heads = 0;
    for (size_t a = 0; a < received.size(); a++) {
        float power = 0;
        float error = 0;
        for (size_t t = 0; t < d_count; t++) {
            const size_t offset = d_offset + t * d_link.training().size();
            error +=
                read_field(channel(a, t), *received[a], frame.syncs[a], offset) / fields;
            power += energy(channel(a, t)) / used / fields;
        }
        const float head = energy(frame.syncs[a].channel) / used;
        d_noise[a] = std::max({ 2 * error, 1e-7F * std::max(head, power), 1e-30F });
        total += power;
        errors += d_noise[a] / 2;
        heads += head;
    }
    const bool is_there = total > std::max(sent_ratio * errors, faintest * heads);
    d_power = is_there ? (total - errors) / static_cast<float>(received.size()) : 0;
}

void training_fields::clear()
{
    d_power = 0;
    for (spectrum& each : d_channels) {
        std::fill(each.begin(), each.end(), cf32{});
    }
}

void training_fields::move_windows(size_t antenna, sample_time move)
{
    for (size_t t = 0; t < d_count; t++) {
        d_reader.align(channel(antenna, t).data(), 0, -static_cast<double>(move));
    }
}

void training_fields::smooth(delay_smoother& smoother,
                             size_t antenna,
                             float noise,
                             size_t first)
{
    for (size_t t = first; t < d_count; t++) {
        smoother.smooth(channel(antenna, t), noise / frame_format::training_symbols);
    }
}

} // namespace gr::imrelay::phy::cr
