// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/node/node.h"
#include "dsp/require.h"
#include "ofdm/node/csi.h"

#include <array>

namespace gr::imrelay::phy {
namespace {

// Samples taken at a time: they stay in the cache from the search to the last FFT.
constexpr size_t chunk = 4096;

processor::signature ports_of(const node::role& what)
{
    const bool is_paced = what.part == node_part::paced_scheduler;
    const size_t inputs =
        is_paced ? 1 : std::min(what.antennas, frame_finder::max_antennas);
    processor::signature ports{ what.name,
                                std::vector<size_t>(inputs, sizeof(cf32)),
                                std::vector<size_t>(what.sending_antennas, sizeof(cf32)),
                                what.message_inputs,
                                what.message_outputs };
    ports.message_outputs.insert(ports.message_outputs.end(),
                                 { "heads", "bursts", "csi", "csi_noise" });
    ports.one_clock = inputs > 0;
    if (what.part != node_part::whole) {
        const bool has_packets = what.part != node_part::synchroniser;
        const auto& inputs_named = what.message_inputs;
        require(!has_packets ||
                    std::count(inputs_named.begin(), inputs_named.end(), "in"),
                "role",
                what.name,
                "sends no packets in this scheme");
        ports.name = has_packets ? "scheduler" : "synchroniser";
        ports.outputs = what.results;
        ports.outputs.insert(ports.outputs.end(), has_packets ? 2 : 1, 1);
        ports.own_rates = true;
    }
    return ports;
}

} // namespace

node::node(link_profile::sptr profile, const role& what)
    : processor(ports_of(what)),
      d_profile(std::move(profile)),
      d_part(what.part),
      d_antennas(what.antennas),
      d_memory(what.memory),
      d_head_modulator(d_profile->format())
{
    if (what.antennas) {
        d_finder.emplace(d_profile->format(), what.antennas, d_profile->longest_frame());
    }
    keep_time();
}

void node::consume(span<const void* const> inputs, size_t count)
{
    std::array<const cf32*, frame_finder::max_antennas> from{};
    for (size_t first = 0; first < count && !done(); first += chunk) {
        for (size_t a = 0; a < antennas(); a++) {
            from[a] = static_cast<const cf32*>(inputs[a]) + first;
        }
        const size_t size = std::min(chunk, count - first);
        d_samples += samples(size);
        if (d_finder) {
            d_finder->append({ from.data(), antennas() }, size);
            run_events();
        } else {
            ring_alarms(d_samples);
            advance_to(d_samples);
        }
    }
}

void node::generate()
{
    if (!d_alarms.empty()) {
        const sample_time next = d_alarms.begin()->first;
        ring_alarms(next);
        advance_to(d_alarms.empty() ? next : d_alarms.begin()->first);
    }
}

void node::finish()
{
    if (!d_finder) {
        return;
    }
    d_keeps_time = false;
    // A frame that is all head is known only a little after its end.
    d_finder->append_silence(2 * d_profile->layout().symbol_length());
    run_events();
    while (!d_alarms.empty() && waits_for_alarms() && !done()) {
        d_finder->append_silence(chunk);
        run_events();
    }
}

void node::run_events()
{
    while (d_finder->advance()) {
        run_known_events();
    }
}

void node::run_known_events()
{
    while (const auto frame = d_finder->next()) {
        ring_alarms(frame->known_at);
        d_now = frame->known_at;
        const auto symbols = frame->header.length <= d_profile->settings().packet_bytes
                                 ? d_profile->payload_symbols(*frame)
                                 : std::nullopt;
        if (symbols && *symbols <= d_profile->longest_symbols()) {
            d_frames++;
            publish("heads", [&] {
                return message{
                    { { "sample", frame->start() },
                      { "samples", samples(d_profile->format()->length(*symbols)) },
                      { "sender", std::int64_t{ frame->header.sender } },
                      { "sequence", std::int64_t{ frame->header.sequence } } },
                    {}
                };
            });
            publish_csi(*this, d_profile->layout(), *frame);
            on_frame(*frame, *symbols);
        } else {
            d_senseless++;
        }
    }
    ring_alarms(d_finder->end());
    advance_to(d_finder->end());
    d_finder->release(d_now - d_memory);
}

void node::ring_alarms(sample_time until)
{
    while (!d_alarms.empty() && d_alarms.begin()->first <= until) {
        const auto alarm = d_alarms.extract(d_alarms.begin());
        d_now = std::max(d_now, alarm.key());
        alarm.mapped()();
    }
}

void node::advance_to(sample_time time)
{
    d_now = std::max(d_now, time);
    if (d_keeps_time && !done()) {
        keep_time();
    }
}

void node::keep_time()
{
    if (is_front()) {
        fence(); // a framer reads no clock while it waits for a frame's items
    }
    const size_t outputs = ports().outputs.size();
    for (size_t port = is_front() ? outputs - 1 : 0; port < outputs; port++) {
        output(port).pad_to(d_now + d_profile->turnaround());
    }
}

void node::at(sample_time time, std::function<void()> ring)
{
    d_alarms.emplace(time, std::move(ring));
}

void node::at_send_time(sample_time time, std::function<void()> make)
{
    if (time - d_profile->turnaround() < d_now) {
        d_bursts.miss();
    } else {
        at(time - d_profile->turnaround(), std::move(make));
    }
}

void node::send(span<const cf32> burst, size_t antenna)
{
    d_bursts.send(d_now + d_profile->turnaround(), burst, antenna);
}

void node::send_head(const frame_header& header, const bit_vector& extension)
{
    if (is_front()) {
        announce({ header, extension });
    } else {
        send(d_head_modulator.frame(header, extension, {}));
    }
}

void node::announce(const frame_info& frame)
{
    keep_time();
    clock().tag(frame_info_tag, frame.to_message());
    clock().pad_to(clock().end() + 1);
    fence();
    d_announced++;
}

void node::give(const frame_info& frame, size_t count)
{
    frame.tag(output(), count);
    d_given++;
}

void node::give_packet(frame_info frame, const packet& sent)
{
    output_stream& out = output(ports().outputs.size() - 2);
    const size_t count = std::max<size_t>(sent.data.size(), 1);
    frame.transfer = sent.transfer;
    frame.tag(out, count);
    const auto bytes = out.extend<std::uint8_t>(count);
    bytes[0] = 0;
    std::copy(sent.data.begin(), sent.data.end(), bytes.begin());
}

metadata node::counters() const
{
    metadata all = d_bursts.counters();
    if (is_front()) {
        all["bursts_sent"] = d_announced;
        all["frames"] = d_given;
    }
    if (d_finder) {
        all["samples"] = d_samples;
        all["frames_heard"] = d_frames;
        all["samples_bad"] = d_finder->counts().bad_samples;
        all["headers_bad"] = d_finder->counts().bad_headers + d_senseless;
        all["frames_foreign"] = d_finder->counts().foreign;
        all["tones_removed"] = d_finder->counts().tones;
        all["notches_set"] = d_finder->counts().notches;
        all["impulses_blanked"] = d_finder->counts().impulses;
    }
    return all;
}

} // namespace gr::imrelay::phy
