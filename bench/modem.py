"""More nodes and links than `headline` has, by the same method."""

import functools
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from gnuradio import imrelay

from .baselines.modems import liquid_dsp
from .harness import Figure, command, scratch
from .harness.recordings import add_noise, in_memory, mega_samples, node_rate, recording

PACKETS = 5000


@functools.cache
def percent_lost(*flags: object) -> float:
    summary = command("link", "ofdm", "--packets", PACKETS, *flags, status=None)
    return 100 * (1 - summary["packets_ok"] / summary["packets_sent"])


def link_rate(scheme: str) -> float:
    summary = command("link", scheme, "--channel", "multipath", "--packets", 1000, status=None)
    return float(summary["packets_sent"] / summary["cpu_seconds"])


def _receive_rate(*profile: str, simd: str | None = None) -> float:
    frames = recording(PACKETS, *profile)
    return node_rate("destination", frames, *profile, "--packets", PACKETS, simd=simd)


@functools.cache
def _noise() -> Path:
    path = scratch() / "noise.cf32"
    np.zeros(30_000_000, np.complex64).tofile(path)
    add_noise(path, 30)
    return path


def figures() -> Iterator[Figure]:
    liquid, targets = liquid_dsp(), imrelay.simd_targets()
    for target in targets[targets.index(imrelay.simd_target()) + 1 :]:
        rate = _receive_rate("ofdm-im", simd=target)
        yield Figure(f"destination, (4,2) QPSK, ML, {target}", rate, "MS/s", liquid.receiving)
    for name, flags in (("QPSK", ()), ("QPSK, coded (171,133)", ("--code", "171,133"))):
        rate = _receive_rate("ofdm", *flags)
        yield Figure(f"destination, {name}", rate, "MS/s", liquid.receiving)

    idle = command("destination", "ofdm-im", "--from", in_memory(_noise()), status=1)
    rate = mega_samples(_noise()) / idle["cpu_seconds"]
    yield Figure("destination, noise only", rate, "MS/s", liquid.receiving)

    relayed = ("ofdm-im", "--relay", "variable", "--duplex", "frequency")
    rate = node_rate("relay", recording(PACKETS, *relayed), *relayed)
    yield Figure("relay", rate, "MS/s", liquid.receiving)

    for scheme in ("ofdm-im", "coop-bicm", "im-cr"):
        yield Figure(f"link, {scheme} over multipath", link_rate(scheme), "packets/s", liquid.link)
    coded = percent_lost("--snr", 4.5, "--code", "171,133")
    yield Figure("packets lost, coded QPSK, 4.5 dB", coded, "%")
