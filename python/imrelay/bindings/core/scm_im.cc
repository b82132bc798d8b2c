// SPDX-License-Identifier: GPL-3.0-or-later
#include "registry.h"

#include "sim/scm_im.h"

namespace gr::imrelay::bindings {
namespace {

using namespace core::scm;

void bind_scheme(py::module_& module)
{
    py::enum_<pairing>(module, "ScmPairing")
        .value("btb", pairing::btb)
        .value("btw", pairing::btw);
    py::enum_<signalling>(module, "ScmSignalling")
        .value("index", signalling::index)
        .value("explicit", signalling::symbols)
        .value("ideal", signalling::ideal)
        .value("none", signalling::none);
    py::enum_<detector>(module, "ScmDetector")
        .value("ml", detector::ml)
        .value("ml_weighted", detector::ml_weighted)
        .value("greedy", detector::greedy)
        .value("greedy_gain", detector::greedy_gain);
    py::enum_<af_gain>(module, "ScmGain")
        .value("semi_blind", af_gain::semi_blind)
        .value("mean_power", af_gain::mean_power);
    module.def("scm_squared_gain", &squared_gain, "rule"_a, "noise"_a);

    py::class_<modes>(module, "ScmModes")
        .def_static("turned", &modes::turned, "names"_a, "step"_a)
        .def_static("shifted", &modes::shifted, "names"_a);
    py::class_<scheme>(module, "ScmScheme")
        .def(py::init<modes,
                      size_t,
                      pairing,
                      signalling,
                      detector,
                      af_gain,
                      std::string>());
}

void bind_model(py::module_& module)
{
    py::class_<sim::scm_im, sim::model, std::shared_ptr<sim::scm_im>>(module, "ScmModel")
        .def(py::init([](const scheme& rules,
                         size_t hops,
                         size_t antennas,
                         size_t chunk_pilots,
                         bool source_pays) {
            return sim::scm_im(rules, { hops, antennas, chunk_pilots, source_pays });
        }));
}

const registration schemes(stage::interfaces, bind_scheme);
const registration models(stage::implementations, bind_model);

} // namespace
} // namespace gr::imrelay::bindings
