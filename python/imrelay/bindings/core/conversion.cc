// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/stages/conversion.h"

#include "ofdm/sync/frame_finder.h"
#include "registry.h"

#include <pybind11/functional.h>

namespace gr::imrelay::bindings {
namespace {

using phy::conversion;

phy::processor::sptr
down_converter(const conversion& settings,
               size_t antennas,
               const std::function<std::optional<double>(array<cf32>)>& find,
               size_t stretch,
               bool holds_back)
{
    phy::offset_search search{ nullptr, stretch, holds_back };
    if (find) {
        search.find = [find](span<const cf32> samples) {
            const py::gil_scoped_acquire locked;
            try {
                return find(to_array(samples));
            } catch (const py::error_already_set& failure) {
                throw std::runtime_error(py::str(failure.value()));
            }
        };
    }
    return phy::make_down_converter(settings, antennas, std::move(search));
}

using offsets_and_snrs = std::vector<std::pair<double, double>>;

std::pair<offsets_and_snrs, std::int64_t> find_frames(const array<cf32>& radio_samples,
                                                      const conversion& settings,
                                                      size_t fft_size,
                                                      unsigned hash)
{
    const auto in = view(radio_samples);
    const py::gil_scoped_release unlocked;
    const auto converter = phy::make_down_converter(settings, 1);
    const void* const input = in.data();
    converter->consume({ &input, 1 }, in.size());
    converter->finish();

    std::vector<cf32> stream(converter->output().ready());
    converter->output().take(stream.data(), stream.size());
    stream.resize(stream.size() + 8 * fft_size);

    offsets_and_snrs found;
    phy::frame_finder::statistics counts;
    for (const size_t pilots : { 4, 8, 16 }) {
        phy::frame_finder finder(
            std::make_shared<phy::frame_format>(fft_size, pilots, hash, 0),
            1,
            phy::frame_format::max_length);
        constexpr size_t tile = 4096;
        for (size_t first = 0; first < stream.size(); first += tile) {
            const cf32* const antenna = &stream[first];
            finder.append({ &antenna, 1 }, std::min(tile, stream.size() - first));
            while (finder.advance()) {
                while (const auto frame = finder.next()) {
                    found.emplace_back(settings.offset +
                                           frame->sync().cfo / settings.ratio,
                                       frame->sync().snr);
                }
            }
            finder.release(finder.end());
        }
        // A header between other pilots reads as a bad one.
        counts = finder.counts();
        if (!found.empty() || counts.foreign || !counts.bad_headers) {
            break;
        }
    }
    return { found, counts.foreign };
}

void bind_conversion(py::module_& module)
{
    py::class_<conversion>(module, "Conversion", "How a link's signal lies in a stream.")
        .def(py::init<double, double, bool>(), "ratio"_a, "offset"_a, "swap_iq"_a);
    module.def(
        "down_converter",
        &down_converter,
        "From a radio's rate to the link's; `find` returns the offset in a stretch.",
        "settings"_a,
        "antennas"_a,
        "find"_a = py::none(),
        "stretch"_a = 0,
        "holds_back"_a = false);
    module.def("up_converter",
               &phy::make_up_converter,
               "From the link's rate to a radio's.",
               "settings"_a);
    module.def(
        "find_frames",
        &find_frames,
        "Return each frame's offset and SNR, and the count of other profiles' frames.",
        "radio_samples"_a,
        "settings"_a,
        "fft_size"_a,
        "hash"_a);
    py::class_<phy::loudest_stretch,
               phy::processor,
               std::shared_ptr<phy::loudest_stretch>>(
        module, "LoudestStretch", "A sink that keeps the loudest stretch of its input.")
        .def(py::init<size_t>(), "length"_a)
        .def("samples",
             [](phy::loudest_stretch& self) { return to_array(self.samples()); });
}

const registration conversions(stage::implementations, bind_conversion);

} // namespace
} // namespace gr::imrelay::bindings
