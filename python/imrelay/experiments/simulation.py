"""Simulates a curve, or hands its batches to a user."""

import itertools
import math
from collections import deque
from collections.abc import Iterator
from typing import Any

from ..params import Scheme, modelled_scheme
from ..params.kinds import Integer
from ..params.parameters import checked
from ..params.snr import DEFAULT_SNR, Levels
from .batches import Batch, LabelledBatch, uncoded_link
from .cluster import Computer
from .point import Goal, Point, Row
from .runner import run_point

MAX_SUBBLOCKS = 1 << 20
_FIRST_LABELLED = 1 << 63  # far from the batches that `simulate` runs


def simulate(scheme: str | Scheme, snr: object = DEFAULT_SNR, **flags: Any) -> list[Row]:
    """Simulate a scheme, and return for each SNR the dictionary that `sim --json` prints.

    `snr` is in dB: a number, a sequence, or text such as "0:5:30". `flags` are those of
    `imrelay sim`: the scheme's own, and ebn0, metric, precision, max_bits, bits, seed, jobs and
    cluster.

        rows = simulate("ofdm-im", [10, 20], n=4, k=2, mod="qpsk", precision=0.02)

    For a single link, two flags may be functions, which run on one thread unless `jobs` is given.
    `detector(y, h, noise_var)` takes arrays of (subblocks, n) and returns (subblocks, bits).
    It needs a link with no code, and gives ber and bler. `h` is the receiver's estimate. With
    several antennas or a relay, `y` and `h` are those behind the combiner, scaled to the noise of
    one antenna and given a random phase.

    `channel(rng, shape)` returns one hop's complex gains, for a shape of (antennas, subblocks, n).
    One call covers about a thousand subcarriers, or one coded frame. Gains may be correlated
    within a call, and are not normalised. Draw from `rng` alone, and equal seeds give equal counts.
    """
    flags = {"snr": snr, **flags}
    if any(callable(flags.get(name)) for name in ("detector", "channel")):
        flags = flags if "cluster" in flags else {"jobs": 1} | flags
    detector = flags.pop("detector") if callable(flags.get("detector")) else None
    levels, goal, computer = Levels.take(flags), Goal.take(flags), Computer.take(flags)
    scheme = modelled_scheme(scheme, flags)
    points = [Point(scheme, snr_db, goal, detector) for snr_db in levels.snrs_db(scheme)]
    with computer.workers() as workers:
        return [point.row(deque(run_point(point, workers), maxlen=1)[0]) for point in points]


def labelled_batches(
    scheme: str | Scheme,
    snr: object = DEFAULT_SNR,
    *,
    subblocks: int = 1024,
    seed: int = 1,
    **flags: Any,
) -> Iterator[LabelledBatch]:
    """Yield (y, h, noise_var, bits) without end, to train a detector for `simulate`.

    Each batch has this many `subblocks` of a single link, and takes the next SNR in turn.
    `flags` are the scheme's own, and ebn0. No batch is one that `simulate` would test on.
    """
    flags = {"snr": snr, **flags}
    levels, seed = Levels.take(flags), Goal(seed=seed).seed
    size = checked("subblocks", subblocks, Integer(1, MAX_SUBBLOCKS))
    link = uncoded_link(modelled_scheme(scheme, flags), "labelled_batches")
    model, snrs_db = link.model(frozenset()), levels.snrs_db(link)
    trials = math.ceil(size * link.bits_per_subcarrier() * link.subblock_size / model.trial_bits)

    def batch(number: int, snr_db: float) -> LabelledBatch:
        y, h, noise_var, bits = Batch(link, model, snr_db, seed, trials, number).labelled()
        return LabelledBatch(y[:size], h[:size], noise_var, bits[:size])

    return map(batch, itertools.count(_FIRST_LABELLED), itertools.cycle(snrs_db))
