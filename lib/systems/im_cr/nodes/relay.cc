// SPDX-License-Identifier: GPL-3.0-or-later
#include "systems/im_cr/nodes/nodes.h"

#include "dsp/vector_math.h"
#include "ofdm/node/plain_relay.h"
#include "ofdm/stages/streams.h"
#include "systems/im_cr/nodes/secondary_burst.h"

namespace gr::imrelay::phy::cr {
namespace {

class relay : public plain_relay
{
public:
    relay(const cr::profile::sptr& link, const gain_rule& rule, node_part part)
        : relay(link,
                rule,
                { "relay",
                  link->antennas(),
                  link->slot(),
                  {},
                  { "frames" },
                  part,
                  received_streams(),
                  link->antennas() })
    {}

protected:
    relay(const cr::profile::sptr& link, const gain_rule& rule, const role& what)
        : plain_relay(link, rule, what), d_link(*link)
    {}

    double power_of(span<const cf32> frame, cf32 dc) const override
    {
        if (frame.size() <= d_link.data_offset()) {
            return plain_relay::power_of(frame, dc);
        }
        const auto head = frame.first(d_link.relay_training_offset());
        const auto data = frame.subspan(d_link.data_offset());
        return (energy(head, dc) + energy(data, dc)) /
               static_cast<double>(head.size() + data.size());
    }

    void amend(span<cf32> burst, const frame_info& frame, size_t antenna) override
    {
        const auto spacings = static_cast<double>(d_link.layout().fft_size());
        d_link.add_relay_training(burst, frame.measured.cfo / spacings, antenna);
    }

    const cr::profile& d_link;
};

class superposing_relay : public relay
{
public:
    superposing_relay(const cr::profile::sptr& link,
                      const gain_rule& rule,
                      sending packets,
                      float primary_share)
        : relay(link, rule, { "secondary", 1, link->slot(), { "in" }, { "frames" } }),
          d_primary_gain(std::sqrt(primary_share)),
          d_stream(std::move(packets), link->settings()),
          d_own(*link, 0)
    {}

    void receive(const std::string& /*port*/, const message& pdu) override
    {
        d_stream.queue().offer(pdu);
    }

    void set(const std::string& setting, double value) override
    {
        if (setting != "enabled") {
            return relay::set(setting, value);
        }
        d_enabled = value != 0;
    }

    metadata counters() const override
    {
        metadata all = relay::counters();
        all.merge(d_stream.counters());
        all["frames_idle"] = d_idle;
        return all;
    }

private:
    void amend(span<cf32> burst, const frame_info& frame, size_t antenna) override
    {
        const size_t symbols = d_link.data_symbols(frame.header.length);
        const size_t room = d_link.share(0, symbols);
        const bool is_whole =
            burst.size() == d_link.format()->length(d_link.reserved_symbols() + symbols);
        if (!is_whole || !d_enabled || d_stream.empty() || room < 8) {
            d_idle++;
            return relay::amend(burst, frame, antenna);
        }
        amplify(burst, burst, d_primary_gain);
        relay::amend(burst, frame, antenna);
        const fragmenter::load load = d_stream.next(room);
        d_own.map({ symbols, {} }, load);
        add_scaled(burst.subspan(d_link.secondary_training_offset(0)),
                   d_own.finish(load.where.to_bits(), frame.measured),
                   1);
    }

    float d_primary_gain;
    fragmenter d_stream;
    secondary_burst d_own;
    bool d_enabled = true;
    std::int64_t d_idle = 0;
};

} // namespace

processor::sptr
make_relay(const profile::sptr& link, const gain_rule& rule, node_part part)
{
    return std::make_shared<relay>(link, rule, part);
}

processor::sptr make_superposing_relay(const profile::sptr& link,
                                       const gain_rule& rule,
                                       sending packets,
                                       float primary_share)
{
    return std::make_shared<superposing_relay>(
        link, rule, std::move(packets), primary_share);
}

} // namespace gr::imrelay::phy::cr
