// SPDX-License-Identifier: GPL-3.0-or-later
//
// liquid-dsp's OFDM packet modem: `liquid_ofdm PACKETS SNR_DB` prints one JSON object.
// The SNR is a frame's mean power over the noise in the whole band.
#include <complex.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include <liquid/liquid.h>

enum {
    fft_size = 64,
    prefix = 16,
    symbol = fft_size + prefix,
    packet_bytes = 500,
    gap = 400,
    longest_frame = 100 * symbol,
};

static double cpu_seconds(void) { return (double)clock() / CLOCKS_PER_SEC; }

/// Returns the frame's length.
static size_t modulate(ofdmflexframegen sender, float complex* out, unsigned char* packet)
{
    const unsigned char header[8] = { 0 };
    ofdmflexframegen_assemble(sender, header, packet, packet_bytes);
    size_t length = symbol;
    while (!ofdmflexframegen_write(sender, out + length - symbol, symbol)) {
        length += symbol;
    }
    return length;
}

static int count_packet(unsigned char* header,
                        int header_is_valid,
                        unsigned char* packet,
                        unsigned bytes,
                        int packet_is_valid,
                        framesyncstats_s statistics,
                        void* delivered)
{
    *(size_t*)delivered += header_is_valid && packet_is_valid;
    return 0;
}

int main(int argc, char** argv)
{
    const size_t packets = argc == 3 ? strtoul(argv[1], NULL, 10) : 0;
    float complex* stream = calloc((packets + 1) * (gap + longest_frame), sizeof *stream);
    if (!packets || !stream) {
        fputs("usage: liquid_ofdm PACKETS SNR_DB, for packets that fit in memory\n",
              stderr);
        return 2;
    }
    unsigned char packet[packet_bytes];
    for (size_t i = 0; i < packet_bytes; i++) {
        packet[i] = (unsigned char)rand();
    }
    ofdmflexframegenprops_s uncoded_qpsk = {
        LIQUID_CRC_32, LIQUID_FEC_NONE, LIQUID_FEC_NONE, LIQUID_MODEM_QPSK
    };
    ofdmflexframegen sender =
        ofdmflexframegen_create(fft_size, prefix, 0, NULL, &uncoded_qpsk);

    // Our source discards its output too, so this one's stays in the cache.
    static float complex discarded[longest_frame];
    double start = cpu_seconds();
    for (size_t i = 0; i < packets; i++) {
        modulate(sender, discarded, packet);
    }
    const double tx_seconds = cpu_seconds() - start;

    size_t samples = gap;
    for (size_t i = 0; i < packets; i++) {
        samples += modulate(sender, stream + samples, packet) + gap;
    }
    double energy = 0;
    for (size_t i = 0; i < samples; i++) {
        energy += crealf(stream[i] * conjf(stream[i]));
    }
    const double power = energy / (double)(samples - (packets + 1) * gap);
    const float deviation = (float)sqrt(power / 2 / pow(10, atof(argv[2]) / 10));
    for (size_t i = 0; i < samples; i++) {
        float complex noise;
        crandnf(&noise);
        stream[i] += deviation * noise;
    }

    size_t delivered = 0;
    ofdmflexframesync receiver =
        ofdmflexframesync_create(fft_size, prefix, 0, NULL, count_packet, &delivered);
    start = cpu_seconds();
    ofdmflexframesync_execute(receiver, stream, samples);
    printf("{\"samples\": %zu, \"delivered\": %zu, \"tx_seconds\": %g, "
           "\"rx_seconds\": %g}\n",
           samples,
           delivered,
           tx_seconds,
           cpu_seconds() - start);
    return 0;
}
