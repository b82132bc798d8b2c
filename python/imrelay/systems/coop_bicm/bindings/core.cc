// SPDX-License-Identifier: GPL-3.0-or-later
#include "registry.h"

#include "systems/coop_bicm/model/coop_bicm.h"
#include "systems/coop_bicm/nodes/network.h"
#include "systems/coop_bicm/nodes/stages.h"

namespace gr::imrelay::bindings::of_coop_bicm {
namespace {

using namespace core::coop;

void bind_model(py::module_& module)
{
    using taps = sim::coop_bicm::taps;
    py::class_<bicm>(module, "Bicm")
        .def(py::init<core::convolutional_code, core::constellation, size_t, size_t>());
    py::class_<schedule>(module, "CoopSchedule")
        .def(py::init<size_t, std::vector<std::vector<size_t>>>());
    py::class_<sim::coop_bicm, sim::model, std::shared_ptr<sim::coop_bicm>>(
        module, "CoopBicmModel")
        .def(py::init<bicm,
                      schedule,
                      core::af_gain,
                      size_t,
                      taps,
                      std::vector<std::pair<taps, taps>>,
                      sim::conditions>());
}

const registration model(stage::implementations, bind_model);

const phy::coop::network& own(const phy::network& link)
{
    return link.as<phy::coop::network>("has no such stage");
}

const registration stages(stage::implementations, [](py::module_& module) {
    using link = const phy::network&;
    module.def("bicm_encoder_stage",
               [](link of) { return phy::coop::make_encoder(own(of).shared); });
    module.def("bicm_relay_stage", [](link of, size_t relay, size_t slot) {
        return phy::coop::make_masking_relay(own(of).shared, relay, slot, own(of).gain);
    });
    module.def("bicm_decoder_stage", [](link of, bool soft) {
        return phy::coop::make_decoder(own(of).shared, soft);
    });
});

} // namespace
} // namespace gr::imrelay::bindings::of_coop_bicm
