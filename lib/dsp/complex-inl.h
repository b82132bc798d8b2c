// SPDX-License-Identifier: GPL-3.0-or-later
// Complex arithmetic on SIMD vectors. Highway includes this once for each target.
#if defined(IMRELAY_CORE_COMPLEX_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef IMRELAY_CORE_COMPLEX_INL_H
#undef IMRELAY_CORE_COMPLEX_INL_H
#else
#define IMRELAY_CORE_COMPLEX_INL_H
#endif

#include <gnuradio/imrelay/dsp/types.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::imrelay::core::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

template <class V>
struct complex_vector {
    V re;
    V im;
};

template <class V>
HWY_INLINE complex_vector<V> make_complex(V re, V im)
{
    return { re, im };
}

/// From interleaved values of any alignment.
template <class D>
HWY_INLINE complex_vector<hn::Vec<D>> load(D d, const cf32* from)
{
    complex_vector<hn::Vec<D>> x;
    hn::LoadInterleaved2(d, reinterpret_cast<const float*>(from), x.re, x.im);
    return x;
}

template <class V, class D>
HWY_INLINE void store(complex_vector<V> x, D d, cf32* to)
{
    hn::StoreInterleaved2(x.re, x.im, d, reinterpret_cast<float*>(to));
}

#if HWY_TARGET == HWY_AVX2
// Loads and stores can move a vector's halves for nothing, where a shuffle between the
// halves is slow.
HWY_INLINE complex_vector<hn::Vec256<float>> load(hn::ScalableTag<float> /*d*/,
                                                  const cf32* from)
{
    const auto* parts = reinterpret_cast<const float*>(from);
    const auto even = _mm256_loadu2_m128(parts + 8, parts);
    const auto odd = _mm256_loadu2_m128(parts + 12, parts + 4);
    return { { _mm256_shuffle_ps(even, odd, _MM_SHUFFLE(2, 0, 2, 0)) },
             { _mm256_shuffle_ps(even, odd, _MM_SHUFFLE(3, 1, 3, 1)) } };
}

HWY_INLINE void
store(complex_vector<hn::Vec256<float>> x, hn::ScalableTag<float> /*d*/, cf32* to)
{
    auto* parts = reinterpret_cast<float*>(to);
    _mm256_storeu2_m128(parts + 8, parts, _mm256_unpacklo_ps(x.re.raw, x.im.raw));
    _mm256_storeu2_m128(parts + 12, parts + 4, _mm256_unpackhi_ps(x.re.raw, x.im.raw));
}
#elif HWY_TARGET == HWY_AVX3
/// Highway 1.0 takes six shuffles for this, where two will do.
HWY_INLINE void
store(complex_vector<hn::Vec512<float>> x, hn::ScalableTag<float> /*d*/, cf32* to)
{
    const auto low =
        _mm512_setr_epi32(0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
    const auto high = _mm512_add_epi32(low, _mm512_set1_epi32(8));
    _mm512_storeu_ps(to, _mm512_permutex2var_ps(x.re.raw, low, x.im.raw));
    _mm512_storeu_ps(to + 8, _mm512_permutex2var_ps(x.re.raw, high, x.im.raw));
}
#endif

template <class D>
HWY_INLINE complex_vector<hn::Vec<D>> broadcast(D d, cf32 value)
{
    return { hn::Set(d, value.real()), hn::Set(d, value.imag()) };
}

template <class V>
HWY_INLINE complex_vector<V> operator+(complex_vector<V> a, complex_vector<V> b)
{
    return { a.re + b.re, a.im + b.im };
}

template <class V>
HWY_INLINE complex_vector<V> operator-(complex_vector<V> a, complex_vector<V> b)
{
    return { a.re - b.re, a.im - b.im };
}

template <class V>
HWY_INLINE complex_vector<V> operator*(complex_vector<V> a, complex_vector<V> b)
{
    return { hn::NegMulAdd(a.im, b.im, a.re * b.re),
             hn::MulAdd(a.im, b.re, a.re * b.im) };
}

/// a · conj(b)
template <class V>
HWY_INLINE complex_vector<V> times_conjugate(complex_vector<V> a, complex_vector<V> b)
{
    return { hn::MulAdd(a.im, b.im, a.re * b.re),
             hn::NegMulAdd(a.re, b.im, a.im * b.re) };
}

template <class V>
HWY_INLINE complex_vector<V> scale(complex_vector<V> x, V factor)
{
    return { x.re * factor, x.im * factor };
}

template <class V>
HWY_INLINE V norm(complex_vector<V> x)
{
    return hn::MulAdd(x.re, x.re, x.im * x.im);
}

template <class D, class V>
HWY_INLINE cf32 sum_of_lanes(D d, complex_vector<V> x)
{
    return { hn::GetLane(hn::SumOfLanes(d, x.re)), hn::GetLane(hn::SumOfLanes(d, x.im)) };
}

/// exp(jx) for |x| <= π/2, by its Taylor series.
template <class D, class V>
HWY_INLINE complex_vector<V> small_phasor(D d, V x)
{
    const auto square = x * x;
    auto sine = hn::Set(d, -1.0F / 39916800.0F);
    auto cosine = hn::Set(d, -1.0F / 3628800);
    const auto term = [&](float of_sine, float of_cosine) HWY_ATTR {
        sine = hn::MulAdd(sine, square, hn::Set(d, of_sine));
        cosine = hn::MulAdd(cosine, square, hn::Set(d, of_cosine));
    };
    term(1.0F / 362880, 1.0F / 40320);
    term(-1.0F / 5040, -1.0F / 720);
    term(1.0F / 120, 1.0F / 24);
    term(-1.0F / 6, -1.0F / 2);
    term(1.0F, 1.0F);
    return { cosine, x * sine };
}

/// exp(j2π·turns), to within 1e-6.
template <class D, class V>
HWY_INLINE complex_vector<V> phasor(D d, V turns)
{
    const auto half =
        small_phasor(d, (turns - hn::Round(turns)) * hn::Set(d, static_cast<float>(pi)));
    const auto twice = half.im + half.im;
    return { hn::NegMulAdd(twice, half.im, hn::Set(d, 1.0F)), twice * half.re };
}

/// Calls step(d, i) over `count` items: whole vectors, then the rest one lane at a time.
template <class Step>
HWY_INLINE void for_each_vector(size_t count, Step step)
{
    const hn::ScalableTag<float> d;
    size_t i = 0;
    for (; i + hn::Lanes(d) <= count; i += hn::Lanes(d)) {
        step(d, i);
    }
    for (; i < count; i++) {
        step(hn::CappedTag<float, 1>(), i);
    }
}

} // namespace gr::imrelay::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
