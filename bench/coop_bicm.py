"""Cooperative BICM-OFDM: the simulator on one thread, and the nodes on recordings."""

import functools
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from .baselines.modems import liquid_dsp
from .harness import Baseline, Figure, command, scratch
from .harness.recordings import add_noise, node_rate, recording
from .sim import simulated_mbps

PACKETS = 1000
TWO_SLOTS = ("coop-bicm", "--code", "171,133", "--relays", "2:2,2:2,2:2", "--groups", "1+2/3")
# The least idle time, which is the most work for each sample.
BUSY = (*TWO_SLOTS, "--turnaround", 256, "--gap", 0)


@functools.cache
def relayed_recording() -> Path:
    """What the destination receives from the three relays."""
    received, sent = recording(PACKETS, *BUSY), scratch() / "relays.cf32"
    mixed = np.zeros(received.stat().st_size // 8, np.complex64)
    for number in (1, 2, 3):
        command("relay", *BUSY, "--id", number, "--from", received, "--to", sent)
        mixed += np.fromfile(sent, np.complex64, len(mixed))
    mixed.tofile(sent)
    add_noise(sent, 30)
    return sent


def node_speeds() -> Iterator[Figure]:
    receiving = liquid_dsp().receiving
    rate = node_rate("destination", relayed_recording(), *BUSY, "--packets", PACKETS)
    yield Figure("coop-bicm destination, (171,133), groups 1+2/3", rate, "MS/s", receiving)
    rate = node_rate("relay", recording(PACKETS, *BUSY), *BUSY)
    yield Figure("coop-bicm relay", rate, "MS/s", receiving)


def figures() -> Iterator[Figure]:
    coded = Baseline("ofdm 16-QAM, code 7,5", simulated_mbps("ofdm", 20, mod="16qam", code="7,5"))
    cases = {
        "the paper's default": {},
        "(171,133)": {"code": "171,133"},
        "five relays in two slots": {"relays": "1:1,1:1,1:1,1:1,5:5", "groups": "1+2+3+4/5"},
    }
    for name, flags in cases.items():
        speed = simulated_mbps("coop-bicm", 20, **flags)
        yield Figure(f"coop-bicm simulated, {name}", speed, "Mb/s", coded)
    yield from node_speeds()
