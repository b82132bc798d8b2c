// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/imrelay/modulation/make.h>

#include "modulation/index_modulation.h"
#include "ofdm/single_link/network.h"

namespace gr::imrelay::phy::single_link {
namespace {

using namespace core;

pattern_set patterns_of(flag_reader& flags)
{
    const size_t n = flags.whole("n", 4, 1, max_subset_size);
    const size_t k = flags.whole("k", 2, 1, max_subset_size);
    const std::string listed = flags.text("patterns", "");
    std::vector<subset> table;
    for (const std::string& row : listed.empty() ? words() : split(listed)) {
        const bool fits =
            row.size() == n && row.find_first_not_of("01") == std::string::npos;
        require(
            fits, "patterns", row, "each pattern must have n = ", n, " digits, 0 or 1");
        table.push_back(std::stoull(std::string(row.rbegin(), row.rend()), nullptr, 2));
    }
    return { n, k, table };
}

/// Dual mode's second constellation (Mao et al.), which rings the first.
constellation mode_b(const constellation& mode_a)
{
    double unit = 1; // mode A has odd multiples of this
    for (const cf32 point : mode_a.points()) {
        unit = std::min<double>(unit, std::abs(point.real()));
    }
    const size_t size = mode_a.size();
    std::vector<cf32> points(size);
    for (size_t i = 0; i < size; i++) {
        std::complex<double> point(size == 2 ? 1 : 1 + std::sqrt(3.0), 0);
        if (size == 16) {
            point = { 5, 2 * static_cast<double>(i % 4) - 3 };
        }
        for (size_t turns = size == 2 ? 2 * i + 1 : i * 4 / size; turns > 0; turns--) {
            point = { -point.imag(), point.real() };
        }
        points[gray(i)] = cf32(point * unit);
    }
    return constellation(points);
}

subblocks index_modulation_of(flag_reader& flags)
{
    const bool dual = flags.scheme() == "dm-ofdm-im";
    const pattern_set patterns = patterns_of(flags);
    const std::string mod = flags.text("mod", "qpsk");
    const auto points = constellation::named(mod);
    words rules{ "ml", "llr" };
    if (!dual) {
        rules.insert(rules.end(),
                     { "greedy", "ml-equalised", "llr-equalised", "greedy-equalised" });
    }
    const size_t chosen = flags.choice("detector", rules, scope::node);
    const auto rule = static_cast<detector>(chosen % 3);
    const auto input = static_cast<detector_input>(chosen / 3);
    const auto unused =
        flags.choice<unused_patterns>("unused", { "best", "keep" }, scope::node);
    const auto soft =
        flags.choice<soft_rule>("soft-bits", { "exact", "fast" }, scope::node);
    if (!dual) {
        return { std::make_shared<index_modulation>(
            patterns, points, rule, unused, input, soft) };
    }
    choose("mod", mod, { "bpsk", "qpsk", "16qam" });
    return { std::make_shared<index_modulation>(
        patterns, points, mode_b(points), rule, unused, soft) };
}

const registration ofdm("ofdm", [](flag_reader& flags) {
    return subblocks{ make_ofdm(flags.text("mod", "qpsk")) };
});
const registration ofdm_im("ofdm-im", index_modulation_of);
const registration dual_mode("dm-ofdm-im", index_modulation_of);

} // namespace
} // namespace gr::imrelay::phy::single_link
