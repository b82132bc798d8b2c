// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/node/payload_node.h"

namespace gr::imrelay::phy {

payload_node::payload_node(const link_profile::sptr& shared, const role& what)
    : node(shared, what), d_reader(*shared)
{
    d_frame.payload.resize(what.antennas);
    d_frame.noise.resize(what.antennas);
}

payload_node::payload_node(const link_profile::sptr& shared,
                           const role& what,
                           std::vector<size_t> pilots,
                           size_t skipped)
    : node(shared, what), d_reader(*shared, std::move(pilots)), d_skipped(skipped)
{
    d_frame.payload.resize(what.antennas);
    d_frame.noise.resize(what.antennas);
}

void payload_node::on_frame(const found_frame& frame, size_t symbols)
{
    if (d_pending) {
        read(frame.start());
        hand_over();
    }
    if (wants(frame)) {
        static_cast<found_frame&>(d_frame) = frame;
        d_frame.symbols = symbols;
        d_pending = true;
        d_prepared = false;
        try_at(frame.start() + samples(profile().format()->payload_end(symbols)));
    }
}

void payload_node::try_at(sample_time time)
{
    at(time, [this, attempt = ++d_attempt] {
        if (!d_pending || attempt != d_attempt) {
            return;
        }
        // A slow sender's frame is longer than its header says.
        if (const sample_time wanted = read(now())) {
            try_at(wanted);
        } else {
            hand_over();
        }
    });
}

sample_time payload_node::read(sample_time limit)
{
    const frame_format& format = *profile().format();
    sample_time wanted = 0;
    if (!d_prepared) {
        prepare(d_frame);
    }
    for (size_t a = 0; a < antennas(); a++) {
        const sync_result& sync = d_frame.syncs[a];
        const payload_request request{ d_frame,
                                       sync,
                                       received(a),
                                       format.payload_end(d_skipped),
                                       d_frame.symbols - d_skipped,
                                       limit };
        const auto share = [this, a](const grid& y) { return sharer(y, a); };
        wanted = std::max(
            wanted, d_reader.read(d_frame.payload[a], d_frame.noise[a], request, share));
        if (a == d_frame.best) {
            d_frame.measured = { sync.start,
                                 samples(format.length(d_frame.symbols)),
                                 sync.snr,
                                 d_reader.cfo() *
                                     static_cast<double>(format.layout().fft_size()),
                                 -1e6 * d_reader.drift() };
        }
    }
    d_prepared = true;
    return wanted;
}

/// Wiener's gain, relative to the head's: no value then has more power than the head had.
void payload_node::quieten(size_t antenna)
{
    const sync_result& sync = d_frame.syncs[antenna];
    grid& y = d_frame.payload[antenna];
    for (size_t s = 0; s < d_frame.noise[antenna].rows(); s++) {
        const float* const noise = d_frame.noise[antenna].row(s);
        for (const size_t c : profile().layout().used()) {
            const float power = std::norm(sync.channel[c]);
            y(s, c) *= std::min((power + sync.noise[c]) / (power + noise[c]), 1.0F);
        }
    }
}

void payload_node::hand_over()
{
    bool tracked = false;
    for (size_t a = 0; a < antennas(); a++) {
        tracked |= d_frame.was_tracked(a);
        if (forwards()) {
            quieten(a);
        }
    }
    d_frame.measured.more["tracked"] = std::int64_t{ tracked };
    d_pending = false;
    on_payload(d_frame);
}

} // namespace gr::imrelay::phy
