// SPDX-License-Identifier: GPL-3.0-or-later
#include "systems/scm_im/nodes/nodes.h"

#include "dsp/decibels.h"
#include "systems/scm_im/nodes/frame_stages.h"
#include "ofdm/frame/modulator.h"
#include "ofdm/node/payload_node.h"
#include "ofdm/node/frame_gain.h"

namespace gr::imrelay::phy::scm {
namespace {

/// Demodulates what either neighbour sends, and in its own slot sends it to the other
/// with its chunks paired. It decides no data, and makes the head and tracking pilots
/// anew.
class relay : public payload_node
{
public:
    relay(const scm::profile::sptr& link,
          unsigned number,
          const gain_rule& rule,
          order_oracle::sptr oracle,
          node_part part)
        : payload_node(link,
                       { "relay",
                         1,
                         memory_for(*link),
                         {},
                         { "frames", "order" },
                         part,
                         { sizeof(cf32), sizeof(cf32), sizeof(float), sizeof(cf32) } }),
          d_link(*link),
          d_number(number),
          d_oracle(std::move(oracle)),
          d_modulator(link->format()),
          d_reorderer(*link),
          d_hops(2, { frame_gain(rule), std::vector<cf32>(link->placement().cells()) })
    {}

    metadata counters() const override
    {
        metadata all = node::counters();
        all["frames_forwarded"] = d_forwarded;
        all["frames_unpaired"] = d_unpaired;
        return all;
    }

private:
    /// What we know of the hop to one neighbour.
    struct hop {
        frame_gain gain;
        std::vector<cf32> channel; ///< of each cell
        bool sounded = false;
    };

    bool forwards() const override { return true; }

    bool wants(const found_frame& frame) override
    {
        const unsigned sender = frame.header.sender;
        const unsigned place =
            sender == from_destination ? d_link.relays() + 1 : relay_of(sender);
        if (place + 1 != d_number && place != d_number + 1) {
            return false; // our own, or from further away
        }
        const unsigned side = place < d_number ? from_source : from_destination;
        by_cell(d_hops[side].channel, frame.sync());
        d_hops[side].sounded = true;
        if (sender == from_source) {
            start_round(frame);
        } else if (is_call(sender) && side == from_source) {
            call(frame.header, frame.start() + d_link.step(true));
        }
        return !is_call(sender) && sender % 2 == side;
    }

    /// What we call ourselves when we forward a frame.
    unsigned sender_for(const frame_header& received) const
    {
        return sender_at(d_number, relayed_from_source + received.sender % 2);
    }

    /// The channel of each cell, with the boost that its sender gave it.
    void by_cell(std::vector<cf32>& channel, const sync_result& sync) const
    {
        channel.clear();
        for (const size_t c : d_link.placement().columns()) {
            channel.push_back(d_link.placement().boost() * sync.channel[c]);
        }
    }

    /// Once a round, on the first of the source's frames that we receive.
    void start_round(const found_frame& frame)
    {
        const size_t position = d_link.position_of(frame.extension);
        const sample_time round_start =
            frame.start() - samples(position) * d_link.longest_frame();
        if (position > 0 &&
            std::abs(round_start - d_round_start) < d_link.longest_frame() / 2) {
            return;
        }
        d_round_start = round_start;
        call(frame.header, round_start + d_link.step(is_brief(frame.header)));
    }

    /// Both neighbours learn their hop from a call, and the next one its turn.
    void call(const frame_header& cause, sample_time time)
    {
        frame_header head;
        head.kind = frame_kind::control;
        head.sender = sender_at(d_number, relay_call);
        head.copy = is_brief(cause) ? brief_round : 0;
        head.sequence = cause.sequence;
        at_send_time(time, [this, head] { send_head(head, d_link.plain_extension()); });
    }

    void on_payload(const received_frame& frame) override
    {
        // The two ends never have more waiting, and each may take a frame's memory.
        const size_t number = d_received++;
        if (d_held.size() < 2 * d_link.settings().frames_per_slot + 2) {
            d_held.emplace(number, frame);
        } else {
            auto oldest = d_held.extract(d_held.begin()); // its memory serves again
            oldest.key() = number;
            oldest.mapped() = frame;
            d_held.insert(std::move(oldest));
        }
        const sample_time delay =
            d_link.delay_of(sender_for(frame.header), is_brief(frame.header));
        at_send_time(frame.start() + delay, [this, number] {
            if (auto held = d_held.extract(number)) {
                forward(held.mapped());
            }
        });
    }

    void forward(received_frame& frame)
    {
        const unsigned side = frame.header.sender % 2;
        const hop& onward = d_hops[1 - side];
        const auto [power, noise] = mean_level(frame.sync(), d_link.layout());
        frame_info sent{ frame.header, frame.extension, frame.measured };
        sent.header.sender = sender_for(frame.header);
        sent.measured.more["uplink"] = std::int64_t{ side };

        for (size_t p = 0; p < d_link.pilot_symbols(); p++) {
            for (const size_t c : d_link.placement().columns()) {
                frame.payload[0](p, c) *= std::conj(d_link.chunk_pilot(c));
            }
        }
        learn_cascade(frame);
        if (is_front()) {
            sent.measured.more["power"] = power;
            sent.measured.more["noise"] = noise;
            give_cells(sent, frame, onward);
        } else {
            const float gain =
                d_hops[side].gain.next(burst_power * power, burst_power * noise);
            sent.measured.more["gain_db"] = 2 * decibels(gain, -200);
            send_cells(sent, frame, onward, gain);
        }
        if (frame.header.kind != frame_kind::control) {
            d_forwarded++;
            d_unpaired += !onward.sounded;
            publish("frames", [&] {
                return message{ describe(sent.header, sent.measured), {} };
            });
        }
    }

    /// After another relay, the head tells only of the last hop.
    void learn_cascade(const received_frame& frame)
    {
        by_cell(d_channel, frame.sync());
        const auto& columns = d_link.placement().columns();
        for (size_t i = 0; i < columns.size() && relay_of(frame.header.sender); i++) {
            d_channel[i] = mean_pilot(frame.payload[0], columns[i], d_link);
        }
    }

    /// The oracle is told of the source's chunks, which earlier relays have moved too.
    void tell_oracle(const frame_header& received, const frame_header& sent)
    {
        index_planes before;
        index_planes after;
        core::scm::natural_order(before, d_link.rules().n(), d_link.placement().blocks());
        d_oracle->ask(before, received);
        core::scm::reorder(after, before, d_reorderer.order());
        d_oracle->tell(sent, after);
    }

    void send_cells(const frame_info& sent,
                    const received_frame& frame,
                    const hop& onward,
                    float gain)
    {
        d_reorderer.reorder(frame.payload[0],
                            d_link.placement().columns(),
                            d_channel,
                            onward.channel,
                            d_link.is_first_relay(sent.header.sender));
        const index_planes& order = d_reorderer.order();
        relayed_payload(
            d_payload, d_link, d_reorderer.pilots(), d_reorderer.data(), order, gain);
        if (sent.header.kind != frame_kind::control) {
            if (d_oracle) {
                tell_oracle(frame.header, sent.header);
            }
            publish("order", [&] { return order_message(sent.header, order); });
        }
        send(d_modulator.frame(sent.header, sent.extension, d_payload));
    }

    void
    give_cells(const frame_info& sent, const received_frame& frame, const hop& onward)
    {
        const auto& columns = d_link.placement().columns();
        const size_t count = frame.symbols * columns.size();
        announce(sent);
        give(sent, count);
        cf32* y = output(0).extend<cf32>(count).data();
        cf32* h = output(1).extend<cf32>(count).data();
        float* noise = output(2).extend<float>(count).data();
        cf32* next_hop = output(3).extend<cf32>(count).data();
        for (size_t s = 0; s < frame.symbols; s++) {
            for (const size_t c : columns) {
                *y++ = frame.payload[0](s, c);
                *noise++ = frame.sync().noise[c];
            }
            h = std::copy(d_channel.begin(), d_channel.end(), h);
            next_hop = std::copy(onward.channel.begin(), onward.channel.end(), next_hop);
        }
    }

    const scm::profile& d_link;
    unsigned d_number;
    order_oracle::sptr d_oracle;
    modulator d_modulator;
    frame_reorderer d_reorderer;
    std::vector<hop> d_hops; ///< towards the source, and towards the destination
    sample_time d_round_start = -samples(2 * link_profile::max_slot);
    std::map<size_t, received_frame> d_held; ///< until their slot, by order of arrival
    size_t d_received = 0;
    std::int64_t d_forwarded = 0;
    std::int64_t d_unpaired = 0;

    std::vector<cf32> d_channel;
    grid d_payload;
};

} // namespace

gain_rule relay_gain_rule(const profile& link, std::optional<double> input_level_db)
{
    return { false, input_level_db, link.rules().gain == core::af_gain::semi_blind };
}

processor::sptr make_relay(const profile::sptr& link,
                           unsigned number,
                           std::optional<double> input_level_db,
                           order_oracle::sptr oracle,
                           node_part part)
{
    return std::make_shared<relay>(
        link, number, relay_gain_rule(*link, input_level_db), std::move(oracle), part);
}

} // namespace gr::imrelay::phy::scm
