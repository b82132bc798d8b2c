// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/sync/delay_smoother.h"

#include "dsp/vector_math.h"
#include "dsp/phase.h"

namespace gr::imrelay::phy {

delay_smoother::delay_smoother(const ofdm_layout& layout)
    : d_columns(layout.used().size()),
      d_basis(layout),
      d_centred(layout.fft_size()),
      d_weights(d_basis.taps())
{}

cf32 delay_smoother::turn(span<const cf32> row) const
{
    // The band's edges are empty, and without them no lanes are left over.
    const size_t count = row.size() - 8;
    return correlate(row.subspan(5, count), row.subspan(4, count));
}

double delay_smoother::slope(cf32 turn) const
{
    return std::arg(turn) / radians_per_turn;
}

void delay_smoother::smooth(span<cf32> estimate, float variance)
{
    const double centring = slope(turn(estimate));
    rotate(d_centred, estimate, ramp{ 0, -centring });
    analyse(d_weights, d_centred);

    // A fit costs what it leaves out, plus twice the variance for each tap that it keeps.
    const span<const cf32> weights(d_weights);
    float left_out = weights.size() < d_columns ? energy(d_centred) - energy(weights) : 0;
    float least_cost = 2 * variance * static_cast<float>(d_columns);
    size_t best = d_columns;
    for (size_t kept = weights.size(); kept > 0; kept--) {
        const float cost = left_out + 2 * variance * static_cast<float>(kept);
        if (cost < least_cost) {
            least_cost = cost;
            best = kept;
        }
        left_out += std::norm(weights[kept - 1]);
    }
    if (best < d_columns) {
        synthesise(d_centred, weights.first(best));
        rotate(estimate, d_centred, ramp{ 0, centring });
    }
}

} // namespace gr::imrelay::phy
