// SPDX-License-Identifier: GPL-3.0-or-later
// Max-log soft bits of a number, for one vector of subblocks.
// Include this after <hwy/foreach_target.h>.

// Highway's guard, which lets the file in once for each target.
#if defined(IMRELAY_SOFT_NUMBER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef IMRELAY_SOFT_NUMBER_INL_H
#undef IMRELAY_SOFT_NUMBER_INL_H
#else
#define IMRELAY_SOFT_NUMBER_INL_H
#endif

#include "dsp/scoring-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::imrelay::core::HWY_NAMESPACE {

HWY_INLINE void forget(span<floats> gains)
{
    for (floats& each : gains) {
        each = splat(impossible);
    }
}

/// The best gain so far with each bit of a number 0, and with it 1. Bit 0 is the lowest.
class soft_number
{
public:
    static constexpr size_t max_bits = 64;

    explicit soft_number(size_t bits) : d_bits(bits)
    {
        forget({ d_zero.data(), bits });
        forget({ d_one.data(), bits });
    }

    /// Takes in the best gains with the values `first`, `first` + 1, ... in the bits from
    /// `low` up to but not including `high`. Each bit halves `gains` in place.
    HWY_INLINE void add(span<floats> gains, size_t first, size_t low, size_t high)
    {
        for (size_t bit = low; bit < high; bit++, first /= 2) {
            auto zero = d_zero[bit];
            auto one = d_one[bit];
            const floats* from = gains.data() + first % 2;
            floats* to = gains.data() + first % 2;
            if (first % 2 == 1) {
                one = hn::Max(one, gains[0]);
            }
            for (; gains.end() - from >= 2; from += 2) {
                zero = hn::Max(zero, from[0]);
                one = hn::Max(one, from[1]);
                *to++ = hn::Max(from[0], from[1]);
            }
            if (from != gains.end()) {
                zero = hn::Max(zero, *from);
                *to++ = *from;
            }
            gains = gains.first(to - gains.data());
            d_zero[bit] = zero;
            d_one[bit] = one;
        }
    }

    /// Takes in a value whose bits from `low` on are all alike.
    HWY_INLINE void add_alike(floats gain, bool ones, size_t low)
    {
        auto& best = ones ? d_one : d_zero;
        for (size_t bit = low; bit < d_bits; bit++) {
            best[bit] = hn::Max(best[bit], gain);
        }
    }

    /// Fills the leading rows of `soft`, the highest bit first.
    HWY_INLINE void store(soft_planes& soft, size_t column) const
    {
        for (size_t bit = 0; bit < d_bits; bit++) {
            hn::Store(d_zero[bit] - d_one[bit], df, soft.row(d_bits - 1 - bit) + column);
        }
    }

private:
    size_t d_bits;
    std::array<floats, max_bits> d_zero;
    std::array<floats, max_bits> d_one;
};

} // namespace gr::imrelay::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
