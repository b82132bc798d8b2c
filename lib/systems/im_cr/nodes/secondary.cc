// SPDX-License-Identifier: GPL-3.0-or-later
#include "systems/im_cr/nodes/nodes.h"

#include "dsp/transpose.h"
#include "systems/im_cr/nodes/data_node.h"
#include "systems/im_cr/nodes/secondary_burst.h"

namespace gr::imrelay::phy::cr {
namespace {

class secondary : public data_node
{
public:
    secondary(const cr::profile::sptr& shared,
              sending packets,
              size_t turn,
              sensing_settings sensing,
              node_part part)
        : data_node(shared,
                    { "secondary",
                      shared->antennas(),
                      0,
                      { "in" },
                      { "frames" },
                      part,
                      received_streams(),
                      shared->antennas() }),
          d_turn(turn),
          d_sensing(std::move(sensing)),
          d_stream(std::move(packets), shared->settings()),
          d_relay_fields(*shared, shared->relay_training_offset(), shared->antennas()),
          d_burst(*shared, turn),
          d_codec(shared->settings())
    {}

    void receive(const std::string& /*port*/, const message& pdu) override
    {
        d_stream.queue().offer(pdu);
    }

    void set(const std::string& setting, double value) override
    {
        if (setting != "enabled") {
            return data_node::set(setting, value);
        }
        d_enabled = value != 0;
    }

    metadata counters() const override
    {
        metadata all = node::counters();
        all.merge(d_stream.counters());
        all["frames_idle"] = d_idle;
        all["frames_weak"] = d_weak;
        all["echoes"] = d_echoes;
        return all;
    }

private:
    void on_payload(const received_frame& frame) override
    {
        const size_t symbols = frame.payload[0].rows();
        const sample_time end =
            frame.start() + samples(link().format()->payload_end(frame.symbols));
        const bool is_whole = now() >= end;
        if (is_whole && is_from_relay(frame)) {
            d_echoes++; // to answer this one would be to send in the source's slot
            return;
        }
        publish("frames", [&] {
            return message{ describe(frame.header, frame.measured), {} };
        });
        if (!is_whole || mean_snr(frame) < d_sensing.threshold) {
            d_weak++;
        } else if (!wants_to_send() || link().share(d_turn, symbols) < 8) {
            d_idle++;
        } else {
            const sample_time leaves = frame.start() + link().slot_step() +
                                       samples(link().secondary_training_offset(d_turn));
            if (is_front()) {
                at_send_time(leaves, [this, frame] { give_room(frame); });
            } else {
                at_send_time(leaves,
                             [this, room = sense(frame), measured = frame.measured] {
                                 use(room, measured);
                             });
            }
        }
    }

    bool wants_to_send() const { return d_enabled && !d_stream.empty(); }

    bool is_from_relay(const received_frame& frame)
    {
        d_relay_fields.read(all_received(), frame);
        return d_relay_fields.was_sent();
    }

    static double mean_snr(const found_frame& frame)
    {
        double total = 0;
        for (const sync_result& sync : frame.syncs) {
            total += sync.snr;
        }
        return total / static_cast<double>(frame.syncs.size());
    }

    opportunity sense(const received_frame& frame)
    {
        const auto& subblock = *link().index_modulated();
        opportunity room;
        room.symbols = frame.payload[0].rows();

        auto truth = told_bits(frame.header, room.symbols);
        in_batches(frame, [&](core::cr::reception& batch, size_t, size_t count) {
            core::pattern_planes& sensed = room.patterns.emplace_back();
            if (truth.empty()) {
                subblock.sense(sensed, batch, d_sensing.rule);
                return;
            }
            const size_t bits = link().capacity(user::primary, count);
            core::to_planes(d_told_bits, truth.first(bits), subblock.primary_bits());
            subblock.patterns().from_bits(sensed, d_told_bits);
            truth = truth.subspan(bits);
        });
        return room;
    }

    /// With ideal sensing, the bits that the primary has sent; otherwise none.
    span<const std::uint8_t> told_bits(const frame_header& header, size_t symbols)
    {
        if (!d_sensing.told) {
            return {};
        }
        packet sent = filler_packet(header);
        if (header.kind != frame_kind::control &&
            header.sequence < d_sensing.told->count()) {
            sent.transfer = d_sensing.told->label();
            d_sensing.told->read(sent.data, header.sequence);
        }
        return d_codec.encode(sent, link().capacity(user::primary, symbols));
    }

    /// Bits leave the stream only here, so a burst that would be late costs none.
    std::optional<fragmenter::load> take_load(size_t symbols)
    {
        if (!wants_to_send()) {
            d_idle++;
            return std::nullopt;
        }
        return d_stream.next(link().share(d_turn, symbols));
    }

    void use(const opportunity& room, const reception& measured)
    {
        const auto load = take_load(room.symbols);
        if (!load) {
            return;
        }
        d_burst.map(room, *load);
        for (size_t a = 0; a < antennas(); a++) {
            send(d_burst.finish(load->where.to_bits(), measured, a), a);
        }
    }

    void give_room(const received_frame& frame)
    {
        const auto load = take_load(frame.payload[0].rows());
        if (!load) {
            return;
        }
        frame_info burst{ frame.header, load->where.to_bits(), frame.measured };
        burst.measured.more["secondary"] = std::int64_t{ 1 };
        burst.measured.more["subcarriers"] = samples(items_of(frame));
        burst.measured.more["bits"] = samples(load->bits);
        announce(burst);
        give(burst, items_of(frame));
        in_batches(frame, [&](const core::cr::reception& batch, size_t, size_t) {
            give_batch(batch);
        });
        fence(); // the mapper takes no bits until it has all the frame's patterns
        for (const packet& each : load->packets) {
            frame_info info{ each.header };
            info.measured.more["secondary"] = std::int64_t{ 1 };
            give_packet(info, each);
        }
    }

    size_t d_turn;
    sensing_settings d_sensing;
    fragmenter d_stream;
    training_fields d_relay_fields;
    secondary_burst d_burst;
    packet_codec d_codec;
    core::bit_planes d_told_bits;
    bool d_enabled = true;
    std::int64_t d_idle = 0;
    std::int64_t d_weak = 0;
    std::int64_t d_echoes = 0;
};

} // namespace

processor::sptr make_secondary(const profile::sptr& link,
                               sending packets,
                               size_t turn,
                               const sensing_settings& sensing,
                               node_part part)
{
    return std::make_shared<secondary>(link, std::move(packets), turn, sensing, part);
}

} // namespace gr::imrelay::phy::cr
