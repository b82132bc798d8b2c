// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/interference/impulse_blanker.h"

#include "dsp/vector_math.h"

#include <optional>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ofdm/interference/impulse_blanker.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/pairs-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::imrelay::phy::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr float calm = 3.6F;

/// A hop's rounding does not depend on its neighbours, and so not on the stream's cut.
void hop_energies(span<float> out, const cf32* samples)
{
    const hn::CappedTag<float, 8> d;
    const auto squares = [&](size_t h) HWY_ATTR {
        const auto* floats = reinterpret_cast<const float*>(
            samples + std::min(h, out.size() - 1) * impulse_blanker::hop);
        auto total = hn::LoadU(d, floats) * hn::LoadU(d, floats);
        HWY_UNROLL(4)
        for (size_t i = hn::Lanes(d); i < 2 * impulse_blanker::hop; i += hn::Lanes(d)) {
            const auto x = hn::LoadU(d, floats + i);
            total = hn::MulAdd(x, x, total);
        }
        return total;
    };
    for (size_t h = 0; h < out.size(); h += 4) {
        float last[4];
        const bool is_whole = h + 4 <= out.size();
        core::HWY_NAMESPACE::store_sums(d,
                                        squares(h),
                                        squares(h + 1),
                                        squares(h + 2),
                                        squares(h + 3),
                                        is_whole ? &out[h] : last);
        if (!is_whole) {
            std::copy_n(last, out.size() - h, &out[h]);
        }
    }
}

/// The first hop from `first` on that may stand far enough above those after it, or
/// `end`.
size_t skip_calm_hops(const float* energies, size_t first, size_t end)
{
    const hn::ScalableTag<float> d;
    for (; first + hn::Lanes(d) <= end; first += hn::Lanes(d)) {
        const float* const hops = energies + first;
        const auto after = hn::Min(hn::LoadU(d, hops + 2), hn::LoadU(d, hops + 3));
        const auto found =
            hn::FindFirstTrue(d, hn::LoadU(d, hops) > after * hn::Set(d, calm));
        if (found >= 0) {
            return first + found;
        }
    }
    while (first < end &&
           energies[first] <= std::min(energies[first + 2], energies[first + 3]) * calm) {
        first++;
    }
    return first;
}

} // namespace gr::imrelay::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::imrelay::phy {
namespace {

// Three hops over the mean of one. A symbol of 64 samples cannot put more than four hops'
// worth into a peak, or twice that with its prefix, even if its subcarriers are all
// alike.
constexpr float impulse_energy = 11;
// A sample of an impulse, over the mean.
constexpr float impulse_sample = 5;
// A sample that is an impulse by itself; Gaussian samples reach it once in 10^13.
constexpr float lone_sample = 30;

// The hops after an impulse may hold another; the calmer one counts for this much more.
constexpr float calmer_hop = 2.5F;

void blank(span<cf32> samples, float most, cf32 dc)
{
    const auto is_loud = [=](cf32 x) { return std::norm(x - dc) > most; };
    std::replace_if(samples.begin(), samples.end(), is_loud, dc);
}

struct background {
    cf32 dc;
    float power;
};

/// \param around Hops before, three that may hold an impulse, and two after.
std::optional<background> behind_impulse(span<const cf32> around)
{
    constexpr size_t hop = impulse_blanker::hop;
    const auto before = around.first(around.size() - 5 * hop);
    const cf32 dc = sum(before) / static_cast<float>(before.size());
    float hops[5];
    for (size_t h = 0; h < 5; h++) {
        hops[h] = energy(around.subspan(before.size() + h * hop, hop), dc) / hop;
    }
    const float after =
        std::min((hops[3] + hops[4]) / 2, calmer_hop * std::min(hops[3], hops[4]));
    const float level =
        std::max(energy(before, dc) / static_cast<float>(before.size()), after);
    if (hops[1] >= std::max(hops[0], hops[2]) &&
        hops[0] + hops[1] + hops[2] > impulse_energy * level + 1e-9F * std::norm(dc)) {
        return background{ dc, level };
    }
    return std::nullopt;
}

} // namespace

HWY_EXPORT(hop_energies);
HWY_EXPORT(skip_calm_hops);

void impulse_blanker::measure(const sample_buffer& received)
{
    const sample_time from = d_origin + samples(d_energies.size() * hop);
    if (received.end() < from + samples(hop)) {
        return;
    }
    const size_t count = static_cast<size_t>(received.end() - from) / hop;
    d_energies.erase(d_energies.begin(), d_energies.begin() + samples(d_next));
    d_origin += samples(std::exchange(d_next, 0) * hop);
    d_energies.resize(d_energies.size() + count);
    HWY_DYNAMIC_DISPATCH(hop_energies)
    ({ &d_energies[d_energies.size() - count], count }, received.view(from, 0).data());
}

sample_time impulse_blanker::advance(sample_buffer& received, sample_time now)
{
    measure(received);
    for (; d_next + 3 < d_energies.size(); d_next++) {
        const size_t end = d_energies.size() - 3;
        d_next = HWY_DYNAMIC_DISPATCH(skip_calm_hops)(d_energies.data(), d_next, end);
        if (d_next == end) {
            break;
        }
        const sample_time middle = d_origin + samples(d_next * hop);
        const auto calm = behind_impulse(
            received.view(middle - samples(history * hop), (history + 4) * hop));
        if (!calm) {
            continue;
        }
        const sample_time first = middle - samples(hop);
        if (first + lag > now) {
            return first + lag;
        }
        const auto struck = received.edit(first, 3 * hop);
        blank(struck, impulse_sample * calm->power, calm->dc);
        HWY_DYNAMIC_DISPATCH(hop_energies)({ &d_energies[d_next], 2 }, &struck[hop]);
        d_impulses++;
    }
    return received.end();
}

void blank_tail(span<cf32> burst)
{
    constexpr size_t tail = impulse_blanker::lag;
    constexpr size_t compared = 4 * tail;
    if (burst.size() >= tail + compared) {
        const auto last = burst.subspan(burst.size() - tail - compared);
        blank(last.subspan(compared),
              lone_sample * energy(last.first(compared)) / compared,
              {});
    }
}

} // namespace gr::imrelay::phy
#endif
