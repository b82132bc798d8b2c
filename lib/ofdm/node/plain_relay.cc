// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/node/plain_relay.h"

#include "dsp/decibels.h"
#include "dsp/vector_math.h"
#include "ofdm/stages/streams.h"

namespace gr::imrelay::phy {

plain_relay::plain_relay(const link_profile::sptr& shared,
                         const gain_rule& rule,
                         node_part part)
    : plain_relay(
          shared,
          rule,
          { "relay", 1, shared->slot(), {}, { "frames" }, part, received_streams() })
{}

plain_relay::plain_relay(const link_profile::sptr& shared,
                         const gain_rule& rule,
                         const role& what)
    : node(shared, what), d_gain(rule), d_echoes(*shared)
{}

void plain_relay::on_frame(const found_frame& frame, size_t symbols)
{
    if (d_echoes.is_echo(frame)) {
        d_echo_count++;
        return;
    }
    if (d_latest) {
        reception& latest = d_latest->info.measured;
        latest.length =
            std::min(latest.length, frame.start() - latest.start); // it was cut short
    }
    const sync_result& sync = frame.sync();
    const auto spacings = static_cast<double>(profile().layout().fft_size());
    const reception measured{ sync.start,
                              samples(profile().format()->length(symbols)),
                              sync.snr,
                              sync.cfo * spacings };
    d_latest = std::make_shared<held_frame>(
        held_frame{ { frame.header, frame.extension, measured }, {} });
    for (const sync_result& each : frame.syncs) {
        d_latest->dc.push_back(each.dc);
    }
    const sample_time leaves = sync.start + profile().slot_step();
    d_echoes.expect(frame.header, leaves);
    at_send_time(leaves, [this, held = d_latest] { forward(*held); });
}

double plain_relay::power_of(span<const cf32> frame, cf32 dc) const
{
    return energy(frame, dc) / static_cast<double>(frame.size());
}

void plain_relay::forward(const held_frame& frame)
{
    const reception& measured = frame.info.measured;
    if (measured.length <= 0) {
        return;
    }
    const auto length = static_cast<size_t>(measured.length);
    const auto y = [&](size_t a) { return received(a).view(measured.start, length); };
    const auto count = static_cast<double>(antennas());
    double power = 0;
    for (size_t a = 0; a < antennas(); a++) {
        power += power_of(y(a), frame.dc[a]) / count;
    }
    float gain = 0;
    if (is_front()) {
        give_samples(frame.info, y(0), frame.dc[0], power / burst_power);
    } else {
        gain = d_gain.next(power) / static_cast<float>(std::sqrt(count));
        d_burst.resize(length);
        for (size_t a = 0; a < antennas(); a++) {
            amplify(d_burst, y(a), gain, frame.dc[a]);
            blank_tail(d_burst);
            amend(d_burst, frame.info, a);
            send(d_burst, a);
        }
    }
    d_frames++;
    publish("frames", [&] {
        metadata about = describe(frame.info.header, measured);
        about.erase("bytes");
        about.erase("ppm"); // it follows no pilots
        if (!is_front()) {
            about["gain_db"] = 2 * decibels(gain, -200);
        }
        return message{ std::move(about), {} };
    });
}

void plain_relay::give_samples(frame_info frame,
                               span<const cf32> y,
                               cf32 dc,
                               double power)
{
    const double noise = power / (1 + frame.measured.snr);
    frame.measured.more = { { "time_domain", std::int64_t{ 1 } },
                            { "power", power },
                            { "noise", noise } };
    announce(frame);
    give(frame, y.size());
    const auto given = output(0).extend<cf32>(y.size());
    amplify(given, y, static_cast<float>(1 / std::sqrt(burst_power)), dc);
    blank_tail(given);
    repeat(output(1), cf32(static_cast<float>(std::sqrt(power - noise))), y.size());
    repeat(output(2), static_cast<float>(noise), y.size());
}

metadata plain_relay::counters() const
{
    metadata all = node::counters();
    all["frames_forwarded"] = d_frames;
    all["echoes"] = d_echo_count;
    return all;
}

} // namespace gr::imrelay::phy
