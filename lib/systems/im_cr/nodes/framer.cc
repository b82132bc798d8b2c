// SPDX-License-Identifier: GPL-3.0-or-later
#include "systems/im_cr/nodes/nodes.h"

#include "systems/im_cr/nodes/secondary_burst.h"
#include "ofdm/stages/framer.h"

namespace gr::imrelay::phy::cr {
namespace {

class framer : public framer_stage
{
public:
    framer(const profile::sptr& link, framer_inputs wiring, size_t gap)
        : framer_stage(link, wiring, link->period(2, gap)),
          d_link(*link),
          d_secondary(*link, 0)
    {}

private:
    std::optional<size_t> items_of(const frame_info& frame) const override
    {
        const size_t extension = frame.number("secondary") ? fragment::size : 0;
        if (frame.extension.size() != extension || !d_link.symbols_of({ frame.header })) {
            return std::nullopt;
        }
        return d_link.data_symbols(frame.header.length) *
               d_link.placement().per_symbol() * d_link.subblock().subcarriers();
    }

    span<const cf32> make_burst(const frame_info& frame, span<const cf32> x) override
    {
        const size_t symbols = d_link.data_symbols(frame.header.length);
        core::to_planes(d_subblocks, x, d_link.subblock().subcarriers());
        if (frame.number("secondary")) {
            d_link.placement().place(d_secondary.start(symbols), 0, d_subblocks);
            return d_secondary.finish(frame.extension, frame.measured);
        }
        d_link.start_payload(d_payload, symbols);
        d_link.placement().place(d_payload, d_link.reserved_symbols(), d_subblocks);
        return d_modulator.frame(frame.header, {}, d_payload);
    }

    void amend(span<cf32> burst, double cfo) override
    {
        d_link.add_relay_training(burst, cfo);
    }

    const profile& d_link;
    secondary_burst d_secondary;
    core::complex_planes d_subblocks;
};

} // namespace

processor::sptr make_framer(const profile::sptr& link, framer_inputs wiring, size_t gap)
{
    return std::make_shared<framer>(link, wiring, gap);
}

} // namespace gr::imrelay::phy::cr
