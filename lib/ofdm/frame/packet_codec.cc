// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/frame/packet_codec.h"

#include "fec/bit_interleaver.h"

#include <cstring>

namespace gr::imrelay::phy {
namespace {

constexpr size_t label_bytes = sizeof(transfer_label);
constexpr size_t crc_bytes = 4;
constexpr std::uint64_t filler_seed = 3;

/// Differs from frame to frame, so that equal packets do not give equal samples, and a
/// payload fails its CRC under any header but its own.
std::uint64_t scrambler_seed(const frame_header& header)
{
    return std::uint64_t{ 1 } << 40 | std::uint64_t{ header.copy } << 32 |
           header.sequence;
}

} // namespace

packet_codec::packet_codec(const link_settings& settings)
    : d_code(settings.code_name.empty() ? nullptr : core::make_code(settings.code_name))
{}

size_t packet_codec::packet_bits(size_t length)
{
    return 8 * (label_bytes + length + crc_bytes);
}

size_t packet_codec::channel_bits(size_t length) const
{
    const size_t bits = packet_bits(length);
    return d_code ? d_code->coded_bits(bits) : bits;
}

span<const std::uint8_t> packet_codec::encode(const packet& sent, size_t capacity)
{
    pack(d_bits, sent);
    add_code(d_bits);
    fill(d_bits, capacity);
    return d_bits;
}

void packet_codec::pack(bit_vector& bits, const packet& sent)
{
    const size_t checked = label_bytes + sent.data.size();
    d_bytes.resize(checked + crc_bytes);
    std::memcpy(d_bytes.data(), &sent.transfer, label_bytes);
    std::copy(sent.data.begin(), sent.data.end(), d_bytes.data() + label_bytes);
    const std::uint32_t crc = crc32({ d_bytes.data(), checked });
    std::memcpy(&d_bytes[checked], &crc, crc_bytes);
    whiten(d_bytes, scrambler_seed(sent.header));

    bits.resize(8 * d_bytes.size());
    unpack_bits(bits, d_bytes);
}

void packet_codec::add_code(bit_vector& bits)
{
    if (d_code) {
        d_coded.resize(d_code->coded_bits(bits.size()));
        d_code->encode(d_coded, bits);
        bits.resize(d_coded.size());
        core::bit_interleaver(d_coded.size()).interleave(bits, d_coded);
    }
}

void packet_codec::fill(bit_vector& bits, size_t capacity)
{
    if (capacity > bits.size()) {
        const bit_vector filler = whitening_bits(filler_seed, capacity - bits.size());
        bits.insert(bits.end(), filler.begin(), filler.end());
    }
}

bool packet_codec::decode_hard(packet& out, span<const std::uint8_t> bits)
{
    const size_t checked = label_bytes + out.header.length;
    d_bytes.resize(checked + crc_bytes);
    pack_bits(d_bytes, bits);
    whiten(d_bytes, scrambler_seed(out.header));

    std::memcpy(static_cast<void*>(&out.transfer), d_bytes.data(), label_bytes);
    out.data.assign(d_bytes.data() + label_bytes, d_bytes.data() + checked);
    std::uint32_t crc = 0;
    std::memcpy(&crc, &d_bytes[checked], crc_bytes);
    return crc == crc32({ d_bytes.data(), checked });
}

void packet_codec::remove_code(span<std::uint8_t> bits,
                               span<const float> soft,
                               size_t length)
{
    d_soft.resize(channel_bits(length));
    core::bit_interleaver(d_soft.size()).deinterleave(d_soft, soft.first(d_soft.size()));
    d_code->decode(bits.first(packet_bits(length)), d_soft);
}

bool packet_codec::decode_soft(packet& out, span<const float> soft)
{
    d_bits.resize(packet_bits(out.header.length));
    remove_code(d_bits, soft, out.header.length);
    return decode_hard(out, d_bits);
}

} // namespace gr::imrelay::phy
