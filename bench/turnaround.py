"""How soon a relay can answer, by the wall clock. It needs an otherwise idle machine."""

import time
from collections.abc import Iterator

import numpy as np
from gnuradio.imrelay import _core
from gnuradio.imrelay.link.network import Role
from numpy.typing import NDArray

from .harness import Figure
from .rates import frames_of, on_air, profile_for

REPEATS = False
PACKET_SECONDS = 200e-6  # in which a radio hands over its samples
AMPLE_SECONDS = 0.1  # a turnaround that drops no burst, so that the slowest are counted too
_PERCENTILES = {"median": 50, "99.9th percentile": 99.9, "worst": 100}


def needed_turnarounds(rate: float, seconds: float) -> NDArray[np.float64]:
    """Return the seconds that would just have been enough for each burst of the command.

    They include the wait for a packet to fill, the virtual radio in both directions, and the
    padding before the burst. One that was dropped as late counts as infinite.
    """
    ample = round(AMPLE_SECONDS * rate)
    profile, packet = profile_for("relay", ample), round(PACKET_SECONDS * rate)
    with on_air("relay", profile, rate, packet) as (node, player):
        player.play(1.5)
        settled, late_before = len(player.margins), node.counters().get("bursts_late", 0)
        player.play(seconds)
        dropped = node.summary()["bursts_late"] - late_before
    return np.r_[(ample - np.array(player.margins[settled:])) / rate, np.full(dropped, np.inf)]


def own_delays(rate: float, seconds: float) -> NDArray[np.float64]:
    """Return the seconds from each packet that ends a frame until the relay's burst is ready.

    The relay runs in this thread, with no radio. Work that is left from earlier packets counts.
    """
    profile, packet = profile_for("relay", 1024), round(PACKET_SECONDS * rate)
    relay, loop = profile.network.node(Role(kind="relay")), frames_of(profile)
    stream = np.r_[loop, loop[:packet]]
    delays, free_at = [], 0.0
    for position in range(0, round(seconds * rate), packet):
        received = stream[position % len(loop) :][:packet]
        start = time.perf_counter()
        bursts = _core.feed_node(relay, received)
        free_at = max(free_at, (position + packet) / rate) + time.perf_counter() - start
        for leaves in bursts:
            frame_end = leaves - profile.frame.turnaround
            delays.append(free_at - -(-frame_end // packet) * packet / rate)
    return np.array(delays)


def _percentiles(name: str, seconds: NDArray[np.float64]) -> Iterator[Figure]:
    for title, percent in _PERCENTILES.items():
        value = 1e6 * float(np.percentile(seconds, percent, method="higher"))
        yield Figure(f"{name}, {title} of {len(seconds)}", value, "µs")


def figures() -> Iterator[Figure]:
    yield from _percentiles("a relay's own work at 10 MS/s", own_delays(10e6, 10))
    for rate, seconds in ((1e6, 30), (10e6, 15)):
        name = f"turnaround at {rate / 1e6:g} MS/s"
        yield from _percentiles(name, needed_turnarounds(rate, seconds))
