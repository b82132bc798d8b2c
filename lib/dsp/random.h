// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/imrelay/dsp/planes.h>

#include <array>
#include <initializer_list>

namespace gr::imrelay::core {

/// Random numbers that depend on a key alone. Different keys give independent streams,
/// and making one costs about as much as drawing a hundred values.
///
/// The generator is 16 interleaved copies of xoshiro128++ (Blackman and Vigna, "Scrambled
/// Linear Pseudorandom Number Generators"). Integers are the same on every SIMD target;
/// real values agree to rounding.
///
/// Consecutive calls of one method that takes a span give the same values however the
/// request is cut into pieces. Methods that take planes fill the shape that these have,
/// padding included, and are the faster.
class random_stream
{
public:
    /// \param key Any words, such as { seed, point, batch }; order and number matter.
    explicit random_stream(std::initializer_list<std::uint64_t> key);

    /// 32 uniform bits an item.
    void words(span<std::uint32_t> out);
    std::uint32_t word();

    /// Uniform on (0, 1), in steps of 2^-52.
    double uniform();

    /// 0 or 1 an item.
    void bits(span<std::uint8_t> out);
    void bits(bit_planes& out);

    /// N(0, variance), right to 7.9 standard deviations, where it ends.
    void gaussian(span<float> out, float variance = 1.0F);

    /// CN(0, variance): each of the two parts has half the variance.
    void gaussian(span<cf32> out, float variance = 1.0F);
    void gaussian(complex_planes& out, float variance = 1.0F);
    /// A value for each of `shape`, which multiplies its variance. Resizes `out`.
    void gaussian(complex_planes& out, const planes<float>& shape, float variance);

    /// The power of a Rayleigh channel: from 1e-13 to 31 times the mean, never zero.
    void exponential(span<float> out, float mean = 1.0F);
    void exponential(planes<float>& out, float mean = 1.0F);

    static constexpr size_t lanes = 16;
    using state = std::array<std::uint32_t, 4 * lanes>;

private:
    static constexpr size_t block = 256;

    /// Values that were made as a whole block and are not handed out yet.
    template <class T>
    struct reserve {
        std::array<T, block> items;
        size_t used = block;
    };

    template <class T, class Refill, class Copy>
    void draw(span<T> out, reserve<T>& kept, Refill refill, Copy copy);

    state d_state;
    reserve<std::uint32_t> d_words;
    reserve<std::uint8_t> d_bits;
    reserve<float> d_gaussians;
    reserve<float> d_exponentials;
};

/// The Box-Muller transform behind gaussian(), open so that its far tails can be tested.
/// Two words of one shape give CN(0, 1), whose power is −ln u. The 44 bits of u are
/// `high` followed by the last 12 bits of `low`; the other 20 give the phase.
/// With no `low`, one word gives both, which serves for u from 2^-16 to 1 − 2^-16.
void box_muller(complex_planes& out,
                const planes<std::uint32_t>& high,
                const planes<std::uint32_t>* low);

} // namespace gr::imrelay::core
