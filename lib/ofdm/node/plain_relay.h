// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/node/echo_guard.h"
#include "ofdm/node/node.h"
#include "ofdm/node/frame_gain.h"

namespace gr::imrelay::phy {

/// Amplifies and forwards: repeats the samples of each frame in the next slot, less its
/// own DC offset. It corrects no carrier offset, so the frame keeps its source's carrier.
/// The port "frames" tells of each frame that it forwards.
///
/// Its front gives each frame's samples as y, scaled so that a burst has unit power, with
/// the signal's amplitude as h and the rest of the power as noise.
class plain_relay : public node
{
public:
    plain_relay(const link_profile::sptr& shared,
                const gain_rule& rule,
                node_part part = node_part::whole);

    metadata counters() const override;

protected:
    /// With several antennas, each repeats what it has received, and they share the
    /// power.
    plain_relay(const link_profile::sptr& shared,
                const gain_rule& rule,
                const role& what);

    /// The mean power that sets a frame's gain.
    virtual double power_of(span<const cf32> frame, cf32 dc) const;

    /// May change an amplified frame before it leaves.
    virtual void
    amend(span<cf32> /*burst*/, const frame_info& /*frame*/, size_t /*antenna*/)
    {}

private:
    struct held_frame {
        frame_info info;
        std::vector<cf32> dc; ///< of each antenna
    };

    void on_frame(const found_frame& frame, size_t symbols) override;
    void forward(const held_frame& frame);
    void give_samples(frame_info frame, span<const cf32> y, cf32 dc, double power);

    frame_gain d_gain;
    echo_guard d_echoes;
    std::shared_ptr<held_frame> d_latest;
    std::vector<cf32> d_burst;
    std::int64_t d_frames = 0;
    std::int64_t d_echo_count = 0;
};

} // namespace gr::imrelay::phy
