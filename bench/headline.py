"""The README's table, and the slow paths that matter most, each beside other software.

Frames hold 500 bytes and lie 400 samples apart. A node's rate is that of the whole command,
reading its recording included.
"""

import functools
import itertools
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from tests.support import impairments

from .baselines.modems import gnu_radio, liquid_dsp
from .baselines.monte_carlo import vectorised_numpy
from .harness import Figure, command, scratch
from .harness.recordings import add_noise, in_memory, mega_samples, node_rate, recording
from .modem import PACKETS, link_rate, percent_lost
from .modulation import kernel_rate
from .scm_im import detector_rate
from .sim import simulated_mbps
from .soft_bits import LARGE_SUBBLOCKS

_CODED = ("ofdm-im", "--code", "171,133")
_FADED_PACKETS = 1500


@functools.cache
def _faded_recording() -> Path:
    """Four Rayleigh taps at 100 Hz of Doppler shift for 1 MS/s, under a tone of 10 dB."""
    path = scratch() / "faded.cf32"
    command("source", *_CODED, "--packets", _FADED_PACKETS, "--to", path)
    faded = impairments.faded(np.fromfile(path, np.complex64), 100)
    (faded + impairments.tone(len(faded), 10, 5.3)).tofile(path)
    add_noise(path, 30)
    return path


def _tracking_rate() -> float:
    path = _faded_recording()
    flags = ("--from", in_memory(path), "--packets", _FADED_PACKETS)
    counts = command("destination", *_CODED, *flags, status=None)
    if counts["packets_ok"] < 0.99 * _FADED_PACKETS or not counts["tones_removed"]:
        raise RuntimeError(f"the destination has not done the work that is timed: {counts}")
    return mega_samples(path) / counts["cpu_seconds"]


@functools.cache
def _losses() -> list[Figure]:
    """These are seeded, so one round tells all."""
    lost = percent_lost("--snr", 12)
    peers = liquid_dsp(PACKETS, 12), gnu_radio(snr_db=12)
    return [Figure("packets lost, QPSK, 12 dB", lost, "%", peer.percent_lost) for peer in peers]


def figures() -> Iterator[Figure]:
    frames = recording(PACKETS, "ofdm-im")
    stock, liquid = gnu_radio(), liquid_dsp()
    receiving = node_rate("destination", frames, "ofdm-im", "--packets", PACKETS)
    source = command("source", "ofdm-im", "--packets", 4 * PACKETS, "--to", "/dev/null")
    sending = 4 * mega_samples(frames) / source["cpu_seconds"]
    for peer in (liquid, stock):
        yield Figure("destination, (4,2) QPSK, ML", receiving, "MS/s", peer.receiving)
        yield Figure("source, (4,2) QPSK", sending, "MS/s", peer.sending)
    name = "destination, coded, 100 Hz fading and a tone"
    yield Figure(name, _tracking_rate(), "MS/s", liquid.receiving)
    yield from _losses()

    yield Figure("sim, (4,2) QPSK, ML", simulated_mbps("ofdm-im", 20), "Mb/s", vectorised_numpy())
    yield Figure("link, scm-im over multipath", link_rate("scm-im"), "packets/s", liquid.link)

    small = kernel_rate("soft_bits", "jm-snm", n=8, v=4, mod="qpsk")
    yield Figure("exact soft bits, jm-snm (8,4) QPSK", small, "Msc/s", liquid.subcarriers)
    for (name, (flags, _)), rule in itertools.product(LARGE_SUBBLOCKS.items(), ("exact", "fast")):
        rate = kernel_rate("soft_bits", soft_bits=rule, **flags)
        yield Figure(f"{rule} soft bits, {name}", rate, "Msc/s", liquid.subcarriers)
    name = "scm-im detector, n = 16, an order for each block"
    yield Figure(name, detector_rate(16), "Msc/s", liquid.subcarriers)
