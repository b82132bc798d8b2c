// SPDX-License-Identifier: GPL-3.0-or-later
#include "registry.h"

#include "modulation/codeword_pairs.h"
#include "systems/jm_snm/kernels/joint_mapping.h"
#include "dsp/require.h"
#include "systems/jm_snm/kernels/snm.h"
#include "dsp/transpose.h"
#include "systems/jm_snm/model/rated_link.h"

namespace gr::imrelay::bindings::of_jm_snm {
namespace {

using core::number_modulation;
using core::jm::codebook;
using core::jm::joint_mapping;

core::complex_planes by_column(const array<cf32>& rows)
{
    require(rows.ndim() == 2 && rows.shape(1) > 0,
            "shape",
            py::repr(rows.attr("shape")),
            "must be (subblocks, subcarriers)");
    core::complex_planes columns;
    core::to_planes(columns, view(rows), rows.shape(1));
    return columns;
}

py::dict sum_over_pairs(const array<cf32>& codewords, double scale)
{
    const auto columns = by_column(codewords);
    core::pair_sums sums;
    {
        const py::gil_scoped_release unlocked;
        sums = core::sum_over_pairs(columns, scale);
    }
    return py::dict("all"_a = to_array(sums.all),
                    "bit_errors"_a = to_array(sums.bit_errors),
                    "other_patterns"_a = to_array(sums.other_patterns));
}

array<float> equivocation(const number_modulation& scheme,
                          const array<cf32>& values,
                          const array<cf32>& channel,
                          float noise_var)
{
    const auto y = by_column(values);
    const auto h = by_column(channel);
    const size_t n = scheme.subcarriers();
    require(y.rows() == n && h.rows() == n && y.columns() == h.columns(),
            "shape",
            py::repr(values.attr("shape")),
            "must be that of the channel, and end in ",
            n);
    core::planes<float> noise(n, y.columns());
    noise.fill(noise_var);
    core::observations received;
    core::observe(received, y, h, noise);
    core::planes<float> left;
    scheme.equivocation(left, received);
    return to_array(span<const float>(left.row(0), left.columns()));
}

codebook make_codebook(size_t n,
                       const std::vector<std::vector<core::constellation>>& points,
                       core::jm::index offset)
{
    std::vector<core::jm::list> lists;
    lists.reserve(points.size());
    for (const auto& by_count : points) {
        lists.emplace_back(n, by_count);
    }
    return codebook(std::move(lists), offset);
}

void bind(py::module_& module)
{
    using unlocked = py::call_guard<py::gil_scoped_release>;
    py::class_<codebook>(module, "JointCodebook")
        .def(py::init(&make_codebook), "n"_a, "lists"_a, "offset"_a = 0)
        .def_readonly_static("max_searched", &codebook::max_searched)
        .def_property_readonly("mean_count", &codebook::mean_count)
        .def_property_readonly("mean_pattern_count", &codebook::mean_pattern_count)
        .def("neighbour_pairs", &codebook::neighbour_pairs, unlocked())
        .def("fewest_neighbours", &codebook::fewest_neighbours, unlocked());

    py::class_<number_modulation, core::modulation, std::shared_ptr<number_modulation>>(
        module, "NumberModulation")
        .def("equivocation", &equivocation, "received"_a, "channel"_a, "noise_var"_a);
    const py::class_<core::snm, number_modulation, std::shared_ptr<core::snm>> plain(
        module, "Snm");
    const py::class_<joint_mapping, number_modulation, std::shared_ptr<joint_mapping>>
        joint(module, "JointMapping");

    py::class_<sim::rated_link, sim::single_link, std::shared_ptr<sim::rated_link>>(
        module, "RatedLinkModel")
        .def(py::init<std::shared_ptr<number_modulation>, sim::link_settings>());
    module.def("sum_over_pairs", &sum_over_pairs, "codewords"_a, "scale"_a);
}

const registration registered(stage::implementations, bind);

} // namespace
} // namespace gr::imrelay::bindings::of_jm_snm
