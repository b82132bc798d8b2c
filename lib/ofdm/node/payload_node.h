// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/node/node.h"
#include "ofdm/node/payload_reader.h"
#include "ofdm/traffic/inbox.h"

namespace gr::imrelay::phy {

/// A frame with its payload symbols as each antenna received them: y = sync.channel · x +
/// noise. That holds even if the channel has moved, as y is then scaled to make up for
/// it.
struct received_frame : found_frame {
    size_t symbols = 0;
    std::vector<grid> payload;
    /// For each antenna, the variance of each value; no rows if sync.noise holds for all.
    std::vector<core::planes<float>> noise;
    reception measured;

    bool was_tracked(size_t antenna) const { return noise[antenna].rows() != 0; }
    /// A row of variances.
    const float* noise_of(size_t antenna, size_t symbol) const
    {
        return was_tracked(antenna) ? noise[antenna].row(symbol)
                                    : syncs[antenna].noise.data();
    }
};

/// A node that demodulates: it waits for each frame's last symbol, then reads them all.
/// A frame that is cut short by the next one is read as far as it goes.
class payload_node : public node
{
protected:
    payload_node(const link_profile::sptr& shared, const role& what);

    /// For a band that senders share: it follows only these of the layout's `pilots`, and
    /// leaves the first `skipped` payload symbols out of received_frame::payload.
    payload_node(const link_profile::sptr& shared,
                 const role& what,
                 std::vector<size_t> pilots,
                 size_t skipped);

    /// May improve each antenna's sync result, once, just before the payload is read.
    virtual void prepare(found_frame& /*frame*/) {}

    /// Who else sends in the symbols `y`, which are aligned to the frame's own sender.
    virtual const second_sender* sharer(const grid& /*y*/, size_t /*antenna*/)
    {
        return nullptr;
    }

    /// A node that sends on what it reads gets it turned down where a fade or an impulse
    /// has left mostly noise.
    virtual bool forwards() const { return false; }

    /// Whether to read this frame. One that is passed over still cuts the one before it.
    virtual bool wants(const found_frame& /*frame*/) { return true; }

    /// Comes as soon as the last symbol is in: within a few samples of the frame's end.
    virtual void on_payload(const received_frame& frame) = 0;

    /// The least memory that a role needs.
    static sample_time memory_for(const link_profile& shared)
    {
        return shared.longest_frame() + shared.longest_frame() / 500;
    }

private:
    void on_frame(const found_frame& frame, size_t symbols) final;
    void try_at(sample_time time);
    /// Returns 0, or the time by which the rest of the payload should be in.
    sample_time read(sample_time limit);
    void quieten(size_t antenna);
    void hand_over();

    payload_reader d_reader;
    received_frame d_frame;
    size_t d_skipped = 0;
    bool d_pending = false;
    bool d_prepared = false;
    std::uint64_t d_attempt = 0; ///< tells the alarm that counts from those overtaken
};

} // namespace gr::imrelay::phy
