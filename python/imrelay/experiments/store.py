"""The tallies of an experiment, kept in a file so that a run can go on where another stopped."""

import dataclasses
import hashlib
import json
import math
from pathlib import Path

from .. import __version__
from .files import write_whole
from .point import Measurement
from .tally import Tally

STORE_FORMAT = 1


def tally_key(identity: str, point: Measurement) -> str:
    """Return a name for all that decides a point's batches. How many it needs is left out.

    The size of a batch changes only below some 2e6 bits a point (4e6 at link level).
    """
    goal = point.goal
    info = (__version__, identity, point.snr_db, goal.seed, goal.metric, point.batch_trials)
    return hashlib.sha256(repr(info).encode()).hexdigest()[:24]


def load_tallies(path: Path) -> dict[str, Tally]:
    if not path.exists():
        return {}
    try:
        stored = json.loads(path.read_bytes())
        if str(stored["format"]) == str(STORE_FORMAT):
            return {key: _checked(Tally(**each)) for key, each in stored["tallies"].items()}
        cause = f"has format {stored['format']!r}, and this release reads {STORE_FORMAT}"
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        cause = "is damaged"
    raise ValueError(f"{path}: {cause}; delete it to start afresh, or choose another --out")


def save_tallies(path: Path, tallies: dict[str, Tally]) -> None:
    plain = {key: dataclasses.asdict(tally) for key, tally in tallies.items()}
    write_whole(path, json.dumps({"format": STORE_FORMAT, "tallies": plain}).encode())


def _checked(tally: Tally) -> Tally:
    sums = {key: float(value) for key, value in tally.sums.items()}
    counts = (tally.batch_trials, tally.batches, sums["bits"])
    if min(counts) < 1 or not all(map(math.isfinite, sums.values())):
        raise ValueError
    return Tally(int(tally.batch_trials), int(tally.batches), sums, float(tally.cpu_seconds))
