"""Cognitive radio: each node on a recording, the detectors against n, and the simulator."""

import functools
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio.imrelay import _core
from gnuradio.imrelay.systems.im_cr.params import ImCr

from .harness import Baseline, Figure, command, mega_rate, scratch
from .harness.recordings import add_noise, mega_samples, node_rate, recording
from .sim import simulated_mbps

REAL_TIME = Baseline("real time", 20.0)
FRAMES = 400
SUBCARRIERS = 4096  # in a batch, which stays in the cache
PRIMARY = ("--packets", FRAMES)
SECONDARY = ("--packets", FRAMES // 2 - 2, "--seed", 1)  # in all frames but the last few


@functools.cache
def second_slot(first: Path) -> Path:
    """What a destination receives from the relay and the secondary user, who received `first`."""
    second, own = scratch() / "second.cf32", scratch() / "own.cf32"
    command("relay", "im-cr", "--from", first, "--to", second)
    command("secondary", "im-cr", *SECONDARY, "--from", first, "--to", own)
    both = np.memmap(second, np.complex64, "r+")
    added = np.memmap(own, np.complex64, "r")[: len(both)]
    both[: len(added)] += added * np.complex64(1j)
    both.flush()
    add_noise(second, 35)
    return second


def node_rates() -> Iterator[tuple[str, float]]:
    first = recording(FRAMES, "im-cr", snr_db=35)
    source = command("source", "im-cr", *PRIMARY, "--to", "/dev/null")
    yield "source", mega_samples(first) / source["cpu_seconds"]
    yield "relay", node_rate("relay", first, "im-cr")
    yield "secondary", node_rate("secondary", first, "im-cr", *SECONDARY)
    for user, packets in (("primary", PRIMARY), ("secondary", SECONDARY)):
        flags = ("im-cr", *packets, "--receive", user)
        yield f"{user} destination", node_rate("destination", second_slot(first), *flags)


def detector_rate(n: int, detector: str) -> float:
    scheme = ImCr(n=n, k=n // 2, mod="qpsk", detector=detector)
    parts = np.random.default_rng(0).normal(size=(3, 1, SUBCARRIERS // n, n, 2))
    y, h, g = parts @ [1, 1j]
    received = _core.CrReception(y, h, g, np.full(y.shape, 0.1), 1.0, 0.01)
    detect = functools.partial(scheme.subblock().detect_primary, received, scheme.core_detector())
    return mega_rate(detect, SUBCARRIERS)


def figures() -> Iterator[Figure]:
    for name, rate in node_rates():
        yield Figure(f"{name}, (4,2) BPSK", rate, "MS/s", REAL_TIME)

    for n in (4, 8, 16, 32, 64):
        near = Baseline("near-ml1", detector_rate(n, "near-ml1"))
        yield Figure(f"ml1, ({n},{n // 2}) QPSK", detector_rate(n, "ml1"), "Msc/s", near)
    exact = Baseline("ml1", detector_rate(4, "ml1"))
    for detector in ("ml2", "ml3", "llr"):
        yield Figure(f"{detector}, (4,2) QPSK", detector_rate(4, detector), "Msc/s", exact)

    plain = Baseline("ofdm-im (4,2) BPSK", simulated_mbps("ofdm-im", 20, mod="bpsk"))
    cases: dict[str, dict[str, Any]] = {
        "im-cr (4,2) BPSK": {"scheme": "im-cr"},
        "im-cr (4,2) BPSK, ml sensing": {"scheme": "im-cr", "sensing": "ml"},
        "im-cr (4,2) BPSK, 2 antennas": {"scheme": "im-cr", "antennas": 2},
        "im-cr (32,16) 16-QAM": {"scheme": "im-cr", "n": 32, "k": 16, "mod": "16qam"},
        "im-af (4,2) BPSK": {"scheme": "im-af"},
        "ofdm-cr BPSK": {"scheme": "ofdm-cr"},
    }
    for name, flags in cases.items():
        yield Figure(f"{name}, simulated", simulated_mbps(snr_db=20, **flags), "Mb/s", plain)
