// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/node/lock_step.h"

#include <algorithm>
#include <chrono>

namespace gr::imrelay::phy {
namespace {

constexpr size_t tile = 4096; // samples at a time, which stay in the cache

} // namespace

void lock_step::add(size_t number, processor::sptr node, bool talks)
{
    const size_t antennas = node->ports().inputs.size();
    if (antennas) {
        require(antennas == d_medium.antennas(number),
                "antennas",
                antennas,
                "must be as many as the medium gives this node");
        d_medium.open_receiver(number);
    }
    for (size_t a = 0; talks && a < node->ports().outputs.size(); a++) {
        d_medium.open_sender(number + a);
    }
    d_members.push_back({ number, std::move(node), talks });
    d_samples.resize(std::max({ d_samples.size(), antennas * tile, tile }));
}

lock_step::member& lock_step::member_of(size_t number)
{
    const auto found =
        std::find_if(d_members.begin(), d_members.end(), [&](const member& each) {
            return each.number == number;
        });
    require(found != d_members.end(), "node", number, "has not been added");
    return *found;
}

void lock_step::record(size_t number, size_t most) { member_of(number).to_record = most; }

bool lock_step::run(double seconds)
{
    using clock = std::chrono::steady_clock;
    const auto until = clock::now() + std::chrono::duration<double>(seconds);
    do {
        bool has_changed = false;
        bool all_have_ended = true;
        for (member& each : d_members) {
            try {
                has_changed |= receive(each);
                has_changed |= send(each);
            } catch (const std::exception& failure) {
                throw std::runtime_error(each.node->ports().name + ": " + failure.what());
            }
            all_have_ended &= each.has_ended;
        }
        if (all_have_ended) {
            return true;
        }
        if (!has_changed) {
            throw std::runtime_error("every node of the link waits for another");
        }
    } while (clock::now() < until);
    return false;
}

bool lock_step::receive(member& each)
{
    processor& node = *each.node;
    const size_t antennas = node.ports().inputs.size();
    if (each.is_flushed || (antennas == 0 && node.output().ready() > 0)) {
        return false;
    }
    if (antennas == 0) {
        node.generate();
    } else if (d_medium.readable(each.number) > 0) {
        d_antennas.clear();
        for (size_t a = 0; a < antennas; a++) {
            d_antennas.push_back(&d_samples[a * tile]);
        }
        const size_t count = d_medium.pull(each.number, d_antennas, tile);
        const size_t kept = std::min(count, each.to_record - each.recording.size());
        each.recording.insert(each.recording.end(), d_antennas[0], d_antennas[0] + kept);
        d_inputs.assign(d_antennas.begin(), d_antennas.end());
        node.consume(d_inputs, count);
    } else if (d_medium.has_ended(each.number)) {
        node.finish();
        each.is_flushed = true;
    } else {
        return false;
    }
    each.is_flushed |= node.done();
    if (each.is_flushed && antennas) {
        d_medium.close_receiver(each.number);
    }
    return true;
}

bool lock_step::send(member& each)
{
    if (each.has_ended) {
        return false;
    }
    output_stream& output = each.node->output();
    const size_t antennas = each.node->ports().outputs.size();
    size_t count = output.ready();
    for (size_t a = 0; each.talks && a < antennas; a++) {
        count = std::min({ count, d_medium.room(each.number + a), tile });
    }
    for (size_t a = 0; a < antennas; a++) {
        each.node->output(a).take(each.talks ? d_samples.data() : nullptr, count);
        if (each.talks) {
            d_medium.push(each.number + a, { d_samples.data(), count });
        }
    }
    const bool is_unheard = each.talks && !d_medium.is_in_use(each.number);
    if (is_unheard || (each.is_flushed && output.ready() == 0)) {
        each.has_ended = each.is_flushed = true;
        for (size_t a = 0; a < (each.talks ? antennas : 1); a++) {
            d_medium.close_sender(each.number + a);
        }
    }
    return count > 0 || each.has_ended;
}

} // namespace gr::imrelay::phy
