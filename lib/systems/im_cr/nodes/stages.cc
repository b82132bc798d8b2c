// SPDX-License-Identifier: GPL-3.0-or-later
#include "systems/im_cr/nodes/stages.h"

#include "dsp/require.h"
#include "dsp/transpose.h"
#include "fec/bits.h"
#include "ofdm/stages/subblock_processor.h"
#include "systems/im_cr/nodes/fragments.h"

#include <cmath>

namespace gr::imrelay::phy::cr {
namespace {

using core::cr::shared_subblock;

/// A processor whose inputs are y, h, the noise variance and perhaps g.
class listener : public subblock_processor
{
protected:
    listener(signature ports, shared_subblock::sptr shared)
        : subblock_processor(std::move(ports), shared->subcarriers()),
          d_subblock(std::move(shared))
    {}

    static std::vector<size_t> both_paths()
    {
        auto sizes = received_streams();
        sizes.push_back(sizeof(cf32));
        return sizes;
    }

    const shared_subblock& subblock() const { return *d_subblock; }

    /// False only in a frame that the secondary user has left alone.
    bool is_shared() const { return !frame() || frame()->number("shared") != 0; }

    /// Gives soft bits, which in a shared frame are never sure.
    void give_soft(const core::soft_planes& soft)
    {
        const auto out = output().extend<float>(soft.rows() * soft.columns());
        core::from_planes(out, soft);
        if (frame() && is_shared()) {
            limit_certainty(out);
        }
    }

    core::cr::reception& gather()
    {
        d_received.secondary_on = is_shared();
        const size_t n = d_subblock->subcarriers();
        core::to_planes(d_received.y[0], input<cf32>(0), n);
        core::to_planes(d_received.primary[0], input<cf32>(1), n);
        core::to_planes(d_received.noise[0].re, input<float>(2), n);
        if (ports().inputs.size() > 3) {
            core::to_planes(d_received.secondary[0], input<cf32>(3), n);
        }
        return d_received;
    }

private:
    shared_subblock::sptr d_subblock;
    core::cr::reception d_received;
};

class sensor : public listener
{
public:
    sensor(shared_subblock::sptr shared, core::cr::sensing rule, double threshold)
        : listener({ "cr_sensing", received_streams(), { 1 }, {}, {}, 1, 1 },
                   std::move(shared)),
          d_rule(rule),
          d_threshold(threshold)
    {}

private:
    void process() override
    {
        const auto& received = gather();
        subblock().sense(d_sensed, received, d_rule);
        const size_t n = received.rows();
        auto* busy = output().extend<std::uint8_t>(n * received.columns()).data();
        for (size_t c = 0; c < received.columns(); c++) {
            // A scheduler has held the whole frame to the threshold.
            const bool silent =
                !frame() && d_threshold > 0 && !(mean_snr(received, c) >= d_threshold);
            for (size_t j = 0; j < n; j++) {
                *busy++ = silent || core::contains(core::cr::pattern_at(d_sensed, c), j)
                              ? 1
                              : 0;
            }
        }
    }

    static double mean_snr(const core::cr::reception& received, size_t column)
    {
        double total = 0;
        for (size_t j = 0; j < received.rows(); j++) {
            total += std::norm(received.primary[0].get(j, column)) /
                     received.noise[0].re(j, column);
        }
        return total / static_cast<double>(received.rows());
    }

    core::cr::sensing d_rule;
    double d_threshold;
    core::pattern_planes d_sensed;
};

class mapper : public processor
{
public:
    explicit mapper(shared_subblock::sptr shared)
        : processor({ "cr_secondary_mapper", { 1, 1 }, { sizeof(cf32) } }),
          d_subblock(std::move(shared))
    {}

    std::optional<size_t> needed_input() const override
    {
        const size_t wanted =
            d_frames.empty() ? d_subblock->subcarriers() : d_frames.front().subcarriers;
        return d_busy.size() < wanted ? 0 : 1;
    }

    void see_tag(const stream_tag& tag) override
    {
        if (tag.port != 0 || tag.key != frame_info_tag || !tag.content) {
            return;
        }
        const frame_info info = frame_info::from_message(*tag.content);
        const auto count = [&](const char* key) {
            return static_cast<size_t>(
                std::clamp(info.number(key).value_or(0), 0.0, 1e8));
        };
        const size_t subblocks = count("subcarriers") / d_subblock->subcarriers();
        if (subblocks) {
            d_frames.push_back(
                { info,
                  subblocks * d_subblock->subcarriers(),
                  std::min(count("bits"), subblocks * d_subblock->secondary_bits()) });
        }
    }

    void consume(span<const void* const> inputs, size_t count) override
    {
        const bool is_busy = needed_input() == 0;
        bit_vector& held = is_busy ? d_busy : d_bits;
        const auto more = items<std::uint8_t>(inputs[is_busy ? 0 : 1], count);
        held.insert(held.end(), more.begin(), more.end());

        if (d_frames.empty()) {
            d_bits.erase(d_bits.begin(),
                         d_bits.begin() + samples(map(d_busy.size(), d_bits, false)));
        }
        for (; !d_frames.empty(); d_frames.pop_front()) {
            const due_frame& due = d_frames.front();
            if (d_busy.size() < due.subcarriers || d_bits.size() < due.bits) {
                break;
            }
            take_fragment(d_fragment,
                          d_bits,
                          due.bits,
                          due.subcarriers / d_subblock->subcarriers() *
                              d_subblock->secondary_bits());
            due.info.tag(output(), due.subcarriers);
            map(due.subcarriers, d_fragment, true);
        }
    }

    metadata counters() const override
    {
        return { { "subblocks_sent", d_sent }, { "subblocks_silent", d_silent } };
    }

private:
    struct due_frame {
        frame_info info;
        size_t subcarriers;
        size_t bits;
    };

    /// Maps as many of the first `count` busy flags as the bits last for, and returns the
    /// bits used. In a frame, a silent subblock loses its bits, so that the rest stay in
    /// their places.
    size_t map(size_t count, const bit_vector& bits, bool in_frame)
    {
        const size_t n = d_subblock->subcarriers();
        const size_t step = d_subblock->secondary_bits();
        const size_t subblocks = find_room(count / n, bits.size() / step);
        d_taken.resize(d_positions.size() * step);
        for (size_t c = 0; c < d_positions.size(); c++) {
            std::copy_n(
                &bits[(in_frame ? d_positions[c] : c) * step], step, &d_taken[c * step]);
        }
        core::to_planes(d_bit_planes,
                        span<const std::uint8_t>(d_taken),
                        d_subblock->secondary_bits());
        d_subblock->map_secondary(d_symbols, d_patterns, d_bit_planes);

        const auto out = output().extend<cf32>(subblocks * n);
        std::fill(out.begin(), out.end(), cf32{});
        for (size_t c = 0; c < d_positions.size(); c++) {
            for (size_t j = 0; j < n; j++) {
                out[d_positions[c] * n + j] = d_symbols[0].get(j, c);
            }
        }

        d_busy.erase(d_busy.begin(), d_busy.begin() + samples(out.size()));
        d_sent += samples(d_positions.size());
        d_silent += samples(subblocks - d_positions.size());
        return d_taken.size();
    }

    /// Lists, with their patterns, up to `most` of the first `count` subblocks to send
    /// in. Returns how many subblocks that settles.
    size_t find_room(size_t count, size_t most)
    {
        const size_t n = d_subblock->subcarriers();

        d_positions.clear();
        d_subsets.clear();
        size_t position = 0;
        for (; position < count; position++) {
            core::subset busy = 0;
            for (size_t j = 0; j < n; j++) {
                busy |= d_busy[position * n + j] ? core::only(j) : 0;
            }
            if (core::size_of(busy) == d_subblock->patterns().k()) {
                if (d_positions.size() == most) {
                    break;
                }
                d_positions.push_back(position);
                d_subsets.push_back(busy);
            }
        }
        d_patterns.resize(2, d_subsets.size());
        for (size_t c = 0; c < d_subsets.size(); c++) {
            d_patterns(0, c) = static_cast<std::int32_t>(d_subsets[c]);
            d_patterns(1, c) = static_cast<std::int32_t>(d_subsets[c] >> 32U);
        }
        return position;
    }

    shared_subblock::sptr d_subblock;
    std::deque<due_frame> d_frames;
    bit_vector d_busy;
    bit_vector d_bits;
    bit_vector d_fragment;
    bit_vector d_taken;
    std::vector<size_t> d_positions;
    std::vector<core::subset> d_subsets;
    core::pattern_planes d_patterns;
    core::bit_planes d_bit_planes;
    core::cr::antenna_planes d_symbols;
    std::int64_t d_sent = 0;
    std::int64_t d_silent = 0;
};

class primary_detector : public listener
{
public:
    primary_detector(const shared_subblock::sptr& shared,
                     core::cr::detector rule,
                     bool soft,
                     float secondary_power,
                     float csi_error)
        : listener({ "cr_primary_detector",
                     both_paths(),
                     { soft ? sizeof(float) : 1 },
                     {},
                     {},
                     shared->subcarriers(),
                     shared->primary_bits() },
                   shared),
          d_rule(rule),
          d_soft(soft),
          d_secondary_power(secondary_power),
          d_csi_error(csi_error)
    {}

private:
    size_t start_frame(const frame_info& frame) override
    {
        d_secondary_power = static_cast<float>(
            frame.number("secondary_power").value_or(d_secondary_power));
        d_csi_error = static_cast<float>(frame.number("csi_error").value_or(d_csi_error));
        return 0;
    }

    void process() override
    {
        auto& received = gather();
        received.secondary_power = d_secondary_power;
        received.csi_error = d_csi_error;

        if (d_soft) {
            subblock().soft_primary(d_soft_bits, received);
            give_soft(d_soft_bits);
        } else {
            subblock().detect_primary(d_bits, d_patterns, received, d_rule);
            write_columns(output(), d_bits);
        }
    }

    core::cr::detector d_rule;
    bool d_soft;
    float d_secondary_power;
    float d_csi_error;
    core::pattern_planes d_patterns;
    core::bit_planes d_bits;
    core::soft_planes d_soft_bits;
};

class secondary_detector : public listener
{
public:
    secondary_detector(shared_subblock::sptr shared, bool soft)
        : listener(
              { "cr_secondary_detector", both_paths(), { soft ? sizeof(float) : 1 } },
              std::move(shared)),
          d_soft(soft)
    {}

private:
    size_t start_frame(const frame_info& /*frame*/) override
    {
        if (is_shared()) {
            forward_tags();
        }
        return 0;
    }

    void process() override
    {
        if (!is_shared()) {
            return;
        }
        if (d_soft) {
            subblock().soft_secondary(d_soft_bits, gather());
            frame() ? give_soft(d_soft_bits) : give(d_soft_bits);
        } else {
            subblock().detect_secondary(d_bits, d_patterns, gather());
            frame() ? write_columns(output(), d_bits) : give(d_bits);
        }
    }

    template <class T>
    void give(const core::planes<T>& bits)
    {
        const size_t n = subblock().subcarriers();
        const auto is_on = [](cf32 channel) { return channel != cf32{}; };
        for (size_t c = 0; c < bits.columns(); c++) {
            const auto channel = input<cf32>(3).subspan(c * n, n);
            if (std::any_of(channel.begin(), channel.end(), is_on)) {
                const auto out = output().extend<T>(bits.rows());
                for (size_t r = 0; r < bits.rows(); r++) {
                    out[r] = bits(r, c);
                }
            }
        }
    }

    bool d_soft;
    core::pattern_planes d_patterns;
    core::bit_planes d_bits;
    core::soft_planes d_soft_bits;
};

class packet_joiner : public frame_processor
{
public:
    explicit packet_joiner(const profile::sptr& link)
        : frame_processor(
              { "cr_reassembler", { item_size(*link) }, { item_size(*link) } }),
          d_link(link),
          d_stream(link->settings())
    {}

private:
    static size_t item_size(const profile& link)
    {
        return link.codec().coded() ? sizeof(float) : 1;
    }

    size_t start_frame(const frame_info& frame) override
    {
        const bool is_readable = frame.extension.size() == fragment::size &&
                                 frame.header.length <= d_link->settings().packet_bytes;
        return is_readable ? d_link->capacity(user::secondary,
                                              d_link->data_symbols(frame.header.length))
                           : 0;
    }

    void process_frame(const frame_info& whole) override
    {
        const bool is_soft = ports().inputs[0] > 1;
        if (!is_soft) {
            const auto bits = input<std::uint8_t>(0);
            d_signs.resize(bits.size());
            std::transform(bits.begin(), bits.end(), d_signs.begin(), bipolar);
        }
        frame_info packet{ {}, {}, whole.measured };
        packet.measured.snr =
            std::pow(10.0, whole.number("secondary_snr_db").value_or(0) / 10);
        const auto give = [&](const frame_header& header, span<const float> bits) {
            packet.header = header;
            packet.tag(output(), bits.size());
            if (is_soft) {
                return write(output(), bits);
            }
            std::transform(bits.begin(),
                           bits.end(),
                           output().extend<std::uint8_t>(bits.size()).begin(),
                           [](float x) { return x < 0; });
        };
        d_stream.add(fragment::from_bits(whole.extension),
                     is_soft ? input<float>(0) : span<const float>(d_signs),
                     give);
    }

    profile::sptr d_link;
    reassembler d_stream;
    std::vector<float> d_signs;
};

} // namespace

void limit_certainty(span<float> soft)
{
    constexpr float surest = 12;
    for (float& bit : soft) {
        bit = std::min(std::max(bit, -surest), surest);
    }
}

processor::sptr make_reassembler(const profile::sptr& link)
{
    require(
        link->users() == 1, "users", link->users(), "must be 1, except in whole nodes");
    return std::make_shared<packet_joiner>(link);
}

processor::sptr
make_sensing(shared_subblock::sptr subblock, core::cr::sensing rule, double threshold)
{
    return std::make_shared<sensor>(std::move(subblock), rule, threshold);
}

processor::sptr make_mapper(shared_subblock::sptr subblock)
{
    return std::make_shared<mapper>(std::move(subblock));
}

processor::sptr make_primary_detector(const shared_subblock::sptr& subblock,
                                      core::cr::detector rule,
                                      bool soft,
                                      float secondary_power,
                                      float csi_error)
{
    return std::make_shared<primary_detector>(
        subblock, rule, soft, secondary_power, csi_error);
}

processor::sptr make_secondary_detector(shared_subblock::sptr subblock, bool soft)
{
    return std::make_shared<secondary_detector>(std::move(subblock), soft);
}

} // namespace gr::imrelay::phy::cr
