// SPDX-License-Identifier: GPL-3.0-or-later
#include "registry.h"

#include "ofdm/single_link/network.h"

namespace gr::imrelay::bindings {
namespace {

using namespace phy;

/// pybind11 holds no pointers to const; Python sees only const methods of these classes.
template <class T>
std::shared_ptr<T> held(const std::shared_ptr<const T>& shared)
{
    return std::const_pointer_cast<T>(shared);
}

void bind_profiles(py::module_& module)
{
    py::class_<link_profile, std::shared_ptr<link_profile>>(module, "LinkProfile")
        .def_property_readonly("longest_symbols", &link_profile::longest_symbols)
        .def_property_readonly("longest_frame", &link_profile::longest_frame)
        .def_property_readonly("slot", &link_profile::slot)
        .def_property_readonly("slot_step", &link_profile::slot_step)
        .def("period", &link_profile::period, "slots"_a, "gap"_a);
}

void bind_traffic(py::module_& module)
{
    py::class_<packet_list, std::shared_ptr<packet_list>>(module, "PacketList")
        .def_static("test_data",
                    [](std::uint64_t seed, size_t count, size_t packet_bytes) {
                        return held(packet_list::test_data(seed, count, packet_bytes));
                    })
        .def_static("file",
                    [](int descriptor, size_t packet_bytes) {
                        return held(packet_list::file(descriptor, packet_bytes));
                    })
        .def_property_readonly("count", &packet_list::count);
    py::class_<transfer, transfer::sptr>(module, "Transfer")
        .def(py::init<size_t, int, size_t>(),
             "packet_bytes"_a,
             "descriptor"_a,
             "expected"_a)
        .def_property_readonly("expected", &transfer::expected)
        .def_property_readonly("received", &transfer::received)
        .def("finish_file", &transfer::finish_file)
        .def("missing", &transfer::missing, "most"_a);
    py::class_<sending>(module, "Sending")
        .def(py::init<std::shared_ptr<packet_list>, size_t>(),
             "packets"_a = py::none(),
             "repeat"_a = 1);
    py::class_<receiving>(module, "Receiving")
        .def(py::init<transfer::sptr, std::shared_ptr<packet_list>, bool>(),
             "gathered"_a = py::none(),
             "reference"_a = py::none(),
             "stop_when_complete"_a = false);
}

void bind_network(py::module_& module)
{
    using text = const std::string&;
    py::class_<flag_reader>(module, "Flags")
        .def(py::init<text, const profile::flags&, profile::codewords>())
        .def("ignore", &flag_reader::ignore)
        .def("modulation", [](flag_reader& flags) {
            return held(single_link::make_modulation(flags).modulation);
        });
    py::enum_<node_part>(module, "NodePart")
        .value("whole", node_part::whole)
        .value("synchroniser", node_part::synchroniser)
        .value("scheduler", node_part::scheduler)
        .value("paced_scheduler", node_part::paced_scheduler);
    py::class_<role>(module, "Role")
        .def(py::init<text, size_t, bool, size_t, text, sending, receiving, node_part>());
    py::class_<network, std::shared_ptr<network>>(module, "Network")
        .def(
            py::init([](const flag_reader& flags) { return held(network::make(flags)); }))
        .def_property_readonly(
            "hash", [](const network& made) { return made.link->settings().hash; })
        .def_property_readonly("link",
                               [](const network& made) { return held(made.link); })
        .def_property_readonly("modulation",
                               [](const network& made) { return held(made.modulation); })
        .def("node", &network::node)
        .def("linked_nodes", &network::linked_nodes);
}

const registration node_interfaces(stage::interfaces, [](py::module_& module) {
    const py::class_<processor, processor::sptr> base(module, "Processor");
    bind_profiles(module);
    bind_traffic(module);
});
const registration networks(stage::implementations, bind_network);

} // namespace
} // namespace gr::imrelay::bindings
