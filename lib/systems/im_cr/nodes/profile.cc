// SPDX-License-Identifier: GPL-3.0-or-later
#include "systems/im_cr/nodes/profile.h"

#include "dsp/require.h"
#include "systems/im_cr/nodes/fragments.h"
#include "dsp/vector_math.h"
#include "dsp/phase.h"

#include <cmath>

namespace gr::imrelay::phy::cr {
namespace {

constexpr size_t training_symbols = frame_format::training_symbols;

/// A receiver keeps the secondary's channel for every pair of antennas, over a frame.
constexpr size_t max_channel_values = size_t{ 1 } << 22U;

/// Into how many equal turns that leave the points as they are a whole one divides.
double symmetry(const core::constellation& points)
{
    const auto has = [&](cf32 wanted) {
        return std::any_of(
            points.points().begin(), points.points().end(), [&](cf32 point) {
                return std::norm(point - wanted) < 1e-6F * std::norm(wanted);
            });
    };
    size_t order = 1;
    while (order < points.size() &&
           has(points[0] * unit(0.5 / static_cast<double>(order)))) {
        order *= 2;
    }
    return static_cast<double>(order);
}

/// 0, 1/2, 1/4, 3/4, 1/8, ...: any first few lie far apart, and along no line.
double van_der_corput(size_t index)
{
    return index ? (static_cast<double>(index % 2) + van_der_corput(index / 2)) / 2 : 0;
}

} // namespace

profile::profile(const link_settings& settings,
                 core::cr::sharing::sptr subblock,
                 size_t users)
    : link_profile(settings, 0),
      d_subblock(std::move(subblock)),
      d_placement(layout(), d_subblock->subcarriers(), d_subblock->subcarriers()),
      d_secondary_header(layout(), fragment::size),
      d_codec(settings),
      d_staggers(users, spectrum(settings.fft_size, 1))
{
    const size_t most_users = std::min(max_users, d_placement.per_symbol());
    require(users >= 1 && users <= most_users,
            "users",
            users,
            "must be from 1 to ",
            most_users,
            most_users < max_users
                ? ", as each needs a subblock of a symbol; a larger --fft-size has more"
                : " in the time domain");
    require(!settings.frequency_duplex,
            "duplex",
            "frequency",
            "the secondary user must hear the carrier that it shares; use --duplex time");
    const size_t longest = data_symbols(settings.packet_bytes);
    require(share(users - 1, longest) >= 8,
            "packet-bytes",
            settings.packet_bytes,
            "makes frames too short for one byte of the secondary user's");
    set_longest_symbols(reserved_symbols() + longest);
    const size_t kept = antennas() * antennas() * longest * settings.fft_size;
    require(kept <= max_channel_values,
            "packet-bytes",
            settings.packet_bytes,
            "with these antennas a receiver would keep ",
            kept,
            " channel values, and the limit is ",
            max_channel_values);
    for (size_t p = 0; p < layout().pilots().size(); p++) {
        d_pilots[p % 2].push_back(p);
    }
    const double order = std::max(symmetry(d_subblock->primary_points()),
                                  symmetry(d_subblock->secondary_points()));
    for (size_t j = 0; j < d_subblock->subcarriers(); j++) {
        for (size_t b = 0; b < d_placement.per_symbol(); b++) {
            for (size_t turn = 0; turn < users; turn++) {
                d_staggers[turn][d_placement.column(j, b)] =
                    b % users == turn ? unit(-van_der_corput(j) / order) : cf32{};
            }
        }
    }
}

size_t profile::symbols_before(size_t turn) const
{
    const size_t trainings = 2 * antennas() - 1 + turn * antennas();
    return trainings * training_symbols + turn * d_secondary_header.symbols();
}

size_t profile::data_symbols(size_t packet_bytes) const
{
    return ceil_div(d_codec.channel_bits(packet_bytes), capacity(user::primary, 1));
}

size_t profile::capacity(user who, size_t symbols) const
{
    const size_t bits =
        who == user::primary ? d_subblock->primary_bits() : d_subblock->secondary_bits();
    return symbols * d_placement.per_symbol() * bits;
}

size_t profile::share(size_t turn, size_t symbols) const
{
    const size_t subblocks = ceil_div(d_placement.per_symbol() - turn, users());
    return symbols * subblocks * d_subblock->secondary_bits();
}

size_t profile::batch_symbols() const
{
    const size_t subblocks = std::max<size_t>(64, 1536 / d_subblock->subcarriers());
    return std::max<size_t>(subblocks / d_placement.per_symbol(), 1);
}

float profile::secondary_level() const
{
    if (!index_modulated()) {
        return 1;
    }
    const auto& set = index_modulated()->patterns();
    const auto ratio =
        static_cast<float>(set.k()) / static_cast<float>(set.n() - set.k());
    return std::min(std::sqrt(2 * ratio), 1.0F);
}

void profile::stagger(span<cf32> row, size_t turn) const
{
    multiply_conjugate(row, row, d_staggers[turn]);
}

void profile::place_pilots(grid& symbols, size_t first_row, user who, size_t turn) const
{
    const size_t turns = who == user::primary ? 1 : users();
    for (size_t s = first_row + turn; s < symbols.rows(); s += turns) {
        for (const size_t p : pilots(who)) {
            symbols(s, layout().pilots()[p]) =
                pilot_boost * layout().pilot_value(s - first_row, p);
        }
    }
}

void profile::boost_pilots(spectrum& channel, user who) const
{
    for (const size_t p : pilots(who)) {
        channel[layout().pilots()[p]] *= pilot_boost;
    }
}

void profile::fill(frame_info& frame, bit_vector& bits) const
{
    packet_codec::fill(bits,
                       frame.number("secondary")
                           ? 8 * ceil_div(bits.size(), 8)
                           : capacity(user::primary, data_symbols(frame.header.length)));
}

void profile::start_payload(grid& payload, size_t data_symbols, size_t antenna) const
{
    payload.resize(reserved_symbols() + data_symbols, layout().fft_size());
    payload.fill({});
    if (antenna == 0) {
        place_pilots(payload, reserved_symbols(), user::primary);
    }
}

void profile::add_relay_training(span<cf32> burst, double cfo, size_t antenna) const
{
    if (burst.size() <= data_offset()) {
        return; // it was cut short
    }
    // Its timing may be a little off, which must not cut into the head or the data.
    const size_t margin = layout().prefix() / 4;
    const size_t first = relay_training_offset();
    std::fill(&burst[first + margin], &burst[data_offset() - margin], cf32{});
    // What it repeats is on the source's carrier, and so must its training be.
    std::vector<cf32> turned(training().size());
    rotate(turned, training(), ramp{ 0, cfo });
    add_scaled(burst.subspan(first + antenna * turned.size(), turned.size()), turned, 1);
}

payload_model profile::model(unsigned /*sender*/) const
{
    return model_of(user::primary);
}

payload_model profile::model_of(user who) const
{
    payload_model held(layout());
    held.pilots = pilots(who);
    held.pilot_gain = pilot_boost;
    for (size_t i = 0; i < d_placement.per_symbol() * d_subblock->subcarriers(); i++) {
        held.gain[layout().data()[i]] = d_placement.boost();
    }
    if (who == user::primary) {
        held.points = d_subblock->primary_points().points();
        held.allow(0);
    } else {
        held.points = d_subblock->secondary_points().points();
        stagger(held.gain, 0);
    }
    return held;
}

std::optional<size_t> profile::payload_symbols(const found_frame& frame) const
{
    if (frame.header.sender != from_source) {
        return std::nullopt;
    }
    return reserved_symbols() + data_symbols(frame.header.length);
}

} // namespace gr::imrelay::phy::cr
