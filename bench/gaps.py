"""How much more SNR the link level needs than the simulator, for a BER of 1e-2 on four taps.

The link finds its frames and estimates its channel; the simulator knows both. They are
compared at equal SNR on a data subcarrier.
"""

import math
from collections.abc import Callable, Iterator

from gnuradio import imrelay
from gnuradio.imrelay.link.link import Flow, Link
from gnuradio.imrelay.params import find_scheme

from .harness import Baseline, Figure

REPEATS = False  # it is seeded, and times nothing
TARGET = 1e-2
PACKETS = 10_000
USED_SHARE_DB = 10 * math.log10(52 / 64)  # the burst's power lies in 52 of 64 subcarriers


def crossing(ber_at: Callable[[float], float], guess: float) -> float:
    """Return the SNR, in dB, of the target BER, by the secant through two points near it."""
    first = ber_at(guess)
    other = guess + math.copysign(max(abs(10 * math.log10(first / TARGET)), 0.5), first - TARGET)
    slope = math.log(ber_at(other) / first) / (other - guess)
    return guess + math.log(TARGET / first) / slope


def simulated_snr(scheme: str) -> float:
    def ber_at(snr: float) -> float:
        flags = {"channel": "multipath", "taps": 4, "fft_size": 48, "precision": 0.01}
        return float(imrelay.simulate(scheme, snr=snr, **flags)[0]["ber"])

    paper = crossing(ber_at, crossing(ber_at, 15))
    return paper + 10 * math.log10(find_scheme(scheme)().snr_scale)  # type: ignore[attr-defined]


def link_level_snr(scheme: str, guess: float) -> float:
    def ber_at(snr: float) -> float:
        channel = imrelay.Channel(snr=snr + USED_SHARE_DB, channel="multipath", cfo=1.3, ppm=20)
        with Link(imrelay.Profile(scheme), channel, {"": Flow(packets=PACKETS)}) as link:
            return float(link.run()["ber"])

    return crossing(ber_at, guess)


def figures() -> Iterator[Figure]:
    for scheme in ("ofdm", "ofdm-im", "dm-ofdm-im", "jm-snm", "jm-iq-snm"):
        ideal = simulated_snr(scheme)
        needed = link_level_snr(scheme, ideal)
        name = f"{scheme}: SNR needed, {needed - ideal:+.2f} dB"
        yield Figure(name, needed, "dB", Baseline("the simulator", ideal))
