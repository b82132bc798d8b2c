// SPDX-License-Identifier: GPL-3.0-or-later
#include "registry.h"

#include "dsp/require.h"
#include "dsp/transpose.h"
#include "systems/scm_im/nodes/network.h"
#include "systems/scm_im/model/scm_im.h"
#include "systems/scm_im/nodes/stages.h"

namespace gr::imrelay::bindings::of_scm_im {
namespace {

using namespace core::scm;

void bind_scheme(py::module_& module)
{
    module.def(
        "scm_squared_gain",
        [](core::af_gain rule, double noise) { return squared_gain(rule, 1, 1, noise); },
        "rule"_a,
        "noise"_a);
    module.def("scm_best_step", &phy::scm::best_step, "names"_a);
    py::class_<scheme>(module, "ScmScheme").def(py::init(&phy::scm::rules_of));
}

/// One block's column of `rows` numbers.
index_planes column_of(const array<std::int32_t>& values, size_t rows)
{
    require(view(values).size() == rows, "length", values.size(), "must be ", rows);
    index_planes column;
    core::to_planes(column, view(values), rows);
    return column;
}

std::vector<std::int32_t> values_of(const index_planes& column)
{
    std::vector<std::int32_t> values(column.rows());
    core::from_planes(span<std::int32_t>(values), column);
    return values;
}

void bind_order_code(py::module_& module)
{
    py::class_<order_code>(module, "ScmOrderCode")
        .def(py::init<size_t, core::constellation>(), "n"_a, "points"_a)
        .def("encode",
             [](const order_code& code, const array<std::int32_t>& order) {
                 index_planes labels;
                 code.encode(labels, column_of(order, code.n()));
                 return values_of(labels);
             })
        .def("decode", [](const order_code& code, const array<std::int32_t>& labels) {
            index_planes order(code.n(), 1);
            code.decode(order, column_of(labels, code.symbols()), 0);
            return values_of(order);
        });
}

void bind_model(py::module_& module)
{
    py::enum_<sim::signalling_path>(module, "ScmSignallingPath")
        .value("second_hop", sim::signalling_path::second_hop)
        .value("slots", sim::signalling_path::slots)
        .value("weakest", sim::signalling_path::weakest)
        .value("strongest", sim::signalling_path::strongest);
    py::class_<sim::scm_im, sim::model, std::shared_ptr<sim::scm_im>>(module, "ScmModel")
        .def(py::init([](const scheme& rules,
                         const std::vector<float>& hop_gains,
                         size_t antennas,
                         size_t chunk_pilots,
                         bool source_pays,
                         sim::signalling_path signalled,
                         const sim::conditions& conditions) {
            return sim::scm_im(rules,
                               { hop_gains,
                                 antennas,
                                 chunk_pilots,
                                 source_pays,
                                 signalled,
                                 conditions });
        }));
}

void bind_nodes(py::module_& module)
{
    using phy::scm::profile;
    py::class_<profile, phy::link_profile, std::shared_ptr<profile>>(module, "ScmProfile")
        .def_property_readonly(
            "blocks", [](const profile& link) { return link.placement().blocks(); })
        .def("step", &profile::step, "brief"_a)
        .def("round", &profile::round, "brief"_a)
        .def("packet_round_start", &profile::packet_round_start, "source_listens"_a);
}

const registration schemes(stage::interfaces, bind_scheme);
const registration codes(stage::implementations, bind_order_code);
const registration models(stage::implementations, bind_model);
const registration nodes(stage::implementations, bind_nodes);

const phy::scm::network& own(const phy::network& link)
{
    return link.as<phy::scm::network>("has no such stage");
}

const registration stages(stage::implementations, [](py::module_& module) {
    using link = const phy::network&;
    module.def("scm_mapper_stage",
               [](link of) { return phy::scm::make_mapper(own(of).shared); });
    module.def("scm_reorder_stage", [](link of, float gain, bool first) {
        return phy::scm::make_reorder(own(of).shared, gain, first);
    });
    module.def("scm_detector_stage", [](link of, const std::string& output) {
        const size_t wanted = phy::choose("output", output, { "bits", "soft", "order" });
        return phy::scm::make_detector(own(of).shared,
                                       static_cast<phy::scm::detector_output>(wanted));
    });
});

} // namespace
} // namespace gr::imrelay::bindings::of_scm_im
