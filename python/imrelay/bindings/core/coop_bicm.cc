// SPDX-License-Identifier: GPL-3.0-or-later
#include "registry.h"

#include "sim/coop_bicm.h"

namespace gr::imrelay::bindings {
namespace {

using namespace core::coop;

void bind_model(py::module_& module)
{
    using taps = sim::coop_bicm::taps;
    py::enum_<af_gain>(module, "CoopGain")
        .value("exact", af_gain::exact)
        .value("ideal", af_gain::ideal);
    py::class_<bicm>(module, "Bicm")
        .def(py::init<core::convolutional_code, core::constellation, size_t, size_t>());
    py::class_<schedule>(module, "CoopSchedule")
        .def(py::init<size_t, std::vector<std::vector<size_t>>>());
    py::class_<sim::coop_bicm, sim::model, std::shared_ptr<sim::coop_bicm>>(
        module, "CoopBicmModel")
        .def(py::init<bicm,
                      schedule,
                      af_gain,
                      size_t,
                      taps,
                      std::vector<std::pair<taps, taps>>>());
}

const registration model(stage::implementations, bind_model);

} // namespace
} // namespace gr::imrelay::bindings
