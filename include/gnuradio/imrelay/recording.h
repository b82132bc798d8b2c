// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/imrelay/api.h>
#include <gnuradio/imrelay/ofdm/processor.h>
#include <gnuradio/sync_block.h>

#include <map>

namespace gr::imrelay {

/// A block that reads or writes samples on a file descriptor, a port for each of the
/// interleaved channels. It never holds up a stop. If a system call fails, the block ends
/// its stream and keeps the cause. It works on its own copy of the descriptor.
class IMRELAY_API recording_port : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<recording_port>;
    /// A part of a file: its first byte and its size.
    using extent = std::pair<std::uint64_t, std::uint64_t>;

    /// \param datatype  A complex SigMF datatype.
    /// \param half_step Zero lies half a step lower, as at 127.5 for rtl_sdr's cu8.
    /// \param extents   What to read, in turn. With none, all that the descriptor gives.
    static sptr make_source(int descriptor,
                            const std::string& datatype,
                            bool half_step,
                            int channels,
                            const std::vector<extent>& extents);

    /// \param descriptor Non-blocking, unless it is a regular file; or −1, for `pipe`.
    /// \param pipe       A named pipe, which is opened once it has a reader.
    /// \param datatype   cf32_le, ci16_le, ci8 or cu8.
    /// \param truncate   Empty the file just before the first write.
    static sptr make_sink(int descriptor,
                          const std::string& pipe,
                          const std::string& datatype,
                          bool half_step,
                          int channels,
                          bool truncate);

    /// In place of a flowgraph: gives a source's samples to `reader`, in this thread and
    /// while they are in the cache, for about `duration_s`. What `reader` puts out is
    /// dropped. Returns whether the recording or the reader has ended. A pipe may keep it
    /// waiting.
    virtual bool feed(phy::processor& reader, double duration_s) = 0;

    /// Lets go of the descriptor. A block that still runs ends its stream.
    virtual void close() = 0;
    virtual bool has_started() const = 0;
    /// The errno of the first failure, or 0.
    virtual int error() const = 0;
    /// "samples" on each channel. A source adds "cut_bytes", of a last sample that was
    /// not whole; a sink adds "clipped", the I or Q values that did not fit.
    virtual std::map<std::string, std::uint64_t> counters() const = 0;
};

} // namespace gr::imrelay
