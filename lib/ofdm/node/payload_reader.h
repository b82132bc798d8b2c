// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/node/link_profile.h"
#include "ofdm/sync/symbol_tracker.h"
#include "ofdm/tracking/channel_tracker.h"

#include <functional>
#include <map>

namespace gr::imrelay::phy {

/// Reads one sender's payload on one antenna, as y = sync.channel · x + noise.
///
/// It first follows only the phase and the clock, which is cheap and best for a still
/// channel. If the pilots then show that the channel has changed, a channel_tracker reads
/// the payload again. After such a payload, it looks at the next one's first symbols
/// first.
class payload_reader
{
public:
    /// Given the symbols as first read, returns who else sends in them, if anyone does.
    using sharing = std::function<const second_sender*(const grid& y)>;

    explicit payload_reader(const link_profile& link);
    /// For a band that senders share. \param pilots As symbol_tracker takes them.
    payload_reader(const link_profile& link, std::vector<size_t> pilots);

    /// \param share Is heeded only in a band that senders share.
    /// \param noise Gets each value's variance, or no rows if sync.noise holds for all.
    /// \returns As symbol_tracker::read().
    sample_time read(grid& y,
                     core::planes<float>& noise,
                     const payload_request& request,
                     const sharing& share = {});

    /// As in sync_result, but measured over the symbols last read.
    double cfo() const { return d_has_moved ? d_moving->cfo() : d_still.cfo(); }
    double drift() const { return d_has_moved ? d_moving->drift() : d_still.drift(); }

private:
    const payload_model& model_for(unsigned sender);
    sample_time read_still(grid& y, const payload_request& request, size_t count);
    bool strays(const grid& y, const sync_result& sync, const payload_model& model) const;

    const link_profile& d_link;
    std::map<unsigned, payload_model> d_models;
    symbol_tracker d_still;
    std::unique_ptr<channel_tracker> d_moving; ///< made when first needed
    bool d_is_shared = false;
    bool d_has_moved = false;
};

} // namespace gr::imrelay::phy
