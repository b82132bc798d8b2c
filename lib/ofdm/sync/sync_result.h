// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/frame/format.h"
#include "dsp/batch_fft.h"
#include "ofdm/sync/sample_buffer.h"

namespace gr::imrelay::phy {

/// What one antenna has learnt about one frame from its head.
///
/// An FFT window `offset` samples into the frame, read by window_reader, holds
///     y[c] = channel[c] · x[c] + CN(0, noise[c])
/// as long as `cfo` and `drift` are exact. A frame that arrives at the level at which it
/// was sent has |channel| = 1.
struct sync_result {
    sample_time start = 0; ///< the frame's first sample, by the earliest path
    size_t backoff = 0;    ///< windows start this far before the end of their prefix
    size_t strong_lag = 0; ///< of the first strong path behind the earliest
    cf32 dc;               ///< the receiver's own DC offset
    double cfo = 0;        ///< cycles a sample
    double drift = 0; ///< delay gained in each sample; negative if the sender is fast
    double epoch = 0; ///< the offset at which `channel` holds as it stands

    spectrum channel;         ///< zero on the unused columns
    std::vector<float> noise; ///< positive

    double cfo_variance = 0;
    double drift_variance = 0;
    double snr = 0; ///< the burst's mean power over the noise in the whole sample rate

    /// When the first strong path arrives. Senders that share one prefix align on this,
    /// as `start` follows even a weak early path.
    sample_time arrival() const { return start + samples(strong_lag); }
};

/// Cuts FFT windows out of the stream and undoes DC and the carrier offset.
class window_reader
{
public:
    explicit window_reader(const ofdm_layout& layout);

    /// Where the window of the symbol whose body starts at `offset` begins in the stream.
    static sample_time window_start(const sync_result& sync, size_t offset)
    {
        return sync.start + samples(offset) - samples(sync.backoff);
    }

    /// Transforms that window, moved `shift` samples later, into one row of a grid.
    /// The shift and the sync result's drift remain in it, as a phase slope.
    void read(cf32* out,
              const sample_buffer& received,
              const sync_result& sync,
              size_t offset,
              sample_time shift = 0);

    /// Several windows of a frame are read faster together. This starts a batch of them.
    void start_batch();

    /// Adds a window, as read() takes it. The carrier's phase remains in its spectrum
    /// too, and is returned in turns.
    double add(const sample_buffer& received,
               const sync_result& sync,
               size_t offset,
               sample_time shift = 0);

    /// The spectra of the batch so far. \pre Nothing was appended to the buffer
    /// meanwhile.
    const core::batch_fft& spectra(const sync_result& sync);

    /// Transforms any fft_size samples, turned by -(phase + cfo·i) turns, less `dc`.
    void
    transform(cf32* out, const cf32* window, double phase, double cfo, const cf32& dc);

    /// Takes a phase, in turns at DC, and a delay, in samples, out of one row.
    void align(cf32* symbol, double phase, double delay) const;

    /// The rotation that align() applies, for many rows at once.
    ramp alignment(double phase, double delay) const
    {
        return { -phase - delay / 2, delay / static_cast<double>(d_window.size()) };
    }

private:
    const cf32* carrier(double cfo);

    const ofdm_layout& d_layout;
    spectrum d_window;
    spectrum d_carrier; ///< undoes d_carrier_cfo over one window
    double d_carrier_cfo = NAN;

    core::batch_fft d_batch;
    std::vector<const cf32*> d_added;
    size_t d_transformed = 0;
};

} // namespace gr::imrelay::phy
