// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/rate_converter.h"

#include "dsp/require.h"

#include <array>
#include <cmath>

namespace gr::imrelay::core {
namespace {

// Positions are rounded to this part of a sample of the lower rate: an error of -67 dB.
constexpr double resolution = 1.0 / 1024;
// A little over half the lower rate. The filter then rings less where symbols meet, which
// takes what a symbol leaks into the next from -47 to -53 dB.
constexpr double bandwidth = 1.02;
constexpr size_t batch = 256;

} // namespace

rate_converter::rate_converter(double step) : d_step(step)
{
    require(step > 0 && step <= 128, "step", step, "must be above 0 and at most 128");
    const double stretch = std::max(step, 1.0);
    d_reach = step == 1 ? 0 : static_cast<sample_index>(std::ceil(sinc_reach * stretch));
    d_phases = static_cast<size_t>(std::ceil(1 / (resolution * stretch)));
    d_length = ceil_div(2 * static_cast<size_t>(d_reach), channel_kernels::tap_multiple) *
               channel_kernels::tap_multiple;
    d_begin = -d_reach;
    d_input.resize(static_cast<size_t>(d_reach));
    for (size_t phase = 0; phase <= d_phases; phase++) {
        const double first = static_cast<double>(1 - d_reach) -
                             static_cast<double>(phase) / static_cast<double>(d_phases);
        for (size_t k = 0; k < d_length; k++) {
            const double t = (first + static_cast<double>(k)) / stretch;
            d_taps.push_back(static_cast<float>(windowed_sinc(t, bandwidth) / stretch));
        }
    }
}

void rate_converter::write(span<const cf32> in)
{
    const sample_index begin =
        std::clamp(static_cast<sample_index>(position(d_read)) - d_reach, d_begin, d_end);
    const auto kept = static_cast<size_t>(d_end - begin);
    if (begin != d_begin) {
        const auto from = d_input.at(static_cast<size_t>(begin - d_begin));
        std::copy_n(from.re, kept, d_input.at().re);
        std::copy_n(from.im, kept, d_input.at().im);
        d_begin = begin;
    }
    d_input.resize(std::max(d_input.size(), kept + in.size()));
    channel_kernels::split(d_input.at(kept), in);
    d_end += static_cast<sample_index>(in.size());
}

size_t rate_converter::readable() const
{
    const auto limit = static_cast<double>(d_end - d_reach);
    auto end = static_cast<sample_index>(std::ceil(limit / d_step));
    end -= position(end - 1) >= limit; // the division may have rounded up
    return static_cast<size_t>(std::max<sample_index>(end - d_read, 0));
}

void rate_converter::read(span<cf32> out)
{
    if (d_reach == 0) {
        channel_kernels::join(out, d_input.at(static_cast<size_t>(d_read - d_begin)));
        d_read += static_cast<sample_index>(out.size());
        return;
    }
    std::array<channel_kernels::filter_step, batch> steps;
    for (size_t done = 0; done < out.size(); done += batch) {
        const size_t count = std::min(batch, out.size() - done);
        for (size_t i = 0; i < count; i++) {
            const double at = position(d_read++);
            const auto whole = static_cast<sample_index>(at);
            const double halves =
                (at - static_cast<double>(whole)) * static_cast<double>(2 * d_phases);
            const auto phase = static_cast<size_t>(static_cast<int>(halves) + 1) / 2;
            steps[i] = { static_cast<size_t>(whole + 1 - d_reach - d_begin),
                         &d_taps[phase * d_length] };
        }
        channel_kernels::polyphase(
            out.subspan(done, count), d_input.at(), steps.data(), d_length);
    }
}

} // namespace gr::imrelay::core
