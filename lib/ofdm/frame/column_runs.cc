// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/frame/column_runs.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ofdm/frame/column_runs.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::imrelay::phy::HWY_NAMESPACE {
using namespace core::HWY_NAMESPACE;

/// Calls move(d, run, i) for pieces from i on that cover each run, and may overlap.
/// Pilots and empty subcarriers lie between the runs, so no piece passes a run's end.
template <class Move>
HWY_INLINE void for_each_piece(span<const column_run> runs, Move move)
{
    const hn::CappedTag<float, 4> d; // runs are 12 long at most
    const size_t lanes = hn::Lanes(d);
    for (const column_run run : runs) {
        for (size_t done = 0; done < run.length; done += run.length < lanes ? 1 : lanes) {
            if (run.length < lanes) {
                move(hn::CappedTag<float, 1>(), run, done);
            } else {
                move(d, run, std::min(done, run.length - lanes));
            }
        }
    }
}

void place_kernel(grid& symbols,
                  size_t first_row,
                  const core::complex_planes& batch,
                  symbol_runs where,
                  float gain)
{
    const size_t end = batch.columns();
    const size_t step = where.subblocks;
    const size_t stride = symbols.stride();
    for_each_piece(where.runs, [&](auto d, const column_run& run, size_t i) HWY_ATTR {
        cf32* const to = symbols.row(first_row) + run.column + i;
        const float* const re = batch.re.row(run.row) + run.subblock + i;
        const float* const im = batch.im.row(run.row) + run.subblock + i;
        for (size_t b = 0, c = 0; b < end; b += step, c += stride) {
            const auto x = make_complex(hn::LoadU(d, re + b), hn::LoadU(d, im + b));
            store(scale(x, hn::Set(d, gain)), d, to + c);
        }
    });
}

void collect_kernel(core::complex_planes& batch,
                    const grid& symbols,
                    size_t first_row,
                    symbol_runs where)
{
    const size_t end = batch.columns();
    const size_t step = where.subblocks;
    const size_t stride = symbols.stride();
    for_each_piece(where.runs, [&](auto d, const column_run& run, size_t i) HWY_ATTR {
        const cf32* const from = symbols.row(first_row) + run.column + i;
        float* const re = batch.re.row(run.row) + run.subblock + i;
        float* const im = batch.im.row(run.row) + run.subblock + i;
        for (size_t b = 0, c = 0; b < end; b += step, c += stride) {
            const auto x = load(d, from + c);
            hn::StoreU(x.re, d, re + b);
            hn::StoreU(x.im, d, im + b);
        }
    });
}

} // namespace gr::imrelay::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::imrelay::phy {

HWY_EXPORT(place_kernel);
HWY_EXPORT(collect_kernel);

void place_runs(grid& symbols,
                size_t first_row,
                const core::complex_planes& batch,
                symbol_runs where,
                float gain)
{
    HWY_DYNAMIC_DISPATCH(place_kernel)(symbols, first_row, batch, where, gain);
}

void collect_runs(core::complex_planes& batch,
                  const grid& symbols,
                  size_t first_row,
                  symbol_runs where)
{
    HWY_DYNAMIC_DISPATCH(collect_kernel)(batch, symbols, first_row, where);
}

} // namespace gr::imrelay::phy
#endif
