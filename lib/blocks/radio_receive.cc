// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/imrelay/radio.h>

#include "blocks/buffers.h"
#include "blocks/time_tags.h"
#include "dsp/require.h"
#include "dsp/vector_math.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/io_signature.h>

#include <atomic>
#include <cstring>
#include <utility>

namespace gr::imrelay {
namespace {

constexpr long receive_buffer_items = 1 << 18; // lets the node pause without an overflow
constexpr size_t level_samples = 256;
constexpr float clipping_level = 0.99F; // an 8-bit converter ends at 127/128

/// Magnitudes are in the order of their bits, and a loop over integers is vectorised.
std::int32_t magnitude_bits(float value)
{
    std::int32_t bits = 0;
    std::memcpy(&bits, &value, sizeof bits);
    return bits & INT32_MAX;
}

void add_level(radio_receive::input_level& level, span<const cf32> samples)
{
    const std::int32_t limit = magnitude_bits(clipping_level);
    const auto* parts = reinterpret_cast<const float*>(samples.data());
    std::int32_t most = 0;
    std::int32_t clipped = 0;
    for (size_t i = 0; i < 2 * samples.size(); i++) {
        most = std::max(most, magnitude_bits(parts[i]));
        clipped += magnitude_bits(parts[i]) >= limit;
    }
    float peak = 0;
    std::memcpy(&peak, &most, sizeof peak);
    level.peak = std::max(level.peak, peak);
    level.clipped += clipped;
    for (size_t i = 0; i < samples.size(); i += level_samples) {
        const auto part = samples.subspan(i, std::min(level_samples, samples.size() - i));
        level.power = std::max(level.power, energy(part) / level_samples);
    }
}

class radio_receive_impl : public radio_receive
{
public:
    radio_receive_impl(radio_clock::sptr clock, int channels, std::int64_t max_fill)
        : gr::block("imrelay_radio_receive",
                    io_signature::make(channels, channels, sizeof(gr_complex)),
                    io_signature::make(channels, channels, sizeof(gr_complex))),
          d_clock(std::move(clock)),
          d_max_fill(max_fill)
    {
        d_clock->set_receiver_state(radio_clock::receiver::starting);
        set_tag_propagation_policy(TPP_DONT);
        for (int port = 0; port < channels; port++) {
            set_min_output_buffer(port, receive_buffer_items);
        }
    }

    radio_counters counters() const override
    {
        return { { "samples", d_samples },
                 { "overflows", d_overflows },
                 { "lost_samples", d_lost },
                 { "time_jumps", d_jumps } };
    }

    input_level take_level() override
    {
        const std::lock_guard lock(d_level_mutex);
        return std::exchange(d_level, {});
    }

    bool start() override
    {
        keep_large_buffers(*this);
        if (std::exchange(d_has_run, true)) {
            d_clock->restart();
            d_clock->set_receiver_state(radio_clock::receiver::starting);
            d_fill = 0;
            d_unread_from = 0;
        }
        return true;
    }

    bool stop() override
    {
        d_clock->set_receiver_state(radio_clock::receiver::started);
        return true;
    }

    void forecast(int /*noutput_items*/, gr_vector_int& required) override
    {
        std::fill(required.begin(), required.end(), 1);
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        // The scheduler would notice only once our buffer is full, which can take
        // seconds.
        if (detail()->output(0)->done()) {
            return WORK_DONE;
        }
        const int available = *std::min_element(ninput_items.begin(), ninput_items.end());
        int count = read_tags(std::min(available, noutput_items));
        d_clock->set_receiver_state(radio_clock::receiver::started);
        if (d_fill) {
            count = static_cast<int>(std::min<std::int64_t>(d_fill, noutput_items));
            d_fill -= count;
            for (void* out : output_items) {
                std::fill_n(static_cast<gr_complex*>(out), count, gr_complex());
            }
            return count;
        }
        for (size_t port = 0; port < output_items.size(); port++) {
            const span in(static_cast<const cf32*>(input_items[port]), size_t(count));
            std::copy(in.begin(), in.end(), static_cast<cf32*>(output_items[port]));
            const std::lock_guard lock(d_level_mutex);
            add_level(d_level, in);
        }
        consume_each(count);
        d_samples += count;
        return count;
    }

private:
    /// Acts on the next sample's tags, and returns how many samples come before others.
    int read_tags(int count)
    {
        const std::uint64_t first = nitems_read(0);
        get_tags_in_window(d_tags, 0, 0, count);
        double rate = 0;
        for (const tag_t& tag : d_tags) {
            if (tag.offset > first) {
                count = std::min(count, static_cast<int>(tag.offset - first));
            } else if (pmt::eq(tag.key, d_rate_key) && pmt::is_real(tag.value)) {
                rate = pmt::to_double(tag.value);
            } else if (pmt::eq(tag.key, d_time_key) && first >= d_unread_from) {
                d_unread_from = first + 1;
                if (const auto time = time_in(tag.value)) {
                    observe(*time);
                }
            }
        }
        if (rate >= 1 && rate <= 1e11) {
            d_clock->set_sample_rate(rate);
        }
        return count;
    }

    void observe(const device_time& time)
    {
        const auto sample = static_cast<std::int64_t>(nitems_written(0));
        const std::int64_t lost = d_clock->observe(sample, time, d_max_fill);
        d_fill = std::clamp<std::int64_t>(lost, 0, d_max_fill);
        d_overflows += lost > 0;
        d_lost += std::max<std::int64_t>(lost, 0);
        d_jumps += d_fill != lost;
    }

    const pmt::pmt_t d_time_key = pmt::intern("rx_time");
    const pmt::pmt_t d_rate_key = pmt::intern("rx_rate");
    radio_clock::sptr d_clock;
    std::int64_t d_max_fill;
    std::int64_t d_fill = 0;         ///< zeros that are due before the next sample
    std::uint64_t d_unread_from = 0; ///< earlier time tags have been acted on
    std::vector<tag_t> d_tags;
    bool d_has_run = false;

    std::mutex d_level_mutex;
    input_level d_level;
    std::atomic<std::int64_t> d_samples = 0;
    std::atomic<std::int64_t> d_overflows = 0;
    std::atomic<std::int64_t> d_lost = 0;
    std::atomic<std::int64_t> d_jumps = 0;
};

} // namespace

radio_receive::sptr
radio_receive::make(radio_clock::sptr clock, int channels, std::int64_t max_fill)
{
    require(clock != nullptr, "clock", "none", "must be a radio clock");
    require(
        channels >= 1 && channels <= 64, "channels", channels, "must be from 1 to 64");
    require(max_fill >= 0 && max_fill <= 1LL << 40,
            "max_fill",
            max_fill,
            "must be from 0 to 2^40");
    return gnuradio::make_block_sptr<radio_receive_impl>(
        std::move(clock), channels, max_fill);
}

} // namespace gr::imrelay
