// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/random.h"
#include "dsp/require.h"
#include "dsp/transpose.h"
#include "registry.h"

namespace gr::imrelay::bindings {
namespace {

using core::random_stream;

template <class T>
auto drawing(void (random_stream::*method)(span<T>))
{
    return [method](random_stream& stream, py::ssize_t count) {
        array<T> out(count);
        (stream.*method)(writable_view(out));
        return out;
    };
}

template <class T>
auto scaled_drawing(void (random_stream::*method)(span<T>, float))
{
    return [method](random_stream& stream, py::ssize_t count, float scale) {
        array<T> out(count);
        (stream.*method)(writable_view(out), scale);
        return out;
    };
}

array<cf32> box_muller(const array<std::uint32_t>& high,
                       const std::optional<array<std::uint32_t>>& low)
{
    core::planes<std::uint32_t> high_row;
    core::planes<std::uint32_t> low_row;
    core::to_planes(high_row, view(high), 1);
    if (low) {
        require(
            low->size() == high.size(), "len(low)", low->size(), "must equal len(high)");
        core::to_planes(low_row, view(*low), 1);
    }
    core::complex_planes values;
    core::box_muller(values, high_row, low ? &low_row : nullptr);
    array<cf32> out(high.size());
    core::from_planes(writable_view(out), values);
    return out;
}

void bind_random(py::module_& module)
{
    py::class_<random_stream>(module, "RandomStream")
        .def(py::init([](std::uint64_t seed, std::uint64_t point, std::uint64_t batch) {
                 return random_stream({ seed, point, batch });
             }),
             "seed"_a,
             "point"_a = 0,
             "batch"_a = 0)
        .def("uniform", &random_stream::uniform)
        .def("words", drawing<std::uint32_t>(&random_stream::words))
        .def("bits", drawing<std::uint8_t>(&random_stream::bits))
        .def("gaussian", scaled_drawing<float>(&random_stream::gaussian))
        .def("complex_gaussian", scaled_drawing<cf32>(&random_stream::gaussian))
        .def("exponential", scaled_drawing<float>(&random_stream::exponential));
    module.def("box_muller", &box_muller, "high"_a, "low"_a = py::none());
}

const registration random_numbers(stage::interfaces, bind_random);

} // namespace
} // namespace gr::imrelay::bindings
