// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/channel.h"

#include "channel/medium.h"
#include "registry.h"

namespace gr::imrelay::bindings {
namespace {

void bind_impairments(py::module_& module)
{
    using core::impairments;
    py::class_<core::interferer>(module, "Interferer")
        .def(py::init<double, double, double>(), "frequency"_a, "power"_a, "bandwidth"_a);
    py::class_<impairments>(module, "Impairments")
        .def(py::init<>())
        .def_readwrite("interferers", &impairments::interferers)
        .def_readwrite("impulse_power", &impairments::impulse_power)
        .def_readwrite("impulse_length", &impairments::impulse_length)
        .def_readwrite("impulse_interval", &impairments::impulse_interval)
        .def_readwrite("phase_noise", &impairments::phase_noise)
        .def_readwrite("phase_noise_bandwidth", &impairments::phase_noise_bandwidth)
        .def_readwrite("image", &impairments::image)
        .def_readwrite("adc_bits", &impairments::adc_bits)
        .def_readwrite("saturation_power", &impairments::saturation_power)
        .def("set_recording", [](impairments& self, const array<cf32>& samples) {
            const auto all = view(samples);
            self.recording = std::make_shared<std::vector<cf32>>(all.begin(), all.end());
        });
}

void bind_settings(py::module_& module)
{
    using std::uint64_t;
    py::class_<core::echo>(module, "Echo")
        .def(py::init<double, cf32, double, double, std::vector<std::vector<cf32>>>(),
             "delay"_a,
             "fixed"_a = cf32(),
             "direct_power"_a = 0.0,
             "scattered_power"_a = 0.0,
             "measured"_a = py::tuple());
    py::class_<core::propagation>(module, "Propagation")
        .def(py::init<std::vector<core::echo>,
                      double,
                      double,
                      double,
                      uint64_t,
                      uint64_t,
                      uint64_t>(),
             "echoes"_a,
             "gain_db"_a,
             "delay"_a,
             "doppler"_a,
             "hold"_a,
             "hold_start"_a,
             "seed"_a);
    py::class_<core::oscillator>(module, "Oscillator")
        .def(py::init<double, double>(), "cfo"_a, "ppm"_a);
    py::class_<core::noise_settings>(module, "Noise")
        .def(py::init<double, cf32, uint64_t>(), "power"_a, "dc"_a, "seed"_a);
    py::class_<core::transceiver>(module, "Station")
        .def(py::init<size_t,
                      core::oscillator,
                      core::noise_settings,
                      bool,
                      bool,
                      core::impairments>(),
             "antennas"_a,
             "offset"_a,
             "noise"_a,
             "half_duplex"_a,
             "leads"_a,
             "rf"_a = core::impairments());
    module.def("noise_power", &core::noise_power, "snr_db"_a, "signal_power"_a);
}

void bind_medium(py::module_& module)
{
    using core::medium;
    py::class_<medium>(module, "Medium")
        .def(py::init<size_t>(), "linger"_a)
        .def("add_node", &medium::add_node)
        .def("connect", &medium::connect)
        .def("open_sender", &medium::open_sender)
        .def("open_receiver", &medium::open_receiver)
        .def("close_sender", &medium::close_sender)
        .def("close_receiver", &medium::close_receiver)
        .def("set_gain_db", &medium::set_gain_db)
        .def("set_noise_power", &medium::set_noise_power)
        .def("room", &medium::room)
        .def("readable", &medium::readable)
        .def("has_ended", &medium::has_ended)
        .def("push",
             [](medium& self, size_t node, const array<cf32>& in) {
                 return self.push(node, view(in));
             })
        .def("pull", [](medium& self, size_t node, size_t most) {
            const size_t count = std::min(most, self.readable(node));
            array<cf32> out({ self.antennas(node), count });
            std::vector<cf32*> rows;
            for (size_t antenna = 0; antenna < self.antennas(node); antenna++) {
                rows.push_back(out.mutable_data() + antenna * count);
            }
            self.pull(node, rows, count);
            return out;
        });
}

void bind_channel(py::module_& module)
{
    using core::channel;
    bind_impairments(module);
    bind_settings(module);
    bind_medium(module);
    // The calls keep the GIL, which is all that guards a channel against other threads.
    py::class_<channel>(module, "Channel")
        .def(py::init<const core::propagation&,
                      const core::oscillator&,
                      const core::noise_settings&,
                      const core::impairments&>(),
             "propagation"_a,
             "offset"_a,
             "noise"_a,
             "rf"_a = core::impairments())
        .def("write", [](channel& self, const array<cf32>& in) { self.write(view(in)); })
        .def("finish", &channel::finish)
        .def("read", [](channel& self) {
            array<cf32> out(static_cast<py::ssize_t>(self.readable()));
            self.read(writable_view(out));
            return out;
        });
}

const registration channels(stage::interfaces, bind_channel);

} // namespace
} // namespace gr::imrelay::bindings
