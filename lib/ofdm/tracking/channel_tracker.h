// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/tracking/decisions.h"
#include "ofdm/tracking/head_motion.h"
#include "ofdm/tracking/payload_model.h"
#include "ofdm/tracking/tap_filter.h"

namespace gr::imrelay::phy {

/// Which symbols of which frame to read, on one antenna.
struct payload_request {
    const found_frame& head;
    const sync_result& sync;
    const sample_buffer& received;
    size_t offset; ///< of the first symbol's prefix in the frame
    size_t count;
    sample_time limit; ///< no sample from this time on is used
};

/// Someone else who sends in the same symbols, on the subcarriers that the first leaves.
struct second_sender {
    /// Its channel at `epoch`, in symbols that are aligned to the first sender's.
    const sync_result& sync;
    const payload_model& model;
    size_t symbols; ///< that it sends in, from the first on
    /// A row for each symbol: its channel times its model's gain.
    grid& channels;
};

/// Reads a payload through a channel that changes within the frame: by fading, by a step
/// of the gain, or by a burst of noise.
///
/// From the head on, it predicts each symbol's channel, decides every subcarrier by
/// itself and corrects the channel by the decisions, as far as they are clear. Idle
/// subcarriers count for nothing. Then it smooths over the whole frame.
class channel_tracker
{
public:
    explicit channel_tracker(const frame_format& format);
    channel_tracker(const channel_tracker&) = delete; // the filters refer to the basis
    channel_tracker& operator=(const channel_tracker&) = delete;

    /// Whether the taps reach all of a channel's paths: some 50 samples to either side.
    bool can_follow(const sync_result& sync);

    /// As symbol_tracker::read(). Each value is scaled so that y = sync.channel · x +
    /// noise holds again, and `noise` gets its variance, which is high in a fade.
    sample_time read(grid& y,
                     core::planes<float>& noise,
                     const payload_request& request,
                     const payload_model& model,
                     const second_sender* second);

    /// As in sync_result, but measured over the symbols last read.
    double cfo() const { return d_cfo; }
    double drift() const { return d_drift; }

private:
    struct sender {
        explicit sender(const delay_smoother& basis);

        const payload_model* model = nullptr;
        size_t symbols = 0;
        tap_filter filter;
        double time = 0;  ///< the offset that the filter stands at
        spectrum centre;  ///< the phase ramp that its filter's channel lacks
        spectrum gain;    ///< the model's, times that
        spectrum channel; ///< of the symbol at hand
        spectrum learnt;  ///< from reference symbols, and in `known` their weight
        std::vector<float> known;
        grid sent; ///< as decided, times `centre`
    };

    span<sender> senders() { return { d_senders.data(), d_sender_count }; }
    void prepare(sender& who, const payload_model& model, double slope);
    sample_time read_block(grid& y, const payload_request& request);
    float wander_of(const sender& who, const grid& y, size_t first) const;
    void follow_head(float wander);
    void
    start_second(const second_sender& second, const sync_result& first, const grid& y);
    void follow_symbol(grid& y, size_t row, size_t offset);
    span<const contribution> contributions(size_t row);
    void place_pilots(size_t row);
    void take_gain_step(span<cf32> y, const contribution& known, float doubt);
    void heed_pilots(span<const contribution> all, span<const cf32> y);
    void weigh_errors_of(const contribution& one, float factor);
    void correct(span<const contribution> all, span<const cf32> y, float cells);
    void learn_gain(sender& who, span<const cf32> y, size_t row);
    void steer_clock();
    void
    refer(grid& y, core::planes<float>& noise, const sync_result& sync, grid* second);
    bool has_data(const sender& who, size_t row) const;

    const ofdm_layout& d_layout;
    window_reader d_reader;
    std::vector<ramp> d_alignments;
    delay_smoother d_basis;
    head_motion d_head;
    std::vector<sender> d_senders;
    size_t d_sender_count = 1;
    size_t d_rows = 0; ///< read so far

    // From here on, amplitudes are in units of the noise's mean deviation.
    float d_unit = 1;
    std::vector<float> d_noise;
    std::vector<float> d_data_precision; ///< 1 / noise on the senders' data subcarriers
    float d_data_cells = 0;
    cf32 d_scale;          ///< on what is read: 1 / d_unit, and undoes the gain's steps
    float d_misfit = 1;    ///< the usual error of a prediction
    bool d_heeded = false; ///< the symbol's pilots are in the senders' `channel`

    double d_delay = 0; ///< samples, at the next symbol
    double d_drift = 0;
    double d_steering = 0; ///< a drift that recentres the channel within a block
    cf32 d_turn;           ///< of the block's channels, from column to column
    double d_cfo = 0;

    std::vector<contribution> d_contributions;
    std::vector<float> d_precision;
    std::vector<float> d_trust;
    std::vector<float> d_weight;
    spectrum d_error;
    spectrum d_pull;
    spectrum d_scratch;
};

} // namespace gr::imrelay::phy
