// SPDX-License-Identifier: GPL-3.0-or-later
//
// The modem and the sample formats on arrays. With these, their kernels can be tested
// where there is no GNU Radio, as in a cross build.
#include "registry.h"

#include <gnuradio/imrelay/ofdm/processor.h>

#include "dsp/require.h"
#include "dsp/sample_format.h"

namespace gr::imrelay::bindings {
namespace {

/// Runs a node that receives one stream or none to its end: (what it sent, its counters).
py::tuple run_node(phy::processor& node, const array<cf32>& received)
{
    const auto& ports = node.ports();
    const std::vector<size_t> one_stream{ sizeof(cf32) };
    require(ports.outputs == one_stream &&
                (ports.inputs.empty() || ports.inputs == one_stream),
            "node",
            ports.name,
            "must send one stream of samples, and receive one or none");
    node.close_messages();
    if (ports.inputs.empty()) {
        while (!node.done()) {
            node.generate();
        }
    } else {
        const void* const input = received.data();
        node.consume({ &input, 1 }, view(received).size());
        node.finish();
    }
    array<cf32> sent(static_cast<py::ssize_t>(node.output().ready()));
    node.output().take(sent.mutable_data(), node.output().ready());
    return py::make_tuple(sent, node.counters());
}

/// Gives a node more samples and drains its output, as a radio's thread would, so that a
/// benchmark can time it. Returns when each new burst is to leave.
std::vector<phy::sample_time> feed_node(phy::processor& node, const array<cf32>& received)
{
    const auto& ports = node.ports();
    const std::vector<size_t> one_stream{ sizeof(cf32) };
    require(ports.inputs == one_stream && ports.outputs == one_stream,
            "node",
            ports.name,
            "must receive one stream of samples, and send one");
    const void* const input = received.data();
    node.consume({ &input, 1 }, view(received).size());
    const size_t count = node.output().ready();
    array<cf32> sent(static_cast<py::ssize_t>(count));
    std::vector<phy::sample_time> bursts;
    for (const phy::stream_tag& tag : node.output().take(sent.mutable_data(), count)) {
        if (tag.key == phy::burst_length_tag) {
            bursts.push_back(tag.time);
        }
    }
    return bursts;
}

/// Encodes samples as `datatype`, and decodes them again: (the bytes, the samples).
py::tuple round_trip(const std::string& datatype, const array<cf32>& samples)
{
    const core::sample_format format(datatype, false);
    require(format.can_encode(), "datatype", datatype, "can only be read");
    array<std::uint8_t> bytes(samples.size() * static_cast<py::ssize_t>(format.size()));
    array<cf32> decoded(samples.size());
    format.encode(bytes.mutable_data(), view(samples));
    format.decode(writable_view(decoded), bytes.data());
    return py::make_tuple(bytes, decoded);
}

void bind_offline(py::module_& module)
{
    module.def("run_node", &run_node, "node"_a, "heard"_a);
    module.def("feed_node", &feed_node, "node"_a, "received"_a);
    module.def("round_trip", &round_trip, "datatype"_a, "samples"_a);
}

const registration offline_runs(stage::implementations, bind_offline);

} // namespace
} // namespace gr::imrelay::bindings
