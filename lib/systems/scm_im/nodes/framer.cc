// SPDX-License-Identifier: GPL-3.0-or-later
#include "systems/scm_im/nodes/nodes.h"

#include "dsp/require.h"
#include "systems/scm_im/nodes/frame_stages.h"
#include "ofdm/stages/framer.h"

namespace gr::imrelay::phy::scm {
namespace {

class framer : public framer_stage
{
public:
    framer(const profile::sptr& link, framer_inputs wiring, size_t gap)
        : framer_stage(link, wiring, link->round(false) + samples(gap)), d_link(*link)
    {}

private:
    /// What the relay forwards starts with the chunk pilots.
    size_t pilot_items(const frame_header& header) const
    {
        const bool is_relayed = header.sender >= relayed_from_source;
        return is_relayed ? d_link.pilot_symbols() * d_link.placement().cells() : 0;
    }

    std::optional<frame_info> make_up_frame() override
    {
        require(!d_link.rules().set.is_adaptive(),
                "mod",
                "a list",
                "needs the frame_info tags of a packet encoder");
        return framer_stage::make_up_frame();
    }

    std::optional<size_t> items_of(const frame_info& frame) const override
    {
        if (!d_link.symbols_of(frame)) {
            return std::nullopt;
        }
        const size_t data =
            d_link.data_symbols(frame.header) * d_link.placement().cells();
        return is_call(frame.header.sender) ? 0 : pilot_items(frame.header) + data;
    }

    span<const cf32> make_burst(const frame_info& frame, span<const cf32> x) override
    {
        if (is_call(frame.header.sender)) {
            return d_modulator.frame(frame.header, frame.extension, {});
        }
        const size_t cells = d_link.placement().cells();
        const size_t pilots = pilot_items(frame.header);
        read_rows(d_data, x.subspan(pilots), cells);
        if (pilots) {
            read_rows(d_pilots, x.first(pilots), cells);
            order_in(d_order, frame_tag_named(order_tag), d_link);
            relayed_payload(d_payload, d_link, d_pilots, d_data, d_order, 1);
        } else {
            terminal_payload(d_payload, d_link, d_data);
        }
        return d_modulator.frame(frame.header, frame.extension, d_payload);
    }

    const profile& d_link;
    core::complex_planes d_pilots;
    core::complex_planes d_data;
    index_planes d_order;
};

} // namespace

processor::sptr make_framer(const profile::sptr& link, framer_inputs wiring, size_t gap)
{
    return std::make_shared<framer>(link, wiring, gap);
}

} // namespace gr::imrelay::phy::scm
