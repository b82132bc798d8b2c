// SPDX-License-Identifier: GPL-3.0-or-later
#include "systems/im_cr/nodes/secondary_burst.h"

#include "dsp/transpose.h"
#include "dsp/phase.h"
#include "ofdm/frame/modulator.h"

namespace gr::imrelay::phy::cr {

secondary_burst::secondary_burst(const profile& link, size_t turn)
    : d_link(link),
      d_turn(turn),
      d_codec(link.settings()),
      d_aligner(link.layout()),
      d_data(link.antennas()),
      d_body(link.layout().fft_size())
{}

grid& secondary_burst::start(size_t symbols)
{
    for (grid& data : d_data) {
        data.resize(symbols, d_link.layout().fft_size());
        data.fill({});
    }
    d_link.place_pilots(d_data[0], 0, user::secondary, d_turn);
    return d_data[0];
}

span<const cf32> secondary_burst::finish(const bit_vector& header,
                                         const reception& primary,
                                         size_t antenna)
{
    constexpr double largest_drift = 1e-3; // as far as a tracker follows
    const double drift = std::clamp(-1e-6 * primary.ppm, -largest_drift, largest_drift);
    const double cfo = primary.cfo / static_cast<double>(d_link.layout().fft_size());

    grid& data = d_data[antenna];
    for (size_t s = 0; s < data.rows(); s++) {
        d_link.stagger({ data.row(s), data.columns() }, d_turn);
    }
    const auto training = d_link.training();
    d_samples.assign(antenna * training.size(), {});
    d_samples.insert(d_samples.end(), training.begin(), training.end());
    if (antenna == 0) {
        d_link.secondary_header().encode(d_header, header);
        write(d_header, d_link.antennas() * frame_format::training_symbols, drift);
    }
    write(data, d_link.reserved_symbols() - d_link.symbols_before(d_turn), drift);
    end_at(d_link.format()->length(d_link.reserved_symbols() + data.rows()) -
           d_link.secondary_training_offset(d_turn));
    rotate(d_samples, d_samples, ramp{ 0, cfo }, d_link.secondary_level());
    return d_samples;
}

void secondary_burst::take_bits(size_t symbols, const fragmenter::load& load)
{
    for (const packet& each : load.packets) {
        const size_t whole_bytes =
            8 * ceil_div(d_codec.channel_bits(each.data.size()), 8);
        const auto bits = d_codec.encode(each, whole_bytes);
        d_waiting.insert(d_waiting.end(), bits.begin(), bits.end());
    }
    take_fragment(d_own_bits, d_waiting, load.bits, d_link.share(d_turn, symbols));
    if (d_link.users() == 1) {
        return d_stream_bits.swap(d_own_bits);
    }
    d_stream_bits.assign(d_link.capacity(user::secondary, symbols), 0);
    d_link.for_each_subblock(d_turn, symbols, [&](size_t all, size_t own, size_t count) {
        std::copy_n(&d_own_bits[own], count, &d_stream_bits[all]);
    });
}

void secondary_burst::map(const opportunity& room, const fragmenter::load& load)
{
    const auto& subblock = d_link.subblock();
    const core::pattern_planes unsensed;
    take_bits(room.symbols, load);
    start(room.symbols);
    const size_t step = d_link.batch_symbols();
    for (size_t first = 0; first < room.symbols; first += step) {
        const auto bits =
            span<const std::uint8_t>(d_stream_bits)
                .subspan(d_link.capacity(user::secondary, first),
                         d_link.capacity(user::secondary,
                                         std::min(step, room.symbols - first)));
        core::to_planes(d_bits, bits, subblock.secondary_bits());
        const auto& sensed =
            room.patterns.empty() ? unsensed : room.patterns[first / step];
        subblock.map_secondary(d_subblocks, sensed, d_bits);
        for (size_t a = 0; a < d_data.size(); a++) {
            d_link.placement().place(d_data[a], first, d_subblocks[a]);
        }
    }
}

void secondary_burst::write(grid& symbols, size_t first_number, double drift)
{
    const ofdm_layout& layout = d_link.layout();
    for (size_t s = 0; s < symbols.rows(); s++) {
        const auto undelayed =
            static_cast<double>((first_number + s) * layout.symbol_length());
        const double start = undelayed * (1 + drift);
        const double whole = std::round(start);
        d_aligner.align(symbols.row(s), 0, whole - start);
        synthesise(d_body.data(), symbols.row(s), layout);

        const auto due = static_cast<size_t>(whole);
        // A gap of whole symbols is another sender's turn.
        due > d_samples.size() + layout.fft_size() ? d_samples.resize(due) : end_at(due);
        const auto prefix = d_body.end() - samples(layout.prefix());
        d_samples.insert(d_samples.end(), prefix, d_body.end());
        d_samples.insert(d_samples.end(), d_body.begin(), d_body.end());
    }
}

void secondary_burst::end_at(size_t length)
{
    const size_t written = d_samples.size();
    d_samples.resize(length);
    for (size_t i = written; i < length; i++) {
        d_samples[i] = d_samples[i - d_body.size()];
    }
}

} // namespace gr::imrelay::phy::cr
