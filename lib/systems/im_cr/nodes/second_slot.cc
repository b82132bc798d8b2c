// SPDX-License-Identifier: GPL-3.0-or-later
#include "systems/im_cr/nodes/second_slot.h"

#include "dsp/vector_math.h"
#include "ofdm/frame/modulator.h"

namespace gr::imrelay::phy::cr {
namespace {

// Taps below this share of the strongest do not place the window.
constexpr float weakest_tap = 0.02F;

float used_count(const ofdm_layout& layout)
{
    return static_cast<float>(layout.used().size());
}

std::vector<secondary_path> paths_of(const profile& link)
{
    std::vector<secondary_path> paths;
    paths.reserve(link.users());
    for (size_t turn = 0; turn < link.users(); turn++) {
        paths.emplace_back(link, turn);
    }
    return paths;
}

} // namespace

second_slot::second_slot(const profile& link)
    : d_link(link),
      d_reader(link.layout()),
      d_smoother(link.layout()),
      d_relay(link, link.relay_training_offset(), link.antennas()),
      d_paths(paths_of(link)),
      d_taper(link.layout().fft_size()),
      d_own_noise(link.antennas()),
      d_channels(link.antennas() * link.antennas()),
      d_covariance(d_channels.size(), spectrum(d_taper.size())),
      d_model(link.model_of(user::secondary)),
      d_first_sender{ d_paths[0].sync(), d_model, 0, d_channels[0] },
      d_row(d_taper.size()),
      d_taps(d_taper.size())
{
    // Hann's window, scaled so that synthesise() gives each path at its own amplitude.
    const ofdm_layout& layout = link.layout();
    const double width = used_count(layout) + 2;
    for (const size_t c : layout.used()) {
        const double height = 1 + std::cos(2 * pi * layout.frequencies()[c] / width);
        d_taper[c] = static_cast<float>(height / width / layout.amplitude());
    }
}

void second_slot::learn(found_frame& frame,
                        const antenna_samples& received,
                        sample_time now)
{
    d_senders.clear();
    d_forwarded_noise = 0;
    if (!has_fields(d_link, frame, now)) {
        for (secondary_path& each : d_paths) {
            each.training().clear();
        }
        return;
    }
    d_relay.read(received, frame);
    for (secondary_path& each : d_paths) {
        each.training().read(received, frame);
        if (each.training().was_sent()) {
            d_senders.push_back(&each);
        }
    }
    for (size_t a = 0; a < d_own_noise.size(); a++) {
        float total = d_relay.noise(a);
        for (const secondary_path& each : d_paths) {
            total += each.training().noise(a);
        }
        d_own_noise[a] = total / static_cast<float>(1 + d_paths.size());
    }
    if (d_relay.was_sent()) {
        fit_noise(frame);
    }

    for (size_t a = 0; a < frame.syncs.size() && is_shared(); a++) {
        sync_result& sync = frame.syncs[a];
        if (const sample_time move = best_move(sync, a)) {
            sync.start -= move;
            sync.epoch += static_cast<double>(move);
            d_reader.align(sync.channel.data(), 0, -static_cast<double>(move));
            d_relay.move_windows(a, move);
            for (secondary_path* each : d_senders) {
                each->training().move_windows(a, move);
            }
        }
    }
    for (secondary_path* each : d_senders) {
        each->learn(frame, received, d_own_noise, d_smoother);
    }
    relate_noise();
}

/// Noise whitening (eq 9). The head has shown the mean of all the noise; what exceeds the
/// receiver's own came from the relay, and so follows the channel from there.
void second_slot::fit_noise(found_frame& frame)
{
    const ofdm_layout& layout = d_link.layout();
    std::vector<float> own = d_own_noise;
    float forwarded = 0;
    float carried = 0;
    for (size_t a = 0; a < own.size(); a++) {
        d_relay.smooth(d_smoother, a, own[a]);
        float total = 0;
        for (const size_t c : layout.used()) {
            total += frame.syncs[a].noise[c];
        }
        // The head's seven residuals on each subcarrier are the better measure of the
        // whole.
        own[a] = std::min(own[a], total / used_count(layout));
        forwarded += std::max(total - own[a] * used_count(layout), 0.0F);
        for (size_t t = 0; t < d_relay.count(); t++) {
            carried += energy(d_relay.channel(a, t));
        }
    }
    d_forwarded_noise = forwarded / std::max(carried, 1e-30F);
    for (size_t a = 0; a < own.size(); a++) {
        for (const size_t c : layout.used()) {
            float& noise = frame.syncs[a].noise[c] = own[a];
            for (size_t t = 0; t < d_relay.count(); t++) {
                noise += d_forwarded_noise * std::norm(d_relay.channel(a, t)[c]);
            }
        }
    }
}

/// All our antennas receive the same noise from the relay.
void second_slot::relate_noise()
{
    const size_t antennas = d_link.antennas();
    const float weight = d_forwarded_noise / d_link.placement().boost();
    for (size_t a = 1; a < antennas; a++) {
        for (size_t b = 0; b < a; b++) {
            spectrum& entry = d_covariance[a * antennas + b];
            std::fill(entry.begin(), entry.end(), cf32{});
            for (size_t t = 0; t < antennas; t++) {
                multiply_conjugate(d_row, d_relay.channel(a, t), d_relay.channel(b, t));
                add_scaled(entry, d_row, weight);
            }
        }
    }
}

/// Returns how much earlier the windows must start for all paths to lie in the prefix.
sample_time second_slot::best_move(const sync_result& sync, size_t antenna)
{
    const ofdm_layout& layout = d_link.layout();
    const sample_time size = samples(layout.fft_size());
    const sample_time prefix = samples(layout.prefix());
    d_delay_profile.assign(d_taps.size(), 0);
    const auto add_path = [&](const spectrum& channel) {
        for (size_t c = 0; c < d_row.size(); c++) {
            d_row[c] = d_taper[c] * channel[c];
        }
        synthesise(d_taps.data(), d_row.data(), layout);
        for (size_t i = 0; i < d_taps.size(); i++) {
            d_delay_profile[i] += std::norm(d_taps[i]);
        }
    };
    add_path(sync.channel);
    float noise = 0;
    for (const secondary_path* each : d_senders) {
        add_path(each->training().channel(antenna, 0));
        noise += 10 * each->training().noise(antenna) / used_count(layout);
    }
    const float peak = *std::max_element(d_delay_profile.begin(), d_delay_profile.end());
    const float least = std::max(weakest_tap * peak, noise);
    sample_time first = size;
    sample_time last = -size;
    for (sample_time delay = -prefix; delay <= 2 * prefix; delay++) {
        if (d_delay_profile[(delay + size) % size] >= least) {
            first = std::min(first, delay);
            last = delay;
        }
    }
    return first >= 0 && last <= prefix ? 0 : (prefix - first - last) / 2;
}

const second_sender& second_slot::follow(const grid& data, size_t antenna)
{
    for (size_t from = 0; from < d_link.antennas(); from++) {
        grid& channels = d_channels[antenna * d_link.antennas() + from];
        d_first_sender.symbols = d_senders[0]->follow(channels, data, antenna, from);
        for (size_t i = 1; i < d_senders.size(); i++) {
            d_senders[i]->follow(d_more_channels, data, antenna, from);
            const size_t count = channels.rows() * channels.stride();
            add_scaled({ channels.row(0), count }, { d_more_channels.row(0), count }, 1);
        }
    }
    return d_first_sender;
}

void second_slot::describe(core::cr::reception& batch, size_t first, size_t count) const
{
    const subcarrier_layout& placement = d_link.placement();
    const size_t antennas = d_link.antennas();
    for (size_t a = 1; a < antennas && d_forwarded_noise > 0; a++) {
        for (size_t i = a * antennas; i < a * antennas + a; i++) {
            placement.spread(batch.noise[i], d_covariance[i], count);
        }
    }
    batch.secondary_on = is_shared();
    if (!is_shared()) {
        return;
    }
    const float weight =
        placement.boost() * placement.boost() / static_cast<float>(d_senders.size());
    batch.secondary_power = batch.csi_error = 0;
    for (const secondary_path* each : d_senders) {
        batch.secondary_power += weight * each->training().power();
        batch.csi_error += weight * each->error();
    }
    for (size_t i = 0; i < d_channels.size(); i++) {
        placement.collect(batch.secondary[i], d_channels[i], first, count);
    }
}

} // namespace gr::imrelay::phy::cr
