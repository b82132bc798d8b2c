// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/imrelay/ofdm/processor.h>

namespace gr::imrelay::phy {

/// Puts bursts into the outputs of a node or a framer, with zeros between them, and tells
/// of each on its port "bursts".
class burst_writer
{
public:
    explicit burst_writer(processor& owner) : d_owner(owner) {}

    /// Sends a burst from `start` on, less any first samples that the previous one still
    /// covers. Limits I and Q to ±1, and counts what that changes.
    /// \param antenna A burst is counted on the first, and is equally long on all.
    void send(sample_time start, span<const cf32> burst, size_t antenna = 0);

    /// Counts a burst that was too late to be made at all.
    void miss() { d_late++; }

    /// bursts_sent, bursts_late, samples_clipped.
    metadata counters() const;

private:
    processor& d_owner;
    std::int64_t d_bursts = 0;
    std::int64_t d_late = 0;
    std::int64_t d_clipped = 0;
};

} // namespace gr::imrelay::phy
