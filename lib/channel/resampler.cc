// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/resampler.h"

#include <cmath>

namespace gr::imrelay::core {
namespace {

constexpr size_t sinc_length = 2 * sinc_reach;
constexpr size_t sinc_phases = 1024;
constexpr double kaiser_beta = 7.0;
// How far the position may slide while one filter is in use, in samples. With the
// spacing of the phases, this keeps the error 60 dB below the signal.
constexpr double largest_slide = 1.0 / 512;

sample_index floor_index(double x) { return static_cast<sample_index>(std::floor(x)); }

double bessel_i0(double x)
{
    double sum = 1;
    double term = 1;
    for (int k = 1; k < 20; k++) {
        term *= x * x / (4 * k * k);
        sum += term;
    }
    return sum;
}

std::vector<float> sinc_table()
{
    std::vector<float> table;
    for (size_t phase = 0; phase <= sinc_phases; phase++) {
        for (sample_index k = 1 - sinc_reach; k <= sinc_reach; k++) {
            const double t =
                static_cast<double>(k) - static_cast<double>(phase) / sinc_phases;
            table.push_back(static_cast<float>(windowed_sinc(t)));
        }
    }
    return table;
}

} // namespace

double windowed_sinc(double t, double bandwidth)
{
    static const double peak = bessel_i0(kaiser_beta);
    const double edge = t / sinc_reach;
    if (std::abs(edge) > 1) {
        return 0;
    }
    const double sinc = t == 0 ? bandwidth : std::sin(pi * bandwidth * t) / (pi * t);
    return sinc * bessel_i0(kaiser_beta * std::sqrt(1 - edge * edge)) / peak;
}

span<const float> sinc_weights(double fraction)
{
    static const std::vector<float> table = sinc_table();
    const auto phase = static_cast<size_t>(floor_index(fraction * sinc_phases + 0.5));
    return { &table[phase * sinc_length], sinc_length };
}

resampler::resampler(double drift, double delay, sample_index history)
    : d_drift(drift),
      d_delay(delay),
      d_reach(drift == 0 && delay == std::floor(delay) ? 0 : sinc_reach + 1),
      d_begin(floor_index(offset(static_cast<double>(-history))) - history - d_reach),
      d_needed(d_begin)
{
    while (d_segment > 1 &&
           static_cast<double>(d_segment) * std::abs(drift) > largest_slide) {
        d_segment /= 2;
    }
    d_input.resize(static_cast<size_t>(-d_begin));
}

sample_index resampler::first_reaching(sample_index input, sample_index reach) const
{
    return floor_index((static_cast<double>(input - reach) + d_delay) / (1 + d_drift));
}

void resampler::make_room(size_t count)
{
    if (static_cast<size_t>(d_end - d_begin) + count <= d_input.size()) {
        return;
    }
    const sample_index begin = std::clamp(d_needed, d_begin, d_end);
    const auto kept = static_cast<size_t>(d_end - begin);
    if (begin != d_begin) {
        const auto from = d_input.at(static_cast<size_t>(begin - d_begin));
        std::copy_n(from.re, kept, d_input.at().re);
        std::copy_n(from.im, kept, d_input.at().im);
        d_begin = begin;
    }
    // With as much to spare, a sample is moved once on average.
    d_input.resize(std::max(d_input.size(), 2 * kept + count));
}

void resampler::write_silence(sample_index until)
{
    if (d_needed > d_end) {
        d_begin = d_end = std::min(d_needed, until);
    }
    if (until > d_end) {
        const auto count = static_cast<size_t>(until - d_end);
        make_room(count);
        d_input.clear(static_cast<size_t>(d_end - d_begin), count);
        d_end = until;
    }
}

void resampler::push(span<const cf32> in)
{
    if (in.empty()) {
        return;
    }
    write_silence(d_pushed);
    make_room(in.size());
    channel_kernels::split(d_input.at(static_cast<size_t>(d_end - d_begin)), in);
    d_end += static_cast<sample_index>(in.size());
    d_pushed = d_end;
    d_activity.push(in);
}

void resampler::push_silence(size_t count)
{
    d_pushed += static_cast<sample_index>(count);
    d_activity.push_silence(count);
}

sample_index resampler::whole(sample_index n) const
{
    return n + floor_index(offset(static_cast<double>(n)));
}

bool resampler::skip_if_silent(sample_index first, size_t count)
{
    d_needed = whole(first) - d_reach;
    d_activity.forget_before(d_needed);
    const auto& bursts = d_activity.bursts();
    return bursts.empty() ||
           bursts.front().begin >
               whole(first + static_cast<sample_index>(count)) + d_reach;
}

channel_kernels::cursor resampler::read(sample_index first, size_t count)
{
    const auto input = [&](sample_index index) {
        return d_input.at(static_cast<size_t>(index - d_begin));
    };
    const sample_index end = first + static_cast<sample_index>(count);
    d_needed = whole(first) - d_reach;
    const sample_index reached = whole(end) + d_reach;
    write_silence(end > known() ? reached : std::min(reached, d_pushed));
    if (d_reach == 0) {
        return input(whole(first));
    }

    d_output.resize(std::max(d_output.size(), count));
    for (sample_index n = first; n < end;) {
        const sample_index segment = n & -d_segment;
        const sample_index stop = std::min(end, segment + d_segment);
        const double shift = offset(static_cast<double>(2 * segment + d_segment - 1) / 2);
        channel_kernels::correlate(d_output.at(static_cast<size_t>(n - first)),
                                   input(n + floor_index(shift) + 1 - sinc_reach),
                                   static_cast<size_t>(stop - n),
                                   sinc_weights(shift - std::floor(shift)));
        n = stop;
    }
    return d_output.at();
}

} // namespace gr::imrelay::core
