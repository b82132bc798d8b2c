// SPDX-License-Identifier: GPL-3.0-or-later
#include "systems/coop_bicm/nodes/slot_reader.h"

#include "systems/coop_bicm/nodes/report.h"

#include <limits>

namespace gr::imrelay::phy::coop {

void evidence::add_copy(core::observations& total, size_t relay, const profile& link)
{
    core::observations& received = copies.at(relay);
    if (relay == 0) {
        return core::combine(total, received, core::combiner::mrc);
    }
    core::planes<float> relay_snr(total.rows(), total.columns());
    for (size_t carrier = 0; carrier < total.rows(); carrier++) {
        if (received.snr(carrier, 0) == 0) {
            continue;
        }
        const cf32 known = link.format()->training()[link.column(carrier)];
        const auto [signal, noise] =
            mixture_of(received.matched.get(carrier, symbols) * std::conj(known));
        for (size_t s = 0; s < symbols; s++) {
            received.matched.set(carrier, s, received.matched.get(carrier, s) * signal);
            received.snr(carrier, s) *= signal * signal;
        }
        const float ratio = signal / noise;
        std::fill_n(relay_snr.row(carrier), symbols, ratio * ratio);
    }
    core::coop::add_relayed(total, received, relay_snr);
}

slot_reader::slot_reader(const profile& link)
    : d_link(link), d_windows(link.layout()), d_tracker(link)
{}

void slot_reader::share_windows(std::vector<found_frame>& heads) const
{
    if (heads.size() < 2) {
        return;
    }
    const auto delay = [&](const found_frame& head) {
        return d_link.delay_of(*d_link.assignment_of(head.header.sender));
    };
    for (size_t a = 0; a < heads.front().syncs.size(); a++) {
        const auto own_window = [&](const found_frame& head) {
            return window_reader::window_start(head.syncs[a], 0) - delay(head);
        };
        sample_time earliest = std::numeric_limits<sample_time>::max();
        sample_time latest_window = std::numeric_limits<sample_time>::min();
        for (const found_frame& head : heads) {
            earliest = std::min(earliest, head.syncs[a].arrival() - delay(head));
            latest_window = std::max(latest_window, own_window(head));
        }
        for (found_frame& head : heads) {
            const sample_time move = std::min(earliest, latest_window) - own_window(head);
            // One that is further off than that would be lost by moving.
            if (std::abs(move) <= samples(d_link.layout().prefix())) {
                sync_result& sync = head.syncs[a];
                sync.start += move;
                sync.epoch -= static_cast<double>(move);
                d_windows.align(sync.channel.data(), 0, static_cast<double>(move));
            }
        }
    }
}

/// Leaves one carrier in d_observed.
/// \param first The row of the first payload symbol, which is 1 after a report.
void slot_reader::collect(size_t carrier,
                          size_t first,
                          size_t symbols,
                          const sync_result& sync)
{
    const size_t c = d_link.column(carrier);
    for (size_t s = 0; s < symbols; s++) {
        d_received.values.set(0, s, d_symbols(first + s, c));
    }
    d_received.values.set(0, symbols, d_symbols(0, c));
    const size_t count = symbols + first;
    std::fill_n(d_received.channel.re.row(0), count, sync.channel[c].real());
    std::fill_n(d_received.channel.im.row(0), count, sync.channel[c].imag());
    std::fill_n(d_received.noise.row(0), count, sync.noise[c]);
    for (size_t s = first; s < d_noise.rows(); s++) {
        d_received.noise(0, s - first) = d_noise(s, c);
    }
    core::observe(d_observed, d_received.values, d_received.channel, d_received.noise);
}

void slot_reader::read(evidence& packet,
                       const found_frame& head,
                       size_t antenna,
                       const sample_buffer& received,
                       sample_time limit)
{
    const assignment* const assigned = d_link.assignment_of(head.header.sender);
    const sync_result& sync = head.syncs[antenna];
    const size_t carriers = d_link.coding().carriers();
    d_received.values.resize(1, packet.symbols + 1);
    d_received.channel.resize(1, packet.symbols + 1);
    d_received.noise.resize(1, packet.symbols + 1);
    d_received.noise.fill(0); // which erases the report, unless there is one

    const auto [kept, is_first] =
        packet.copies.try_emplace(assigned ? assigned->relay : 0);
    core::observations& total = kept->second;
    if (is_first) {
        core::coop::erase(total, carriers, packet.symbols + 1);
    }
    const auto add = [&](size_t carrier, size_t first) {
        collect(carrier, first, packet.symbols, sync);
        core::combine(total, d_observed, core::combiner::mrc, carrier);
    };

    if (assigned) {
        const size_t report =
            d_link.format()->payload_end(d_link.blank_symbols(*assigned));
        d_tracker.read(d_symbols,
                       d_noise,
                       { head, sync, received, report, packet.symbols + 1, limit });
        for (const size_t carrier : assigned->carriers) {
            add(carrier, 1);
        }
    } else {
        const size_t payload = d_link.format()->head_length();
        d_tracker.read(
            d_symbols, d_noise, { head, sync, received, payload, packet.symbols, limit });
        for (size_t carrier = 0; carrier < carriers; carrier++) {
            add(carrier, 0);
        }
    }
}

} // namespace gr::imrelay::phy::coop
