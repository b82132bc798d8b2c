// SPDX-License-Identifier: GPL-3.0-or-later
#include "doc_of.h"
#include "registry.h"

#include <gnuradio/imrelay/air.h>
#include <gnuradio/imrelay/channel.h>
#include <gnuradio/imrelay/recording.h>

namespace gr::imrelay::bindings {
namespace {

void bind_channel(py::module_& module)
{
    py::class_<channel, gr::block, gr::basic_block, channel::sptr>(
        module, "channel", doc_of("channel"))
        .def(py::init(&channel::make))
        .def("set_cfo", &channel::set_cfo, "cfo"_a)
        .def("set_ppm", &channel::set_ppm, "ppm"_a)
        .def("set_doppler", &channel::set_doppler, "doppler"_a)
        .def("set_snr_db", &channel::set_snr_db, "snr_db"_a)
        .def("set_gain_db", &channel::set_gain_db, "gain_db"_a);
}

void bind_air(py::module_& module)
{
    py::class_<air, air::sptr>(module, "air")
        .def(py::init(&air::make), "linger"_a)
        .def("add_node", &air::add_node)
        .def("connect", &air::connect)
        .def("set_gain_db", &air::set_gain_db)
        .def("set_cfo", &air::set_cfo)
        .def("set_doppler", &air::set_doppler)
        .def("set_noise_power", &air::set_noise_power)
        .def("sink", &air::sink)
        .def("source", &air::source);
}

void bind_recording(py::module_& module)
{
    py::class_<recording_port,
               gr::sync_block,
               gr::block,
               gr::basic_block,
               recording_port::sptr>(module, "recording_port")
        .def_static("source",
                    &recording_port::make_source,
                    "descriptor"_a,
                    "datatype"_a,
                    "half_step"_a,
                    "channels"_a,
                    "extents"_a)
        .def_static("sink",
                    &recording_port::make_sink,
                    "descriptor"_a,
                    "pipe"_a,
                    "datatype"_a,
                    "half_step"_a,
                    "channels"_a,
                    "truncate"_a)
        .def("feed",
             &recording_port::feed,
             "reader"_a,
             "duration_s"_a,
             py::call_guard<py::gil_scoped_release>())
        .def("close", &recording_port::close, py::call_guard<py::gil_scoped_release>())
        .def("has_started", &recording_port::has_started)
        .def("error", &recording_port::error)
        .def("counters", &recording_port::counters);
}

const registration channel_registered(stage::implementations, bind_channel);
const registration air_registered(stage::implementations, bind_air);
const registration recording_registered(stage::implementations, bind_recording);

} // namespace
} // namespace gr::imrelay::bindings
