// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/imrelay/ofdm/processor.h>

#include "ofdm/node/link_profile.h"
#include "ofdm/frame/modulator.h"
#include "ofdm/node/burst_writer.h"
#include "ofdm/node/node_part.h"

namespace gr::imrelay::phy {

/// Maps the stream that it receives to the stream that it sends, on one sample clock.
///
/// A node is driven by events, in the order of their times: a frame's head has been read,
/// or an alarm rings. An event may use the samples before now(), and what it sends leaves
/// one turnaround later. So the output runs that far ahead of the input, is zero between
/// bursts, and does not depend on how the input is cut.
class node : public processor
{
public:
    struct role {
        std::string name;
        size_t antennas; ///< 0 if it receives nothing: time then runs from alarm to alarm
        sample_time memory; ///< how far back from now() it needs to read
        std::vector<std::string> message_inputs = {};
        std::vector<std::string> message_outputs = {};
        node_part part = node_part::whole;
        /// Item sizes of the streams in which a front gives what it has received.
        std::vector<size_t> results = {};
        size_t sending_antennas = 1; ///< of a whole node, which has an output for each
    };

    void consume(span<const void* const> inputs, size_t count) final;
    void generate() final;
    /// Hears silence until no alarm is left, unless waits_for_alarms() says no.
    void finish() override;
    metadata counters() const override;

protected:
    node(link_profile::sptr profile, const role& what);

    /// A frame of our profile, with a head that makes sense and `symbols` of payload.
    /// It is now frame.known_at, and the payload is yet to come.
    virtual void on_frame(const found_frame& /*frame*/, size_t /*symbols*/) {}

    /// Whether an alarm that is still set is worth waiting for after the input's end.
    virtual bool waits_for_alarms() const { return true; }

    sample_time now() const { return d_now; }

    /// Calls `ring` when the stream reaches `time`, or at once if it has.
    void at(sample_time time, std::function<void()> ring);

    /// Calls `make` one turnaround before `time`, so that what it send()s leaves then.
    /// If that moment has passed, the burst is counted as late and `make` is not called.
    void at_send_time(sample_time time, std::function<void()> make);

    /// Sends a burst that leaves at now() + turnaround. \pre !is_front()
    void send(span<const cf32> burst, size_t antenna = 0);

    /// Sends, or announces, a frame that is all head.
    void send_head(const frame_header& header, const bit_vector& extension);

    /// Lets the output, or the clock, reach now() + turnaround.
    void keep_time();

    /// Whether stages do the work on the data. The next three are for such a front.
    bool is_front() const { return d_part != node_part::whole; }

    /// In place of send(): marks on the clock that this frame is due. Whatever the framer
    /// needs for it must be given next.
    void announce(const frame_info& frame);

    /// Tags the `count` items that the results get next.
    void give(const frame_info& frame, size_t count);

    /// Gives a packet's bytes. An empty one takes one, as a tag needs an item.
    void give_packet(frame_info frame, const packet& sent);

    /// \pre antenna < antennas(). Holds the role's memory, up to now().
    const sample_buffer& received(size_t antenna = 0) const
    {
        return d_finder->received(antenna);
    }
    size_t antennas() const { return d_antennas; }

    const link_profile& profile() const { return *d_profile; }

private:
    void run_events();
    void run_known_events();
    void ring_alarms(sample_time until);
    void advance_to(sample_time time);
    output_stream& clock() { return output(ports().outputs.size() - 1); }

    link_profile::sptr d_profile;
    node_part d_part;
    size_t d_antennas;
    sample_time d_memory;
    std::optional<frame_finder> d_finder;
    std::multimap<sample_time, std::function<void()>> d_alarms;
    sample_time d_now = 0;
    bool d_keeps_time = true; ///< whether its output follows its input, with zeros

    burst_writer d_bursts{ *this };
    modulator d_head_modulator;

    std::int64_t d_samples = 0;
    std::int64_t d_frames = 0;
    std::int64_t d_senseless = 0;
    std::int64_t d_announced = 0;
    std::int64_t d_given = 0;
};

} // namespace gr::imrelay::phy
