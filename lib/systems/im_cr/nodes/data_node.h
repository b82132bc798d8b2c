// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "systems/im_cr/nodes/training.h"
#include "ofdm/node/payload_node.h"
#include "ofdm/stages/streams.h"

namespace gr::imrelay::phy::cr {

/// A node that reads the data symbols of each frame, aligned to the primary user.
class data_node : public payload_node
{
protected:
    data_node(const cr::profile::sptr& link, role what)
        : payload_node(link,
                       with_memory(std::move(what), *link),
                       link->pilots(user::primary),
                       link->reserved_symbols()),
          d_link(*link),
          d_source(*link, link->source_training_offset(), link->antennas() - 1),
          d_batch(link->antennas())
    {
        for (size_t a = 0; a < antennas(); a++) {
            d_samples.push_back(&received(a));
        }
        if (antennas() > 1) {
            d_smoother.emplace(link->layout());
        }
    }

    const cr::profile& link() const { return d_link; }
    const antenna_samples& all_received() const { return d_samples; }

    void prepare(found_frame& frame) override
    {
        if (d_smoother && has_fields(d_link, frame, now())) {
            d_source.read(d_samples, frame);
            for (size_t a = 0; a < antennas(); a++) {
                d_source.smooth(*d_smoother, a, d_source.noise(a));
            }
        } else {
            d_source.clear();
        }
        for (sync_result& sync : frame.syncs) {
            d_link.boost_pilots(sync.channel, user::primary);
        }
    }

    /// Calls work(batch, first symbol, symbols) on each run of the frame's data symbols.
    /// The batch tells of the primary user alone.
    template <class Work>
    void in_batches(const received_frame& frame, Work work)
    {
        const size_t rows = frame.payload[0].rows();
        const subcarrier_layout& placement = d_link.placement();
        for (size_t first = 0, held = 0; first < rows; first += held) {
            const size_t count = std::min(d_link.batch_symbols(), rows - first);
            for (size_t a = 0; a < antennas(); a++) {
                placement.collect(d_batch.y[a], frame.payload[a], first, count);
                if (count != held) {
                    spread_channels(frame, a, count);
                }
                if (count != held || frame.was_tracked(a)) {
                    placement.collect(d_batch.noise[a * antennas() + a].re,
                                      frame.noise[a],
                                      frame.syncs[a].noise,
                                      first,
                                      count);
                }
            }
            held = count;
            work(d_batch, first, count);
        }
    }

    /// The items that a frame's data takes in each stream of a front.
    size_t items_of(const received_frame& frame) const
    {
        return frame.payload[0].rows() * d_link.placement().per_symbol() *
               d_link.subblock().subcarriers();
    }

    /// Gives a batch as y, h and noise.
    void give_batch(const core::cr::reception& batch)
    {
        write_columns(output(0), batch.y[0]);
        write_columns(output(1), batch.primary[0]);
        write_columns(output(2), batch.noise[0].re);
    }

private:
    static role with_memory(role what, const cr::profile& link)
    {
        // The windows may move by up to two prefixes.
        what.memory = memory_for(link) + samples(2 * link.layout().prefix());
        return what;
    }

    /// Fills in what is the same in every symbol: the channels from the source's
    /// antennas.
    void spread_channels(const received_frame& frame, size_t antenna, size_t count)
    {
        for (size_t from = 0; from < antennas(); from++) {
            const size_t i = antenna * antennas() + from;
            d_link.placement().spread(d_batch.primary[i],
                                      from ? d_source.channel(antenna, from - 1)
                                           : frame.syncs[antenna].channel,
                                      count);
            if (antennas() > 1) {
                d_batch.noise[i].resize(d_batch.rows(), d_batch.columns());
                d_batch.noise[i].re.fill(0);
                d_batch.noise[i].im.fill(0);
            }
        }
    }

    const cr::profile& d_link;
    antenna_samples d_samples;
    training_fields d_source; ///< of its antennas after the first
    std::optional<delay_smoother> d_smoother;
    core::cr::reception d_batch;
};

} // namespace gr::imrelay::phy::cr
