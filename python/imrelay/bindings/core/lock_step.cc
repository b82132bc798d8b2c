// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/node/lock_step.h"

#include "registry.h"

#include <pybind11/functional.h>

namespace gr::imrelay::bindings {
namespace {

using phy::lock_step;
using data_listener = std::function<void(const phy::metadata&, const py::object&)>;

/// A node of a `lock_step`, with the two methods of a block that show what it does.
struct node_view {
    phy::processor::sptr node;

    phy::metadata counters() const { return node->counters(); }

    void listen(const std::string& port, const data_listener& notify) const
    {
        node->listen(port, [notify](const phy::message& made) {
            const py::gil_scoped_acquire locked;
            const auto copy = [](const auto& data) -> py::object {
                return to_array(data);
            };
            try {
                notify(made.about, std::visit(copy, made.data));
            } catch (const py::error_already_set& failure) {
                throw std::runtime_error(py::str(failure.value()));
            }
        });
    }
};

void bind_lock_step(py::module_& module)
{
    py::class_<node_view>(module, "LinkedNode", "A node that a LockStep runs.")
        .def("counters", &node_view::counters, "Return what it has counted, by name.")
        .def("listen",
             &node_view::listen,
             "Call `notify` with each message of an output port.",
             "port"_a,
             "notify"_a);
    py::class_<lock_step>(module, "LockStep", "Runs a link's nodes in one thread.")
        .def(py::init<core::medium&>(), py::keep_alive<1, 2>(), "medium"_a)
        .def(
            "add",
            [](lock_step& self,
               size_t number,
               const phy::processor::sptr& node,
               bool talks) {
                self.add(number, node, talks);
                return node_view{ node };
            },
            "number"_a,
            "node"_a,
            "talks"_a)
        .def("record", &lock_step::record, "number"_a, "most"_a)
        .def(
            "recording",
            [](lock_step& self, size_t number) {
                return to_array(self.recording(number));
            },
            "number"_a)
        .def("run",
             &lock_step::run,
             py::call_guard<py::gil_scoped_release>(),
             "seconds"_a);
}

const registration lock_step_runs(stage::implementations, bind_lock_step);

} // namespace
} // namespace gr::imrelay::bindings
