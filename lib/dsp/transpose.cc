// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/transpose.h"

#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/transpose.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::imrelay::core::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Four rows at a time are interleaved in SIMD, and each column's four bytes then move as
// one word. Where fewer rows are left, the word reaches into the next subblock.
constexpr size_t group = 4;
constexpr size_t tile = bit_planes::padding;

/// The columns whose words stay inside the subblocks.
size_t safe_columns(size_t rows, size_t columns)
{
    return columns - std::min(columns, rows % group ? ceil_div(group - 1, rows) : 0);
}

void bits_to_planes(bit_planes& out, const std::uint8_t* subblocks)
{
    const hn::CappedTag<std::uint8_t, tile> d;
    const size_t rows = out.rows();
    const size_t safe = safe_columns(rows, out.columns());
    HWY_ALIGN std::uint8_t tile_words[group * tile] = {};
    for (size_t first = 0; first < safe; first += tile) {
        const size_t count = std::min(tile, safe - first);
        for (size_t r = 0; r < rows; r += group) {
            for (size_t c = 0; c < count; c++) {
                std::memcpy(
                    tile_words + group * c, subblocks + (first + c) * rows + r, group);
            }
            for (size_t c = 0; c < count; c += hn::Lanes(d)) {
                hn::Vec<decltype(d)> row[group];
                hn::LoadInterleaved4(
                    d, tile_words + group * c, row[0], row[1], row[2], row[3]);
                for (size_t j = 0; j < std::min(group, rows - r); j++) {
                    hn::Store(row[j], d, out.row(r + j) + first + c);
                }
            }
        }
    }
    for (size_t c = safe; c < out.columns(); c++) {
        for (size_t r = 0; r < rows; r++) {
            out(r, c) = subblocks[c * rows + r];
        }
    }
}

void bits_from_planes(std::uint8_t* subblocks, const bit_planes& in)
{
    const hn::CappedTag<std::uint8_t, tile> d;
    const size_t rows = in.rows();
    const size_t safe = safe_columns(rows, in.columns());
    HWY_ALIGN std::uint8_t tile_words[group * tile];
    for (size_t first = 0; first < safe; first += tile) {
        const size_t count = std::min(tile, safe - first);
        // The last rows go first, so that what their words spill is overwritten.
        for (size_t r = ceil_div(rows, group) * group; r > 0;) {
            r -= group;
            for (size_t c = 0; c < count; c += hn::Lanes(d)) {
                const auto row = [&](size_t j) HWY_ATTR {
                    return hn::Load(d, in.row(std::min(r + j, rows - 1)) + first + c);
                };
                hn::StoreInterleaved4(
                    row(0), row(1), row(2), row(3), d, tile_words + group * c);
            }
            for (size_t c = 0; c < count; c++) {
                std::memcpy(
                    subblocks + (first + c) * rows + r, tile_words + group * c, group);
            }
        }
    }
    for (size_t c = safe; c < in.columns(); c++) {
        for (size_t r = 0; r < rows; r++) {
            subblocks[c * rows + r] = in(r, c);
        }
    }
}

} // namespace gr::imrelay::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::imrelay::core {

HWY_EXPORT(bits_to_planes);
HWY_EXPORT(bits_from_planes);

void to_planes(bit_planes& out, span<const std::uint8_t> subblocks, size_t rows)
{
    out.resize(rows, subblocks.size() / rows);
    HWY_DYNAMIC_DISPATCH(bits_to_planes)(out, subblocks.data());
}

void from_planes(span<std::uint8_t> subblocks, const bit_planes& in)
{
    if (in.rows()) {
        HWY_DYNAMIC_DISPATCH(bits_from_planes)(subblocks.data(), in);
    }
}

} // namespace gr::imrelay::core
#endif
