// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "systems/im_cr/nodes/profile.h"
#include "ofdm/node/frame_gain.h"
#include "ofdm/traffic/inbox.h"
#include "ofdm/traffic/outbox.h"
#include "ofdm/node/node_part.h"

/// The nodes of cognitive radio. Each has the profile's antennas, and `turn` tells which
/// secondary user it is, from 0.
namespace gr::imrelay::phy::cr {

/// The primary's source. The secondary user can send only within its frames, so when it
/// has no packet it sends filler, until it has sent `min_frames` frames of full length.
/// \param paced Whether it has an input, which only keeps its time.
processor::sptr make_source(const profile::sptr& link,
                            sending packets,
                            size_t gap,
                            size_t min_frames,
                            bool paced,
                            node_part part = node_part::whole);

/// The packet in a frame of filler.
packet filler_packet(const frame_header& header);

/// A plain relay that keeps silent in the reserved fields, but for its own training.
processor::sptr make_relay(const profile::sptr& link,
                           const gain_rule& rule,
                           node_part part = node_part::whole);

/// The secondary transmitter of ofdm-cr: a relay that keeps `primary_share` of its power
/// for the frame that it repeats, or all of it while it has nothing of its own to add. It
/// has the ports and the setting of the next.
processor::sptr make_superposing_relay(const profile::sptr& link,
                                       const gain_rule& rule,
                                       sending packets,
                                       float primary_share);

struct sensing_settings {
    core::cr::sensing rule = core::cr::sensing::ml;
    double threshold = 0; ///< the least frame_lock::snr at which it sends
    /// The primary's own packets, for ideal sensing: a side door, which no radio has.
    packet_list::sptr told;
};

/// The secondary transmitter. It takes PDUs on "in", tells of each frame that it receives
/// on "frames", and keeps silent while its setting "enabled" is 0.
processor::sptr make_secondary(const profile::sptr& link,
                               sending packets,
                               size_t turn,
                               const sensing_settings& sensing,
                               node_part part = node_part::whole);

/// Either user's receiver. Besides the ports of any destination it has "users": for each
/// data subcarrier of up to 64 symbols, 1 if it was found to carry the primary user, −1
/// if the secondary, and 0 if neither. \param rule The primary's, without a code.
/// Its front serves both users, and gives y, h, noise and the secondary's channel g.
processor::sptr make_destination(const profile::sptr& link,
                                 receiving packets,
                                 user whose,
                                 size_t turn,
                                 core::cr::detector rule,
                                 node_part part = node_part::whole);

processor::sptr make_framer(const profile::sptr& link, framer_inputs wiring, size_t gap);

} // namespace gr::imrelay::phy::cr
