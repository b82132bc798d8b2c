// SPDX-License-Identifier: GPL-3.0-or-later
#include "systems/im_cr/kernels/superposition.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "systems/im_cr/kernels/superposition.cc"
#include <hwy/foreach_target.h>

#include "dsp/complex-inl.h"
#include "dsp/scoring-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::imrelay::core::HWY_NAMESPACE {

void superposed_kernel(bit_planes& primary_bits,
                       bit_planes& secondary_bits,
                       const cr::reception& received,
                       const constellation& primary,
                       const constellation& secondary)
{
    const auto shift = static_cast<int>(secondary.bits());
    for (size_t column = 0; column < received.columns(); column += lanes) {
        const auto value_of = [&](const cr::antenna_planes& values) HWY_ATTR {
            return make_complex(hn::Load(df, values[0].re.row(0) + column),
                                hn::Load(df, values[0].im.row(0) + column));
        };
        const auto y = value_of(received.y);
        const auto f = value_of(received.primary);
        const auto g = value_of(received.secondary);
        decision best{ splat(impossible), hn::Zero(di) };
        for (size_t u = 0; u < primary.size(); u++) {
            const auto rest = y - f * broadcast(df, primary[u]);
            const auto matched = times_conjugate(rest, g);
            const decision v = best_point(secondary, { matched.re, matched.im, norm(g) });
            best.consider(v.gain - norm(rest), hn::Or(splat_int(u << shift), v.label));
        }
        store_bits(secondary_bits, 0, secondary.bits(), column, best.label);
        const auto u = hn::ShiftRightSame(best.label, shift);
        store_bits(primary_bits, 0, primary.bits(), column, u);
    }
}

} // namespace gr::imrelay::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::imrelay::core {

HWY_EXPORT(superposed_kernel);

namespace cr {
namespace {

void take_only_subcarrier(pattern_planes& patterns, size_t subblocks)
{
    patterns.resize(2, subblocks);
    patterns.fill(0);
    std::fill_n(patterns.row(0), subblocks, 1);
}

} // namespace

superposition::superposition(const constellation& primary,
                             const constellation& secondary,
                             float primary_share)
    : d_secondary_gain(std::sqrt(1 - primary_share)),
      d_primary_points(primary),
      d_secondary_points(secondary.scaled(d_secondary_gain)),
      d_primary(pattern_set(1, 1), primary),
      d_secondary(pattern_set(1, 1), secondary)
{}

void superposition::map_primary(antenna_planes& symbols,
                                pattern_planes& patterns,
                                const bit_planes& bits) const
{
    symbols.resize(1);
    d_primary.map(symbols[0], bits);
    take_only_subcarrier(patterns, bits.columns());
}

void superposition::map_secondary(antenna_planes& symbols,
                                  const pattern_planes& /*sensed*/,
                                  const bit_planes& bits) const
{
    symbols.resize(1);
    d_secondary.map(symbols[0], bits);
    const auto weaken = [gain = d_secondary_gain](float value) { return gain * value; };
    for (float* const part : { symbols[0].re.row(0), symbols[0].im.row(0) }) {
        std::transform(part, part + bits.columns(), part, weaken);
    }
}

void superposition::detect_both(bit_planes& primary,
                                bit_planes& secondary,
                                const reception& received) const
{
    primary.resize(primary_bits(), received.columns());
    secondary.resize(secondary_bits(), received.columns());
    const auto kernel = HWY_DYNAMIC_DISPATCH(superposed_kernel);
    kernel(primary, secondary, received, d_primary_points, d_secondary_points);
}

void superposition::detect_primary(bit_planes& bits,
                                   pattern_planes& patterns,
                                   const reception& received,
                                   detector rule) const
{
    if (received.secondary_on && rule != detector::ml2) {
        thread_local bit_planes secondary;
        detect_both(bits, secondary, received);
    } else {
        thread_local observations alone;
        observe(alone, received.y[0], received.primary[0], received.noise[0].re);
        d_primary.detect(bits, alone);
    }
    take_only_subcarrier(patterns, received.columns());
}

void superposition::detect_secondary(bit_planes& bits,
                                     pattern_planes& patterns,
                                     const reception& received) const
{
    thread_local bit_planes primary;
    detect_both(primary, bits, received);
    take_only_subcarrier(patterns, received.columns());
}

} // namespace cr
} // namespace gr::imrelay::core
#endif
