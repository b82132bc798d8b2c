// SPDX-License-Identifier: GPL-3.0-or-later
#include "systems/scm_im/nodes/nodes.h"

#include "dsp/require.h"
#include "ofdm/frame/modulator.h"
#include "ofdm/node/views.h"
#include "systems/scm_im/nodes/payload.h"
#include "ofdm/stages/streams.h"

namespace gr::imrelay::phy::scm {
namespace {

std::vector<std::string> message_outputs()
{
    auto ports = destination_ports();
    ports.emplace_back("order");
    return ports;
}

/// Either end of the link. The two differ only in what tells them when to send.
class link_end : public payload_node
{
public:
    void receive(const std::string& port, const message& received) override
    {
        if (port == "in" && d_takes_packets) {
            d_outbox.offer(received);
        }
        d_told_whole |= port == "whole";
    }

    void close_messages() override { d_outbox.close(); }

    metadata counters() const override
    {
        metadata all = node::counters();
        all.merge(d_outbox.counters());
        if (antennas() && !is_front()) {
            all.merge(d_inbox.counters());
        }
        return all;
    }

protected:
    /// \param self from_source or from_destination.
    link_end(const scm::profile::sptr& link,
             unsigned self,
             size_t antenna_count,
             traffic packets,
             order_oracle::sptr oracle,
             node_part part)
        : payload_node(link,
                       { self == from_source ? "source" : "destination",
                         antenna_count,
                         memory_for(*link),
                         { "in", "whole" },
                         message_outputs(),
                         part,
                         received_streams() }),
          d_link(*link),
          d_outbox(std::move(packets.sent), link->settings().packet_bytes),
          d_inbox(*this, std::move(packets.received), link->echo_span()),
          d_self(self),
          d_takes_packets(part != node_part::synchroniser),
          d_oracle(std::move(oracle)),
          d_encoder(*link),
          d_decoder(*link),
          d_modulator(link->format())
    {
        core::scm::natural_loading(
            d_loading, link->rules().set, link->placement().blocks());
    }

    /// A front has no packets to count, so its packet decoder tells it, on "whole".
    bool has_all() const { return d_told_whole || d_inbox.done(); }

    /// Whether the other end sent it, by way of the relay or not.
    bool is_for_us(const frame_header& header) const
    {
        return !is_call(header.sender) && header.sender % 2 != d_self;
    }

    /// Fills our slot, which starts a turnaround from now.
    void take_turn(bool brief)
    {
        if (!brief && !d_outbox.empty()) {
            send_packets(0);
            return;
        }
        packet sounding;
        sounding.header.kind = frame_kind::control;
        sounding.header.copy = brief ? brief_round : 0;
        sounding.header.sequence = d_soundings++ % frame_header::sequence_count;
        send_frame(sounding, 0);
    }

    const scm::profile& d_link;
    outbox d_outbox;
    inbox d_inbox;

private:
    void send_packets(size_t position)
    {
        send_frame(d_outbox.take(), position);
        if (position + 1 < d_link.settings().frames_per_slot && !d_outbox.empty()) {
            at(now() + d_link.longest_frame(),
               [this, position] { send_packets(position + 1); });
        }
    }

    void send_frame(const packet& sent, size_t position)
    {
        frame_header header = sent.header;
        header.sender = d_self;
        const frame_info frame{ header, d_link.extension(position, d_loading) };
        if (!is_front()) {
            d_encoder.encode(d_payload, sent, d_loading);
            send(d_modulator.frame(header, frame.extension, d_payload));
            return;
        }
        announce(frame);
        if (header.kind != frame_kind::control) {
            give_packet(frame, sent);
        }
    }

    void on_payload(const received_frame& frame) override
    {
        const bool relayed = frame.header.sender >= relayed_from_source;
        d_decoder.estimate(frame);
        if (relayed && d_link.rules().set.is_adaptive()) {
            adapt(frame.syncs[0].channel, d_decoder.cascade(0)); // we send on antenna 0
        }
        if (frame.header.kind == frame_kind::control) {
            return;
        }

        is_front() ? give_data(frame) : decode(frame);
        publish_views(*this,
                      d_link.layout(),
                      frame.payload[frame.best],
                      d_decoder.cascade(frame.best),
                      d_link.pilot_symbols());
    }

    void decode(const received_frame& frame)
    {
        index_planes& order = d_decoder.read_order(frame);
        if (d_oracle && frame.header.sender >= relayed_from_source) {
            d_oracle->ask(order, frame.header);
        }
        const bool intact = d_decoder.decode(d_packet, frame);
        d_packet.header.sender %= 2; // one frame, whichever way it came
        d_inbox.deliver(d_packet, intact, frame.measured);
        publish("order", [&] { return order_message(frame.header, order); });
    }

    void give_data(const received_frame& frame)
    {
        frame_info info{ frame.header, frame.extension, frame.measured };
        info.header.sender %= 2;
        give(info, d_link.data_symbols(frame.header) * d_link.placement().cells());
        d_decoder.give_data(*this, frame);
        publish("frames", [&] {
            return message{ describe(frame.header, frame.measured), {} };
        });
    }

    /// What comes in on slot j has crossed the very pair of channels that our chunk j
    /// will, so we can load bits without knowing the order. With the same noise at every
    /// node, that chunk's SNR is in proportion to a·c / (a + c), where a is the power of
    /// our own hop and c that of the cascade.
    void adapt(span<const cf32> own_hop, span<const cf32> cascade)
    {
        const chunk_layout& placed = d_link.placement();
        d_cell_snr.resize(1, placed.cells());
        for (size_t i = 0; i < placed.cells(); i++) {
            const float a = std::norm(own_hop[placed.columns()[i]]);
            const float c = std::norm(cascade[placed.columns()[i]] / placed.boost());
            d_cell_snr(0, i) = 1 / (1 / a + 1 / c);
        }
        placed.pool(d_chunk_snr, d_cell_snr);
        core::scm::natural_order(d_natural, d_link.rules().n(), placed.blocks());
        core::scm::load_chunks(d_loading, d_link.rules().set, d_chunk_snr, d_natural);
    }

    unsigned d_self;
    bool d_takes_packets; ///< a synchroniser has no output for them
    order_oracle::sptr d_oracle;
    payload_encoder d_encoder;
    payload_decoder d_decoder;
    modulator d_modulator;
    index_planes d_loading; ///< of what we send
    std::uint32_t d_soundings = 0;
    bool d_told_whole = false;

    grid d_payload;
    packet d_packet;
    core::planes<float> d_cell_snr;
    core::planes<float> d_chunk_snr;
    index_planes d_natural;
};

class source : public link_end
{
public:
    source(const scm::profile::sptr& link,
           traffic packets,
           size_t gap,
           bool listens,
           order_oracle::sptr oracle,
           node_part part)
        : link_end(link,
                   from_source,
                   listens ? 1 : 0,
                   std::move(packets),
                   std::move(oracle),
                   part),
          d_packet_round(link->packet_round_start(listens)),
          d_period(d_packet_round + link->round(false) + samples(gap)),
          d_rounds_owed(listens ? patience : 0)
    {
        at(0, [this] { start_period(); });
    }

    bool done() const override { return d_done; }

private:
    /// Rounds that the uplink may stay unreceived before we take it to have ended.
    static constexpr int patience = 16;

    bool waits_for_alarms() const override { return false; }

    bool wants(const found_frame& frame) override
    {
        if (is_for_us(frame.header) && !is_brief(frame.header)) {
            d_rounds_owed = frame.header.kind == frame_kind::control ? 0 : patience;
        }
        return is_for_us(frame.header);
    }

    void start_period()
    {
        if (d_outbox.exhausted() && (d_rounds_owed == 0 || has_all())) {
            keep_time();
            d_done = true;
            return;
        }
        d_rounds_owed = std::max(d_rounds_owed - 1, 0);
        if (d_packet_round) {
            take_turn(true);
        }
        if (antennas() || !d_outbox.empty()) {
            at(now() + d_packet_round, [this] { take_turn(false); });
        }
        at(now() + d_period, [this] { start_period(); });
    }

    sample_time d_packet_round;
    sample_time d_period;
    int d_rounds_owed;
    bool d_done = false;
};

class destination : public link_end
{
public:
    destination(const scm::profile::sptr& link,
                traffic packets,
                size_t antenna_count,
                bool talks,
                order_oracle::sptr oracle,
                node_part part)
        : link_end(link,
                   from_destination,
                   antenna_count,
                   std::move(packets),
                   std::move(oracle),
                   part),
          d_talks(talks)
    {}

    bool done() const override { return has_all() && d_outbox.empty(); }

private:
    bool wants(const found_frame& frame) override
    {
        if (frame.header.sender == sender_at(d_link.relays(), relay_call) && d_talks) {
            at_send_time(frame.start() + d_link.step(true),
                         [this, brief = is_brief(frame.header)] { take_turn(brief); });
        }
        return is_for_us(frame.header);
    }

    bool d_talks;
};

} // namespace

processor::sptr make_source(const profile::sptr& link,
                            traffic packets,
                            size_t gap,
                            bool listens,
                            order_oracle::sptr oracle,
                            node_part part)
{
    return std::make_shared<source>(
        link, std::move(packets), gap, listens, std::move(oracle), part);
}

processor::sptr make_destination(const profile::sptr& link,
                                 traffic packets,
                                 size_t antennas,
                                 bool talks,
                                 order_oracle::sptr oracle,
                                 node_part part)
{
    require(antennas >= 1, "antennas", antennas, "must be at least 1");
    return std::make_shared<destination>(
        link, std::move(packets), antennas, talks, std::move(oracle), part);
}

} // namespace gr::imrelay::phy::scm
