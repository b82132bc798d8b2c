// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/tracking/tap_filter.h"

#include "dsp/vector_math.h"

#include <numeric>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ofdm/tracking/tap_filter.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::imrelay::phy::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;
using namespace core::HWY_NAMESPACE;

namespace {

// Taps are few, so short vectors waste least.
constexpr hn::CappedTag<float, 4> d;
using floats = hn::Vec<decltype(d)>;
using step = tap_filter::step;

struct covariance {
    floats vv, vr, rr;
};

HWY_INLINE covariance covariance_of(const step& from, size_t i)
{
    return { hn::Load(d, from.vv + i),
             hn::Load(d, from.vr + i),
             hn::Load(d, from.rr + i) };
}

HWY_INLINE void keep(const covariance& p, const step& to, size_t i)
{
    hn::Store(p.vv, d, to.vv + i);
    hn::Store(p.vr, d, to.vr + i);
    hn::Store(p.rr, d, to.rr + i);
}

HWY_INLINE covariance advanced(const covariance& p, floats wander, float symbols)
{
    const auto t = hn::Set(d, symbols);
    const auto added = wander * t;
    return { p.vv + t * (p.vr + p.vr + t * hn::MulAdd(added, hn::Set(d, 1 / 3.0F), p.rr)),
             p.vr + t * hn::MulAdd(added, hn::Set(d, 0.5F), p.rr),
             p.rr + added };
}

/// a / b, and 0 for the taps that only pad a vector.
HWY_INLINE floats ratio(floats a, floats b) { return a / hn::Max(b, hn::Set(d, 1e-30F)); }

HWY_INLINE float total(floats lanes) { return hn::GetLane(hn::SumOfLanes(d, lanes)); }

/// Multiplies each value by its weight. Returns Σ weight · |value|², from before.
HWY_INLINE float weigh_band(span<cf32> band, const float* weight)
{
    const hn::ScalableTag<float> wide;
    auto lanes = hn::Zero(wide);
    for (size_t c = 0; c < band.size(); c += hn::Lanes(wide)) {
        const auto x = load(wide, &band[c]);
        lanes = hn::MulAdd(norm(x), hn::LoadU(wide, weight + c), lanes);
        store(scale(x, hn::LoadU(wide, weight + c)), wide, &band[c]);
    }
    return hn::GetLane(hn::SumOfLanes(wide, lanes));
}

} // namespace

void predict_taps(const step& to, const step& from, size_t width, float symbols)
{
    for (size_t i = 0; i < width; i += hn::Lanes(d)) {
        const auto rate = load(d, from.rate + i);
        const auto wander = hn::Load(d, from.wander + i);
        store(
            load(d, from.value + i) + scale(rate, hn::Set(d, symbols)), d, to.value + i);
        store(rate, d, to.rate + i);
        keep(advanced(covariance_of(from, i), wander, symbols), to, i);
        hn::Store(wander, d, to.wander + i);
    }
}

/// Solves (B·W·Bᵀ + 1/vv)·change = B·pull. The preconditioner is the answer for even
/// weights. `work` has the rows change, residual, direction, direction / vv, product and
/// a row of subcarriers. Returns the mean weight.
float solve_taps(grid& work,
                 const delay_smoother& basis,
                 span<const float> vv,
                 size_t taps,
                 span<const cf32> pull,
                 span<const float> weight,
                 size_t rounds)
{
    const size_t width = vv.size();
    cf32* const change = work.row(0);
    cf32* const residual = work.row(1);
    cf32* const direction = work.row(2);
    cf32* const held = work.row(3);
    cf32* const product = work.row(4);
    const span<cf32> band(work.row(5), weight.size());

    auto lanes = hn::Zero(d);
    for (size_t c = 0; c < weight.size(); c += hn::Lanes(d)) {
        lanes = lanes + hn::LoadU(d, &weight[c]);
    }
    const float mean = total(lanes) / static_cast<float>(basis.columns());
    const auto damping = [&](size_t i) HWY_ATTR {
        const auto one = hn::Set(d, 1.0F);
        return one / hn::MulAdd(hn::Load(d, &vv[i]), hn::Set(d, mean), one);
    };

    basis.analyse({ residual, width }, pull);
    for (size_t i = 0; i < width; i += hn::Lanes(d)) {
        store(broadcast(d, {}), d, change + i);
        store(broadcast(d, {}), d, held + i);
    }
    for (float last = 0; rounds > 0; rounds--) {
        lanes = hn::Zero(d);
        for (size_t i = 0; i < width; i += hn::Lanes(d)) {
            lanes = hn::MulAdd(
                norm(load(d, residual + i)), hn::Load(d, &vv[i]) * damping(i), lanes);
        }
        const float size = total(lanes);
        if (!(size > (last > 0 ? 0.1F : 1e-6F) && size < 1e30F)) {
            break; // what is left is well below the noise
        }
        const auto kept = hn::Set(d, last > 0 ? size / last : 0);
        last = size;
        for (size_t i = 0; i < width; i += hn::Lanes(d)) {
            const auto next =
                scale(load(d, residual + i), damping(i)) + scale(load(d, held + i), kept);
            store(next, d, held + i);
            store(scale(next, hn::Load(d, &vv[i])), d, direction + i);
        }
        basis.synthesise(band, { direction, taps });
        const float in_band = weigh_band(band, weight.data());
        lanes = hn::Zero(d);
        for (size_t i = 0; i < width; i += hn::Lanes(d)) {
            lanes = hn::MulAdd(norm(load(d, held + i)), hn::Load(d, &vv[i]), lanes);
        }
        const auto stride = ratio(hn::Set(d, size), hn::Set(d, in_band + total(lanes)));
        for (size_t i = 0; i < width; i += hn::Lanes(d)) {
            store(load(d, change + i) + scale(load(d, direction + i), stride),
                  d,
                  change + i);
        }
        if (rounds > 1) {
            basis.analyse({ product, width }, band);
            for (size_t i = 0; i < width; i += hn::Lanes(d)) {
                const auto taken =
                    scale(load(d, product + i) + load(d, held + i), stride);
                store(load(d, residual + i) - taken, d, residual + i);
            }
        }
    }
    return mean;
}

void correct_taps(const step& now, const cf32* change, size_t width, float weight)
{
    const auto one = hn::Set(d, 1.0F);
    for (size_t i = 0; i < width; i += hn::Lanes(d)) {
        const covariance p = covariance_of(now, i);
        const auto slope = ratio(p.vr, p.vv);
        const auto by = load(d, change + i);
        store(load(d, now.value + i) + by, d, now.value + i);
        store(load(d, now.rate + i) + scale(by, slope), d, now.rate + i);
        // What the value does not tell of the rate stays, and must stay positive.
        const auto shrink = one / hn::MulAdd(p.vv, hn::Set(d, weight), one);
        const auto apart = hn::Max(p.rr - slope * p.vr, p.rr * hn::Set(d, 1e-4F));
        keep({ p.vv * shrink, p.vr * shrink, apart + slope * p.vr * shrink }, now, i);
    }
}

void smooth_taps(const step& now, const step& next, size_t width)
{
    for (size_t i = 0; i < width; i += hn::Lanes(d)) {
        const covariance p = covariance_of(now, i);
        const covariance q = advanced(p, hn::Load(d, now.wander + i), 1);
        const auto value = load(d, now.value + i);
        const auto rate = load(d, now.rate + i);
        const auto value_gap = load(d, next.value + i) - value - rate;
        const auto rate_gap = load(d, next.rate + i) - rate;
        const auto inverse = ratio(hn::Set(d, 1.0F), q.vv * q.rr - q.vr * q.vr);
        const auto a = scale(value_gap, q.rr * inverse) - scale(rate_gap, q.vr * inverse);
        const auto b = scale(rate_gap, q.vv * inverse) - scale(value_gap, q.vr * inverse);
        store(value + scale(a, p.vv) + scale(a + b, p.vr), d, now.value + i);
        store(rate + scale(a, p.vr) + scale(a + b, p.rr), d, now.rate + i);
    }
}

} // namespace gr::imrelay::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::imrelay::phy {
namespace {

constexpr size_t tap_lanes = 4;
constexpr size_t floats_per_tap = 8; // in a step
constexpr size_t spare_taps = 2;
// A tap is expected to grow to this share of the one two before it, which has its parity.
constexpr float growth = 0.12F;
constexpr float least_share = 1e-5F;

// Of conjugate gradients, at most. A slow channel needs one or two.
constexpr size_t update_rounds = 6;
constexpr size_t trial_rounds = 4;

/// Turns the taps' energies into shares that fall from the first tap on, and add up to 1.
void make_shares(std::vector<float>& shares)
{
    for (size_t r = shares.size() - 1; r-- > 0;) {
        shares[r] = std::max(shares[r], shares[r + 1]);
    }
    for (size_t r = shares.size(); r-- > 1;) {
        shares[r] = std::max(shares[r], growth * shares[r - std::min<size_t>(r, 2)]);
    }
    const float whole = std::accumulate(shares.begin(), shares.end(), 1e-20F);
    for (float& share : shares) {
        share = std::max(least_share, share / whole);
    }
}

} // namespace

HWY_EXPORT(predict_taps);
HWY_EXPORT(solve_taps);
HWY_EXPORT(correct_taps);
HWY_EXPORT(smooth_taps);

tap_filter::tap_filter(const delay_smoother& basis)
    : d_basis(basis), d_work(6, basis.size())
{}

tap_filter::step tap_filter::at(size_t index) const
{
    float* const first = &d_steps[index * floats_per_tap * d_width];
    const auto row = [&](size_t r) { return first + r * d_width; };
    return { reinterpret_cast<cf32*>(row(0)),
             reinterpret_cast<cf32*>(row(2)),
             row(4),
             row(5),
             row(6),
             row(7) };
}

size_t tap_filter::choose_taps(span<const float> strength, span<const float> motion)
{
    size_t needed = 1;
    float gained = 0;
    for (size_t r = 1; r < strength.size(); r++) {
        gained += strength[r] + motion[r] - 4; // Mallows's Cp
        if (gained > 0) {
            needed = r + 1;
            gained = 0;
        }
    }
    d_taps = std::min(needed + spare_taps, strength.size());
    d_width = ceil_div(d_taps, tap_lanes) * tap_lanes;
    // A path that is faded now moves as fast as any, which shows if the rates are clear.
    const float still = std::accumulate(strength.begin(), &strength[0] + d_taps, 1.0F);
    const float moving = std::accumulate(
        motion.begin(), &motion[0] + d_taps, 20.0F * static_cast<float>(d_taps));
    d_shares.resize(d_taps);
    for (size_t r = 0; r < d_taps; r++) {
        d_shares[r] = strength[r] / still + std::max(motion[r] - 1, 0.0F) / moving;
    }
    make_shares(d_shares);
    return d_taps;
}

void tap_filter::start(span<const cf32> channel, float variance, float wander)
{
    d_count = 1;
    d_steps.resize(std::max(d_steps.size(), floats_per_tap * d_width));
    std::fill_n(d_steps.begin(), floats_per_tap * d_width, 0);
    d_basis.analyse({ d_work.row(0), d_width }, channel);
    const step now = at(0);
    std::copy_n(d_work.row(0), d_taps, now.value);
    // Under Jakes's spectrum, the rate's variance is about this geometric mean.
    set_wander(wander);
    const float rate_variance = std::sqrt(d_wander * energy({ now.value, d_taps }));
    for (size_t r = 0; r < d_taps; r++) {
        now.vv[r] = variance;
        now.rr[r] = rate_variance * d_shares[r];
        now.wander[r] = d_wander * d_shares[r];
    }
}

void tap_filter::set_wander(float wander)
{
    d_wander = wander * static_cast<float>(d_basis.columns());
}

void tap_filter::reshare()
{
    const step now = at(d_count - 1);
    const float still = energy({ now.value, d_width }) + 1;
    const float moving = energy({ now.rate, d_width }) +
                         20 * std::accumulate(now.rr, now.rr + d_taps, 1e-9F);
    d_present.resize(d_taps);
    for (size_t r = 0; r < d_taps; r++) {
        d_present[r] = std::norm(now.value[r]) / still + std::norm(now.rate[r]) / moving;
    }
    make_shares(d_present);
    for (size_t r = 0; r < d_taps; r++) {
        // A share rises at once, and falls slowly.
        d_shares[r] =
            std::max(d_present[r], d_shares[r] + (d_present[r] - d_shares[r]) / 8);
        now.wander[r] = d_wander * d_shares[r];
    }
}

void tap_filter::predict(float symbols)
{
    const size_t from = d_count - 1;
    d_count = symbols == 1 ? d_count + 1 : 1;
    d_steps.resize(std::max(d_steps.size(), d_count * floats_per_tap * d_width));
    HWY_DYNAMIC_DISPATCH(predict_taps)(at(d_count - 1), at(from), d_width, symbols);
}

float tap_filter::variance() const
{
    const float* const vv = at(d_count - 1).vv;
    return std::accumulate(vv, vv + d_taps, 0.0F) / static_cast<float>(d_basis.columns());
}

float tap_filter::solve(span<const cf32> pull, span<const float> weight, size_t rounds)
{
    return HWY_DYNAMIC_DISPATCH(solve_taps)(
        d_work, d_basis, { at(d_count - 1).vv, d_width }, d_taps, pull, weight, rounds);
}

void tap_filter::update(span<const cf32> pull, span<const float> weight)
{
    const float mean = solve(pull, weight, update_rounds);
    HWY_DYNAMIC_DISPATCH(correct_taps)(at(d_count - 1), d_work.row(0), d_width, mean);
}

void tap_filter::try_update(span<cf32> change,
                            span<const cf32> pull,
                            span<const float> weight)
{
    solve(pull, weight, trial_rounds);
    d_basis.synthesise(change, { d_work.row(0), d_taps });
}

void tap_filter::smooth()
{
    for (size_t i = d_count - 1; i > 0; i--) {
        HWY_DYNAMIC_DISPATCH(smooth_taps)(at(i - 1), at(i), d_width);
    }
}

void tap_filter::channel(span<cf32> out, size_t age) const
{
    d_basis.synthesise(out, { at(d_count - 1 - age).value, d_taps });
}

double tap_filter::rotation() const
{
    double turning = 0;
    double power = 0;
    for (size_t i = 0; i < d_count; i += 4) {
        const step then = at(i);
        turning += correlate({ then.rate, d_width }, { then.value, d_width }).imag();
        power += energy({ then.value, d_width });
    }
    return std::isfinite(turning / power) ? turning / power : 0;
}

} // namespace gr::imrelay::phy
#endif
