// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/tracking/channel_tracker.h"

#include "dsp/vector_math.h"
#include "ofdm/tracking/pilot_checks.h"

#include <numeric>

namespace gr::imrelay::phy {
namespace {

// Symbols that are read at a time. Their pilots set the filter's speed.
constexpr size_t block = 64;
constexpr size_t shortest_block = 48; // that may change it

// The filter is told this share of the wander that the pilots show. Decisions are less
// sure than it assumes, and at full speed it follows wrong ones at the band's edges.
constexpr float caution = 0.35F;

// A symbol whose error is this many times the usual one counts for that much less.
constexpr float outlier = 4;

// The shares of a block's mean delay that the next one takes out, and learns as drift.
constexpr double delay_gain = 0.3;
constexpr double drift_gain = 0.03;
constexpr double largest_drift = 1e-3;

// A prediction whose variance is this many times the noise's first heeds the pilots
// alone.
constexpr float vague = 2;

} // namespace

channel_tracker::sender::sender(const delay_smoother& basis)
    : filter(basis), centre(basis.size()), gain(basis.size()), channel(basis.size())
{}

channel_tracker::channel_tracker(const frame_format& format)
    : d_layout(format.layout()),
      d_reader(d_layout),
      d_basis(d_layout),
      d_head(format, d_basis),
      d_senders(2, sender(d_basis)),
      d_precision(d_basis.size()),
      d_trust(d_basis.size()),
      d_weight(d_basis.size()),
      d_error(d_basis.size()),
      d_pull(d_basis.size()),
      d_scratch(d_basis.size())
{}

bool channel_tracker::can_follow(const sync_result& sync)
{
    if (d_basis.taps() == d_basis.columns()) {
        return true;
    }
    const span<cf32> taps(d_pull.data(), d_basis.taps());
    rotate(
        d_scratch, sync.channel, ramp{ 0, -d_basis.slope(d_basis.turn(sync.channel)) });
    d_basis.analyse(taps, d_scratch);
    const float whole = energy(d_scratch);
    return whole - energy(taps) <
           std::accumulate(sync.noise.begin(), sync.noise.end(), 1e-4F * whole);
}

sample_time channel_tracker::read(grid& y,
                                  core::planes<float>& noise,
                                  const payload_request& request,
                                  const payload_model& model,
                                  const second_sender* second)
{
    const sync_result& sync = request.sync;
    const auto body = [&](size_t row) {
        return request.offset + row * d_layout.symbol_length() + d_layout.prefix();
    };
    y.resize(request.count, d_layout.fft_size());
    sender& first = d_senders.front();
    d_head.read(request.head, sync, request.received);
    const float mean = d_head.measure_noise(
        d_noise, first.filter.choose_taps(d_head.strength(), d_head.motion()));
    for (float& variance : d_noise) {
        variance /= mean;
    }
    d_unit = std::sqrt(mean);
    d_scale = 1 / d_unit;
    d_misfit = 1;
    d_drift = d_head.drift();
    d_delay = d_drift * (static_cast<double>(body(0)) - sync.epoch);
    d_steering = 0;
    d_turn = 0;
    d_rows = 0;
    d_sender_count = 1;
    d_data_precision.assign(d_noise.size(), 0);
    d_data_cells = 0;
    first.symbols = request.count;
    prepare(first, model, d_head.slope());

    sample_time wanted = read_block(y, request);
    follow_head(wander_of(first, y, 0));
    if (second) {
        start_second(*second, sync, y);
    }
    for (size_t row = 0; row < d_rows; row++) {
        follow_symbol(y, row, body(row));
        if (row + 1 == d_rows && !wanted && d_rows < request.count) {
            steer_clock();
            wanted = read_block(y, request);
            for (sender& each : senders()) {
                if (std::min(d_rows, each.symbols) > row + shortest_block) {
                    each.filter.set_wander(wander_of(each, y, row + 1));
                }
            }
        }
    }
    refer(y, noise, sync, second ? &second->channels : nullptr);
    d_cfo = sync.cfo + first.filter.rotation() / radians_per_turn /
                           static_cast<double>(d_layout.symbol_length());
    return wanted;
}

/// \pre who.symbols is set, and the first sender is prepared first.
void channel_tracker::prepare(sender& who, const payload_model& model, double slope)
{
    who.model = &model;
    std::fill(who.centre.begin(), who.centre.end(), 1);
    rotate(who.centre, who.centre, ramp{ 0, slope });
    multiply(who.gain, model.gain.data(), who.centre.data());
    who.learnt.assign(model.reference.size(), 0);
    who.known.assign(model.reference.size(), 1);
    who.sent.resize(d_senders.front().symbols + 1, who.gain.size());
    for (const size_t c : d_layout.data()) {
        if (model.has_points() && model.gain[c] != cf32{} && d_data_precision[c] == 0) {
            d_data_precision[c] = 1 / d_noise[c];
            d_data_cells++;
        }
    }
}

sample_time channel_tracker::read_block(grid& y, const payload_request& request)
{
    const size_t length = d_layout.symbol_length();
    const size_t first = d_rows;
    sample_time wanted = 0;
    d_reader.start_batch();
    d_alignments.clear();
    for (const size_t end = std::min(d_rows + block, y.rows()); d_rows < end; d_rows++) {
        const size_t body = request.offset + d_rows * length + d_layout.prefix();
        const double reach = static_cast<double>(body) * largest_drift;
        const auto shift = static_cast<sample_time>(std::clamp(d_delay, -reach, reach));
        const sample_time needed = window_reader::window_start(request.sync, body) +
                                   shift + samples(d_layout.fft_size());
        if (needed > request.limit) {
            wanted = needed;
            break;
        }
        d_alignments.push_back(
            d_reader.alignment(d_reader.add(request.received, request.sync, body, shift),
                               d_delay - static_cast<double>(shift)));
        d_delay += (d_drift + d_steering) * static_cast<double>(length);
    }
    d_reader.spectra(request.sync).write(y, first, d_alignments);
    return wanted;
}

float channel_tracker::wander_of(const sender& who, const grid& y, size_t first) const
{
    return caution *
           measure_wander(
               { d_layout, *who.model, y, first, std::min(d_rows, who.symbols) },
               d_noise,
               1 / std::abs(d_scale));
}

void channel_tracker::follow_head(float wander)
{
    sender& who = d_senders.front();
    cf32* const sent = who.sent.row(who.symbols); // the spare row
    const contribution known{ who.channel.data(), sent, nullptr, {} };
    std::fill(d_precision.begin(), d_precision.end(), 0);
    std::fill(d_trust.begin(), d_trust.end(), 1);
    for (const size_t c : d_layout.used()) {
        d_precision[c] = 1 / d_noise[c];
    }
    for (size_t s = 0; s < d_head.symbols(); s++) {
        const span<cf32> y = d_head.y(s);
        const auto time = static_cast<double>(d_head.offset(s));
        multiply(y, d_scale);
        multiply({ sent, y.size() }, d_head.sent(s).data(), who.centre.data());
        if (s == 0) {
            multiply_conjugate(d_scratch, y, { sent, y.size() });
            who.filter.start(d_scratch, 1, wander);
        } else {
            who.filter.predict(static_cast<float>(
                (time - who.time) / static_cast<double>(d_layout.symbol_length())));
            who.filter.channel(who.channel);
            take_gain_step(y, known, who.filter.variance());
            correct({ &known, 1 }, y, static_cast<float>(d_basis.columns()));
        }
        who.time = time;
    }
}

void channel_tracker::start_second(const second_sender& second,
                                   const sync_result& first,
                                   const grid& y)
{
    constexpr float variance = 0.25F; // of an estimate from a few symbols
    sender& who = d_senders[d_sender_count++];
    who.symbols = second.symbols;
    who.time = second.sync.epoch;
    d_scratch = second.sync.channel;
    multiply(d_scratch, d_scale);
    d_reader.align(
        d_scratch.data(), 0, (d_drift - first.drift) * (who.time - first.epoch));
    prepare(who, second.model, d_basis.slope(d_basis.turn(d_scratch)));

    multiply_conjugate(d_scratch, d_scratch, who.centre);
    d_basis.analyse(span<cf32>(d_pull).first(d_basis.taps()), d_scratch);
    for (size_t r = 0; r < d_basis.taps(); r++) {
        d_weight[r] = std::norm(d_pull[r]) / variance;
    }
    std::fill(d_trust.begin(), d_trust.end(), 1); // no motion is known
    who.filter.choose_taps({ d_weight.data(), d_basis.taps() }, d_trust);
    who.filter.start(d_scratch, variance, wander_of(who, y, 0));
}

bool channel_tracker::has_data(const sender& who, size_t row) const
{
    return who.model->has_points() && row >= who.model->leading &&
           row + who.model->trailing < who.symbols;
}

span<const contribution> channel_tracker::contributions(size_t row)
{
    d_contributions.clear();
    for (sender& each : senders()) {
        d_contributions.push_back(
            { each.channel.data(),
              each.sent.row(row),
              each.gain.data(),
              has_data(each, row) ? each.model->points : span<const cf32>() });
    }
    return d_contributions;
}

/// Enters the pilots as sent and as sure.
void channel_tracker::place_pilots(size_t row)
{
    for (sender& each : senders()) {
        const payload_model& model = *each.model;
        if (row >= each.symbols || row % model.turns != model.turn) {
            continue;
        }
        for (const size_t p : model.pilots) {
            const size_t c = d_layout.pilots()[p];
            each.sent(row, c) =
                model.pilot_gain * d_layout.pilot_value(row, p) * each.centre[c];
            d_precision[c] = 1 / d_noise[c];
            d_trust[c] = 1;
        }
    }
}

void channel_tracker::follow_symbol(grid& y, size_t row, size_t offset)
{
    const span<cf32> symbol(y.row(row), y.columns());
    multiply(symbol, d_scale);
    float doubt = 0;
    for (sender& each : senders()) {
        const auto time = static_cast<double>(offset);
        each.filter.predict(static_cast<float>(
            (time - each.time) / static_cast<double>(d_layout.symbol_length())));
        each.time = time;
        each.filter.channel(each.channel);
        std::fill_n(
            reinterpret_cast<float*>(each.sent.row(row)), 2 * symbol.size(), 0.0F);
        doubt += each.filter.variance();
    }
    if (row % 8 == 0) {
        d_turn += d_basis.turn(d_senders.front().channel);
        for (sender& each : senders()) {
            each.filter.reshare();
        }
    }

    const auto all = contributions(row);
    std::fill(d_precision.begin(), d_precision.end(), 0);
    place_pilots(row);
    take_gain_step(symbol, all[0], doubt);
    auto cells = static_cast<float>(d_senders.front().model->pilots.size());
    if (has_data(d_senders.front(), row)) {
        if (doubt > vague) {
            heed_pilots(all, symbol);
            doubt /= 2;
        }
        decide(d_trust, all, symbol.data(), d_noise.data(), doubt);
        d_precision = d_data_precision;
        place_pilots(row);
        cells += d_data_cells;
    }
    correct(all, symbol, cells);
    for (sender& each : senders()) {
        if (row < each.model->leading && !each.model->reference.empty()) {
            learn_gain(each, symbol, row);
        }
    }
}

/// If one common factor explains a large error on the known subcarriers, a gain has
/// stepped. It is taken out of this symbol and all later ones.
void channel_tracker::take_gain_step(span<cf32> y, const contribution& known, float doubt)
{
    cf32 overlap;
    float power = 0;
    float error = 0;
    float cells = 0;
    const bool is_head = known.gain == nullptr;
    for (const size_t c : is_head ? d_layout.used() : d_layout.pilots()) {
        const cf32 expected = known.channel[c] * known.sent[c];
        const float weight = known.sent[c] == cf32{} ? 0 : d_precision[c];
        overlap += (y[c] - expected) * std::conj(expected) * weight;
        power += std::norm(expected) * weight;
        error += std::norm(y[c] - expected) * weight;
        cells += weight;
    }
    const cf32 change = overlap / power;
    const float explained = std::norm(change) * power;
    const float size = std::norm(1.0F + change);
    if (explained > 0.8F * error && explained > 12 * (d_misfit + cells * doubt) &&
        std::norm(change) > 0.003F && size > 1 / 32.0F && size < 32 &&
        std::abs(std::log(std::abs(d_scale) * d_unit)) < 5) {
        const cf32 undo = 1.0F / (1.0F + change);
        multiply(y, undo);
        d_scale *= undo;
    }
}

/// From d_error to d_pull and d_weight.
void channel_tracker::weigh_errors_of(const contribution& one, float factor)
{
    weigh_errors(d_pull,
                 d_weight.data(),
                 d_error.data(),
                 one.sent,
                 d_trust.data(),
                 d_precision.data(),
                 factor);
}

/// Lets the symbol's own pilots improve the channel that its data is decided by.
/// correct() undoes that, so that they count once.
void channel_tracker::heed_pilots(span<const contribution> all, span<const cf32> y)
{
    find_errors(d_error, all, y.data(), d_precision.data());
    for (size_t i = 0; i < all.size(); i++) {
        weigh_errors_of(all[i], 1);
        d_senders[i].filter.try_update(d_scratch, d_pull, d_weight);
        add_scaled(d_senders[i].channel, d_scratch, 1);
    }
    d_heeded = true;
}

void channel_tracker::correct(span<const contribution> all,
                              span<const cf32> y,
                              float cells)
{
    float misfit = find_errors(d_error, all, y.data(), d_precision.data()) / cells;
    if (std::exchange(d_heeded, false)) {
        for (sender& each : senders()) {
            each.filter.channel(each.channel);
        }
        find_errors(d_error, all, y.data(), d_precision.data());
    }
    if (!(misfit < 1e20F)) {
        return;
    }
    const float factor = misfit > outlier * d_misfit ? d_misfit / misfit : 1;
    d_misfit =
        std::max(1.0F, d_misfit + (std::min(misfit, outlier * d_misfit) - d_misfit) / 4);
    for (size_t i = 0; i < all.size(); i++) {
        weigh_errors_of(all[i], factor);
        d_senders[i].filter.update(d_pull, d_weight);
    }
}

void channel_tracker::learn_gain(sender& who, span<const cf32> y, size_t row)
{
    who.filter.channel(who.channel);
    for (const size_t c : d_layout.data()) {
        who.learnt[c] += y[c] * std::conj(who.channel[c] * who.model->reference[c]);
        who.known[c] += std::norm(who.channel[c]);
        if (row + 1 == who.model->leading && who.gain[c] != cf32{}) {
            who.gain[c] = who.learnt[c] / who.known[c];
        }
    }
}

/// Fading moves the mean delay to and fro, and the clocks move it one way: a slow loop
/// keeps the channel within its taps, and the windows within the prefix.
void channel_tracker::steer_clock()
{
    const double late = -d_basis.slope(d_turn) * static_cast<double>(d_layout.fft_size());
    d_turn = 0;
    if (std::isfinite(late)) {
        const double rate = late / static_cast<double>(block * d_layout.symbol_length());
        d_drift = std::clamp(d_drift + drift_gain * rate, -largest_drift, largest_drift);
        d_steering = delay_gain * rate;
    }
}

/// The noise is a level for each subcarrier times one for each symbol. Either leaves the
/// head's estimate only if the errors show more than chance explains.
void channel_tracker::refer(grid& y,
                            core::planes<float>& noise,
                            const sync_result& sync,
                            grid* second)
{
    const size_t size = y.columns();
    noise.resize(y.rows(), size);
    for (sender& each : senders()) {
        each.filter.smooth();
    }
    sender& first = d_senders.front();
    multiply_conjugate(d_pull, sync.channel, first.centre);
    std::vector<float>& squares = d_weight;
    std::fill(squares.begin(), squares.end(), 0);
    float measured = 0;
    for (size_t row = 0; row < d_rows; row++) {
        for (sender& each : senders()) {
            each.filter.channel(each.channel, d_rows - 1 - row);
        }
        float level = 1;
        if (has_data(first, row)) {
            const float misfit =
                find_errors(
                    d_error, contributions(row), y.row(row), d_data_precision.data()) /
                d_data_cells;
            level =
                misfit < 1 + 7 / std::sqrt(d_data_cells) ? 1 : std::min(1e12F, misfit);
            add_squares(squares, d_error.data(), 1 / level);
            measured++;
        }
        divide(d_scratch, noise.row(row), d_pull.data(), first.channel.data(), level);
        multiply({ y.row(row), size }, y.row(row), d_scratch.data());
        if (second && row < d_senders[1].symbols) {
            const span<cf32> channel(second->row(row), size);
            multiply(channel, d_senders[1].channel.data(), d_senders[1].gain.data());
            multiply(channel, channel.data(), d_scratch.data());
        }
    }
    for (size_t c = 0; c < size; c++) {
        const bool is_louder =
            d_data_precision[c] > 0 &&
            squares[c] > d_noise[c] * (measured + 4 * std::sqrt(measured));
        squares[c] = is_louder ? std::min(1e6F, squares[c] / measured) : d_noise[c];
    }
    for (size_t row = 0; row < d_rows; row++) {
        scale_variances({ noise.row(row), size }, squares.data());
    }
    for (size_t row = d_rows; row < y.rows(); row++) {
        std::fill_n(y.row(row), size, 0);
        std::copy_n(sync.noise.data(), size, noise.row(row));
    }
}

} // namespace gr::imrelay::phy
