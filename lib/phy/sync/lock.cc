// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/sync/lock.h"

#include "phy/dsp.h"

namespace gr::imrelay::phy {

window_reader::window_reader(const ofdm_layout& layout)
    : d_layout(layout), d_window(layout.fft_size())
{}

void window_reader::read(cf32* out,
                         const sample_buffer& heard,
                         const frame_lock& lock,
                         size_t offset,
                         sample_time shift)
{
    const auto window = heard.view(window_start(lock, offset) + shift, d_window.size());
    const double elapsed = static_cast<double>(samples(offset) + shift) - lock.epoch;
    transform(out, window.data(), lock.cfo * elapsed, lock.cfo, lock.dc);
}

void window_reader::transform(
    cf32* out, const cf32* window, double phase, double cfo, cf32 dc)
{
    const size_t size = d_window.size();
    const float gain = 1 / (d_layout.amplitude() * static_cast<float>(size));
    // Half a turn more in each sample brings DC to the middle column.
    rotate(d_window, { window, size }, { -phase, 0.5 - cfo }, gain, dc);
    d_layout.fft().forward(out, d_window.data());
}

void window_reader::align(cf32* symbol, double phase, double delay) const
{
    const size_t size = d_window.size();
    const ramp undo{ -phase - delay / 2, delay / static_cast<double>(size) };
    rotate({ symbol, size }, { symbol, size }, undo);
}

} // namespace gr::imrelay::phy
