// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/single_link/network.h"
#include "systems/jm_snm/kernels/joint_mapping.h"
#include "systems/jm_snm/kernels/snm.h"

namespace gr::imrelay::phy::single_link {
namespace {

using namespace core;

constexpr jm::index auto_searched = 1U << 20U; // the most entries for which auto searches

/// The paper's points: PAM and QAM rise with the label, so bpsk sends -1 for 0.
constellation paper_points(const std::string& name)
{
    const auto points = constellation::named(name);
    const bool is_ring = std::isdigit(name[0]) && name.find("psk") != std::string::npos;
    return is_ring ? points : points.scaled(-1);
}

/// Numbers the points along each axis, or round the ring, in place of their Gray labels.
constellation with_natural_labels(const constellation& points, const std::string& name)
{
    const bool has_rows = name == "qpsk" || name.find("qam") != std::string::npos;
    const size_t rows = has_rows ? only(points.bits() / 2) : 1;
    std::vector<cf32> relabelled(points.size());
    for (size_t i = 0; i < points.size(); i++) {
        relabelled[i] = points[gray(i / rows) * rows + gray(i % rows)];
    }
    return constellation(relabelled);
}

/// \param names One constellation, or one for each count. \param axis 1 for I, j for Q.
jm::list list_of(size_t n, size_t v, const std::string& names, cf32 axis, bool natural)
{
    const words each = split(names);
    const char* rule =
        "must name one constellation, or one for each count from 1 to v = ";
    require(each.size() == 1 || each.size() == v, "mod", names, rule, v);
    std::vector<constellation> points;
    for (size_t count = 0; count < v; count++) {
        const std::string& name = each[count % each.size()];
        const constellation usual = paper_points(name).scaled(axis);
        points.push_back(natural ? with_natural_labels(usual, name) : usual);
    }
    return { n, points };
}

jm::index window_of(flag_reader& flags, const jm::codebook& book)
{
    const std::string rule = flags.text("window", "auto");
    const jm::index spare = book.size() - (jm::index{ 1 } << book.bits());
    if (rule == "last" || (rule == "auto" && book.size() > auto_searched)) {
        return spare;
    }
    if (rule == "auto" || rule == "min-rank1") {
        return book.fewest_neighbours();
    }
    return rule == "first" ? 0 : to_whole("window", rule, 0, spare);
}

subblocks joint_mapping_of(flag_reader& flags)
{
    const bool has_q = flags.scheme() == "jm-iq-snm";
    const size_t n = flags.whole("n", 4, 1, max_subset_size);
    const size_t v = flags.whole("v", 2, 1, n);
    const std::string strongest = flags.text("strongest", "off");
    const size_t used = strongest == "off" ? n : to_whole("strongest", strongest, v, n);
    const std::string mod = flags.text("mod", has_q ? "2pam" : "bpsk");
    const bool natural = flags.choice<bool>("labels", { "gray", "natural" });
    std::vector lists{ list_of(used, v, mod, 1, natural) };
    if (has_q) {
        const std::string mod_q = flags.text("mod-q", "");
        for (const std::string& name :
             split(mod_q.empty() ? mod : join({ mod, mod_q }))) {
            require(name.find("pam") != std::string::npos, "mod", name, "must be a PAM");
        }
        lists.push_back(list_of(used, v, mod_q.empty() ? mod : mod_q, { 0, 1 }, natural));
    }
    const jm::codebook book(lists, window_of(flags, jm::codebook(lists)));
    const bool by_pattern = flags.choice<bool>("vbar", { "codewords", "patterns" });
    const double mean = by_pattern ? book.mean_pattern_count() : book.mean_count();
    const auto rule = flags.choice<detector>("detector", { "ml", "llr" }, scope::node);
    const auto soft =
        flags.choice<soft_rule>("soft-bits", { "exact", "fast" }, scope::node);
    return { std::make_shared<jm::joint_mapping>(book, mean, rule, soft), n };
}

const registration plain("snm", [](flag_reader& flags) {
    const size_t n = flags.whole("n", 4, 1, max_subset_size);
    return subblocks{ std::make_shared<snm>(n, paper_points(flags.text("mod", "bpsk"))) };
});
const registration joint("jm-snm", joint_mapping_of);
const registration joint_iq("jm-iq-snm", joint_mapping_of);

} // namespace
} // namespace gr::imrelay::phy::single_link
