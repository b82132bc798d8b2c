// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/sync/sync_result.h"

#include "dsp/phase.h"

namespace gr::imrelay::phy {

namespace {

/// The turns that the carrier has made from the epoch to a window's start.
double carrier_phase(const sync_result& sync, size_t offset, sample_time shift)
{
    return sync.cfo * (static_cast<double>(samples(offset) + shift) - sync.epoch);
}

} // namespace

window_reader::window_reader(const ofdm_layout& layout)
    : d_layout(layout),
      d_window(layout.fft_size()),
      d_carrier(layout.fft_size()),
      d_batch(layout.fft_size())
{}

void window_reader::read(cf32* out,
                         const sample_buffer& received,
                         const sync_result& sync,
                         size_t offset,
                         sample_time shift)
{
    const auto window =
        received.view(window_start(sync, offset) + shift, d_window.size());
    transform(out, window.data(), carrier_phase(sync, offset, shift), sync.cfo, sync.dc);
}

void window_reader::start_batch()
{
    d_added.clear();
    d_transformed = 0;
}

double window_reader::add(const sample_buffer& received,
                          const sync_result& sync,
                          size_t offset,
                          sample_time shift)
{
    d_added.push_back(
        received.view(window_start(sync, offset) + shift, d_window.size()).data());
    return carrier_phase(sync, offset, shift);
}

const core::batch_fft& window_reader::spectra(const sync_result& sync)
{
    if (d_transformed < d_added.size()) {
        const size_t first = d_transformed - d_transformed % core::batch_fft::group;
        d_batch.transform(first,
                          { &d_added[first], d_added.size() - first },
                          carrier(sync.cfo),
                          sync.dc);
        d_transformed = d_added.size();
    }
    return d_batch;
}

const cf32* window_reader::carrier(double cfo)
{
    if (cfo != d_carrier_cfo) {
        const auto size = static_cast<float>(d_carrier.size());
        std::fill(d_carrier.begin(), d_carrier.end(), 1 / (d_layout.amplitude() * size));
        // Half a turn more in each sample brings DC to the middle column.
        rotate(d_carrier, d_carrier, ramp{ 0, 0.5 - cfo });
        d_carrier_cfo = cfo;
    }
    return d_carrier.data();
}

void window_reader::transform(
    cf32* out, const cf32* window, double phase, double cfo, const cf32& dc)
{
    mix_down(d_window, { window, d_window.size() }, carrier(cfo), dc);
    d_layout.fft().forward(out, d_window.data());
    if (phase != 0) {
        align(out, phase, 0);
    }
}

void window_reader::align(cf32* symbol, double phase, double delay) const
{
    const size_t size = d_window.size();
    rotate({ symbol, size }, { symbol, size }, alignment(phase, delay));
}

} // namespace gr::imrelay::phy
