// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/frame/header.h"
#include "systems/scm_im/nodes/chunk_layout.h"

#include <deque>
#include <map>
#include <memory>
#include <mutex>

namespace gr::imrelay::phy::scm {

/// The side door of `--signalling ideal`: it takes each frame's order from the relay to
/// the receiver, past the air. No other mode has one. Any thread may call it.
class order_oracle
{
public:
    using sptr = std::shared_ptr<order_oracle>;

    /// \param header As the relay sends it. \param order Of the source's chunks.
    void tell(const frame_header& header, const index_planes& order)
    {
        const std::lock_guard lock(d_mutex);
        auto& waiting = d_waiting[header.sender];
        waiting.emplace_back(header, order);
        if (waiting.size() > most_waiting) {
            waiting.pop_front();
        }
    }

    /// Leaves `order` as it is if it was told of no such frame.
    void ask(index_planes& order, const frame_header& header)
    {
        const std::lock_guard lock(d_mutex);
        auto& waiting = d_waiting[header.sender];
        const auto found =
            std::find_if(waiting.begin(), waiting.end(), [&](const auto& each) {
                return each.first == header;
            });
        if (found != waiting.end()) {
            order = found->second;
            waiting.erase(waiting.begin(), found + 1);
        }
    }

private:
    static constexpr size_t most_waiting = 8192; ///< two of the fullest slots

    std::mutex d_mutex;
    std::map<unsigned, std::deque<std::pair<frame_header, index_planes>>> d_waiting;
};

} // namespace gr::imrelay::phy::scm
