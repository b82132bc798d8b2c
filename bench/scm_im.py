"""SCM-IM: its nodes and its detector beside real time at 20 MS/s, and its simulator.

Rates count the CPU time of a whole flowgraph, which reads its input from files.
"""

import functools
import math
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import imrelay
from gnuradio.blocks import file_source, null_sink, vector_sink_c, vector_source_c
from gnuradio.gr import top_block
from numpy.typing import NDArray

from .harness import Baseline, Figure
from .sim import simulated_mbps

Samples = NDArray[np.complex64]

REAL_TIME = Baseline("real time", 20.0)
REAL_TIME_SUBCARRIERS = Baseline("real time at 20 MS/s", 20.0 * 48 / 80)
PACKETS = 100
_BUFFER_ITEMS = 1 << 16
_SUBCARRIERS, _NOISE_VAR = 1 << 14, 0.003
_random = np.random.default_rng(0)


def _gaussian(count: int, power: float = 1.0) -> Samples:
    parts = _random.standard_normal(2 * count, np.float32) * np.float32(math.sqrt(power / 2))
    return parts.view(np.complex64)


def _output(block: Any, received: Samples | None = None) -> Samples:
    top, sink = top_block(), vector_sink_c()
    if received is not None:
        top.connect(vector_source_c(received), block)
    top.connect(block, sink)
    top.run()
    return np.array(sink.data(), np.complex64)


def _cpu_seconds(
    make: Callable[[], Any], streams: list[NDArray[Any]], passes: int, outputs: list[int]
) -> float:
    """Return the time of a whole flowgraph that reads files and discards its outputs."""
    with tempfile.TemporaryDirectory() as folder:
        top, block = top_block(), make()
        for port, values in enumerate(streams):
            np.tile(values, passes).tofile(f"{folder}/{port}")
            source = file_source(values.itemsize, f"{folder}/{port}")
            source.set_min_output_buffer(0, _BUFFER_ITEMS)
            top.connect(source, (block, port))
        for port, size in enumerate(outputs):
            top.connect((block, port), null_sink(size))
        started = time.process_time()
        top.run()
        return time.process_time() - started


def _hop(sent: Samples, taps: list[complex], length: int) -> Samples:
    return np.convolve(sent, taps)[:length].astype(np.complex64) + _gaussian(length, 2e-5)


def _back_to_back(sent: Samples) -> Samples:
    """Shorten every silence to 400 samples."""
    indices = np.arange(len(sent))
    return sent[indices - np.maximum.accumulate(np.where(sent != 0, indices, 0)) <= 400]


def _nodes(n: int) -> Iterator[Figure]:
    profile = imrelay.Profile("scm-im", n=n, mod="qpsk", pairing="btw")
    first_hop, second_hop = [0.7, 0.4j, -0.3, 0.2], [0.5j, -0.6, 0.3, 0.3j]

    # Recordings have no loop, so the uplink answers the calls of an earlier pass.
    downlink = _output(imrelay.source(profile, packets=PACKETS))
    with tempfile.NamedTemporaryFile() as file:
        Path(file.name).write_bytes(bytes(PACKETS * profile.frame.packet_bytes))
        calls = _output(imrelay.relay(profile), downlink)
        uplink = _output(imrelay.destination(profile, uplink=file.name), calls)
    length = len(downlink)
    at_relay = _hop(downlink, first_hop, length) + _hop(uplink, second_hop, length)
    relay = imrelay.relay(profile)
    forwarded = _output(relay, at_relay)
    assert relay.counters()["frames_forwarded"] == 2 * PACKETS

    # The second of the relay's three slots is all that the destination must decode.
    phase = (np.arange(len(forwarded)) - np.flatnonzero(forwarded)[0]) % profile.period
    slot, call = profile.network.core.slot_step, profile.network.core.step(True)
    dense = _back_to_back(np.where(abs(phase - call - 1.5 * slot + 512) < slot / 2, forwarded, 0))
    destination = imrelay.destination(profile, packets=PACKETS)
    _output(destination, at_destination := _hop(dense, second_hop, len(dense)))
    counts: dict[str, Any] = destination.counters()
    assert counts["frames_heard"] == PACKETS and counts["bit_errors"] < 0.01 * counts["bits"]

    for name, node, received in (
        (
            f"destination, n = {n}, QPSK, exact ML, frames back to back",
            imrelay.destination,
            at_destination,
        ),
        (f"relay, n = {n}, QPSK, both directions full", imrelay.relay, at_relay),
    ):
        passes = 20_000_000 // len(received)
        seconds = _cpu_seconds(functools.partial(node, profile), [received], passes, [8])
        yield Figure(name, passes * len(received) / seconds / 1e6, "MS/s", REAL_TIME)


def _blocks_of(n: int) -> tuple[Samples, Samples, Samples]:
    """Return QPSK with a new order in every block, as received, and the two hops' channels."""
    chunks = np.concatenate([_random.permutation(n) for _ in range(_SUBCARRIERS // n)])
    sent = np.exp(2j * np.pi * (_random.integers(0, 4, _SUBCARRIERS) + chunks / n) / 4)
    first, second = _gaussian(_SUBCARRIERS), _gaussian(_SUBCARRIERS)
    received = first * second * sent + _gaussian(_SUBCARRIERS, _NOISE_VAR)
    return received.astype(np.complex64), first, second


def detector_rate(n: int, detector: str = "ml") -> float:
    profile = imrelay.Profile("scm-im", n=n, mod="qpsk", detector=detector, fft_size=128)
    received, first, second = _blocks_of(n)
    streams = [received, first * second, np.full(_SUBCARRIERS, _NOISE_VAR, np.float32)]
    passes = 256 if n <= 16 else 64
    seconds = _cpu_seconds(lambda: imrelay.scm_detector(profile), streams, passes, [1])
    return passes * _SUBCARRIERS / seconds / 1e6


def _reorder_rate(n: int) -> float:
    profile, passes = imrelay.Profile("scm-im", n=n, mod="qpsk", fft_size=128), 256
    seconds = _cpu_seconds(
        lambda: imrelay.scm_reorder(profile), [*_blocks_of(n)], passes, [8, 8, 1]
    )
    return passes * _SUBCARRIERS / seconds / 1e6


def figures() -> Iterator[Figure]:
    yield from _nodes(16)
    for n in (2, 4, 8, 16, 32, 64):
        name = f"exact ML, n = {n}, QPSK, 25 dB, an order for each block"
        yield Figure(name, detector_rate(n), "Msc/s", REAL_TIME_SUBCARRIERS)
        if n == 16:
            yield Figure("  greedy", detector_rate(n, "greedy"), "Msc/s", REAL_TIME_SUBCARRIERS)
            yield Figure("  the relay's rule", _reorder_rate(n), "Msc/s", REAL_TIME_SUBCARRIERS)

    plain = Baseline("ofdm-im (4,2) QPSK", simulated_mbps("ofdm-im", 20))
    for n, signalling in ((4, "index"), (4, "explicit"), (16, "index")):
        speed = simulated_mbps("scm-im", 25, mod="qpsk", n=n, signalling=signalling)
        yield Figure(f"sim scm-im, n = {n}, QPSK, {signalling}", speed, "Mb/s", plain)
