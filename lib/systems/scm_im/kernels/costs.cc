// SPDX-License-Identifier: GPL-3.0-or-later
#include "systems/scm_im/kernels/detector.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "systems/scm_im/kernels/costs.cc"
#include <hwy/foreach_target.h>

#include "systems/scm_im/kernels/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::imrelay::core::scm::HWY_NAMESPACE {
namespace {

// Distances are measured, not inferred from correlations: at n = 64 the modes can lie so
// close together that single precision would lose their difference.

/// Some equalised subcarriers of one slot.
struct tile {
    static constexpr size_t most = 64;
    std::array<complex, most> values;
    std::array<floats, most> weights;
    size_t size;
};

/// Takes a received value back to where the mode's points are the constellation's own.
struct inverse_mode {
    cf32 factor;
    cf32 offset;
};

template <class Distance>
HWY_INLINE floats total(const tile& received,
                        cf32 factor,
                        const Distance& squared_distance)
{
    const complex back = broadcast(df, factor);
    floats sum = splat(0);
    for (size_t t = 0; t < received.size; t++) {
        sum = hn::MulAdd(
            received.weights[t], squared_distance(received.values[t] * back), sum);
    }
    return sum;
}

/// Symmetry folds a value into the first octant, where only M/8 + 1 points lie.
HWY_INLINE complex folded(complex z)
{
    const floats re = hn::Abs(z.re);
    const floats im = hn::Abs(z.im);
    return { hn::Max(re, im), hn::Min(re, im) };
}

HWY_INLINE floats psk_cost(const tile& received, cf32 factor, const constellation& points)
{
    const floats one = splat(1);
    if (points.size() == 2) {
        return total(received, factor, [&](complex z) HWY_ATTR {
            return norm(complex{ hn::Abs(z.re) - one, z.im });
        });
    }
    if (points.size() == 4) {
        return total(received, factor, [&](complex z) HWY_ATTR {
            z = folded(z);
            return norm(complex{ z.re - one, z.im });
        });
    }
    return total(received, factor, [&](complex z) HWY_ATTR {
        z = folded(z);
        floats least = norm(complex{ z.re - one, z.im });
        for (size_t i = 1; i <= points.size() / 8; i++) {
            least = hn::Min(least, norm(z - broadcast(df, points[gray(i)])));
        }
        return least;
    });
}

/// The paper's case: one QPSK subcarrier a slot. Each of `diagonals` takes a mode's
/// points to ±1 ± j. A value too large to square counts as an erasure.
HWY_INLINE void store_qpsk_costs(float* costs,
                                 size_t stride,
                                 const tile& received,
                                 floats energy,
                                 span<const cf32> diagonals)
{
    const floats root = hn::Sqrt(received.weights[0] * energy * splat(0.5F));
    const complex given =
        scale(complex{ received.values[0].re, received.values[0].im }, root);
    const flags usable = hn::MulAdd(root, root, norm(given)) < splat(1e29F);
    const floats level = hn::IfThenElseZero(usable, root);
    const complex value{ hn::IfThenElseZero(usable, given.re),
                         hn::IfThenElseZero(usable, given.im) };
    for (const cf32& back : diagonals) {
        const complex z = value * broadcast(df, back);
        hn::Store(
            norm(complex{ hn::Abs(z.re) - level, hn::Abs(z.im) - level }), df, costs);
        costs += stride;
    }
}

/// On a scale where the levels are the whole numbers 0 to L − 1, rounding finds the
/// point.
HWY_INLINE floats qam_cost(const tile& received,
                           inverse_mode mode,
                           const constellation& points)
{
    const auto last = static_cast<float>(points.in_phase().size() - 1);
    const float spacing = 2 * points.in_phase().levels[0] / last;
    const complex shift = broadcast(df, cf32(last, last) / 2.0F - mode.offset / spacing);
    const auto error = [&](floats x) HWY_ATTR {
        return x - hn::Round(hn::Min(hn::Max(x, splat(0)), splat(last)));
    };
    return splat(spacing * spacing) *
           total(received, mode.factor / spacing, [&](complex z) HWY_ATTR {
               return norm(complex{ error(z.re + shift.re), error(z.im + shift.im) });
           });
}

HWY_INLINE floats cost_in(const constellation& points,
                          const tile& received,
                          inverse_mode mode)
{
    return is_qam(points) ? qam_cost(received, mode, points)
                          : psk_cost(received, mode.factor, points);
}

/// Fills `received.size` places from `first_row` on, and returns the sum of their
/// weights. \param noise Null to leave the weights divided by it.
HWY_INLINE floats equalise(tile& received,
                           const observations& from,
                           const planes<float>* noise,
                           size_t first_row,
                           size_t column)
{
    floats sum = splat(0);
    for (size_t t = 0; t < received.size; t++) {
        const observed y = load_observed(from, first_row + t, column);
        const flags usable = y.snr > splat(1e-30F);
        const floats weight =
            noise ? y.snr * hn::Load(df, noise->row(first_row + t) + column) : y.snr;
        received.values[t] =
            scale(complex{ y.re, y.im }, hn::IfThenElseZero(usable, splat(1) / y.snr));
        received.weights[t] = hn::IfThenElseZero(usable, weight);
        sum += received.weights[t];
    }
    return sum;
}

} // namespace

void costs_kernel(mode_costs& out,
                  const observations& observed,
                  const planes<float>* noise,
                  const modes& set,
                  const index_planes& loading)
{
    const size_t n = set.n();
    const size_t u = observed.rows() / out.strength.rows();
    const auto& kinds = set.constellations();
    std::array<inverse_mode, modes::max_chunks> inverses;
    std::array<cf32, modes::max_chunks> diagonals;
    for (size_t j = 0; j < n; j++) {
        inverses[j] = { std::conj(set.factor(j)) / std::norm(set.factor(j)),
                        set.offset(j) };
        diagonals[j] = inverses[j].factor * cf32(1, 1);
    }
    const floats energy = splat(std::norm(set.factor(0)));
    const floats largest = splat(1e30F);
    const bool is_single_qpsk = u == 1 && kinds.size() == 1 && kinds[0].size() == 4;

    tile received;
    for (size_t k = 0; k < out.strength.rows(); k++) {
        for (size_t column = 0; column < observed.columns(); column += lanes) {
            floats strength = splat(0);
            for (size_t first = 0; first < u; first += tile::most) {
                received.size = std::min(tile::most, u - first);
                strength += equalise(received, observed, noise, k * u + first, column);
                if (is_single_qpsk) {
                    store_qpsk_costs(out.cost.row(k * n) + column,
                                     out.cost.stride(),
                                     received,
                                     energy,
                                     { diagonals.data(), n });
                    continue;
                }
                for (size_t j = 0; j < n; j++) {
                    floats cost = splat(0);
                    for (size_t kind = 0; kind < kinds.size(); kind++) {
                        const floats its = cost_in(kinds[kind], received, inverses[j]);
                        const ints used = hn::Load(di, loading.row(j) + column);
                        cost = hn::IfThenElse(equal(used, splat_int(kind)), its, cost);
                    }
                    float* const kept = out.cost.row(k * n + j) + column;
                    cost =
                        hn::MulAdd(cost, energy, first ? hn::Load(df, kept) : splat(0));
                    hn::Store(hn::IfThenElse(cost < largest, cost, largest), df, kept);
                }
            }
            hn::Store(strength, df, out.strength.row(k) + column);
        }
    }
}

} // namespace gr::imrelay::core::scm::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::imrelay::core::scm {

HWY_EXPORT(costs_kernel);

void score_modes(mode_costs& out,
                 const observations& received,
                 const planes<float>& noise,
                 size_t slots,
                 const modes& set,
                 const index_planes& loading,
                 detector rule)
{
    out.cost.resize(slots * set.n(), received.columns());
    out.strength.resize(slots, received.columns());
    const bool ignores_noise = rule == detector::ml || rule == detector::greedy_gain;
    HWY_DYNAMIC_DISPATCH(costs_kernel)
    (out, received, ignores_noise ? &noise : nullptr, set, loading);
}

} // namespace gr::imrelay::core::scm
#endif
