// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/buffers.h"
#include "blocks/neighbours.h"
#include "dsp/require.h"
#include "dsp/sample_format.h"
#include "host/descriptors.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/imrelay/dsp/planes.h>
#include <gnuradio/imrelay/recording.h>
#include <gnuradio/io_signature.h>

#include <atomic>
#include <cstring>
#include <deque>
#include <mutex>

namespace gr::imrelay {
namespace {

// How long a wait may keep a flowgraph from stopping.
constexpr int poll_ms = 20;
// The most samples, of all channels together, in one system call.
constexpr size_t batch = 1 << 15;
// Samples of each channel that feed() reads at a time. They fit any L2 cache.
constexpr size_t cached_rows = 1 << 13;

io_signature::sptr ports(int channels)
{
    require(
        channels >= 1 && channels <= 64, "channels", channels, "must be from 1 to 64");
    return io_signature::make(channels, channels, sizeof(cf32));
}

/// What the source and the sink share: the descriptor, the format and the buffers.
class descriptor_port : public recording_port
{
public:
    ~descriptor_port() override { release(); }

    bool start() override
    {
        keep_large_buffers(*this);
        return d_started = true;
    }

    bool has_started() const override { return d_started; }
    int error() const override { return d_error; }

    void close() override
    {
        d_closing = true;
        const std::lock_guard lock(d_working);
        release();
    }

protected:
    descriptor_port(int descriptor, const core::sample_format& format, int channels)
        : d_format(format),
          d_channels(static_cast<size_t>(channels)),
          d_row_bytes(format.size() * d_channels),
          d_bytes(batch * format.size()),
          d_interleaved(channels > 1 ? batch : 0),
          d_descriptor(descriptor < 0 ? -1 : host::duplicate(descriptor))
    {
        if (descriptor >= 0 && d_descriptor < 0) {
            d_error = errno;
        }
    }

    bool may_go_on() const { return !d_closing && d_error == 0; }

    /// Waits a little for `state`. With no descriptor, it just waits.
    bool becomes(host::readiness state) const
    {
        return host::wait_until(d_descriptor, state, poll_ms);
    }

    /// Keeps errno, unless it only says to try again.
    void note_failure()
    {
        if (errno != EAGAIN && errno != EINTR && d_error == 0) {
            d_error = errno;
        }
    }

    size_t rows_for(int items) const
    {
        return std::min(static_cast<size_t>(items), batch / d_channels);
    }

    core::sample_format d_format;
    size_t d_channels;
    size_t d_row_bytes; // one sample of every channel
    std::vector<std::uint8_t> d_bytes;
    std::vector<cf32> d_interleaved;
    int d_descriptor;
    std::mutex d_working;
    std::atomic<std::uint64_t> d_samples = 0;

private:
    void release()
    {
        if (d_descriptor >= 0 && host::close(std::exchange(d_descriptor, -1)) != 0) {
            note_failure();
        }
    }

    std::atomic<bool> d_started = false;
    std::atomic<bool> d_closing = false;
    std::atomic<int> d_error = 0;
};

class recording_source : public descriptor_port
{
public:
    recording_source(int descriptor,
                     const core::sample_format& format,
                     int channels,
                     const std::vector<extent>& extents)
        : gr::sync_block(
              "imrelay_recording_source", io_signature::make(0, 0, 0), ports(channels)),
          descriptor_port(descriptor, format, channels),
          d_streams(extents.empty()),
          d_extents(extents.begin(), extents.end())
    {
        for (int port = 0; port < channels; port++) {
            set_min_output_buffer(port, 2 * batch); // the other form logs to stdout
        }
    }

    std::map<std::string, std::uint64_t> counters() const override
    {
        return { { "samples", d_samples }, { "cut_bytes", d_cut_bytes } };
    }

    int work(int noutput_items,
             gr_vector_const_void_star& /*input_items*/,
             gr_vector_void_star& output_items) override
    {
        const std::lock_guard lock(d_working);
        const bool in_place = d_format.is_native() && d_channels == 1;
        auto* bytes =
            in_place ? static_cast<std::uint8_t*>(output_items[0]) : d_bytes.data();
        const size_t wanted = rows_for(noutput_items) * d_row_bytes;
        std::copy(d_partial.begin(), d_partial.end(), bytes);
        size_t filled = d_partial.size();
        // Returning nothing would put this block to sleep for a quarter of a second.
        while (filled < d_row_bytes) {
            if (is_stopping()) {
                d_partial.assign(bytes, bytes + filled);
                return 0;
            }
            if (!may_go_on() || (detail() && detail()->output(0)->done())) {
                return WORK_DONE;
            }
            const ssize_t count = read_some(bytes + filled, wanted - filled);
            if (count == 0) {
                d_cut_bytes = filled;
                return WORK_DONE;
            }
            filled += static_cast<size_t>(std::max<ssize_t>(count, 0));
        }
        const size_t rows = filled / d_row_bytes;
        d_partial.assign(bytes + rows * d_row_bytes, bytes + filled);
        if (!in_place) {
            deliver(output_items, rows);
        }
        d_samples += rows;
        return static_cast<int>(rows);
    }

    bool feed(phy::processor& reader, double duration_s) override
    {
        require(reader.ports().inputs == std::vector<size_t>(d_channels, sizeof(cf32)),
                "reader",
                reader.ports().name,
                "needs a complex input for each of the ",
                d_channels,
                " channels");
        d_fed.resize(d_channels, cached_rows);
        gr_vector_void_star rows;
        for (size_t channel = 0; channel < d_channels; channel++) {
            rows.push_back(d_fed.row(channel));
        }
        gr_vector_const_void_star none;
        const gr_vector_const_void_star filled(rows.begin(), rows.end());
        using clock = std::chrono::steady_clock;
        const auto until = clock::now() + std::chrono::duration<double>(duration_s);
        do {
            const int count = work(cached_rows, none, rows);
            if (count == WORK_DONE) {
                reader.finish();
                return true;
            }
            reader.consume(filled, static_cast<size_t>(count));
            for (size_t port = 0; port < reader.ports().outputs.size(); port++) {
                reader.output(port).take(nullptr, reader.output(port).ready());
            }
        } while (!reader.done() && clock::now() < until);
        return reader.done();
    }

private:
    /// As read(2): 0 at the end, and −1 if nothing came.
    ssize_t read_some(std::uint8_t* out, size_t most)
    {
        while (!d_extents.empty() && d_extents.front().second == 0) {
            d_extents.pop_front();
        }
        ssize_t count = 0;
        if (d_streams) {
            if (!becomes(host::readiness::readable)) {
                return -1;
            }
            count = host::read(d_descriptor, out, most);
        } else if (!d_extents.empty()) {
            auto& [offset, size] = d_extents.front();
            count = host::read_at(
                d_descriptor, out, std::min<std::uint64_t>(most, size), offset);
            const auto taken = static_cast<size_t>(std::max<ssize_t>(count, 0));
            offset += taken;
            size -= taken;
        }
        if (count < 0) {
            note_failure();
        }
        return count;
    }

    void deliver(gr_vector_void_star& outputs, size_t rows)
    {
        if (d_channels == 1) {
            d_format.decode({ static_cast<cf32*>(outputs[0]), rows }, d_bytes.data());
            return;
        }
        d_format.decode({ d_interleaved.data(), rows * d_channels }, d_bytes.data());
        for (size_t channel = 0; channel < d_channels; channel++) {
            auto* out = static_cast<cf32*>(outputs[channel]);
            for (size_t row = 0; row < rows; row++) {
                out[row] = d_interleaved[row * d_channels + channel];
            }
        }
    }

    bool d_streams;
    std::deque<extent> d_extents;
    core::planes<cf32> d_fed;
    std::vector<std::uint8_t> d_partial; // of a row that has not all come yet
    std::atomic<std::uint64_t> d_cut_bytes = 0;
};

class recording_sink : public descriptor_port
{
public:
    recording_sink(int descriptor,
                   std::string pipe,
                   const core::sample_format& format,
                   int channels,
                   bool truncate)
        : gr::sync_block(
              "imrelay_recording_sink", ports(channels), io_signature::make(0, 0, 0)),
          descriptor_port(descriptor, format, channels),
          d_pipe(std::move(pipe)),
          d_truncate(truncate)
    {}

    std::map<std::string, std::uint64_t> counters() const override
    {
        return { { "samples", d_samples }, { "clipped", d_clipped } };
    }

    bool feed(phy::processor& /*reader*/, double /*duration_s*/) override
    {
        throw std::invalid_argument("a recording's sink has no samples to give");
    }

    int work(int noutput_items,
             gr_vector_const_void_star& input_items,
             gr_vector_void_star& /*output_items*/) override
    {
        const std::lock_guard lock(d_working);
        // Samples that need no conversion all go at once, which wakes the writer least.
        const bool in_place = d_format.is_native() && d_channels == 1;
        const size_t rows =
            in_place ? static_cast<size_t>(noutput_items) : rows_for(noutput_items);
        span<const std::uint8_t> bytes(encode(input_items, rows), rows * d_row_bytes);
        while (!bytes.empty()) {
            if (is_stopping()) {
                return 0;
            }
            if (!may_go_on()) {
                return WORK_DONE;
            }
            bytes = bytes.subspan(write_some(bytes));
        }
        d_samples += rows;
        return static_cast<int>(rows);
    }

private:
    const std::uint8_t* encode(gr_vector_const_void_star& inputs, size_t rows)
    {
        const auto* samples = static_cast<const cf32*>(inputs[0]);
        if (d_channels > 1) {
            for (size_t channel = 0; channel < d_channels; channel++) {
                const auto* in = static_cast<const cf32*>(inputs[channel]);
                for (size_t row = 0; row < rows; row++) {
                    d_interleaved[row * d_channels + channel] = in[row];
                }
            }
            samples = d_interleaved.data();
        }
        if (d_format.is_native()) {
            return reinterpret_cast<const std::uint8_t*>(samples);
        }
        d_clipped += d_format.encode(d_bytes.data(), { samples, rows * d_channels });
        return d_bytes.data();
    }

    size_t write_some(span<const std::uint8_t> bytes)
    {
        if (d_descriptor < 0) {
            d_descriptor = host::open_for_writing(d_pipe.c_str());
        }
        if (d_descriptor >= 0 && (!d_truncate || host::make_empty(d_descriptor) == 0)) {
            d_truncate = false;
            if (const ssize_t count =
                    host::write(d_descriptor, bytes.data(), bytes.size());
                count >= 0) {
                return static_cast<size_t>(count);
            }
        }
        if (d_descriptor >= 0 || errno != ENXIO) { // ENXIO: the pipe has no reader yet
            note_failure();
        }
        becomes(host::readiness::writable);
        return 0;
    }

    std::string d_pipe;
    bool d_truncate;
    std::atomic<std::uint64_t> d_clipped = 0;
};

} // namespace

recording_port::sptr recording_port::make_source(int descriptor,
                                                 const std::string& datatype,
                                                 bool half_step,
                                                 int channels,
                                                 const std::vector<extent>& extents)
{
    require(descriptor >= 0, "descriptor", descriptor, "must be open");
    return gnuradio::make_block_sptr<recording_source>(
        descriptor, core::sample_format(datatype, half_step), channels, extents);
}

recording_port::sptr recording_port::make_sink(int descriptor,
                                               const std::string& pipe,
                                               const std::string& datatype,
                                               bool half_step,
                                               int channels,
                                               bool truncate)
{
    const core::sample_format format(datatype, half_step);
    require(format.can_encode(),
            "datatype",
            datatype,
            "must be cf32_le, ci16_le, ci8 or cu8");
    return gnuradio::make_block_sptr<recording_sink>(
        descriptor, pipe, format, channels, truncate);
}

} // namespace gr::imrelay
