// SPDX-License-Identifier: GPL-3.0-or-later
#include "systems/im_cr/nodes/network.h"

#include <gnuradio/imrelay/modulation/make.h>

#include "systems/im_cr/kernels/superposition.h"
#include "systems/im_cr/nodes/fragments.h"

#include <cmath>

namespace gr::imrelay::phy::cr {
namespace {

/// ofdm-cr.
class baseline_network : public shared_network
{
public:
    explicit baseline_network(const flag_reader& given)
        : shared_network(given),
          d_primary_share(static_cast<float>(flags.real("xi", "0.75", 1).value_or(0)))
    {
        require(d_primary_share > 0 && d_primary_share < 1,
                "xi",
                d_primary_share,
                "must leave each user some power in the time domain");
        if (flags.choice<bool>("detector", { "joint", "single" }, scope::node)) {
            detector = core::cr::detector::ml2;
        }
        const std::string mod = flags.text("mod", "bpsk");
        modulation = core::make_ofdm(mod);
        const auto both = std::make_shared<core::cr::superposition>(
            core::constellation::named(mod),
            core::constellation::named(flags.text("secondary-mod", mod)),
            d_primary_share);
        link = shared = std::make_shared<profile>(settings(), both, 1);
    }

private:
    processor::sptr secondary(const role& part, const sending* /*primary*/) const override
    {
        return make_superposing_relay(shared, relay_gain(), part.sent, d_primary_share);
    }

    float d_primary_share;
};

const network::registration registered("im-cr", network::create<network>);
const network::registration baseline("ofdm-cr", network::create<baseline_network>);

} // namespace

shared_network::shared_network(const flag_reader& given)
    : phy::network(given),
      d_min_frames(flags.whole("min-frames", 0, 0, size_t{ 1 } << 40U, scope::node))
{}

void shared_network::require_one_antenna() const
{
    const size_t antennas = shared->antennas();
    require(antennas == 1, "antennas", antennas, "must be 1, except in whole nodes");
}

void shared_network::check(const role& part) const
{
    if (part.extent != node_part::whole) {
        require_one_antenna();
        require(part.kind != "secondary" || shared->is_plain(),
                "scheme",
                flags.scheme(),
                "a secondary user of small blocks needs im-cr with --users 1; use the "
                "whole node");
    }
    const bool is_secondary = part.kind == "secondary" || part.receive == "secondary";
    const size_t most = is_secondary ? shared->users() : 1;
    require(part.id >= 1 && part.id <= most,
            "id",
            part.id,
            is_secondary ? "there is no such secondary user: the profile has "
                         : "must be ",
            most);
    require(part.kind != "destination" || part.antennas == shared->antennas(),
            "antennas",
            part.antennas,
            "must be the profile's, ",
            shared->antennas());
}

processor::sptr shared_network::node(const role& part) const
{
    check(part);
    if (part.kind == "source") {
        return make_source(
            shared, part.sent, gap, d_min_frames, part.antennas > 0, part.extent);
    }
    if (part.kind == "relay") {
        return make_relay(shared, relay_gain(), part.extent);
    }
    if (part.kind == "secondary") {
        return secondary(part, nullptr);
    }
    const user whose = part.receive == "secondary" ? user::secondary : user::primary;
    return make_destination(
        shared, part.received, whose, part.id - 1, detector, part.extent);
}

processor::sptr shared_network::framer(framer_inputs wiring) const
{
    require_one_antenna();
    return make_framer(shared, wiring, gap);
}

network::by_name<processor::sptr>
shared_network::linked_nodes(const by_name<role>& roles) const
{
    const sending& primary = roles.at("source").sent;
    const size_t symbols = shared->data_symbols(shared->settings().packet_bytes);
    by_name<processor::sptr> nodes;
    size_t needed = 0;
    for (const auto& [name, part] : roles) {
        if (part.kind == "secondary") {
            check(part);
            nodes[name] = secondary(part, &primary);
            const size_t room = shared->share(part.id - 1, symbols);
            needed = std::max(
                needed, fragmenter::frames_for(part.sent, shared->settings(), room));
        } else if (name != "source") {
            nodes[name] = node(part);
        }
    }
    const size_t spare =
        needed ? needed / 4 + 4 : 0; // for those in which one keeps silent
    const size_t frames =
        d_min_frames ? d_min_frames : std::min(needed, size_t{ 1 } << 62U) + spare;
    nodes["source"] = make_source(shared, primary, gap, frames, false);
    return nodes;
}

network::network(const flag_reader& given)
    : shared_network(given), d_sensing(flags.text("sensing", "ml", scope::node))
{
    detector = static_cast<core::cr::detector>(
        choose("detector",
               flags.text("detector", "ml3", scope::node),
               { "ml1", "ml2", "ml3", "near-ml1", "near-ml2", "llr" }));
    d_variable_gain = flags.choice<bool>("relay", { "fixed", "variable" });
    choose("sensing", d_sensing, { "ml", "energy", "perfect" });
    if (const auto level = flags.real("sensing-threshold-db", "6", 200, scope::node)) {
        d_threshold = std::pow(10, *level / 10);
    }
    const size_t n = flags.whole("n", 4, 2, core::max_subset_size);
    const size_t k = flags.whole("k", 2, 1, n - 1);
    const std::string mod = flags.text("mod", "bpsk");
    const size_t users = flags.whole("users", 1, 1, 256);
    const size_t antennas =
        flags.whole("antennas", 1, 1, core::cr::alphabet::max_antennas);
    modulation = antennas == 1 ? core::make_ofdm_im(n, k, mod) : nullptr;
    d_subblock = std::make_shared<core::cr::shared_subblock>(
        core::pattern_set(n, k),
        core::constellation::named(mod),
        core::constellation::named(flags.text("secondary-mod", mod)),
        antennas);
    link = shared = std::make_shared<profile>(settings(), d_subblock, users);
}

core::cr::sensing network::sensing() const
{
    const char* rule =
        "must be ml or energy, as only sim and link can tell a node the true pattern";
    require(d_sensing != "perfect", "sensing", d_sensing, rule);
    return d_sensing == "ml" ? core::cr::sensing::ml : core::cr::sensing::energy;
}

const core::cr::shared_subblock::sptr& network::subblock() const
{
    require_one_antenna();
    return d_subblock;
}

processor::sptr network::secondary(const role& part, const sending* primary) const
{
    const sensing_settings chosen =
        primary && d_sensing == "perfect"
            ? sensing_settings{ {}, d_threshold, primary->packets }
            : sensing_settings{ sensing(), d_threshold, nullptr };
    return make_secondary(shared, part.sent, part.id - 1, chosen, part.extent);
}

} // namespace gr::imrelay::phy::cr
