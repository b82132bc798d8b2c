// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/medium.h"
#include <gnuradio/imrelay/ofdm/processor.h>

namespace gr::imrelay::phy {

/// Runs the nodes of a link and the medium between them, in the caller's thread.
///
/// Nodes that answer each other can only advance by a turnaround at a time, so threads of
/// their own would spend more on waking each other than on samples. The result is that of
/// a flowgraph, since nothing depends on how a stream is cut.
class lock_step
{
public:
    /// The medium has its nodes and links, has not started, and must outlive this.
    explicit lock_step(core::medium& medium) : d_medium(medium) {}

    /// Lets `node` be the medium's node `number`. Its output is dropped unless it
    /// `talks`. If it sends on several antennas, the medium's next nodes are the others.
    void add(size_t number, processor::sptr node, bool talks);

    /// Keeps the first `most` samples that a node's first antenna receives.
    void record(size_t number, size_t most);
    span<const cf32> recording(size_t number) { return member_of(number).recording; }

    /// Works for about this long, and returns whether every node has ended.
    /// \throws std::runtime_error, which names the node that has failed.
    bool run(double seconds);

private:
    struct member {
        size_t number;
        processor::sptr node;
        bool talks;
        bool is_flushed = false; ///< it will add no more output
        bool has_ended = false;
        size_t to_record = 0;
        std::vector<cf32> recording = {};
    };

    member& member_of(size_t number);
    // Each returns whether anything has changed.
    bool receive(member& each);
    bool send(member& each);

    core::medium& d_medium;
    std::vector<member> d_members;
    std::vector<cf32> d_samples;
    std::vector<cf32*> d_antennas;
    std::vector<const void*> d_inputs;
};

} // namespace gr::imrelay::phy
