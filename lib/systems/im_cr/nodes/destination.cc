// SPDX-License-Identifier: GPL-3.0-or-later
#include "systems/im_cr/nodes/nodes.h"

#include "dsp/transpose.h"
#include "systems/im_cr/nodes/data_node.h"
#include "systems/im_cr/nodes/second_slot.h"
#include "ofdm/node/views.h"
#include "systems/im_cr/nodes/stages.h"
#include "dsp/decibels.h"

#include <cstring>

namespace gr::imrelay::phy::cr {
namespace {

constexpr size_t symbols_shown = 64;
/// What a decoder is told of a hard decision: that one in 55 is wrong.
constexpr float hard_certainty = 4;

std::vector<std::string> message_outputs()
{
    auto ports = destination_ports();
    ports.emplace_back("users");
    return ports;
}

class destination : public data_node
{
public:
    destination(const cr::profile::sptr& shared,
                receiving packets,
                user whose,
                size_t turn,
                core::cr::detector rule,
                node_part part)
        : data_node(shared,
                    { "destination",
                      shared->antennas(),
                      0,
                      {},
                      message_outputs(),
                      part,
                      { sizeof(cf32), sizeof(cf32), sizeof(float), sizeof(cf32) } }),
          d_whose(whose),
          d_turn(turn),
          d_rule(rule),
          d_slot(*shared),
          d_codec(shared->settings()),
          d_stream(shared->settings()),

          d_inbox(*this,
                  std::move(packets),
                  whose == user::primary ? shared->echo_span() : -1)
    {}

    bool done() const override { return d_inbox.done(); }

    metadata counters() const override
    {
        metadata all = node::counters();
        if (!is_front()) {
            all.merge(d_inbox.counters());
        }
        all["frames_shared"] = d_shared_frames;
        std::get<std::int64_t>(all["headers_bad"]) += d_bad_headers;
        return all;
    }

private:
    void prepare(found_frame& frame) override
    {
        d_slot.learn(frame, all_received(), now());
        d_channel = frame.syncs[0].channel;
        data_node::prepare(frame);
    }

    const second_sender* sharer(const grid& y, size_t antenna) override
    {
        return d_slot.is_shared() ? &d_slot.follow(y, antenna) : nullptr;
    }

    void on_payload(const received_frame& frame) override
    {
        reception measured = frame.measured;
        measured.more["shared"] = std::int64_t{ d_slot.is_shared() };
        if (d_slot.is_shared()) {
            d_shared_frames++;
        }
        if (is_front()) {
            give_both(frame, measured);
        } else if (d_whose == user::secondary) {
            receive_secondary(frame, measured);
        } else if (frame.header.kind != frame_kind::control) {
            receive_primary(frame, measured);
        }
        publish_views(*this, link().layout(), frame.payload[0], d_channel);
        publish("users", [&] { return users_view(frame); });
    }

    /// The extension is the secondary's header, if that could be read.
    void give_both(const received_frame& frame, const reception& measured)
    {
        frame_info info{ frame.header, {}, measured };
        if (d_slot.is_shared()) {
            const auto& where = d_slot.path(0).header();
            d_bad_headers += !where;
            info.extension = where ? where->to_bits() : bit_vector();
            info.measured.more["secondary_snr_db"] = decibels(d_slot.path(0).sync().snr);
        }
        in_batches(frame, [&](core::cr::reception& batch, size_t first, size_t count) {
            d_slot.describe(batch, first, count);
            if (first == 0) {
                info.measured.more["secondary_power"] = double{ batch.secondary_power };
                info.measured.more["csi_error"] = double{ batch.csi_error };
                give(info, items_of(frame));
            }
            give_batch(batch);
            batch.secondary_on
                ? write_columns(output(3), batch.secondary[0])
                : repeat(output(3), cf32{}, batch.rows() * batch.columns());
        });
        publish("frames", [&] {
            return message{ describe(frame.header, measured), {} };
        });
    }

    void receive_primary(const received_frame& frame, const reception& measured)
    {
        detect(frame);
        d_packet.header = frame.header;
        const bool intact = d_codec.coded() ? d_codec.decode_soft(d_packet, d_soft)
                                            : d_codec.decode_hard(d_packet, d_hard);
        d_inbox.deliver(d_packet, intact, measured);
    }

    void receive_secondary(const received_frame& frame, reception& measured)
    {
        const secondary_path& path = d_slot.path(d_turn);
        if (!path.training().was_sent()) {
            return;
        }
        const auto& where = path.header();
        if (!where) {
            d_bad_headers++;
            return;
        }
        detect(frame);
        if (!d_codec.coded()) {
            soften(1);
        }
        keep_own_bits(frame.payload[0].rows());
        measured.snr = path.sync().snr;
        d_stream.add(
            *where, d_soft, [&](const frame_header& header, span<const float> bits) {
                d_packet.header = header;
                d_inbox.deliver(d_packet, decode(bits), measured);
            });
    }

    bool decode(span<const float> bits)
    {
        if (d_codec.coded()) {
            return d_codec.decode_soft(d_packet, bits);
        }
        d_hard.resize(bits.size());
        std::transform(
            bits.begin(), bits.end(), d_hard.begin(), [](float x) { return x < 0; });
        return d_codec.decode_hard(d_packet, d_hard);
    }

    /// Turns d_hard into soft bits of one size.
    void soften(float certainty)
    {
        d_soft.resize(d_hard.size());
        std::transform(d_hard.begin(), d_hard.end(), d_soft.begin(), [=](auto bit) {
            return certainty * bipolar(bit);
        });
    }

    /// Takes the other secondary users' bits out of d_soft.
    void keep_own_bits(size_t symbols)
    {
        if (link().users() > 1) {
            link().for_each_subblock(
                d_turn, symbols, [&](size_t all, size_t own, size_t n) {
                    std::memmove(&d_soft[own], &d_soft[all], n * sizeof(float));
                });
            d_soft.resize(link().share(d_turn, symbols));
        }
    }

    /// Leaves the primary's or all secondary bits in d_soft if there is a code, and
    /// otherwise in d_hard.
    void detect(const received_frame& frame)
    {
        const auto& subblock = link().subblock();
        const bool is_primary = d_whose == user::primary;
        const size_t bits = link().capacity(d_whose, frame.payload[0].rows());
        const bool is_soft = d_codec.coded() && link().has_soft_bits();
        is_soft ? d_soft.resize(bits) : d_hard.resize(bits);

        in_batches(frame, [&](core::cr::reception& batch, size_t first, size_t count) {
            d_slot.describe(batch, first, count);
            const size_t done = link().capacity(d_whose, first);
            if (is_soft) {
                const auto& soft = *link().index_modulated();
                is_primary ? soft.soft_primary(d_soft_planes, batch)
                           : soft.soft_secondary(d_soft_planes, batch);
                core::from_planes(span<float>(d_soft).subspan(done), d_soft_planes);
            } else {
                is_primary ? subblock.detect_primary(d_bits, d_patterns, batch, d_rule)
                           : subblock.detect_secondary(d_bits, d_patterns, batch);
                core::from_planes(span<std::uint8_t>(d_hard).subspan(done), d_bits);
            }
        });
        if (is_soft && d_slot.is_shared()) {
            limit_certainty(d_soft);
        } else if (d_codec.coded() && !is_soft) {
            soften(hard_certainty);
        }
    }

    message users_view(const received_frame& frame)
    {
        const size_t width = link().layout().data().size();
        const size_t groups = link().placement().per_symbol();
        const size_t symbols = std::min(frame.payload[0].rows(), symbols_shown);
        std::vector<float> users(symbols * width);
        in_batches(frame, [&](core::cr::reception& batch, size_t first, size_t count) {
            if (first >= symbols) {
                return;
            }
            d_slot.describe(batch, first, count);
            link().subblock().detect_primary(d_bits, d_patterns, batch, d_rule);
            for (size_t i = 0; i < std::min(count, symbols - first) * groups; i++) {
                const secondary_path& owner = d_slot.path(i % groups % link().users());
                const float idle = owner.training().was_sent() ? -1 : 0;
                float* const row = &users[(first + i / groups) * width + i % groups];
                for (size_t j = 0; j < batch.rows(); j++) {
                    row[j * groups] =
                        core::contains(core::cr::pattern_at(d_patterns, i), j) ? 1 : idle;
                }
            }
        });
        return { { { "subcarriers", samples(width) } }, std::move(users) };
    }

    user d_whose;
    size_t d_turn; ///< of the secondary user
    core::cr::detector d_rule;
    second_slot d_slot;
    spectrum d_channel; ///< without the boost on its pilots
    packet_codec d_codec;
    reassembler d_stream;
    inbox d_inbox;
    packet d_packet;
    core::pattern_planes d_patterns;
    core::bit_planes d_bits;
    core::soft_planes d_soft_planes;
    bit_vector d_hard;
    std::vector<float> d_soft;
    std::int64_t d_shared_frames = 0;
    std::int64_t d_bad_headers = 0;
};

} // namespace

processor::sptr make_destination(const profile::sptr& link,
                                 receiving packets,
                                 user whose,
                                 size_t turn,
                                 core::cr::detector rule,
                                 node_part part)
{
    return std::make_shared<destination>(
        link, std::move(packets), whose, turn, rule, part);
}

} // namespace gr::imrelay::phy::cr
