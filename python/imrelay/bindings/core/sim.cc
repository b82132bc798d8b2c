// SPDX-License-Identifier: GPL-3.0-or-later
#include "registry.h"

#include "dsp/require.h"
#include "dsp/transpose.h"
#include "relay/af_gain.h"
#include "sim/coded_link.h"
#include "sim/single_link.h"

#include <pybind11/functional.h>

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

/// Planes that grow by whole subblocks, for an array with a subblock in each row.
template <class T>
class subblock_rows
{
public:
    template <class Planes>
    void append(const Planes& more)
    {
        const size_t before = d_items.size();
        d_width = more.rows();
        d_items.resize(before + more.rows() * more.columns());
        core::from_planes(span<T>(d_items).subspan(before), more);
    }
    array<T> to_array() const
    {
        return array<T>({ d_items.size() / d_width, d_width }, d_items.data());
    }

private:
    std::vector<T> d_items;
    size_t d_width = 1;
};

/// All that was sent and received in one of the batches that run_batches() judges.
py::dict transmit(const sim::single_link& link,
                  double snr_db,
                  std::uint64_t seed,
                  size_t batch_trials,
                  std::uint64_t batch)
{
    subblock_rows<std::uint8_t> bits;
    subblock_rows<cf32> symbols;
    subblock_rows<cf32> matched;
    subblock_rows<float> snr;
    subblock_rows<cf32> gains;
    {
        const py::gil_scoped_release released;
        const sim::point at{ snr_db, seed, batch_trials };
        core::random_stream random = sim::batch_stream(at, batch);
        link.transmit(batch_trials, at.snr(), random, [&](const auto& chunk) {
            bits.append(chunk.sent);
            symbols.append(chunk.symbols);
            matched.append(chunk.received.matched);
            snr.append(chunk.received.snr);
            if (!chunk.channel.gains.empty()) {
                gains.append(chunk.channel.gains[0]);
            }
        });
    }
    return py::dict("bits"_a = bits.to_array(),
                    "symbols"_a = symbols.to_array(),
                    "matched"_a = matched.to_array(),
                    "snr"_a = snr.to_array(),
                    "gains"_a = gains.to_array());
}

/// \param draw From a seed and (antennas, subblocks, subcarriers), an array of that
/// shape.
void set_own_channel(
    sim::link_settings& settings,
    const std::function<array<cf32>(std::uint32_t, std::array<size_t, 3>)>& draw)
{
    settings.own_channel = [draw](auto& gains, std::uint32_t seed) {
        const size_t rows = gains[0].rows();
        const size_t each = rows * gains[0].columns();
        const py::gil_scoped_acquire held;
        const array<cf32> drawn = draw(seed, { gains.size(), gains[0].columns(), rows });
        const size_t size = view(drawn).size();
        require(size == gains.size() * each, "size", size, "must be that asked for");
        for (size_t antenna = 0; antenna < gains.size(); antenna++) {
            core::to_planes(
                gains[antenna], view(drawn).subspan(antenna * each, each), rows);
        }
    };
}

void bind_engine(py::module_& module)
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
    py::class_<sim::single_link, sim::model, std::shared_ptr<sim::single_link>>(
        module, "SingleLinkModel")
        .def(py::init<std::shared_ptr<core::modulation>, sim::link_settings>())
        .def("transmit", &transmit, "snr_db"_a, "seed"_a, "batch_trials"_a, "batch"_a);
}

void bind_link_settings(py::module_& module)
{
    using sim::link_settings;
    py::enum_<sim::fading>(module, "LinkFading")
        .value("iid", sim::fading::iid)
        .value("awgn", sim::fading::awgn)
        .value("multipath", sim::fading::multipath);
    py::enum_<core::af_gain>(module, "AfGain")
        .value("variable", core::af_gain::variable)
        .value("fixed", core::af_gain::fixed)
        .value("semi_blind", core::af_gain::semi_blind)
        .value("ideal", core::af_gain::ideal);
    py::enum_<sim::plain_relay>(module, "LinkRelay")
        .value("none", sim::plain_relay::none)
        .value("fixed", sim::plain_relay::fixed)
        .value("variable", sim::plain_relay::variable)
        .value("df", sim::plain_relay::df);
    py::class_<sim::conditions>(module, "Conditions")
        .def(py::init<float, float, size_t, float>(),
             "rician_k"_a,
             "csi_error"_a,
             "csi_pilots"_a,
             "outage_snr"_a);
    py::class_<link_settings>(module, "LinkSettings")
        .def(py::init<>())
        .def_readwrite("channel", &link_settings::channel)
        .def("set_own_channel", &set_own_channel, "draw"_a)
        .def_readwrite("conditions", &link_settings::conditions)
        .def_readwrite("hop_gains", &link_settings::hop_gains)
        .def_readwrite("direct_gain", &link_settings::direct_gain)
        .def_readwrite("fft_size", &link_settings::fft_size)
        .def_readwrite("taps", &link_settings::taps)
        .def_readwrite("interleaved", &link_settings::interleaved)
        .def_readwrite("antennas", &link_settings::antennas)
        .def_readwrite("combiner", &link_settings::combiner)
        .def_readwrite("relay", &link_settings::relay)
        .def_readwrite("candidates", &link_settings::candidates)
        .def_readwrite("snr_scale", &link_settings::snr_scale);
}

template <class Model>
using model_class = py::class_<Model, sim::model, std::shared_ptr<Model>>;

void bind_links(py::module_& module)
{
    using sim::link_settings;
    model_class<sim::coded_link>(module, "CodedLinkModel")
        .def(py::init<std::shared_ptr<core::modulation>,
                      link_settings,
                      std::shared_ptr<core::code>,
                      size_t>());
}

const registration settings(stage::interfaces, bind_link_settings);
const registration engine(stage::interfaces, bind_engine);
const registration links(stage::implementations, bind_links);

} // namespace
} // namespace gr::imrelay::bindings
