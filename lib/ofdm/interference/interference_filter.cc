// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/interference/interference_filter.h"

#include "dsp/phase.h"
#include "dsp/vector_math.h"
#include "ofdm/interference/replica.h"

namespace gr::imrelay::phy {
namespace {

// From one look to the next, in lengths of a look. Interference seldom comes alone.
constexpr size_t calm_interval = 16;
constexpr size_t wary_interval = 8;

// Samples after which we check that the tones are still there. What is subtracted in vain
// until then is short enough to be blanked.
constexpr size_t glance = 32;

constexpr size_t tones_in_a_look = 5;
constexpr double rounding_floor = 1e-8; // of the tones' power

// Subcarriers from a notch's middle to half power. It leaves a fiftieth of noise that is
// two subcarriers wide, and rings for a sixth of the prefix.
constexpr double notch_width = 4;

double distance(double a, double b) { return std::abs(std::remainder(a - b, 1)); }

bool is_dc(const tone::sighting& seen)
{
    const double doubt = 3 * std::sqrt(seen.variance / std::norm(seen.amplitude)) + 1e-3;
    return std::abs(seen.frequency) * static_cast<double>(seen.length) <
           std::min(doubt, 0.5);
}

} // namespace

interference_filter::interference_filter(size_t fft_size, size_t longest_frame)
    : d_longest_frame(longest_frame),
      d_subcarrier(1 / static_cast<double>(fft_size)),
      d_radius(
          static_cast<float>(std::exp(-radians_per_turn * notch_width * d_subcarrier))),
      d_spectrum(fft_size),
      d_seen(d_spectrum.length()),
      d_replica(tone::block),
      d_residual(tone::block)
{}

void interference_filter::clean(span<cf32> samples)
{
    while (!samples.empty()) {
        const size_t look_end = d_next_look + d_seen.size();
        const size_t stop = !d_tones.empty()       ? (d_time / glance + 1) * glance
                            : d_time < d_next_look ? d_next_look
                                                   : look_end;
        const size_t count = std::min(samples.size(), stop - d_time);
        clean_piece(samples.first(count));
        samples = samples.subspan(count);
        d_time += count;
        if (d_time != stop) {
            return;
        }
        drop_stopped_tones();
        if (d_time % tone::block) {
            continue;
        }
        end_block();
        if (d_time == look_end) {
            look();
        }
        std::fill(d_replica.begin(), d_replica.end(), 0);
        for (const tone& each : d_tones) {
            each.predict(d_replica);
        }
    }
}

void interference_filter::clean_piece(span<cf32> samples)
{
    if (!d_tones.empty()) {
        const size_t first = d_time % tone::block;
        subtract_replica(samples, &d_residual[first], &d_replica[first], d_dc);
    }
    if (d_time >= d_next_look) {
        std::copy(samples.begin(), samples.end(), &d_seen[d_time - d_next_look]);
    }
    for (notch& each : d_notches) {
        apply(each, samples);
    }
}

/// Subtracts what a one-pole filter passes: a zero on the unit circle, a pole within.
void interference_filter::apply(notch& filter, span<cf32> samples) const
{
    const cf32 pole = filter.pole;
    const cf32 feed = pole * (1 / d_radius - 1);
    cf32 state = filter.state;
    for (cf32& sample : samples) {
        const cf32 x = sample;
        sample = x - state;
        state = pole * state + (feed * x + 1e-25F); // silence must not make it denormal
    }
    filter.state = state;
}

/// If subtracting has made the last samples far louder, a strong tone has stopped.
void interference_filter::drop_stopped_tones()
{
    if (d_tones.empty()) {
        return;
    }
    const size_t first = (d_time - glance) % tone::block;
    const auto [before, after, taken] =
        compare_energies({ &d_residual[first], glance }, &d_replica[first]);
    if (2 * after > taken && after > 3 * before) {
        d_tones.clear();
        d_next_look = ceil_div(d_time, tone::block) * tone::block;
    }
}

void interference_filter::end_block()
{
    if (d_tones.empty()) {
        return;
    }
    const double power = energy(d_residual) / static_cast<double>(tone::block);
    for (auto each = d_tones.begin(); each != d_tones.end();) {
        const bool was_confirmed = each->is_confirmed();
        each->update(d_residual, power);
        d_tones_found += each->is_confirmed() && !was_confirmed;
        if (!each->is_gone()) {
            ++each;
            continue;
        }
        if (was_confirmed) {
            d_next_look = std::min(d_next_look, d_time); // it may have hopped
        }
        each = d_tones.erase(each);
    }
}

/// Peaks are subtracted from the look one by one, so that the weaker ones show.
void interference_filter::look()
{
    double floor = 0;
    for (const tone& each : d_tones) {
        floor += rounding_floor * each.power();
    }
    d_spectrum.measure(d_seen, floor);
    drop_idle_notches();
    std::vector<tone::sighting> peaks;
    std::optional<double> bump;
    double bump_power = 0;
    d_dc = 0;
    for (size_t round = 0; round <= tones_in_a_look; round++) {
        const auto seen = round < tones_in_a_look ? d_spectrum.find_tone() : std::nullopt;
        if (peaks.empty() && !(seen && is_dc(*seen))) {
            bump = find_bump(); // noise has peaks too, and must be judged with them
            bump_power = bump ? d_spectrum.power_near(*bump) : 0;
        }
        if (!seen) {
            break;
        }
        if (is_dc(*seen)) {
            d_dc += cf32(seen->amplitude);
        } else {
            peaks.push_back(*seen);
        }
        subtract(*seen);
        floor += rounding_floor * std::norm(seen->amplitude);
        d_spectrum.measure(d_seen, floor);
    }

    // A preamble, a training field and a run of equal symbols have true lines, but many.
    const size_t fft_size = d_seen.size() / periodogram::bins_per_subcarrier;
    const bool is_ours =
        !peaks.empty() && (repeats(fft_size, 0.4F) || repeats(fft_size * 5 / 4, 0.25F));
    const double least =
        is_ours ? energy(d_seen) / static_cast<double>(d_seen.size()) : 0;
    const std::int64_t before = d_tones_found;
    for (tone::sighting& seen : peaks) {
        if (d_tones.size() < max_tones && is_new(seen) &&
            std::norm(seen.amplitude) > least) {
            seen.sure = d_spectrum.confirms(seen);
            d_tones.emplace_back(seen);
            d_tones_found += seen.sure;
        }
    }
    const bool found_tones = d_tones_found != before;
    watch_bump(found_tones ? std::nullopt : bump, bump_power);
    const bool is_calm = d_tones.empty() && d_notches.empty();
    const size_t interval = found_tones || d_suspect ? 1
                            : is_calm                ? calm_interval
                                                     : wary_interval;
    d_next_look += interval * d_seen.size();
}

/// Whether this share of what is left of the look comes again after `lag` samples.
bool interference_filter::repeats(size_t lag, float share) const
{
    const span<const cf32> all(d_seen);
    return std::abs(correlate(all.subspan(lag), all.first(all.size() - lag))) >
           share * energy(all);
}

/// Brought to DC, a tone is a constant.
void interference_filter::subtract(const tone::sighting& seen)
{
    const double first = -seen.frequency * static_cast<double>(d_seen.size() - 1) / 2;
    rotate(d_seen, d_seen, ramp{ -first, -seen.frequency });
    amplify(d_seen, d_seen, 1, cf32(seen.amplitude));
    rotate(d_seen, d_seen, ramp{ first, seen.frequency });
}

bool interference_filter::is_new(const tone::sighting& seen) const
{
    return std::none_of(d_tones.begin(), d_tones.end(), [&](const tone& each) {
        return distance(each.frequency(), seen.frequency) *
                   static_cast<double>(seen.length) <
               1;
    });
}

/// A frame only adds power, so a notch stays until its noise has gone.
void interference_filter::drop_idle_notches()
{
    const auto is_idle = [&](const notch& each) {
        return d_spectrum.power_near(each.frequency) < each.power / 16;
    };
    d_notches.erase(std::remove_if(d_notches.begin(), d_notches.end(), is_idle),
                    d_notches.end());
}

std::optional<double> interference_filter::find_bump() const
{
    std::vector<double> known;
    known.reserve(d_notches.size());
    for (const notch& each : d_notches) {
        known.push_back(each.frequency);
    }
    return known.size() < max_notches ? d_spectrum.find_bump(known) : std::nullopt;
}

void interference_filter::watch_bump(std::optional<double> found, double power)
{
    if (!found) {
        d_suspect.reset();
        return;
    }
    if (!d_suspect || distance(d_suspect->frequency, *found) > 2 * d_subcarrier) {
        d_suspect = suspect{ *found, d_next_look };
        return;
    }
    suspect& bump = *d_suspect;
    const auto looks = static_cast<double>(++bump.looks);
    bump.frequency += std::remainder(*found - bump.frequency, 1) / looks;
    bump.power += (power - bump.power) / (looks - 1);
    // At the stream's start there is no frame whose head we could have heard.
    if (d_time - bump.since >= std::min(d_longest_frame, bump.since)) {
        d_notches.push_back(
            { bump.frequency, bump.power, d_radius * unit(bump.frequency) });
        d_notches_set++;
        d_suspect.reset();
    }
}

} // namespace gr::imrelay::phy
