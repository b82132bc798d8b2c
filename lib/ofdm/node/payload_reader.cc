// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/node/payload_reader.h"

#include "ofdm/tracking/pilot_checks.h"

namespace gr::imrelay::phy {

payload_reader::payload_reader(const link_profile& link)
    : d_link(link), d_still(link.layout())
{}

payload_reader::payload_reader(const link_profile& link, std::vector<size_t> pilots)
    : d_link(link), d_still(link.layout(), std::move(pilots))
{}

const payload_model& payload_reader::model_for(unsigned sender)
{
    auto known = d_models.find(sender);
    if (known == d_models.end()) {
        known = d_models.emplace(sender, d_link.model(sender)).first;
    }
    return known->second;
}

sample_time payload_reader::read(grid& y,
                                 core::planes<float>& noise,
                                 const payload_request& request,
                                 const sharing& share)
{
    const sync_result& sync = request.sync;
    const payload_model& model = model_for(request.head.header.sender);
    d_still.take_turns(model.turn, model.turns);
    const sample_time wanted = d_still.read(
        y, request.received, sync, request.offset, request.count, request.limit);
    noise.resize(0, 0);
    const second_sender* const second = share ? share(y) : nullptr;
    if (!d_link.can_track_fading()) {
        return wanted;
    }

    const ofdm_layout& layout = d_link.layout();
    const size_t trained =
        frame_format::training_symbols + d_link.format()->header().symbols();
    const size_t rows = d_still.symbols_read();
    d_has_moved = pilots_stray({ layout, model, y, 0, rows },
                               sync.noise,
                               trained,
                               [&](size_t, size_t c) { return sync.channel[c]; });
    if (second && !d_has_moved) {
        const float boost = second->model.pilot_gain /
                            std::abs(second->model.gain[layout.data().front()]);
        d_has_moved = pilots_stray(
            { layout, second->model, y, 0, std::min(rows, second->symbols) },
            sync.noise,
            trained,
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
