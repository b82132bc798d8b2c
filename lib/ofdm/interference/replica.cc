// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/interference/replica.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ofdm/interference/replica.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/pairs-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::imrelay::phy::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;
using namespace core::HWY_NAMESPACE;

void subtract_replica_kernel(span<cf32> samples,
                             cf32* residual,
                             const cf32* replica,
                             const cf32& dc)
{
    const hn::ScalableTag<float> d;
    const auto offset = in_pairs(dc.real(), dc.imag());
    size_t done = for_whole_vectors(samples.size(), [&](size_t i) HWY_ATTR {
        const auto left =
            hn::LoadU(d, parts(samples.data()) + i) - hn::LoadU(d, parts(replica) + i);
        hn::StoreU(left, d, parts(samples.data()) + i);
        hn::StoreU(left - offset, d, parts(residual) + i);
    });
    for (; done < samples.size(); done++) {
        samples[done] -= replica[done];
        residual[done] = samples[done] - dc;
    }
}

subtraction_energies compare_energies_kernel(span<const cf32> residual,
                                             const cf32* replica)
{
    const hn::ScalableTag<float> d;
    auto before = hn::Zero(d);
    auto after = hn::Zero(d);
    auto taken = hn::Zero(d);
    for (size_t i = 0; i < 2 * residual.size(); i += hn::Lanes(d)) {
        const auto left = hn::LoadU(d, parts(residual.data()) + i);
        const auto tones = hn::LoadU(d, parts(replica) + i);
        before = hn::MulAdd(left + tones, left + tones, before);
        after = hn::MulAdd(left, left, after);
        taken = hn::MulAdd(tones, tones, taken);
    }
    float sums[4];
    store_sums(d, before, after, taken, taken, sums);
    return { sums[0], sums[1], sums[2] };
}

} // namespace gr::imrelay::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::imrelay::phy {

HWY_EXPORT(subtract_replica_kernel);
HWY_EXPORT(compare_energies_kernel);

void subtract_replica(span<cf32> samples,
                      cf32* residual,
                      const cf32* replica,
                      const cf32& dc)
{
    HWY_DYNAMIC_DISPATCH(subtract_replica_kernel)(samples, residual, replica, dc);
}

subtraction_energies compare_energies(span<const cf32> residual, const cf32* replica)
{
    return HWY_DYNAMIC_DISPATCH(compare_energies_kernel)(residual, replica);
}

} // namespace gr::imrelay::phy
#endif
