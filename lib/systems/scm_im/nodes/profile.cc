// SPDX-License-Identifier: GPL-3.0-or-later
#include "systems/scm_im/nodes/profile.h"

#include "dsp/combinations.h"
#include "dsp/require.h"

namespace gr::imrelay::phy::scm {
namespace {

/// A receiver keeps a whole frame's soft bits, under every constellation in use.
constexpr size_t max_soft_bits = size_t{ 1 } << 21U;

/// The bits that tell `choices` things apart.
size_t width_for(size_t choices)
{
    return choices > 1 ? core::floor_log2(choices - 1) + 1 : 0;
}

size_t loading_width(const core::scm::scheme& rules)
{
    return width_for(rules.set.constellations().size());
}

size_t extension_bits(const link_settings& settings, const core::scm::scheme& rules)
{
    const chunk_layout placed(
        ofdm_layout(settings.fft_size, settings.pilots), rules.n(), rules.chunk);
    return width_for(settings.frames_per_slot) +
           placed.blocks() * rules.n() * loading_width(rules);
}

} // namespace

profile::profile(const link_settings& settings,
                 core::scm::scheme rules,
                 size_t pilot_symbols,
                 size_t hops)
    : link_profile(settings, extension_bits(settings, rules)),
      d_rules(std::move(rules)),
      d_placement(layout(), d_rules.n(), d_rules.chunk),
      d_pilot_symbols(pilot_symbols),
      d_relays(static_cast<unsigned>(hops - 1)),
      d_codec(settings)
{
    require(hops <= max_hops,
            "hops",
            hops,
            "must be at most ",
            max_hops,
            " in the time domain, as a header can name no more relays");
    require(hops == 2 || !d_rules.code, "hops", hops, "--signalling explicit needs 2");
    require(hops == 2 || !d_rules.set.is_adaptive() ||
                d_rules.pairs == core::scm::pairing::btb,
            "hops",
            hops,
            "a --mod list then needs --pairing btb, or else an end could not learn its "
            "chunks' channels from those that it receives");
    require(
        pilot_symbols >= min_pilot_symbols,
        "chunk-pilots",
        pilot_symbols,
        "must be at least ",
        min_pilot_symbols,
        " in the time domain, where they are all that tells the channel and its noise");
    require(!settings.frequency_duplex,
            "duplex",
            "frequency",
            "the relay sounds each hop on the frequency that it sends on, so use "
            "--duplex time");
    frame_header longest;
    longest.length = settings.packet_bytes;
    set_longest_symbols(pilot_symbols + data_symbols(longest) + signalling_symbols());

    size_t soft_bits = 0;
    for (const auto& points : d_rules.set.constellations()) {
        soft_bits += points.bits() * d_placement.columns().size() * data_symbols(longest);
    }
    require(!d_codec.coded() || soft_bits <= max_soft_bits,
            "packet-bytes",
            settings.packet_bytes,
            "with this code a receiver would keep ",
            soft_bits,
            " soft bits, and the limit is ",
            max_soft_bits);
}

size_t profile::data_symbols(const frame_header& header) const
{
    return header.kind == frame_kind::control
               ? 0
               : ceil_div(d_codec.channel_bits(header.length), symbol_bits());
}

size_t profile::signalling_symbols() const
{
    const size_t labels =
        d_rules.code ? d_rules.code->symbols() * d_placement.blocks() : 0;
    return ceil_div(labels, layout().data().size());
}

payload_model profile::model(unsigned sender) const
{
    const bool relayed = sender >= relayed_from_source;
    const bool marked = relayed && d_rules.signal == core::scm::signalling::index;
    payload_model held(layout());
    for (const auto& kind : d_rules.set.constellations()) {
        for (const cf32 point : kind.points()) {
            for (size_t j = 0; j < d_rules.n(); j++) {
                held.allow(marked
                               ? d_rules.set.factor(j) * (point + d_rules.set.offset(j))
                               : point);
            }
        }
    }
    held.leading = d_pilot_symbols;
    held.trailing = relayed ? signalling_symbols() : 0;
    // Each relayed cell still has the first hop in it, which only its chunk pilots tell.
    held.reference.resize(relayed ? layout().fft_size() : 0);
    for (const size_t c : d_placement.columns()) {
        held.gain[c] = d_placement.boost();
        if (relayed) {
            held.reference[c] = chunk_pilot(c);
        }
    }
    return held;
}

std::optional<size_t> profile::payload_symbols(const found_frame& frame) const
{
    const frame_header& header = frame.header;
    const unsigned relay = relay_of(header.sender);
    if (relay > d_relays || (relay && header.sender > sender_at(relay, relay_call)) ||
        position_of(frame.extension) >= settings().frames_per_slot) {
        return std::nullopt;
    }
    if (d_rules.set.is_adaptive()) {
        index_planes loading;
        loading_of(loading, frame.extension);
        std::vector<std::int32_t> block(d_rules.n());
        for (size_t b = 0; b < d_placement.blocks(); b++) {
            for (size_t j = 0; j < block.size(); j++) {
                block[j] = loading(j, b);
            }
            if (!std::is_permutation(
                    block.begin(), block.end(), d_rules.set.list().begin())) {
                return std::nullopt;
            }
        }
    }
    if (is_call(header.sender)) {
        return 0;
    }
    const size_t data = data_symbols(header);
    const bool signals = data && header.sender >= relayed_from_source;
    return d_pilot_symbols + data + (signals ? signalling_symbols() : 0);
}

bit_vector profile::extension(size_t position, const index_planes& loading) const
{
    bit_vector bits;
    append_field(bits, position, width_for(settings().frames_per_slot));
    for (size_t j = 0; j < d_rules.n() && d_rules.set.is_adaptive(); j++) {
        for (size_t b = 0; b < d_placement.blocks(); b++) {
            append_field(
                bits, static_cast<std::uint64_t>(loading(j, b)), loading_width(d_rules));
        }
    }
    return bits;
}

bit_vector profile::plain_extension() const
{
    index_planes loading;
    core::scm::natural_loading(loading, d_rules.set, d_placement.blocks());
    return extension(0, loading);
}

size_t profile::position_of(const bit_vector& extension) const
{
    span<const std::uint8_t> bits(extension);
    return take_field(bits, width_for(settings().frames_per_slot));
}

void profile::loading_of(index_planes& loading, const bit_vector& extension) const
{
    auto bits = span<const std::uint8_t>(extension).subspan(
        width_for(settings().frames_per_slot));
    const size_t width = loading_width(d_rules);
    loading.resize(d_rules.n(), d_placement.blocks());
    for (size_t j = 0; j < d_rules.n(); j++) {
        for (size_t b = 0; b < d_placement.blocks(); b++) {
            loading(j, b) = static_cast<std::int32_t>(take_field(bits, width));
        }
    }
}

sample_time profile::step(bool brief) const
{
    return brief ? samples(format()->length(d_pilot_symbols)) + turnaround()
                 : slot_step();
}

sample_time profile::delay_of(unsigned sender, bool brief) const
{
    if (!is_first_relay(sender)) {
        return step(brief);
    }
    // The downlink waits for the calls and the destination, and the uplink for the
    // downlink.
    return sender % 2 == from_source ? 2 * step(brief) + d_relays * step(true)
                                     : (1 + d_relays) * step(brief);
}

sample_time profile::packet_round_start(bool source_listens) const
{
    // One more turnaround leaves room for the hops' delays.
    return source_listens && d_rules.set.is_adaptive() ? round(true) + turnaround() : 0;
}

} // namespace gr::imrelay::phy::scm
