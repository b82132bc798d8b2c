// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/node/payload_reader.h"

#include "ofdm/tracking/pilot_checks.h"

namespace gr::imrelay::phy {
namespace {

constexpr size_t first_look = 16; // symbols

size_t trained_symbols(const link_profile& link)
{
    return frame_format::training_symbols + link.format()->header().symbols();
}

} // namespace

payload_reader::payload_reader(const link_profile& link)
    : d_link(link), d_still(link.layout())
{}

payload_reader::payload_reader(const link_profile& link, std::vector<size_t> pilots)
    : d_link(link), d_still(link.layout(), std::move(pilots)), d_is_shared(true)
{}

const payload_model& payload_reader::model_for(unsigned sender)
{
    auto known = d_models.find(sender);
    if (known == d_models.end()) {
        known = d_models.emplace(sender, d_link.model(sender)).first;
    }
    return known->second;
}

sample_time
payload_reader::read_still(grid& y, const payload_request& request, size_t count)
{
    return d_still.read(
        y, request.received, request.sync, request.offset, count, request.limit);
}

bool payload_reader::strays(const grid& y,
                            const sync_result& sync,
                            const payload_model& model) const
{
    return pilots_stray({ d_link.layout(), model, y, 0, d_still.symbols_read() },
                        sync.noise,
                        trained_symbols(d_link),
                        [&](size_t, size_t c) { return sync.channel[c]; });
}

sample_time payload_reader::read(grid& y,
                                 core::planes<float>& noise,
                                 const payload_request& request,
                                 const sharing& share)
{
    const sync_result& sync = request.sync;
    const payload_model& model = model_for(request.head.header.sender);
    d_still.take_turns(model.turn, model.turns);
    if (d_has_moved && !d_is_shared && request.count > 2 * first_look) {
        read_still(y, request, first_look);
        if (strays(y, sync, model) && d_moving->can_follow(sync)) {
            return d_moving->read(y, noise, request, model, nullptr);
        }
    }
    const sample_time wanted = read_still(y, request, request.count);
    noise.resize(0, 0);
    const second_sender* const second = d_is_shared && share ? share(y) : nullptr;
    if (!d_link.can_track_fading()) {
        return wanted;
    }

    const ofdm_layout& layout = d_link.layout();
    const size_t rows = d_still.symbols_read();
    d_has_moved = strays(y, sync, model);
    if (second && !d_has_moved) {
        const float boost = second->model.pilot_gain /
                            std::abs(second->model.gain[layout.data().front()]);
        d_has_moved = pilots_stray(
            { layout, second->model, y, 0, std::min(rows, second->symbols) },
            sync.noise,
            trained_symbols(d_link),
            [&](size_t s, size_t c) { return boost * second->channels(s, c); });
    }
    if (!d_has_moved) {
        return wanted;
    }
    if (!d_moving) {
        d_moving = std::make_unique<channel_tracker>(*d_link.format());
    }
    d_has_moved = d_moving->can_follow(sync);
    return d_has_moved ? d_moving->read(y, noise, request, model, second) : wanted;
}

} // namespace gr::imrelay::phy
