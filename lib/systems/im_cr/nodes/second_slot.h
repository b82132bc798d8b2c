// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "systems/im_cr/nodes/secondary_path.h"
#include "ofdm/tracking/channel_tracker.h"

namespace gr::imrelay::phy::cr {

/// What a destination learns about the paths that reach it in the second slot.
class second_slot
{
public:
    explicit second_slot(const profile& link);

    /// Reads the reserved fields. In `frame`, it refines the noise and moves the windows
    /// to suit all paths. \param now The fields count as empty if they end later.
    void learn(found_frame& frame, const antenna_samples& received, sample_time now);

    /// Whether any secondary user has sent in this frame.
    bool is_shared() const { return !d_senders.empty(); }
    const secondary_path& path(size_t turn) const { return d_paths[turn]; }

    /// Follows the secondary users through one antenna's data symbols. Where the profile
    /// can track fading, a channel_tracker may then follow both users through the result.
    /// \pre is_shared()
    const second_sender& follow(const grid& data, size_t antenna);

    /// Fills in the secondary's part of a batch of `count` data symbols, and the noise
    /// that its antennas have in common.
    void describe(core::cr::reception& batch, size_t first, size_t count) const;

private:
    void fit_noise(found_frame& frame);
    void relate_noise();
    sample_time best_move(const sync_result& sync, size_t antenna);

    const profile& d_link;
    window_reader d_reader;
    delay_smoother d_smoother;
    training_fields d_relay;
    std::vector<secondary_path> d_paths;
    std::vector<float> d_taper;

    std::vector<secondary_path*> d_senders; ///< in this frame
    std::vector<float> d_own_noise;         ///< of each antenna
    float d_forwarded_noise = 0;            ///< that each of the relay's antennas sends
    // For each pair of antennas, as in a reception.
    std::vector<grid> d_channels;       ///< the secondary users', in each data symbol
    std::vector<spectrum> d_covariance; ///< below the diagonal, over the layout's boost
    grid d_more_channels;
    payload_model d_model;
    second_sender d_first_sender;
    spectrum d_row;
    spectrum d_taps;
    std::vector<float> d_delay_profile;
};

} // namespace gr::imrelay::phy::cr
