// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/imrelay/radio.h>
#include <gnuradio/imrelay/tags.h>
#include <gnuradio/imrelay/ofdm/output_stream.h>

#include "blocks/buffers.h"
#include "blocks/time_tags.h"
#include "dsp/require.h"
#include "dsp/vector_math.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/io_signature.h>

#include <atomic>
#include <deque>
#include <thread>

namespace gr::imrelay {
namespace {

using phy::sample_time;
using seconds = std::chrono::duration<double>;

constexpr long transmit_buffer_items = 1 << 16;
constexpr sample_time most_samples = 1LL << 40;
// How far ahead of the device a node runs if it receives nothing, in seconds.
constexpr double lead = 0.25;
constexpr double report_lag = 0.1;
constexpr double longest_wait = 5;
constexpr seconds nap{ 0.005 };

/// The device's time, carried on by the host's clock between the times that we ask.
class device_watch
{
public:
    explicit device_watch(std::function<device_time()> ask) : d_ask(std::move(ask)) {}

    bool works() const { return static_cast<bool>(d_ask); }
    bool is_set() const { return d_is_set; }

    void refresh(double oldest = 1)
    {
        if (!d_is_set || age() > oldest) {
            d_answer = d_ask();
            d_answered = std::chrono::steady_clock::now();
            d_is_set = true;
        }
    }

    /// Never ahead of the device, by more than the two clocks have drifted since.
    device_time now() const { return d_answer + age(); }

private:
    double age() const
    {
        return seconds(std::chrono::steady_clock::now() - d_answered).count();
    }

    std::function<device_time()> d_ask;
    device_time d_answer;
    std::chrono::steady_clock::time_point d_answered;
    bool d_is_set = false;
};

/// A radio burst is a stretch of the node's stream: one of its bursts, and what follows
/// up to the end of the padding or the slot. Its last sample, a zero, is held back until
/// the stream has shown the pause that the radio needs. If another burst begins sooner,
/// the radio burst carries on instead, so no sample is lost or moved.
class radio_transmit_impl : public radio_transmit
{
public:
    radio_transmit_impl(radio_clock::sptr clock,
                        std::function<device_time()> now,
                        const settings& chosen)
        : gr::block("imrelay_radio_transmit",
                    io_signature::make(1, 1, sizeof(cf32)),
                    io_signature::make(1, 1, sizeof(cf32))),
          d_clock(std::move(clock)),
          d_device(std::move(now)),
          d_padding(chosen.padding),
          d_slot(chosen.slot),
          d_pause(chosen.pause),
          d_full_scale(chosen.full_scale)
    {
        radio_transmit_impl::set_backoff_db(chosen.backoff_db);
        radio_transmit_impl::set_delay(chosen.delay);
        set_tag_propagation_policy(TPP_DONT);
        set_min_output_buffer(0, transmit_buffer_items);
        message_port_register_in(d_report_port);
        set_msg_handler(d_report_port, [this](const pmt::pmt_t& each) { note(each); });
    }

    void set_backoff_db(double backoff_db) override
    {
        require(backoff_db >= -20 && backoff_db <= 100,
                "backoff_db",
                backoff_db,
                "must be from -20 to 100");
        d_gain = static_cast<float>(std::pow(10, -backoff_db / 20));
    }

    void set_delay(sample_time delay) override
    {
        require(delay >= -most_samples && delay <= most_samples,
                "delay",
                delay,
                "must be within ±2^40");
        d_delay = delay;
    }

    radio_counters counters() const override
    {
        radio_counters all{ { "samples", d_samples },
                            { "bursts", d_bursts },
                            { "bursts_done", d_done },
                            { "samples_clipped", d_clipped },
                            { "underflows", d_underflows },
                            { "bursts_dropped", d_dropped },
                            { "bursts_late", d_dropped + d_late } };
        if (d_least_margin != INT64_MAX) {
            all["least_margin"] = d_least_margin;
        }
        return all;
    }

    std::string error() const override { return d_failed ? d_error : ""; }

    bool start() override
    {
        keep_large_buffers(*this);
        if (std::exchange(d_has_run, true)) {
            d_clock->restart();
            d_position = d_signal_end = d_until = d_zeros = 0;
            d_sent_until = -most_samples;
            d_dropping = d_is_open = false;
            d_last_end.reset();
            d_passing.clear();
        }
        return true;
    }

    /// At the end of the input, waits for the last burst: closing the device would cut
    /// it.
    bool stop() override
    {
        const double left = d_last_end ? *d_last_end - d_device.now() + report_lag : 0;
        if (input_has_ended() && left < longest_wait) {
            std::this_thread::sleep_for(seconds(left));
        }
        while (const pmt::pmt_t report = delete_head_nowait(d_report_port)) {
            note(report);
        }
        count_done();
        return true;
    }

    void forecast(int /*noutput_items*/, gr_vector_int& required) override
    {
        required[0] = d_zeros || (d_is_open && input_has_ended()) ? 0 : 1;
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        const span in(static_cast<const cf32*>(input_items[0]), size_t(ninput_items[0]));
        const span out(static_cast<cf32*>(output_items[0]), size_t(noutput_items));
        try {
            const size_t made = d_device.works() ? step(out, in) : stream(out, in);
            count_done();
            d_samples += sample_time(made);
            return static_cast<int>(made);
        } catch (const std::exception& failure) {
            d_error = failure.what();
            d_failed = true;
            return WORK_DONE;
        }
    }

private:
    bool input_has_ended() const
    {
        const auto reader = detail()->input(0);
        const gr::thread::scoped_lock lock(*reader->mutex());
        return reader->done() && reader->items_available() == 0;
    }

    size_t step(span<cf32> out, span<const cf32> in)
    {
        if (in.empty() && d_is_open && input_has_ended()) {
            d_zeros += std::max<sample_time>(d_until - d_position, 0);
            d_until = d_position;
            close_burst();
        }
        if (d_zeros) {
            const sample_time count = std::min(d_zeros, sample_time(out.size()));
            std::fill_n(out.data(), count, cf32());
            d_zeros -= count;
            return size_t(count);
        }
        in = in.first(std::min(in.size(), due()));
        if (in.empty()) {
            std::this_thread::sleep_for(nap);
            return 0;
        }
        if (d_position >= d_until) {
            between_bursts(in.size());
            return 0;
        }
        in = in.first(std::min({ in.size(), out.size(), size_t(d_until - d_position) }));
        note_bursts(in.size());
        if (d_dropping) {
            d_passing.clear();
            advance(in.size());
            return 0;
        }
        return pass(out, in);
    }

    size_t stream(span<cf32> out, span<const cf32> in)
    {
        in = in.first(std::min(in.size(), out.size()));
        d_until = d_position + sample_time(in.size());
        note_bursts(in.size());
        return pass(out, in);
    }

    void between_bursts(size_t count)
    {
        const sample_time quiet = d_position < d_signal_end ? 0 : find_burst(count);
        if (!quiet) {
            open_burst();
            return;
        }
        advance(size_t(quiet));
        if (d_is_open && d_position > d_sent_until + d_pause) {
            close_burst();
        } else if (!d_is_open) {
            d_device.refresh(); // now, while no burst is held up by it
        }
    }

    /// Notes the end of each of the node's bursts that begins in the next `count`
    /// samples.
    void note_bursts(size_t count)
    {
        for (sample_time first = find_burst(count); first < sample_time(count);
             first = find_burst(count, first + 1)) {
            d_passing.push_back(d_signal_end);
        }
    }

    void count_done()
    {
        for (; !d_passing.empty() && d_passing.front() <= d_position;
             d_passing.pop_front()) {
            const auto rest = static_cast<double>(d_sent_until - d_passing.front());
            d_leaving.push_back(d_last_end.value_or(device_time()) +
                                -rest / d_clock->sample_rate());
        }
        for (; !d_leaving.empty() &&
               (!d_device.works() || d_device.now() - d_leaving.front() >= 0);
             d_leaving.pop_front()) {
            d_done++;
        }
    }

    size_t pass(span<cf32> out, span<const cf32> in)
    {
        out = out.first(in.size());
        amplify(out, in, d_gain);
        d_clipped += sample_time(copy_clipped(out, out));
        if (d_full_scale != 1) {
            amplify(out, out, d_full_scale);
        }
        advance(out.size());
        return out.size();
    }

    void advance(size_t count)
    {
        d_position += sample_time(count);
        consume_each(static_cast<int>(count));
    }

    /// How many samples may be taken now.
    size_t due()
    {
        const auto receiver = d_clock->receiver_state();
        if (receiver == radio_clock::receiver::starting) {
            return 0;
        }
        if (!d_device.is_set()) {
            d_device.refresh();
        }
        if (receiver == radio_clock::receiver::started) {
            return SIZE_MAX;
        }
        d_device.refresh();
        const device_time horizon = d_device.now() + lead;
        const auto next = d_clock->time_of(d_position);
        // It is never further ahead than the lead, unless the device's time was set back.
        if (!next || *next - horizon > lead) {
            d_clock->observe(d_position, horizon, 0);
            return 0;
        }
        const double ahead = horizon - *next;
        return ahead < nap.count() ? 0 : size_t(ahead * d_clock->sample_rate()) + 1;
    }

    /// Returns where the first burst from `skipped` to `count` begins, or else `count`,
    /// and notes where it ends.
    sample_time find_burst(size_t count, sample_time skipped = 0)
    {
        get_tags_in_window(d_tags, 0, skipped, count, burst_length_key());
        std::sort(d_tags.begin(), d_tags.end(), tag_t::offset_compare);
        for (const tag_t& tag : d_tags) {
            const sample_time length =
                pmt::is_integer(tag.value) ? pmt::to_long(tag.value) : 0;
            const sample_time first = sample_time(tag.offset) - d_position;
            if (length > 0 && length <= most_samples) {
                if (first == 0 || d_position < d_until) {
                    d_signal_end =
                        std::max(d_signal_end, sample_time(tag.offset) + length);
                }
                return first;
            }
        }
        return sample_time(count);
    }

    void open_burst()
    {
        // Bursts with no pause must not leave the clocks to drift apart.
        d_device.refresh(5);
        const sample_time idle = d_position - d_sent_until;
        const sample_time before =
            d_is_open ? idle : std::clamp<sample_time>(idle - d_pause, 0, d_padding);
        const double rate = d_clock->sample_rate();
        auto start = d_clock->time_of(d_position);
        sample_time margin = 0;
        if (start) {
            start = *start + static_cast<double>(d_delay - before) / rate;
            margin = std::llround((*start - d_device.now()) * rate);
            d_least_margin = std::min<sample_time>(d_least_margin, margin);
        }
        const bool follows_on =
            start && d_last_end && std::abs(*start - *d_last_end) * rate < 0.5;
        if (d_is_open && (margin <= 0 || !follows_on)) {
            close_burst();
            return;
        }
        d_dropping = margin <= 0;
        if (!start || d_dropping) {
            d_until = d_signal_end;
            d_dropped++;
            return;
        }
        const sample_time after = std::max<sample_time>(d_padding - 1, 0);
        d_until = d_sent_until = std::max(d_signal_end, d_position + d_slot) + after;
        d_zeros = before;
        const sample_time length = before + d_until - d_position;
        add_item_tag(
            0, nitems_written(0), burst_length_key(), pmt::from_long(length + 1));
        add_item_tag(0, nitems_written(0), d_time_key, to_tag(*start));
        d_last_end = *start + static_cast<double>(length) / rate;
        d_bursts += !d_is_open;
        d_is_open = true;
    }

    void close_burst()
    {
        d_zeros++;
        d_sent_until++;
        d_is_open = false;
    }

    void note(const pmt::pmt_t& report)
    {
        try {
            const pmt::pmt_t events =
                pmt::dict_ref(pmt::cdr(report), pmt::intern("event_code"), pmt::PMT_NIL);
            const auto has = [&](const char* event) {
                return pmt::list_has(events, pmt::intern(event));
            };
            d_underflows += has("underflow") || has("underflow_in_packet");
            d_late += has("time_error");
        } catch (const std::logic_error&) {
            d_logger->warn("async_msgs takes only the reports of a USRP Sink");
        }
    }

    const pmt::pmt_t d_time_key = pmt::intern("tx_time");
    const pmt::pmt_t d_report_port = pmt::intern("async_msgs");
    radio_clock::sptr d_clock;
    device_watch d_device;
    sample_time d_padding;
    sample_time d_slot;
    sample_time d_pause;
    float d_full_scale;
    std::atomic<float> d_gain = 1;
    std::atomic<sample_time> d_delay = 0;

    // Places in the node's stream.
    sample_time d_position = 0;
    sample_time d_signal_end = 0; ///< of the node's latest burst
    sample_time d_until = 0;      ///< the end of what is being sent or dropped
    sample_time d_sent_until = -most_samples; ///< the end of the latest radio burst
    sample_time d_zeros = 0;                  ///< to put out before any more input
    bool d_dropping = false;
    bool d_is_open = false;                ///< a radio burst lacks its last sample
    std::optional<device_time> d_last_end; ///< the time of d_sent_until, but for that one
    std::deque<sample_time> d_passing;     ///< the ends of the node's bursts
    std::deque<device_time> d_leaving;     ///< and, once passed on, their times
    std::vector<tag_t> d_tags;
    bool d_has_run = false;

    std::atomic<sample_time> d_samples = 0;
    std::atomic<sample_time> d_bursts = 0;
    std::atomic<sample_time> d_done = 0;
    std::atomic<sample_time> d_clipped = 0;
    std::atomic<sample_time> d_underflows = 0;
    std::atomic<sample_time> d_dropped = 0;
    std::atomic<sample_time> d_late = 0;
    std::atomic<sample_time> d_least_margin = INT64_MAX;
    std::atomic<bool> d_failed = false;
    std::string d_error;
};

} // namespace

radio_transmit::sptr radio_transmit::make(radio_clock::sptr clock,
                                          std::function<device_time()> now,
                                          const settings& chosen)
{
    require(clock != nullptr, "clock", "none", "must be a radio clock");
    require(chosen.padding >= 0 && chosen.padding <= 1 << 20,
            "padding",
            chosen.padding,
            "must be from 0 to 2^20");
    require(chosen.slot >= 0 && chosen.slot <= most_samples,
            "slot",
            chosen.slot,
            "must be from 0 to 2^40");
    require(chosen.pause >= 0 && chosen.pause <= 1 << 20,
            "pause",
            chosen.pause,
            "must be from 0 to 2^20");
    return gnuradio::make_block_sptr<radio_transmit_impl>(
        std::move(clock), std::move(now), chosen);
}

} // namespace gr::imrelay
