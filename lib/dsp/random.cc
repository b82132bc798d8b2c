// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/random.h"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/random.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::imrelay::core::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using float_tag = hn::CappedTag<float, random_stream::lanes>;
using word_tag = hn::RebindToUnsigned<float_tag>;
using int_tag = hn::RebindToSigned<float_tag>;
using floats = hn::Vec<float_tag>;
using words = hn::Vec<word_tag>;

// Real values take their words a piece at a time, which stays in the cache.
constexpr size_t piece = 256;

// `count` is a multiple of 16 here, and of 64 below.
void words_kernel(std::uint32_t* out, size_t count, random_stream::state& state)
{
    constexpr size_t lanes = random_stream::lanes;
    const word_tag d;
    for (size_t lane = 0; lane < lanes; lane += hn::Lanes(d)) {
        std::uint32_t* s = state.data() + lane;
        auto s0 = hn::LoadU(d, s);
        auto s1 = hn::LoadU(d, s + lanes);
        auto s2 = hn::LoadU(d, s + 2 * lanes);
        auto s3 = hn::LoadU(d, s + 3 * lanes);
        for (size_t i = lane; i < count; i += lanes) {
            hn::StoreU(hn::RotateRight<25>(s0 + s3) + s0, d, out + i);
            const auto shifted = hn::ShiftLeft<9>(s1);
            s2 = hn::Xor(s2, s0);
            s3 = hn::Xor(s3, s1);
            s1 = hn::Xor(s1, s2);
            s0 = hn::Xor(s0, s3);
            s2 = hn::Xor(s2, shifted);
            s3 = hn::RotateRight<21>(s3);
        }
        hn::StoreU(s0, d, s);
        hn::StoreU(s1, d, s + lanes);
        hn::StoreU(s2, d, s + 2 * lanes);
        hn::StoreU(s3, d, s + 3 * lanes);
    }
}

// A bit for each byte of `count` words, a multiple of 16. Eight runs of 16 words share
// what is drawn.
void bits_kernel(std::uint32_t* out, size_t count, random_stream::state& state)
{
    constexpr size_t run = random_stream::lanes;
    const word_tag d;
    HWY_ALIGN std::uint32_t raw[piece];
    for (size_t done = 0; done < count; done += 8 * piece) {
        const size_t size = std::min(8 * piece, count - done);
        words_kernel(raw, ceil_div(size, 8 * run) * run, state);
        for (size_t lane = 0; lane < run; lane += hn::Lanes(d)) {
            for (size_t first = 0; first < size; first += 8 * run) {
                auto bits = hn::Load(d, raw + first / 8 + lane);
                for (size_t i = first; i < std::min(size, first + 8 * run); i += run) {
                    hn::StoreU(
                        hn::And(bits, hn::Set(d, 0x01010101)), d, out + done + i + lane);
                    bits = hn::ShiftRight<1>(bits);
                }
            }
        }
    }
}

HWY_INLINE floats as_signed(words value)
{
    return hn::ConvertTo(float_tag(), hn::BitCast(int_tag(), value));
}

// −ln u. Read as signed, the words give u below 1/2 and u − 1 above it, so a float is
// precise at both ends: for large noise and for deep fades.
HWY_INLINE floats minus_log(words high, words low)
{
    const float_tag d;
    const word_tag dw;
    const auto one = hn::Set(d, 1.0F);
    const auto fraction = hn::MulAdd(as_signed(hn::And(low, hn::Set(dw, 0xFFF))),
                                     hn::Set(d, 0x1p-12F),
                                     hn::Set(d, 0x1p-13F));
    const auto offset = (as_signed(high) + fraction) * hn::Set(d, 0x1p-32F);
    const auto u = hn::IfThenElse(offset < hn::Zero(d), offset + one, offset);

    // u = 2^exponent·(1 + f), with 1 + f between √½ and √2.
    const auto u_bits = hn::BitCast(int_tag(), u);
    const auto exponent = hn::ShiftRight<23>(u_bits - hn::Set(int_tag(), 0x3F3504F3));
    const auto mantissa = hn::BitCast(d, u_bits - hn::ShiftLeft<23>(exponent));
    const auto f = hn::IfThenElse(u > hn::Set(d, 0.75F), offset, mantissa - one);

    // ln(1 + f) = 2·atanh(s)
    const auto s = f / (f + hn::Set(d, 2.0F));
    const auto s2 = s * s;
    auto series = hn::MulAdd(s2, hn::Set(d, -2.0F / 7), hn::Set(d, -2.0F / 5));
    series = hn::MulAdd(s2, series, hn::Set(d, -2.0F / 3));
    series = hn::MulAdd(s2, series, hn::Set(d, -2.0F));
    return hn::MulAdd(hn::ConvertTo(d, exponent), hn::Set(d, -0.69314718F), s * series);
}

/// Horner's rule, from the highest power down.
template <class... Lower>
HWY_INLINE floats polynomial(floats x, float highest, Lower... lower)
{
    floats sum = hn::Set(float_tag(), highest);
    ((sum = hn::MulAdd(sum, x, hn::Set(float_tag(), lower))), ...);
    return sum;
}

// −ln u of one word each, to 8e-6 of the value plus 3e-8. Returns false if some u lies
// within 2^-16 of either end, where a word is too coarse.
HWY_INLINE bool
coarse_powers(float* out, const std::uint32_t* raw, size_t count, float mean)
{
    const float_tag d;
    const word_tag dw;
    const auto near = hn::Set(dw, 1U << 16U);
    const auto root_half = hn::Set(dw, 0x3F3504F3);
    const auto mantissa = hn::Set(dw, 0x7FFFFF);
    auto nearest = near + near;
    for (size_t i = 0; i < count; i += hn::Lanes(d)) {
        const auto word = hn::LoadU(dw, raw + i);
        nearest = hn::Min(nearest, word + near);
        const auto bits = hn::BitCast(dw, as_signed(hn::ShiftRight<1>(word))) -
                          hn::Set(dw, 0x3F3504F3 + (31U << 23U));
        const auto f =
            hn::BitCast(d, hn::And(bits, mantissa) + root_half) - hn::Set(d, 1.0F);
        // A minimax fit of −ln(1 + f)/f.
        const auto rest = f * polynomial(f,
                                         0.14292059F,
                                         -0.22055932F,
                                         0.25403271F,
                                         -0.33258024F,
                                         0.49990218F,
                                         -1.0000046F);
        const auto power = hn::MulAdd(as_signed(hn::AndNot(mantissa, bits)),
                                      hn::Set(d, -0.69314718F * 0x1p-23F),
                                      rest);
        hn::StoreU(power * hn::Set(d, mean), d, out + i);
    }
    return hn::AllTrue(dw, nearest == near + near);
}

HWY_INLINE void fine_powers(float* out,
                            const std::uint32_t* high,
                            const std::uint32_t* low,
                            size_t count,
                            float mean)
{
    const float_tag d;
    const word_tag dw;
    for (size_t i = 0; i < count; i += hn::Lanes(d)) {
        const auto power = minus_log(hn::LoadU(dw, high + i), hn::LoadU(dw, low + i));
        hn::StoreU(power * hn::Set(d, mean), d, out + i);
    }
}

// Turns the powers in `re` into complex values. Of a phase's word, the highest bit
// mirrors the angle in the right half plane that the others give.
template <class Phase>
HWY_INLINE void give_phases(float* re, float* im, size_t count, const Phase& phase_of)
{
    const float_tag d;
    for (size_t i = 0; i < count; i += hn::Lanes(d)) {
        const words phase = phase_of(i);
        const auto radius = hn::Sqrt(hn::LoadU(d, re + i));
        const auto x =
            as_signed(phase + phase) * hn::Set(d, static_cast<float>(pi * 0x1p-32));
        const auto square = x * x;
        // Minimax fits, to 6e-7 and 5e-8.
        const auto sinc =
            polynomial(square, -1.8363655e-4F, 8.3063253e-3F, -0.16664828F, 0.99999662F);
        const auto cosine = polynomial(square,
                                       2.3153973e-5F,
                                       -1.3853707e-3F,
                                       4.1663585e-2F,
                                       -0.49999905F,
                                       0.99999995F);
        const auto mirror = hn::And(hn::BitCast(d, phase), hn::SignBit(d));
        hn::StoreU(hn::Xor(cosine * radius, mirror), d, re + i);
        hn::StoreU(sinc * x * radius, d, im + i);
    }
}

// A word and its multiple by the golden ratio form a lattice, which covers the square of
// u and phase as evenly as 2^32 points can. Another value's lowest bits fill its gaps.
HWY_INLINE void
coarse_phases(float* re, float* im, const std::uint32_t* raw, size_t count)
{
    const word_tag dw;
    give_phases(re, im, count, [&](size_t i) HWY_ATTR {
        const auto other = hn::LoadU(dw, raw + (i ^ random_stream::lanes));
        return hn::Xor(hn::LoadU(dw, raw + i) * hn::Set(dw, 0x9E3779B9),
                       hn::And(other, hn::Set(dw, 0xFFFF)));
    });
}

HWY_INLINE void fine_phases(float* re, float* im, const std::uint32_t* low, size_t count)
{
    const word_tag dw;
    give_phases(re, im, count, [&](size_t i) HWY_ATTR {
        return hn::OrAnd(
            hn::Set(dw, 0x800), hn::LoadU(dw, low + i), hn::Set(dw, ~0xFFFU));
    });
}

void box_muller_kernel(float* re,
                       float* im,
                       const std::uint32_t* high,
                       const std::uint32_t* low,
                       size_t count)
{
    if (low) {
        fine_powers(re, high, low, count, 1);
        fine_phases(re, im, low, count);
    } else {
        coarse_powers(re, high, count, 1);
        coarse_phases(re, im, high, count);
    }
}

// Only a piece with a value in the far tails, which is one in 128, draws a second word
// for each. Returns whether this one has.
HWY_INLINE bool draw_powers(
    float* out, std::uint32_t* raw, size_t size, random_stream::state& state, float mean)
{
    words_kernel(raw, size, state);
    if (coarse_powers(out, raw, size, mean)) {
        return false;
    }
    words_kernel(raw + size, size, state);
    fine_powers(out, raw, raw + size, size, mean);
    return true;
}

// `shape`, unless it is null, multiplies the variance of each value.
void gaussian_kernel(float* re,
                     float* im,
                     size_t count,
                     random_stream::state& state,
                     float variance,
                     const float* shape)
{
    const float_tag d;
    HWY_ALIGN std::uint32_t raw[2 * piece];
    for (size_t done = 0; done < count; done += piece) {
        const size_t size = std::min(piece, count - done);
        const bool is_fine = draw_powers(re + done, raw, size, state, variance);
        for (size_t i = done; shape && i < done + size; i += hn::Lanes(d)) {
            hn::StoreU(hn::LoadU(d, re + i) * hn::LoadU(d, shape + i), d, re + i);
        }
        if (is_fine) {
            fine_phases(re + done, im + done, raw + size, size);
        } else {
            coarse_phases(re + done, im + done, raw, size);
        }
    }
}

void exponential_kernel(float* out, size_t count, random_stream::state& state, float mean)
{
    HWY_ALIGN std::uint32_t raw[2 * piece];
    for (size_t done = 0; done < count; done += piece) {
        draw_powers(out + done, raw, std::min(piece, count - done), state, mean);
    }
}

void scale_kernel(float* out, const float* in, size_t count, float gain)
{
    const hn::ScalableTag<float> d;
    size_t i = 0;
    for (; i + hn::Lanes(d) <= count; i += hn::Lanes(d)) {
        hn::StoreU(hn::LoadU(d, in + i) * hn::Set(d, gain), d, out + i);
    }
    for (; i < count; i++) {
        out[i] = in[i] * gain;
    }
}

} // namespace gr::imrelay::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::imrelay::core {

HWY_EXPORT(words_kernel);
HWY_EXPORT(bits_kernel);
HWY_EXPORT(box_muller_kernel);
HWY_EXPORT(gaussian_kernel);
HWY_EXPORT(exponential_kernel);
HWY_EXPORT(scale_kernel);

namespace {

constexpr std::uint64_t golden_ratio = 0x9E3779B97F4A7C15;

// The output function of SplitMix64.
std::uint64_t mix(std::uint64_t x)
{
    x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9;
    x = (x ^ (x >> 27)) * 0x94D049BB133111EB;
    return x ^ (x >> 31);
}

void fill_bits(std::uint8_t* out, size_t count, random_stream::state& state)
{
    HWY_DYNAMIC_DISPATCH(bits_kernel)
    (reinterpret_cast<std::uint32_t*>(out), count / 4, state);
}

constexpr auto unchanged = [](auto* to, const auto* from, size_t count) {
    std::copy_n(from, count, to);
};

auto scaled(float gain)
{
    return [gain](float* to, const float* from, size_t count) {
        HWY_DYNAMIC_DISPATCH(scale_kernel)(to, from, count, gain);
    };
}

} // namespace

random_stream::random_stream(std::initializer_list<std::uint64_t> key)
{
    std::uint64_t hash = 0;
    for (const std::uint64_t part : key) {
        hash = mix(mix(hash + golden_ratio) ^ part);
    }
    for (size_t i = 0; i < d_state.size(); i += 2) {
        hash += golden_ratio;
        const std::uint64_t both = mix(hash);
        d_state[i] = static_cast<std::uint32_t>(both);
        d_state[i + 1] = static_cast<std::uint32_t>(both >> 32);
    }
}

template <class T, class Refill, class Copy>
void random_stream::draw(span<T> out, reserve<T>& kept, Refill refill, Copy copy)
{
    while (!out.empty()) {
        if (kept.used == block) {
            refill(kept.items.data());
            kept.used = 0;
        }
        const size_t size = std::min(out.size(), block - kept.used);
        copy(out.data(), kept.items.data() + kept.used, size);
        kept.used += size;
        out = out.subspan(size);
    }
}

void random_stream::words(span<std::uint32_t> out)
{
    const auto refill = [this](std::uint32_t* items) {
        HWY_DYNAMIC_DISPATCH(words_kernel)(items, block, d_state);
    };
    draw(out, d_words, refill, unchanged);
}

std::uint32_t random_stream::word()
{
    std::uint32_t value = 0;
    words({ &value, 1 });
    return value;
}

double random_stream::uniform()
{
    const std::uint64_t high = word();
    return (static_cast<double>(high << 20 | word() >> 12) + 0.5) * 0x1p-52;
}

void random_stream::bits(span<std::uint8_t> out)
{
    const auto refill = [this](std::uint8_t* items) { fill_bits(items, block, d_state); };
    draw(out, d_bits, refill, unchanged);
}

void random_stream::bits(bit_planes& out)
{
    fill_bits(out.row(0), out.rows() * out.stride(), d_state);
}

void random_stream::gaussian(span<float> out, float variance)
{
    const auto refill = [this](float* items) {
        HWY_DYNAMIC_DISPATCH(gaussian_kernel)
        (items, items + block / 2, block / 2, d_state, 2.0F, nullptr);
    };
    draw(out, d_gaussians, refill, scaled(std::sqrt(variance)));
}

void random_stream::gaussian(span<cf32> out, float variance)
{
    gaussian({ reinterpret_cast<float*>(out.data()), 2 * out.size() }, variance / 2);
}

void random_stream::gaussian(complex_planes& out, float variance)
{
    HWY_DYNAMIC_DISPATCH(gaussian_kernel)
    (out.re.row(0),
     out.im.row(0),
     out.rows() * out.re.stride(),
     d_state,
     variance,
     nullptr);
}

void random_stream::gaussian(complex_planes& out,
                             const planes<float>& shape,
                             float variance)
{
    out.resize(shape.rows(), shape.columns());
    const size_t count = shape.rows() * shape.stride();
    HWY_DYNAMIC_DISPATCH(gaussian_kernel)
    (out.re.row(0), out.im.row(0), count, d_state, variance, shape.row(0));
}

void random_stream::exponential(span<float> out, float mean)
{
    const auto refill = [this](float* items) {
        HWY_DYNAMIC_DISPATCH(exponential_kernel)(items, block, d_state, 1.0F);
    };
    draw(out, d_exponentials, refill, scaled(mean));
}

void random_stream::exponential(planes<float>& out, float mean)
{
    HWY_DYNAMIC_DISPATCH(exponential_kernel)
    (out.row(0), out.rows() * out.stride(), d_state, mean);
}

void box_muller(complex_planes& out,
                const planes<std::uint32_t>& high,
                const planes<std::uint32_t>* low)
{
    out.resize(high.rows(), high.columns());
    const size_t count = high.rows() * high.stride();
    HWY_DYNAMIC_DISPATCH(box_muller_kernel)
    (out.re.row(0), out.im.row(0), high.row(0), low ? low->row(0) : nullptr, count);
}

} // namespace gr::imrelay::core
#endif
