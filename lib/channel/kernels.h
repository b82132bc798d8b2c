// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/imrelay/dsp/planes.h>

/// The per-sample work of the channel. A result never depends on its place in a call, so
/// a stream may be cut anywhere. Unless they say otherwise, the kernels read and write
/// up to `overrun` items past `count`.
namespace gr::imrelay::core::channel_kernels {

inline constexpr size_t overrun = 64;

/// A position in complex samples whose two parts are kept apart.
struct cursor {
    float* re;
    float* im;

    cursor operator+(size_t count) const { return { re + count, im + count }; }
};

/// Room for complex samples, and for the kernels' overrun.
class buffer
{
public:
    explicit buffer(size_t size = 0) { resize(size); }

    /// Keeps the content, and adds zeros.
    void resize(size_t size)
    {
        d_re.resize(size + overrun);
        d_im.resize(size + overrun);
    }
    size_t size() const { return d_re.size() - overrun; }
    cursor at(size_t index = 0) { return cursor{ d_re.data(), d_im.data() } + index; }
    void clear(size_t from, size_t count);

private:
    aligned_vector<float> d_re;
    aligned_vector<float> d_im;
};

/// How many samples at the start of `in` are zero, or if not `silent`, are not. No
/// overrun.
size_t run_length(span<const cf32> in, bool silent);

/// out[i] = in[i], with no overrun.
void split(cursor out, span<const cf32> in);
void join(span<cf32> out, cursor in);

/// out[i] = in[i] + gain added[i] + offset, with no overrun.
void join_add(span<cf32> out, cursor in, cursor added, float gain, cf32 offset);

/// out[i] = Σ taps[k] in[i + k]. Real taps must be even in number.
void correlate(cursor out, cursor in, size_t count, span<const float> taps);
void correlate(cursor out, cursor in, size_t count, span<const cf32> taps);

/// total[i] += (first + i) in[i]. `first + count` is below 2^24.
void add_ramped(cursor total, cursor in, size_t count, size_t first);

/// total[i] += a[i] b[i].
void add_product(cursor total, cursor a, cursor b, size_t count);
void add_product(cursor total, cursor a, cf32 b, size_t count);

/// One output of a polyphase filter: its first input, and the taps of its phase.
struct filter_step {
    size_t first;
    const float* taps;
};

inline constexpr size_t tap_multiple = 8;

/// out[i] = Σ steps[i].taps[k] in[steps[i].first + k], over `length` taps, which is a
/// multiple of tap_multiple. No overrun.
void polyphase(span<cf32> out, cursor in, const filter_step* steps, size_t length);

/// values[i] /= (1 + (|values[i]|² / saturation_power)²)^(1/4).
void compress(span<cf32> values, float saturation_power);

/// out[i] = exp(j radians[i]). Their number is a multiple of `overrun`.
void phasors(cursor out, span<const float> radians);

struct receiver_faults {
    cf32 image;
    cf32 dc;
    float steps = 0; ///< Of the converter, from 0 to full scale; 0 for no converter.
};

/// With v = (values[i] + added[i]) turns[i], values[i] = v + image conj(v) + dc, rounded
/// and clipped by the converter.
void impair(cursor values,
            cursor added,
            cursor turns,
            size_t count,
            const receiver_faults& faults);

} // namespace gr::imrelay::core::channel_kernels
