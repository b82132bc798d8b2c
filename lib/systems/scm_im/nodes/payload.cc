// SPDX-License-Identifier: GPL-3.0-or-later
#include "systems/scm_im/nodes/payload.h"
#include "ofdm/stages/streams.h"

namespace gr::imrelay::phy::scm {

using namespace core::scm;

namespace {

bool was_relayed(const found_frame& frame)
{
    return frame.header.sender >= relayed_from_source;
}

} // namespace

payload_encoder::payload_encoder(const profile& link)
    : d_link(link), d_codec(link.settings()), d_mapper(link)
{}

void payload_encoder::encode(grid& payload,
                             const packet& sent,
                             const index_planes& loading)
{
    const size_t count = d_link.data_symbols(sent.header) * d_link.symbol_bits();
    if (count) {
        terminal_payload(
            payload, d_link, d_mapper.map(d_codec.encode(sent, count), loading));
    } else {
        terminal_payload(payload, d_link, {});
    }
}

payload_decoder::payload_decoder(const profile& link)
    : d_link(link), d_codec(link.settings()), d_detector(link)
{}

void payload_decoder::estimate(const received_frame& frame)
{
    // The relay makes the head anew, so a sync result has the last hop alone and the
    // receiver's own noise. Whatever more the pilots scatter is the relay's, come by that
    // same hop.
    const auto& columns = d_link.placement().columns();
    const auto pilots = static_cast<float>(d_link.pilot_symbols());
    d_cascades.resize(frame.syncs.size(), spectrum(d_link.layout().fft_size()));
    d_noise_factor.assign(columns.size(), 0);
    double excess = 0;
    double last_hop = 0;
    for (size_t a = 0; a < frame.syncs.size(); a++) {
        const sync_result& sync = frame.syncs[a];
        for (size_t i = 0; i < columns.size(); i++) {
            const size_t c = columns[i];
            const cf32 mean = mean_pilot(frame.payload[a], c, d_link);
            float scatter = 0;
            for (size_t p = 0; p < d_link.pilot_symbols(); p++) {
                scatter += std::norm(frame.payload[a](p, c) - mean);
            }
            d_cascades[a][c] = mean * std::conj(d_link.chunk_pilot(c));
            const float snr = std::norm(sync.channel[c]) / sync.noise[c];
            excess += scatter / (pilots - 1) / sync.noise[c] - 1;
            last_hop += snr;
            d_noise_factor[i] += snr; // all antennas receive the same forwarded noise
        }
    }
    const bool is_known = was_relayed(frame) && excess > 0 && last_hop > 0;
    const auto forwarded = static_cast<float>(is_known ? excess / last_hop : 0);
    for (float& factor : d_noise_factor) {
        factor = 1 + forwarded * factor;
    }
}

void payload_decoder::observe_data(const received_frame& frame)
{
    const auto& columns = d_link.placement().columns();
    const size_t count = d_link.data_symbols(frame.header);
    d_channel.resize(count, columns.size());
    d_noise.resize(count, columns.size());
    for (size_t turn = 0; turn < frame.syncs.size(); turn++) {
        // The best antenna comes last, and leaves its noise for the detector.
        const size_t a = (frame.best + 1 + turn) % frame.syncs.size();
        collect(d_y, frame.payload[a], d_link.pilot_symbols(), count, columns);
        for (size_t i = 0; i < columns.size(); i++) {
            d_channel.set(0, i, d_cascades[a][columns[i]]);
            d_noise(0, i) = frame.syncs[a].noise[columns[i]] * d_noise_factor[i];
        }
        repeat_first_row(d_channel.re);
        repeat_first_row(d_channel.im);
        repeat_first_row(d_noise);
        for (size_t s = 0; s < count && frame.was_tracked(a); s++) {
            // The tracker has measured the relay's noise too.
            const float* const measured = frame.noise_of(a, d_link.pilot_symbols() + s);
            for (size_t i = 0; i < columns.size(); i++) {
                d_noise(s, i) = measured[columns[i]];
            }
        }
        core::observe(turn ? d_antenna : d_received, d_y, d_channel, d_noise);
        if (turn) {
            core::combine(d_received, d_antenna, core::combiner::mrc);
        }
    }
}

bool payload_decoder::read_known_order(const received_frame& frame)
{
    const scheme& rules = d_link.rules();
    natural_order(d_order, rules.n(), d_link.placement().blocks());
    if (was_relayed(frame) && rules.code) {
        read_signalled_order(frame);
    }
    return !was_relayed(frame) || rules.signal != signalling::index;
}

index_planes& payload_decoder::read_order(const received_frame& frame)
{
    observe_data(frame);
    d_link.loading_of(d_loading, frame.extension);
    if (!read_known_order(frame)) {
        d_detector.find_order(
            d_order, d_received, d_noise, d_loading, d_link.rules().search);
    }
    return d_order;
}

void payload_decoder::give_data(processor& front, const received_frame& frame)
{
    observe_data(frame);
    if (read_known_order(frame)) {
        front.output().tag(
            order_tag, std::make_shared<message>(order_message(frame.header, d_order)));
    }
    const size_t count = d_received.rows() * d_received.columns();
    cf32* y = front.output(0).extend<cf32>(count).data();
    cf32* h = front.output(1).extend<cf32>(count).data();
    float* noise = front.output(2).extend<float>(count).data();
    for (size_t s = 0; s < d_received.rows(); s++) {
        for (size_t i = 0; i < d_received.columns(); i++) {
            *noise = d_noise(s, i);
            to_received(
                *y++, *h++, d_received.matched.get(s, i), d_received.snr(s, i), *noise++);
        }
    }
}

void payload_decoder::read_signalled_order(const received_frame& frame)
{
    const order_code& code = d_link.rules().code.value();
    const auto& data = d_link.layout().data();
    const size_t blocks = d_link.placement().blocks();
    const size_t first_row = frame.symbols - d_link.signalling_symbols();
    d_antenna.resize(code.symbols(), blocks);
    for (size_t i = 0; i < code.symbols() * blocks; i++) {
        const size_t c = data[i % data.size()];
        cf32 matched;
        float snr = 0;
        for (size_t a = 0; a < frame.syncs.size(); a++) {
            const sync_result& sync = frame.syncs[a];
            const cf32 received = frame.payload[a](first_row + i / data.size(), c);
            matched += std::conj(sync.channel[c]) * received / sync.noise[c];
            snr += std::norm(sync.channel[c]) / sync.noise[c];
        }
        d_antenna.matched.set(i / blocks, i % blocks, matched);
        d_antenna.snr(i / blocks, i % blocks) = snr;
    }
    core::score_subcarriers(
        d_scores, d_labels, d_antenna, code.points(), core::detector::ml);
    for (size_t b = 0; b < blocks; b++) {
        code.decode(d_order, d_labels, b);
    }
}

bool payload_decoder::decode(packet& out, const received_frame& frame)
{
    const size_t count = d_received.rows() * d_link.symbol_bits();
    out.header = frame.header;
    if (d_codec.coded()) {
        d_soft.resize(count);
        d_detector.soft_bits(d_soft, d_received, d_loading, d_order);
        return d_codec.decode_soft(out, d_soft);
    }
    d_hard.resize(count);
    d_detector.hard_bits(d_hard, d_received, d_loading, d_order);
    return d_codec.decode_hard(out, d_hard);
}

} // namespace gr::imrelay::phy::scm
