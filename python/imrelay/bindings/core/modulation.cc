// SPDX-License-Identifier: GPL-3.0-or-later
#include "registry.h"

#include "modulation/custom_codebook.h"
#include "modulation/index_modulation.h"
#include "dsp/require.h"
#include "dsp/transpose.h"

namespace gr::imrelay::bindings {
namespace {

using core::modulation;

/// Subblocks handled at a time, so that the planes stay in the cache.
constexpr size_t batch_subblocks = 256;

/// Calls `work(first, count)` on each batch, with the interpreter free.
template <class Work>
void in_batches(size_t subblocks, const Work& work)
{
    const py::gil_scoped_release unlocked;
    for (size_t first = 0; first < subblocks; first += batch_subblocks) {
        work(first, std::min(batch_subblocks, subblocks - first));
    }
}

/// Arrays by antenna, subblock and subcarrier. They may have any strides, so a value that
/// NumPy broadcasts takes no memory.
class reception
{
public:
    template <class T>
    using strided = py::array_t<T, py::array::forcecast>;

    reception(strided<cf32> y,
              strided<cf32> channel,
              strided<float> noise_var,
              core::combiner rule)
        : d_y(std::move(y)),
          d_channel(std::move(channel)),
          d_noise_var(std::move(noise_var)),
          d_rule(rule)
    {
        const auto agrees = [&](const py::array& other) {
            return other.ndim() == 3 &&
                   std::equal(other.shape(), other.shape() + 3, d_y.shape());
        };
        require(agrees(d_y) && agrees(d_channel) && agrees(d_noise_var) &&
                    d_y.shape(0) > 0,
                "shape",
                py::repr(d_y.attr("shape")),
                "must be (antennas, subblocks, subcarriers), alike in all three arrays");
    }

    size_t subblocks_for(const modulation& scheme) const
    {
        const size_t subcarriers = d_y.shape(2);
        require(subcarriers == scheme.subcarriers(),
                "subcarriers",
                subcarriers,
                "must be ",
                scheme.subcarriers());
        return d_y.shape(1);
    }

    /// The result is valid until this thread's next call.
    const core::observations& observe(size_t first, size_t count) const
    {
        thread_local core::complex_planes y;
        thread_local core::complex_planes h;
        thread_local core::planes<float> noise;
        thread_local core::observations total;
        thread_local core::observations more;
        const size_t rows = d_y.shape(2);
        y.resize(rows, count);
        h.resize(rows, count);
        noise.resize(rows, count);
        for (py::ssize_t antenna = 0; antenna < d_y.shape(0); antenna++) {
            copy(y.re, d_y, antenna, first, 0);
            copy(y.im, d_y, antenna, first, 1);
            copy(h.re, d_channel, antenna, first, 0);
            copy(h.im, d_channel, antenna, first, 1);
            copy(noise, d_noise_var, antenna, first, 0);
            core::observe(antenna == 0 ? total : more, y, h, noise);
            if (antenna > 0) {
                core::combine(total, more, d_rule);
            }
        }
        return total;
    }

private:
    /// Copies the real (`part` 0) or imaginary parts. NumPy's items need not be aligned.
    static void copy(core::planes<float>& out,
                     const py::array& in,
                     py::ssize_t antenna,
                     size_t first,
                     size_t part)
    {
        const auto* strides = in.strides();
        const auto step = strides[1];
        const char* start = static_cast<const char*>(in.data()) + antenna * strides[0] +
                            static_cast<py::ssize_t>(first) * step + part * sizeof(float);
        for (size_t row = 0; row < out.rows(); row++, start += strides[2]) {
            const char* item = start;
            for (float& value : span<float>(out.row(row), out.columns())) {
                std::memcpy(&value, item, sizeof value);
                item += step;
            }
        }
    }

    strided<cf32> d_y;
    strided<cf32> d_channel;
    strided<float> d_noise_var;
    core::combiner d_rule;
};

size_t subblocks_of(const modulation& scheme, const array<std::uint8_t>& bits)
{
    require(bits.ndim() == 2 && static_cast<size_t>(bits.shape(1)) == scheme.bits(),
            "shape of bits",
            py::repr(bits.attr("shape")),
            "must be (subblocks, ",
            scheme.bits(),
            ")");
    return bits.shape(0);
}

array<cf32> map(const modulation& scheme, const array<std::uint8_t>& bits)
{
    const size_t subblocks = subblocks_of(scheme, bits);
    const size_t n = scheme.subcarriers();
    const size_t p = scheme.bits();
    array<cf32> result({ subblocks, n });
    const auto in = view(bits);
    const auto out = writable_view(result);
    core::bit_planes columns;
    core::complex_planes symbols;
    in_batches(subblocks, [&](size_t first, size_t count) {
        core::to_planes(columns, in.subspan(first * p, count * p), p);
        scheme.map(symbols, columns);
        core::from_planes(out.subspan(first * n), symbols);
    });
    return result;
}

array<std::int64_t> lengths(const modulation& scheme, const array<std::uint8_t>& bits)
{
    array<std::int64_t> result(static_cast<py::ssize_t>(subblocks_of(scheme, bits)));
    const auto out = writable_view(result);
    core::bit_planes columns;
    core::to_planes(columns, view(bits), scheme.bits());
    for (size_t column = 0; column < out.size(); column++) {
        out[column] = static_cast<std::int64_t>(scheme.length(columns, column));
    }
    return result;
}

template <class T>
array<T> receive(const modulation& scheme,
                 const reception& received,
                 void (modulation::*method)(core::planes<T>&, const core::observations&)
                     const)
{
    const size_t subblocks = received.subblocks_for(scheme);
    array<T> result({ subblocks, scheme.bits() });
    const auto out = writable_view(result);
    core::planes<T> columns;
    in_batches(subblocks, [&](size_t first, size_t count) {
        (scheme.*method)(columns, received.observe(first, count));
        core::from_planes(out.subspan(first * scheme.bits()), columns);
    });
    return result;
}

void require_fixed_length(const modulation& scheme)
{
    require(scheme.fixed_length(),
            "bits in a subblock",
            "variable",
            "must be fixed for soft bits");
}

/// Runs one method `times` times on one batch, for a benchmark of the kernel alone.
void repeat(const modulation& scheme,
            const std::string& method,
            size_t times,
            const reception& received)
{
    const auto& observed = received.observe(0, received.subblocks_for(scheme));
    core::bit_planes bits;
    core::complex_planes symbols;
    core::soft_planes soft;
    scheme.detect(bits, observed);
    for (size_t i = 0; i < times; i++) {
        if (method == "map") {
            scheme.map(symbols, bits);
        } else if (method == "detect") {
            scheme.detect(bits, observed);
        } else {
            require(method == "soft_bits",
                    "method",
                    method,
                    "must be map, detect or soft_bits");
            require_fixed_length(scheme);
            scheme.soft_bits(soft, observed);
        }
    }
}

py::dict count_errors(const core::index_modulation& scheme,
                      const array<std::uint8_t>& sent,
                      const reception& received)
{
    const size_t subblocks = subblocks_of(scheme, sent);
    require(subblocks == received.subblocks_for(scheme),
            "subblocks sent",
            subblocks,
            "must be as many as were received");
    core::bit_planes columns;
    core::bit_planes detected;
    core::to_planes(columns, view(sent), scheme.bits());
    core::complex_planes symbols;
    core::index_modulation::subblocks mapped;
    scheme.map(symbols, mapped, columns);
    const auto errors =
        scheme.detect_and_count(detected, mapped, received.observe(0, subblocks));
    return py::dict("patterns"_a = errors.patterns,
                    "subblocks"_a = errors.subblocks,
                    "spoilt"_a = errors.spoilt,
                    "symbols"_a = errors.symbols,
                    "outscored"_a = errors.outscored);
}

/// The index bits of the k highest scores of each row.
array<std::uint8_t>
index_of_highest(const core::pattern_set& set, const array<float>& scores, bool wrapped)
{
    core::planes<float> columns;
    core::pattern_planes patterns;
    core::to_planes(columns, view(scores), set.n());
    set.highest(patterns, columns);
    core::bit_planes bits(set.index_bits(), columns.columns());
    set.to_bits(
        bits, patterns, wrapped ? core::unused_index::wrapped : core::unused_index::zero);
    array<std::uint8_t> result({ bits.columns(), bits.rows() });
    core::from_planes(writable_view(result), bits);
    return result;
}

const registration interfaces(stage::interfaces, [](py::module_& module) {
    using core::combiner;
    using core::pattern_set;
    py::enum_<combiner>(module, "Combiner")
        .value("mrc", combiner::mrc)
        .value("sc", combiner::sc);

    py::class_<reception>(module, "Reception")
        .def(py::init<reception::strided<cf32>,
                      reception::strided<cf32>,
                      reception::strided<float>,
                      combiner>());

    py::class_<modulation, std::shared_ptr<modulation>>(module, "Waveform")
        .def_property_readonly("subcarriers", &modulation::subcarriers)
        .def_property_readonly("bits", &modulation::bits)
        .def_property_readonly("fewest_bits", &modulation::fewest_bits)
        .def_property_readonly("fixed_length", &modulation::fixed_length)
        .def("lengths", &lengths)
        .def("map", &map)
        .def("detect",
             [](const modulation& self, const reception& received) {
                 return receive(self, received, &modulation::detect);
             })
        .def("soft_bits",
             [](const modulation& self, const reception& received) {
                 require_fixed_length(self);
                 return receive(self, received, &modulation::soft_bits);
             })
        .def("repeat", &repeat);

    py::class_<pattern_set>(module, "PatternSet")
        .def(py::init<size_t, size_t, std::vector<core::subset>>(),
             "n"_a,
             "k"_a,
             "table"_a = std::vector<core::subset>())
        .def_property_readonly("index_bits", &pattern_set::index_bits)
        .def("index_of_highest", &index_of_highest, "scores"_a, "wrapped"_a);
});

const registration implementations(stage::implementations, [](py::module_& module) {
    using core::custom_codebook;
    using core::index_modulation;
    py::class_<index_modulation, modulation, std::shared_ptr<index_modulation>>(
        module, "IndexModulation")
        .def_property_readonly("symbols", &index_modulation::symbols)
        .def("count_errors", &count_errors);

    py::class_<custom_codebook, modulation, std::shared_ptr<custom_codebook>>(
        module, "CustomCodebook")
        .def_readonly_static("max_bits", &custom_codebook::max_bits)
        .def_readonly_static("max_subcarriers", &custom_codebook::max_subcarriers)
        .def_readonly_static("max_values", &custom_codebook::max_values);
});

} // namespace
} // namespace gr::imrelay::bindings
