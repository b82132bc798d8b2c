// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/node/burst_writer.h"

#include "dsp/vector_math.h"

namespace gr::imrelay::phy {

void burst_writer::send(sample_time start, span<const cf32> burst, size_t antenna)
{
    output_stream& out = d_owner.output(antenna);
    out.pad_to(start);
    const auto covered = static_cast<size_t>(out.end() - start);
    if (covered >= burst.size()) {
        d_late += antenna == 0;
        return;
    }
    const auto rest = burst.subspan(covered);
    if (antenna == 0) {
        d_bursts++;
        d_owner.publish("bursts", [&] {
            return message{
                { { "sample", out.end() }, { "samples", samples(rest.size()) } }, {}
            };
        });
    }
    out.tag(burst_length_tag, samples(rest.size()));
    d_clipped += samples(copy_clipped(out.extend<cf32>(rest.size()), rest));
}

metadata burst_writer::counters() const
{
    return { { "bursts_sent", d_bursts },
             { "bursts_late", d_late },
             { "samples_clipped", d_clipped } };
}

} // namespace gr::imrelay::phy
