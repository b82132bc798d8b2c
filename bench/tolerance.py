"""What the receiver tolerates: the table of docs/receiver.md.

Packets hold 500 bytes, at 1 MS/s and 30 dB. The single links' impairments are the tests', in
plain NumPy. The systems' hops are the channel emulator's, which closes their loops.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from gnuradio import blocks, gr, imrelay
from gnuradio.imrelay.link.link import Flow, Link

from tests.support import impairments as air
from tests.support.impairments import Samples

from .harness import Baseline, Figure

REPEATS = False  # it is seeded, and times nothing
PACKETS = 1000
RUNS = 10  # each with its own fading, frequencies and carrier offset
CODED = {"code": "171,133"}

Impairment = Callable[[Samples, int], Samples]


def transmit(profile: Any, packets: int) -> Samples:
    top, sink = gr.top_block(), blocks.vector_sink_c()
    top.connect(imrelay.source(profile, packets=packets), sink)
    top.run()
    return np.array(sink.data(), np.complex64)


def receive(profile: Any, samples: Samples, packets: int) -> dict[str, Any]:
    top, node = gr.top_block(), imrelay.destination(profile, packets=packets)
    top.connect(blocks.vector_source_c(samples), node)
    top.run()
    return dict(node.counters())


def noisy(samples: Samples, seed: int) -> Samples:
    return samples + air.white_noise(len(samples), -30, seed)


def lost(name: str, profile: Any, impair: Impairment, aim: float | None) -> Figure:
    packets = PACKETS // RUNS
    sent = transmit(profile, packets)
    arrived = 0
    for seed in range(RUNS):
        received = noisy(impair(air.shifted(sent, 0.65 * (seed - 4)), seed), seed)
        arrived += receive(profile, received, packets)["packets_ok"]
    return Figure(name, 100 * (1 - arrived / PACKETS), "% lost", Baseline("the aim", aim))


def fading(doppler: float, delays: tuple[int, ...] = (0, 1, 2, 3)) -> Impairment:
    return lambda samples, seed: air.faded(samples, doppler, seed, delays)


def with_tones(samples: Samples, seed: int) -> Samples:
    random = np.random.default_rng(seed)
    for level in (-10 + 30 * seed / (RUNS - 1), random.uniform(-10, 20))[: 1 + seed % 2]:
        samples = samples + air.tone(len(samples), level, random.uniform(-32, 32))
    return samples


def with_narrowband_noise(samples: Samples, seed: int) -> Samples:
    return samples + air.narrowband_noise(len(samples), 0, 5.3 * seed - 24, seed=seed)


def with_impulses(samples: Samples, seed: int) -> Samples:
    return samples + air.impulses(len(samples), seed=seed)


def with_dc(samples: Samples, _seed: int) -> Samples:
    return samples + air.tone(len(samples), 10, 0)


def uncoded_ber(doppler: float) -> Figure:
    profile, packets = imrelay.Profile("ofdm-im"), PACKETS // RUNS
    sent = transmit(profile, packets)
    ours, known = [], []
    for seed in range(RUNS):
        received = noisy(air.faded(sent, doppler, seed), seed)
        counters = receive(profile, received, packets)
        ours.append(counters["bit_errors"] / counters["bits"])
        taps = air.jakes_taps(len(sent), doppler, seed=seed)
        known.append(air.known_channel_ber(profile, sent, received, taps))
    baseline = Baseline("a known channel", 1e6 * float(np.mean(known)))
    return Figure(f"{doppler} Hz, uncoded, BER", 1e6 * float(np.mean(ours)), "ppm", baseline)


def moving() -> Iterator[Figure]:
    coded = imrelay.Profile("ofdm-im", **CODED)
    for doppler, aim in ((30, 1), (100, 1), (300, 5)):
        yield lost(f"{doppler} Hz", coded, fading(doppler), aim)
    qam = imrelay.Profile("ofdm", mod="16qam", **CODED)
    yield lost("100 Hz, plain OFDM, 16-QAM", qam, fading(100), 5)
    yield uncoded_ber(100)
    yield lost("100 Hz, paths at 0, 3, 7 and 12 samples", coded, fading(100, (0, 3, 7, 12)), None)
    for pilots, dopplers in ((4, (400, 500)), (8, (900, 1300)), (16, (1500, 2500))):
        profile = imrelay.Profile("ofdm-im", pilots=pilots, **CODED)
        for doppler in dopplers:
            yield lost(f"{doppler} Hz, --pilots {pilots}", profile, fading(doppler), None)


def disturbed() -> Iterator[Figure]:
    plain, coded = imrelay.Profile("ofdm-im"), imrelay.Profile("ofdm-im", **CODED)
    yield lost("one or two tones, -10 to 20 dB", coded, with_tones, 1)
    yield lost("  uncoded", plain, with_tones, 5)
    yield lost("noise two subcarriers wide, 0 dB", coded, with_narrowband_noise, 5)
    yield lost("impulses of 6 samples, 25 dB, one in 3,000", coded, with_impulses, 2)
    yield lost("DC of 10 dB, uncoded", plain, with_dc, 0)

    qam = imrelay.Profile("ofdm", mod="64qam", **CODED)

    def with_gain_steps(samples: Samples, seed: int) -> Samples:
        starts = range(qam.frame.turnaround, len(samples), qam.period)
        return samples * air.gain_steps(len(samples), 3, starts, qam.frame_length, seed)

    yield lost("a gain step of 3 dB in each frame, 64-QAM", qam, with_gain_steps, 2)


def systems() -> Iterator[Figure]:
    channel = imrelay.Channel(channel="multipath", taps=4, doppler=30, snr=30, cfo=0.6, ppm=10)
    cases: tuple[tuple[str, dict[str, str], tuple[str, ...]], ...] = (
        ("ofdm-im", {"relay": "variable"}, ("",)),
        ("jm-snm", {"relay": "variable"}, ("",)),
        ("scm-im", {}, ("", "uplink")),
        ("im-cr", {}, ("", "secondary")),
        ("coop-bicm", {}, ("",)),
    )
    for scheme, flags, names in cases:
        flows = {name: Flow(packets=PACKETS) for name in names}
        with Link(imrelay.Profile(scheme, **CODED, **flags), channel, flows) as link:
            summary = link.run()
        for name in names:
            share = 1 - summary[f"{name}_packets_ok".lstrip("_")] / PACKETS
            label = f"30 Hz on every hop, {scheme} {name}"
            yield Figure(label, 100 * share, "% lost", Baseline("the aim", 5))


def figures() -> Iterator[Figure]:
    yield from moving()
    yield from disturbed()
    yield from systems()
