// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "systems/scm_im/nodes/oracle.h"
#include "systems/scm_im/nodes/profile.h"
#include "ofdm/traffic/inbox.h"
#include "ofdm/traffic/outbox.h"
#include "ofdm/node/node_part.h"
#include "ofdm/node/frame_gain.h"

/// The three nodes. Each publishes on "order" the order of every frame with data that it
/// forwards or receives: n bytes for each block, the source chunk of each slot.
/// The `oracle` is null, except for ideal signalling.
namespace gr::imrelay::phy::scm {

/// What one end of the link sends and receives. It takes PDUs on "in", and has the
/// message outputs of any destination.
struct traffic {
    sending sent;
    receiving received;
};

/// The source starts each round. If it `listens`, it also receives the uplink, and keeps
/// the rounds going for as long as that has packets.
processor::sptr make_source(const profile::sptr& link,
                            traffic packets,
                            size_t gap,
                            bool listens,
                            order_oracle::sptr oracle,
                            node_part part = node_part::whole);

/// Its front gives y, h, noise and the next hop's h, for the chunk pilots and the data.
/// \param number Counted from the source, from 1. The orders that a later relay on a
///               frame's way publishes are those of the slots that it has received.
/// \param input_level_db As in gain_rule.
processor::sptr make_relay(const profile::sptr& link,
                           unsigned number,
                           std::optional<double> input_level_db,
                           order_oracle::sptr oracle,
                           node_part part = node_part::whole);

/// If the destination `talks`, it answers each call with its packets or a sounding.
processor::sptr make_destination(const profile::sptr& link,
                                 traffic packets,
                                 size_t antennas,
                                 bool talks,
                                 order_oracle::sptr oracle,
                                 node_part part = node_part::whole);

processor::sptr make_framer(const profile::sptr& link, framer_inputs wiring, size_t gap);

/// The gain that the relay gives each frame.
gain_rule relay_gain_rule(const profile& link, std::optional<double> input_level_db);

} // namespace gr::imrelay::phy::scm
