// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "systems/im_cr/nodes/profile.h"
#include "ofdm/sync/delay_smoother.h"

namespace gr::imrelay::phy::cr {

/// What each of a node's antennas has received.
using antenna_samples = std::vector<const sample_buffer*>;

/// Whether all the fields before a frame's data have arrived.
bool has_fields(const profile& link, const found_frame& frame, sample_time now);

/// The training fields of one sender's antennas, as each of ours has received them.
/// They may be up to a prefix earlier or later than the head.
class training_fields
{
public:
    /// \param count The fields, which follow each other from `offset` in the frame on.
    training_fields(const profile& link, size_t offset, size_t count);

    /// \pre has_fields()
    void read(const antenna_samples& received, const found_frame& frame);
    /// In place of read(), for a frame that was cut short.
    void clear();

    size_t count() const { return d_count; }
    bool was_sent() const { return d_power > 0; }
    float noise(size_t antenna) const { return d_noise[antenna]; }
    /// The mean power of the channels; zero unless was_sent().
    float power() const { return d_power; }
    /// By least squares, as a sync result's own would be: with an error of noise() / 2.
    spectrum& channel(size_t antenna, size_t field)
    {
        return d_channels[antenna * d_count + field];
    }
    const spectrum& channel(size_t antenna, size_t field) const
    {
        return d_channels[antenna * d_count + field];
    }

    /// Makes one antenna's channels hold for windows that start so much earlier.
    void move_windows(size_t antenna, sample_time move);
    /// Smooths one antenna's channels, from the `first` field on.
    void smooth(delay_smoother& smoother, size_t antenna, float noise, size_t first = 0);

private:
    /// Returns the mean square of the estimate's error.
    float read_field(spectrum& channel,
                     const sample_buffer& received,
                     const sync_result& sync,
                     size_t offset);

    const profile& d_link;
    size_t d_offset;
    size_t d_count;
    window_reader d_reader;
    std::vector<spectrum> d_channels;
    spectrum d_difference;
    std::vector<float> d_noise;
    float d_power = 0;
};

} // namespace gr::imrelay::phy::cr
