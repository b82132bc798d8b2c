// SPDX-License-Identifier: GPL-3.0-or-later
#include "registry.h"
#include "sim/model.h"

namespace gr::imrelay::bindings {
namespace {

/// Each count's name, and its value in each batch.
py::dict run_batches(const sim::model& model,
                     double snr_db,
                     std::uint64_t seed,
                     size_t batch_trials,
                     std::uint64_t first,
                     size_t count)
{
    std::vector<sim::counts> batches;
    {
        const py::gil_scoped_release released;
        batches = sim::run_batches(model, { snr_db, seed, batch_trials }, first, count);
    }
    py::dict columns;
    std::vector<double> column(count);
    for (size_t c = 0; count > 0 && c < batches[0].names().size(); c++) {
        for (size_t i = 0; i < count; i++) {
            column[i] = batches[i].values()[c];
        }
        columns[py::str(batches[0].names()[c])] = to_array(column);
    }
    return columns;
}

void bind(py::module_& module)
{
    py::class_<sim::model, std::shared_ptr<sim::model>>(module, "Model")
        .def_property_readonly("trial_bits", &sim::model::trial_bits)
        .def_property_readonly("batch_trials", &sim::model::batch_trials)
        .def("run_batches",
             &run_batches,
             "snr_db"_a,
             "seed"_a,
             "batch_trials"_a,
             "first"_a,
             "count"_a);
}

const registration registered(stage::interfaces, bind);

} // namespace
} // namespace gr::imrelay::bindings
