// SPDX-License-Identifier: GPL-3.0-or-later
#include "registry.h"

#include "dsp/require.h"
#include "dsp/transpose.h"
#include "systems/im_cr/model/im_cr.h"
#include "systems/im_cr/model/ofdm_cr.h"
#include "systems/im_cr/nodes/network.h"
#include "systems/im_cr/nodes/stages.h"

namespace gr::imrelay::bindings::of_im_cr {
namespace {

using core::constellation;
using core::cr::reception;
using core::cr::shared_subblock;
using subblock_ptr = std::shared_ptr<shared_subblock>;

/// From arrays by antenna (or matrix entry), subblock and subcarrier.
reception make_reception(const array<cf32>& y,
                         const array<cf32>& primary,
                         const array<cf32>& secondary,
                         const array<cf32>& noise,
                         float secondary_power,
                         float csi_error)
{
    require(y.ndim() == 3 && y.size() > 0,
            "dimensions",
            y.ndim(),
            "must be 3, and none empty");
    reception received(y.shape(0));
    const size_t each = y.size() / y.shape(0);
    const auto fill = [&](core::cr::antenna_planes& out, const array<cf32>& values) {
        const size_t size = values.size();
        require(size == out.size() * each, "size", size, "must be ", out.size() * each);
        for (size_t i = 0; i < out.size(); i++) {
            core::to_planes(out[i], view(values).subspan(i * each, each), y.shape(2));
        }
    };
    fill(received.y, y);
    fill(received.primary, primary);
    fill(received.secondary, secondary);
    fill(received.noise, noise);
    received.secondary_power = secondary_power;
    received.csi_error = csi_error;
    return received;
}

const reception&
checked(const reception& received, const shared_subblock& subblock, bool soft = false)
{
    require(received.rows() == subblock.subcarriers(),
            "subcarriers",
            received.rows(),
            "must be n");
    require(received.antennas() == subblock.antennas() &&
                (!soft || received.antennas() == 1),
            "antennas",
            received.antennas(),
            "must be the subblock's, and 1 for soft bits");
    return received;
}

template <class T>
array<T> by_subblock(const core::planes<T>& bits)
{
    array<T> out({ bits.columns(), bits.rows() });
    core::from_planes(writable_view(out), bits);
    return out;
}

template <auto method>
array<float> soft_bits(const shared_subblock& subblock, const reception& received)
{
    core::soft_planes soft;
    (subblock.*method)(soft, checked(received, subblock, true));
    return by_subblock(soft);
}

void bind_core(py::module_& module)
{
    using core::cr::detector;
    py::enum_<detector>(module, "CrDetector")
        .value("ml1", detector::ml1)
        .value("ml2", detector::ml2)
        .value("ml3", detector::ml3)
        .value("near_ml1", detector::near_ml1)
        .value("near_ml2", detector::near_ml2)
        .value("llr", detector::llr);
    py::enum_<core::cr::sensing>(module, "CrSensing")
        .value("ml", core::cr::sensing::ml)
        .value("energy", core::cr::sensing::energy);
    py::class_<reception>(module, "CrReception").def(py::init(&make_reception));
    py::class_<shared_subblock, subblock_ptr>(module, "SharedSubblock")
        .def(py::init<core::pattern_set, constellation, constellation, size_t>())
        .def_property_readonly("primary_bits", &shared_subblock::primary_bits)
        .def_property_readonly("secondary_bits", &shared_subblock::secondary_bits)
        .def("sense",
             [](const shared_subblock& self,
                const reception& received,
                core::cr::sensing rule) {
                 core::pattern_planes sensed;
                 self.sense(sensed, checked(received, self), rule);
                 std::vector<core::subset> subsets(sensed.columns());
                 for (size_t c = 0; c < subsets.size(); c++) {
                     subsets[c] = core::cr::pattern_at(sensed, c);
                 }
                 return subsets;
             })
        .def("detect_primary",
             [](const shared_subblock& self, const reception& received, detector rule) {
                 core::bit_planes bits;
                 core::pattern_planes patterns;
                 self.detect_primary(bits, patterns, checked(received, self), rule);
                 return by_subblock(bits);
             })
        .def("detect_secondary",
             [](const shared_subblock& self, const reception& received) {
                 core::bit_planes bits;
                 core::pattern_planes patterns;
                 self.detect_secondary(bits, patterns, checked(received, self));
                 return by_subblock(bits);
             })
        .def("soft_primary", &soft_bits<&shared_subblock::soft_primary>)
        .def("soft_secondary", &soft_bits<&shared_subblock::soft_secondary>);
}

void bind_models(py::module_& module)
{
    using namespace sim::cr;
    using users = std::vector<link_powers>;
    py::class_<link_powers>(module, "CrLinkPowers")
        .def(py::init<float, float, float, float, float, float>(),
             "h1"_a = 1,
             "h2"_a = 1,
             "h3"_a = 1,
             "g1"_a = 1,
             "g2"_a = 1,
             "g3"_a = 1);
    py::class_<im_cr::secondary_user>(module, "CrSecondaryUser")
        .def(py::init<core::cr::detector,
                      std::optional<core::cr::sensing>,
                      double,
                      float,
                      float>(),
             "detector"_a,
             "sensing"_a,
             "threshold"_a,
             "rician_k"_a,
             "csi_error"_a);
    py::class_<im_cr, sim::model, std::shared_ptr<im_cr>>(module, "ImCrModel")
        .def(py::init<subblock_ptr, users, std::optional<im_cr::secondary_user>, float>(),
             "subblock"_a,
             "users"_a,
             "secondary"_a,
             "outage_snr"_a = 0);
    py::class_<ofdm_cr::settings>(module, "OfdmCrSettings")
        .def(py::init<float, float, bool, float>(),
             "primary_share"_a,
             "rician_k"_a,
             "joint"_a,
             "outage_snr"_a = 0);
    py::class_<ofdm_cr, sim::model, std::shared_ptr<ofdm_cr>>(module, "OfdmCrModel")
        .def(py::init<constellation, constellation, users, ofdm_cr::settings>());
}

const registration subblocks(stage::implementations, bind_core);
const registration models(stage::implementations, bind_models);

const phy::cr::network& own(const phy::network& link)
{
    return link.as<phy::cr::network>("has no such stage");
}

const registration stages(stage::implementations, [](py::module_& module) {
    using link = const phy::network&;
    module.def("cr_sensing_stage", [](link of) {
        return phy::cr::make_sensing(own(of).subblock(), own(of).sensing(), 0);
    });
    module.def("cr_mapper_stage",
               [](link of) { return phy::cr::make_mapper(own(of).subblock()); });
    module.def("cr_primary_stage", [](link of, bool soft, float power, float error) {
        return phy::cr::make_primary_detector(
            own(of).subblock(), own(of).detector, soft, power, error);
    });
    module.def("cr_secondary_stage", [](link of, bool soft) {
        return phy::cr::make_secondary_detector(own(of).subblock(), soft);
    });
});

} // namespace
} // namespace gr::imrelay::bindings::of_im_cr
