// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/activity.h"

namespace gr::imrelay::core {

/// A value between samples is made from this many samples on each side.
inline constexpr sample_index sinc_reach = 12;

/// A low-pass filter's response at `t` samples: a sinc under a Kaiser window that ends at
/// ±sinc_reach. It passes `bandwidth` times the sample rate, both sides together.
double windowed_sinc(double t, double bandwidth = 1);

/// The weights of samples 1 − sinc_reach to sinc_reach for the value at `fraction`, from
/// 0 to 1: a Kaiser-windowed sinc, for signals within 52/64 of the band.
span<const float> sinc_weights(double fraction);

/// Hears a stream on another clock: output n is the input at n (1 + drift) − delay.
///
/// Each position is worked out from n, so no error builds up. The filter looks ahead
/// rather than add a delay, and is left out if all positions are whole.
class resampler
{
public:
    /// \param history Outputs from −history on may be asked for.
    resampler(double drift, double delay, sample_index history);

    void push(span<const cf32> in);
    void push_silence(size_t count);

    /// The outputs before this one depend only on input that has been pushed.
    sample_index known() const { return first_reaching(d_pushed, d_reach); }
    /// From this output on, nothing that has been pushed so far has any effect.
    sample_index silent_from() const { return first_reaching(d_pushed, -d_reach); }

    /// Outputs `first` to `first + count`, valid until the next call. `first` must never
    /// decrease. Going past known() declares that the input has ended.
    channel_kernels::cursor read(sample_index first, size_t count);

    /// True, and as good as a read(), if that would give nothing but zeros.
    bool skip_if_silent(sample_index first, size_t count);

private:
    sample_index whole(sample_index n) const;
    double offset(double n) const { return n * d_drift - d_delay; }
    sample_index first_reaching(sample_index input, sample_index reach) const;
    void make_room(size_t count);
    /// Silence is written only when it is about to be read, or a burst follows it.
    void write_silence(sample_index until);

    double d_drift;
    double d_delay;
    sample_index d_reach;         // 0 if no filter is needed
    sample_index d_segment = 256; // outputs that share one filter; a power of two

    channel_kernels::buffer d_input; // holds samples d_begin to d_end
    sample_index d_begin;
    sample_index d_needed; // the oldest that a read may still touch
    sample_index d_end = 0;
    sample_index d_pushed = 0;
    activity d_activity;
    channel_kernels::buffer d_output;
};

} // namespace gr::imrelay::core
