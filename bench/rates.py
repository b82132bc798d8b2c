"""The highest sample rate that each role holds for a minute on a virtual radio, by the wall clock.

The node is the command, and every slot is full. It needs an otherwise idle machine, and takes
about two minutes a role.
"""

import bisect
import contextlib
import functools
import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from gnuradio import imrelay
from numpy.typing import NDArray

from .harness import Figure
from .harness.player import Player
from .harness.processes import Running, virtual_radio
from .harness.recordings import recording

REPEATS = False
RATES = (1e6, 2e6, 5e6, 10e6, 15e6, 20e6, 25e6, 30e6, 40e6, 50e6, 60e6, 80e6, 100e6)
SCHEMES = {"source": "ofdm-im", "destination": "ofdm-im", "relay": "ofdm-im", "secondary": "im-cr"}
TRIAL_SECONDS, HELD_SECONDS = 3, 60
TURNAROUND_SECONDS = 0.04
# The virtual radio would buffer a second, which hides a node that is a little too slow.
MOST_LAG_SECONDS = 0.1

_FRAMES_IN_LOOP = 50
_LEAD_SECONDS = 1  # at most, before a node's first burst has left
_ENDLESS = ("--packets", 60_000, "--repeat", 1000)
_TROUBLES = ("overflows", "underflows", "bursts_late")


def profile_for(kind: str, turnaround: int) -> Any:
    """Return the link profile that leaves this role the least idle time."""
    flags: dict[str, Any] = {"turnaround": turnaround}
    if kind == "relay":
        flags |= {"relay": "variable", "duplex": "frequency"}
    if kind == "secondary":  # It must take turns with the source, in slots as `doctor` advises.
        flags["frames_per_slot"] = 4 * turnaround // imrelay.Profile(SCHEMES[kind]).frame_length
    return imrelay.Profile(SCHEMES[kind], **flags)


def _arguments(profile: Any) -> list[str]:
    return [profile.scheme.name, *(f"--{key}={text}" for key, text in profile.flags.items())]


def frames_of(profile: Any) -> NDArray[np.complex64]:
    """Return whole periods of a source's stream at 30 dB, which can be played in a loop."""
    frame = profile.frame
    periods = math.ceil(_FRAMES_IN_LOOP / frame.frames_per_slot)
    path = recording(periods * frame.frames_per_slot + 1, *_arguments(profile))
    return np.fromfile(path, np.complex64)[frame.turnaround :][: periods * profile.period]


@contextlib.contextmanager
def on_air(kind: str, profile: Any, rate: float, packet: int) -> Iterator[tuple[Running, Player]]:
    """Run one role on a virtual radio that receives its source's frames."""
    flags = [*_arguments(profile), *(_ENDLESS if kind in ("source", "secondary") else ())]
    with (
        Player(frames_of(profile), rate, packet) as player,
        Running(kind, *flags, *virtual_radio(player.address, rate, kind)) as node,
    ):
        player.await_stream(node.counters)
        yield node, player


def holds(kind: str, seconds: int, rate: float) -> bool:
    profile = profile_for(kind, round(TURNAROUND_SECONDS * rate))
    with on_air(kind, profile, rate, packet=round(rate / 1000)) as (node, player):
        # One more second, as the node reports once in each.
        for _ in range(seconds + 1):
            player.play(1)
            counters, is_late = node.counters(), min(player.margins, default=1) <= 0
            if is_late or player.lag > MOST_LAG_SECONDS or _has_trouble(counters):
                return False
    # A destination counts a packet as repeated when the loop comes round.
    done = sum(counters.get(name, 0) for name in ("bursts_sent", "packets_ok", "packets_repeated"))
    periods = (seconds - _LEAD_SECONDS) * rate / profile.period
    return bool(done >= periods * profile.frame.frames_per_slot)


def _has_trouble(counters: Mapping[str, Any]) -> bool:
    return any(counters.get(name) for name in _TROUBLES)


def highest_rate(kind: str) -> float:
    """Short trials find the rate, and it is then lowered until it holds for the whole time."""
    passed = bisect.bisect(RATES, False, key=lambda rate: not holds(kind, TRIAL_SECONDS, rate))
    held = functools.partial(holds, kind, HELD_SECONDS)
    return next(filter(held, reversed(RATES[:passed])), 0)


def figures() -> Iterator[Figure]:
    for kind, scheme in SCHEMES.items():
        yield Figure(f"{kind}, {scheme}, for {HELD_SECONDS} s", highest_rate(kind) / 1e6, "MS/s")
