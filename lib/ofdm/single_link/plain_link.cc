// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/imrelay/ofdm/plain_link.h>

#include "dsp/require.h"
#include "ofdm/node/plain_relay.h"
#include "ofdm/single_link/nodes.h"

#include <sstream>

namespace gr::imrelay::phy {
namespace {

/// The nodes know a code only by its name, which for generators is their list in octal.
link_settings with_code_name(link_settings settings)
{
    if (settings.code_name.empty()) {
        std::ostringstream name;
        for (const unsigned taps : settings.code) {
            name << (name.tellp() > 0 ? "," : "") << std::oct << taps;
        }
        settings.code_name = name.str();
    }
    return settings;
}

} // namespace

plain_link::plain_link(const link_settings& settings,
                       const core::modulation::sptr& modulation,
                       relaying relay)
    : d_relay(relay)
{
    require(modulation != nullptr, "waveform", "null", "a link needs one");
    d_profile = std::make_shared<single_link::profile>(with_code_name(settings),
                                                       modulation,
                                                       modulation->subcarriers(),
                                                       relay != relaying::none);
}

processor::sptr plain_link::source(size_t gap) const
{
    require(gap <= std::uint64_t{ 1 } << 40U, "gap", gap, "must be at most 2^40");
    return single_link::make_source(d_profile, {}, gap, false);
}

processor::sptr plain_link::relay() const
{
    require(d_relay != relaying::none, "relay", "none", "this link has no relay");
    return std::make_shared<plain_relay>(d_profile,
                                         gain_rule{ d_relay == relaying::variable });
}

processor::sptr plain_link::destination(size_t antennas, core::combiner rule) const
{
    require(antennas <= 64, "antennas", antennas, "must be at most 64");
    return single_link::make_destination(d_profile, {}, antennas, rule);
}

} // namespace gr::imrelay::phy
