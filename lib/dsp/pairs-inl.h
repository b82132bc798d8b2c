// SPDX-License-Identifier: GPL-3.0-or-later
// Work on complex values whose I and Q stay in neighbouring lanes, which needs no
// shuffles, and sums across the lanes of four vectors at once, which cost about as much
// as one. Highway includes this once for each target.
#if defined(IMRELAY_CORE_PAIRS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef IMRELAY_CORE_PAIRS_INL_H
#undef IMRELAY_CORE_PAIRS_INL_H
#else
#define IMRELAY_CORE_PAIRS_INL_H
#endif

#include "dsp/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::imrelay::core::HWY_NAMESPACE {

/// I and Q as plain numbers, for work that treats both alike.
HWY_INLINE float* parts(cf32* values) { return reinterpret_cast<float*>(values); }
HWY_INLINE const float* parts(const cf32* values)
{
    return reinterpret_cast<const float*>(values);
}

/// Calls step(i) for the parts of each whole vector of values, and returns how many
/// values those were. A vector of one lane holds none.
template <class Step>
HWY_INLINE size_t for_whole_vectors(size_t count, Step step)
{
    constexpr size_t width = hn::MaxLanes(hn::ScalableTag<float>());
    const size_t whole = width > 1 ? 2 * count / width * width : 0;
    HWY_UNROLL(2)
    for (size_t i = 0; i < whole; i += width) {
        step(i);
    }
    return whole / 2;
}

/// A complex value in every pair of lanes.
HWY_INLINE hn::Vec<hn::ScalableTag<float>> in_pairs(float re, float im)
{
    return hn::OddEven(hn::Set(hn::ScalableTag<float>(), im),
                       hn::Set(hn::ScalableTag<float>(), re));
}

#if HWY_TARGET != HWY_SCALAR
/// Lane i of each 128-bit block gets vector i's sum over that block: of the even lanes in
/// `re`, and of the odd ones in `im`.
template <class D, class V>
HWY_INLINE complex_vector<V> sum_in_blocks(D d, V a, V b, V c, V e)
{
    const hn::Repartition<std::uint64_t, D> wide;
    const auto ab =
        hn::BitCast(wide, hn::InterleaveLower(d, a, b) + hn::InterleaveUpper(d, a, b));
    const auto ce =
        hn::BitCast(wide, hn::InterleaveLower(d, c, e) + hn::InterleaveUpper(d, c, e));
    return { hn::BitCast(d, hn::InterleaveLower(wide, ab, ce)),
             hn::BitCast(d, hn::InterleaveUpper(wide, ab, ce)) };
}

/// Stores the sum of a vector's 128-bit blocks.
template <class D, class V>
HWY_INLINE void store_block_sum(D d, V x, float* four)
{
    if constexpr (hn::MaxLanes(D()) == 4) {
        hn::StoreU(x, d, four);
    } else {
        const hn::Half<D> half;
        store_block_sum(half, hn::LowerHalf(half, x) + hn::UpperHalf(half, x), four);
    }
}
#endif

/// Stores each vector's sum. Its rounding is the same in any of the four places.
template <class D, class V>
HWY_INLINE void store_sums(D d, V a, V b, V c, V e, float* four)
{
#if HWY_TARGET == HWY_SCALAR
    hn::StoreU(a, d, four);
    hn::StoreU(b, d, four + 1);
    hn::StoreU(c, d, four + 2);
    hn::StoreU(e, d, four + 3);
#else
    const complex_vector<V> sums = sum_in_blocks(d, a, b, c, e);
    store_block_sum(d, sums.re + sums.im, four);
#endif
}

} // namespace gr::imrelay::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
