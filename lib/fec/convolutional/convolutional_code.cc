// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/convolutional/convolutional_code.h"

#include "dsp/require.h"
#include "fec/convolutional/viterbi.h"

#include <array>
#include <bitset>
#include <cmath>
#include <cstring>
#include <sstream>

namespace gr::imrelay::core {
namespace {

using word = std::uint64_t;
constexpr size_t word_bytes = sizeof(word);

std::vector<std::uint8_t> tabulate_outputs(const std::vector<unsigned>& generators,
                                           size_t memory)
{
    std::vector<std::uint8_t> outputs(size_t{ 2 } << memory);
    for (size_t content = 0; content < outputs.size(); content++) {
        for (size_t j = 0; j < generators.size(); j++) {
            const std::bitset<16> tapped(content & generators[j]);
            outputs[content] |= (tapped.count() % 2) << j;
        }
    }
    return outputs;
}

std::vector<word> tabulate_responses(const std::vector<unsigned>& generators,
                                     size_t memory)
{
    const size_t n = generators.size();
    const size_t words = 2 * n;
    std::vector<word> responses(256 * words);
    for (size_t input = 0; input < 8; input++) {
        const size_t alone = size_t{ 1 } << input;
        auto* impulse = reinterpret_cast<std::uint8_t*>(&responses[alone * words]);
        for (size_t age = 0; age <= memory; age++) {
            for (size_t j = 0; j < n; j++) {
                impulse[(input + age) * n + j] = (generators[j] >> (memory - age)) & 1U;
            }
        }
        for (size_t i = words; i < alone * words; i++) {
            responses[alone * words + i] =
                responses[alone * words + i % words] ^ responses[i];
        }
    }
    return responses;
}

/// Gathers up to eight bits, the first into bit 0. Little-endian, as Highway is.
size_t pack(const std::uint8_t* bits, size_t count)
{
    word spread = 0;
    std::memcpy(&spread, bits, count);
    return ((spread & 0x0101010101010101U) * 0x0102040810204080U) >> 56U;
}

/// Adds row r of `terms` to row first + r·step of `sums`, modulo 2.
void add_rows(bit_planes& sums, const bit_planes& terms, size_t first, size_t step)
{
    // A block of fixed size that overlaps nothing is one that compilers vectorise.
    std::array<std::uint8_t, bit_planes::padding> block{};
    for (size_t r = 0; r < terms.rows(); r++) {
        for (size_t c = 0; c < terms.columns(); c += block.size()) {
            std::copy_n(terms.row(r) + c, block.size(), block.begin());
            std::uint8_t* sum = sums.row(first + r * step) + c;
            for (size_t i = 0; i < block.size(); i++) {
                sum[i] ^= block[i];
            }
        }
    }
}

/// If the soft bits' signs spell a codeword, no other is as likely, and the trellis need
/// not be searched. Gives up at the first bit that is wrong, zero or not finite.
bool read_if_flawless(span<std::uint8_t> info,
                      span<const float> soft,
                      const trellis& code)
{
    const size_t n = code.outputs_per_step;
    size_t state = 0;
    for (size_t step = 0; step < info.size() + code.memory; step++) {
        size_t signs = 0;
        bool are_usable = true;
        for (size_t j = n; j-- > 0;) {
            const float value = soft[step * n + j];
            signs = 2 * signs + std::signbit(value);
            are_usable &= std::isnormal(value);
        }
        const size_t input = code.outputs[state] != signs;
        const size_t content = state | input << code.memory;
        if (!are_usable || code.outputs[content] != signs) {
            return false;
        }
        if (step < info.size()) {
            info[step] = static_cast<std::uint8_t>(input);
        }
        state = content >> 1U;
    }
    return state == 0;
}

} // namespace

static const code_family octal_generators([](const std::string& name) -> code::sptr {
    std::vector<unsigned> generators;
    std::istringstream list(name + ',');
    char comma = ',';
    for (unsigned taps = 0; comma == ',' && list >> std::oct >> taps >> comma;) {
        generators.push_back(taps);
    }
    return list.eof() ? std::make_shared<convolutional_code>(generators) : nullptr;
});

convolutional_code::convolutional_code(std::vector<unsigned> generators)
    : d_generators(std::move(generators))
{
    const size_t n = d_generators.size();
    require(n >= 2 && n <= max_generators,
            "generators",
            n,
            "there must be 2 to ",
            max_generators);
    for (const unsigned taps : d_generators) {
        require(taps > 0 && taps >> max_constraint_length == 0,
                "generator",
                taps,
                "must have 1 to ",
                max_constraint_length,
                " bits");
        while (taps >> (d_memory + 1) != 0) {
            d_memory++;
        }
    }
    d_outputs = tabulate_outputs(d_generators, d_memory);
    d_responses = tabulate_responses(d_generators, d_memory);
}

size_t convolutional_code::info_bits(size_t coded_bits) const
{
    const size_t n = d_generators.size();
    require(coded_bits % n == 0 && coded_bits / n >= d_memory,
            "coded bits",
            coded_bits,
            "must be a multiple of ",
            n,
            " and at least ",
            n * d_memory);
    return coded_bits / n - d_memory;
}

// The code is linear and remembers at most eight inputs, so the output of eight steps is
// the response to their own inputs plus the end of the response to the eight before.
void convolutional_code::encode(span<std::uint8_t> coded,
                                span<const std::uint8_t> info) const
{
    const size_t n = d_generators.size();
    const word* responses = d_responses.data();
    const word* before = responses;
    const auto emit = [&](std::uint8_t* out, size_t inputs) {
        const word* own = responses + inputs * 2 * n;
        for (size_t i = 0; i < n; i++) {
            const word sum = own[i] ^ before[n + i];
            std::memcpy(out + i * word_bytes, &sum, word_bytes);
        }
        before = own;
    };

    size_t step = 0;
    for (; step + 8 <= info.size(); step += 8) {
        emit(&coded[step * n], pack(&info[step], 8));
    }
    const size_t left = info.size() - step;
    std::array<std::uint8_t, 16 * max_generators> ending{};
    emit(ending.data(), left > 0 ? pack(&info[step], left) : 0);
    emit(ending.data() + 8 * n, 0);
    std::copy_n(ending.begin(), coded_bits(left), coded.begin() + step * n);
}

void convolutional_code::encode(bit_planes& coded, const bit_planes& info) const
{
    const size_t n = d_generators.size();
    coded.resize(coded_bits(info.rows()), info.columns());
    coded.fill(0);
    for (size_t j = 0; j < n; j++) {
        for (size_t age = 0; age <= d_memory; age++) {
            if ((d_generators[j] >> (d_memory - age)) & 1U) {
                add_rows(coded, info, age * n + j, n);
            }
        }
    }
}

void convolutional_code::decode(span<std::uint8_t> info, span<const float> soft) const
{
    const trellis graph{ d_generators.size(), d_memory, d_outputs };
    if (!read_if_flawless(info, soft, graph)) {
        viterbi(info, soft, graph);
    }
}

void convolutional_code::decode(bit_planes& info, const soft_planes& soft) const
{
    info.resize(info_bits(soft.rows()), soft.columns());
    viterbi(info, soft, { d_generators.size(), d_memory, d_outputs });
}

} // namespace gr::imrelay::core
