// SPDX-License-Identifier: GPL-3.0-or-later
#include "registry.h"

#include "systems/ofdm_im/model/ofdm_im.h"

namespace gr::imrelay::bindings::of_ofdm_im {
namespace {

const registration model(stage::implementations, [](py::module_& module) {
    py::class_<sim::ofdm_im, sim::single_link, std::shared_ptr<sim::ofdm_im>>(
        module, "OfdmImModel")
        .def(py::init<std::shared_ptr<core::index_modulation>, sim::link_settings>());
});

} // namespace
} // namespace gr::imrelay::bindings::of_ofdm_im
