// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/errors.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sim/errors.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::imrelay::sim::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

bit_errors count_errors_kernel(const core::bit_planes& sent,
                               const core::bit_planes& found,
                               size_t first_row,
                               size_t end_row)
{
    const hn::ScalableTag<std::uint8_t> d;
    bit_errors errors;
    for (size_t c = 0; c < sent.columns(); c += hn::Lanes(d)) {
        const auto inside = hn::FirstN(d, std::min(sent.columns() - c, hn::Lanes(d)));
        auto any = hn::FirstN(d, 0);
        for (size_t r = first_row; r < end_row; r++) {
            const auto wrong = hn::And(
                inside, hn::Load(d, sent.row(r) + c) != hn::Load(d, found.row(r) + c));
            errors.bits += hn::CountTrue(d, wrong);
            any = hn::Or(any, wrong);
        }
        errors.blocks += hn::CountTrue(d, any);
    }
    return errors;
}

} // namespace gr::imrelay::sim::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::imrelay::sim {

HWY_EXPORT(count_errors_kernel);

bit_errors count_errors(const core::bit_planes& sent,
                        const core::bit_planes& found,
                        size_t first_row,
                        size_t end_row)
{
    return HWY_DYNAMIC_DISPATCH(count_errors_kernel)(sent, found, first_row, end_row);
}

} // namespace gr::imrelay::sim
#endif
