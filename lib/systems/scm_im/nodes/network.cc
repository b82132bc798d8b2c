// SPDX-License-Identifier: GPL-3.0-or-later
#include "systems/scm_im/nodes/network.h"

#include <cmath>

namespace gr::imrelay::phy::scm {
namespace {

using core::scm::modes;

/// Every PSK here has a point at angle 0, so qpsk is the core's 4psk.
std::string core_name(const std::string& name) { return name == "qpsk" ? "4psk" : name; }
size_t order(const std::string& name)
{
    return core::constellation::named(core_name(name)).size();
}
bool is_psk(const std::string& name) { return name.find("psk") != std::string::npos; }
bool smaller(const std::string& a, const std::string& b) { return order(a) < order(b); }

words names_of(flag_reader& flags, const std::string& key, const std::string& usual)
{
    words names = split(flags.text(key, usual));
    std::replace<words::iterator, std::string>(
        names.begin(), names.end(), "4psk", "qpsk");
    flags.settle(key, join(names), usual);
    return names;
}

const network::registration registered("scm-im", network::create<network>);

} // namespace

double best_step(const words& names)
{
    if (std::all_of(names.begin(), names.end(), is_psk)) {
        const size_t most = order(*std::max_element(names.begin(), names.end(), smaller));
        return 360.0 / static_cast<double>(names.size() * most);
    }
    std::vector<std::complex<double>> points; // ties between steps need double precision
    for (const std::string& name : std::set(names.begin(), names.end())) {
        const auto size = static_cast<double>(order(name));
        const double side = std::sqrt(size);
        for (size_t index = 0; index < order(name); index++) {
            const auto i = static_cast<double>(index);
            const std::complex grid(2 * std::floor(i / side) + 1 - side,
                                    2 * std::fmod(i, side) + 1 - side);
            points.push_back(is_psk(name) ? std::polar(1.0, 2 * M_PI * i / size)
                                          : grid * std::sqrt(1.5 / (size - 1)));
        }
    }
    // By quarters of a degree. Half a turn, or a mirror, maps the points onto themselves.
    std::vector<double> distances(361, -1);
    const auto distance = [&](size_t quarters) {
        double& least = distances[std::min(quarters % 720, 720 - quarters % 720)];
        if (least < 0) {
            const auto turn = std::polar(1.0, static_cast<double>(quarters) * M_PI / 720);
            least = HUGE_VAL;
            for (const auto point : points) {
                for (size_t other = 0; other < points.size() && point.imag() > -1e-9;
                     other++) {
                    least = std::min(least, std::norm(points[other] - point * turn));
                }
            }
        }
        return std::sqrt(least);
    };
    double best = 0;
    double widest = -1;
    for (size_t step = 1; step <= 180; step++) {
        double least = HUGE_VAL;
        for (size_t mode = 1; mode < names.size(); mode++) {
            least = std::min(least, distance(mode * step));
        }
        if (least > widest + 1e-9) {
            widest = least;
            best = static_cast<double>(step) / 4;
        }
    }
    return best;
}

core::scm::scheme rules_of(flag_reader& flags)
{
    using namespace core::scm;
    const size_t n = flags.whole("n", 4, 2, modes::max_chunks);
    words names = names_of(flags, "mod", "bpsk");
    const char* rule = "must list one constellation, or one for each chunk";
    require(names.size() == 1 || names.size() == n, "mod", join(names), rule);
    std::transform(names.begin(), names.end(), names.begin(), core_name);
    names.resize(n, std::string(names[0]));
    const std::string signal_mod = core_name(join(names_of(flags, "sig-mod", "")));
    const auto step = flags.real("step-deg", "", 360);
    const bool shifts = flags.choice<bool>("modes", { "rotate", "offset" });
    const bool semi_blind =
        flags.choice<bool>("af-gain", { "mean-power", "semi-blind" }, scope::node);
    return {
        shifts ? modes::shifted(names)
               : modes::turned(names, (step ? *step : best_step(names)) * (M_PI / 180)),
        flags.whole("chunk", 1, 1, scheme::max_chunk),
        flags.choice<pairing>("pairing", { "btb", "btw" }, scope::node),
        flags.choice<signalling>("signalling", { "index", "explicit", "ideal", "none" }),
        flags.choice<detector>(
            "detector", { "ml", "ml-weighted", "greedy", "greedy-gain" }, scope::node),
        semi_blind ? core::af_gain::semi_blind : core::af_gain::fixed,
        signal_mod.empty() ? *std::min_element(names.begin(), names.end(), smaller)
                           : signal_mod
    };
}

network::network(const flag_reader& given) : phy::network(given)
{
    const auto rules = rules_of(flags);
    const size_t pilots = flags.whole("chunk-pilots", 8, 0, 1024);
    const size_t hops = flags.whole("hops", 2, 2, 1024);
    link = shared = std::make_shared<profile>(settings(), rules, pilots, hops);
}

network::by_name<processor::sptr> network::linked_nodes(const by_name<role>& roles) const
{
    const auto oracle = is_ideal() ? std::make_shared<order_oracle>() : nullptr;
    by_name<processor::sptr> nodes;
    for (const auto& [name, part] : roles) {
        nodes[name] = node(part, oracle);
    }
    return nodes;
}

processor::sptr network::node(const role& part, const order_oracle::sptr& oracle) const
{
    const char* rule = "hands the order over outside the channel, which only link can do";
    require(oracle || !is_ideal(), "signalling", "ideal", rule);
    require_primary(part);
    const traffic packets{ part.sent, part.received };
    if (part.kind == "source") {
        return make_source(shared, packets, gap, part.antennas > 0, oracle, part.extent);
    }
    if (part.kind != "relay") {
        return make_destination(
            shared, packets, part.antennas, part.talks, oracle, part.extent);
    }
    const size_t relays = shared->relays();
    const size_t number = relays > 1 ? part.id : 1;
    require(number >= 1 && number <= relays,
            "id",
            number,
            "there is no such relay: --hops gives ",
            relays);
    return make_relay(
        shared, static_cast<unsigned>(number), input_level_db, oracle, part.extent);
}

} // namespace gr::imrelay::phy::scm
