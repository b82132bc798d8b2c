"""One point of a simulated curve: its batches, when it has enough of them, and its result."""

import functools
import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..params import ParameterError, Scheme
from ..params.kinds import Integer, Maybe, Name, Real, Several, suggestion
from ..params.metrics import BER, BLER, Metric
from ..params.parameters import Settings, param
from ..params.snr import rounded_db
from ..theory.forms import closed_forms
from .batches import COUNTERS, Batch, Counts, Detector, count_errors, uncoded_link
from .intervals import Floats, interval
from .tally import Extension, Tally

MIN_BATCHES = 30
MAX_BITS = 10**15  # counts stay exact in double precision

Row = dict[str, Any]


@dataclass(frozen=True, kw_only=True)
class Goal(Settings):
    """What to measure, and how well."""

    metric: tuple[str, ...] = param(
        ("ber",), Several(Name(), 16), "The metrics to bring to --precision, and to show."
    )
    precision: float = param(
        0.05,
        Real(1e-5, 1, "fraction"),
        "Stop at this half-width of the 95 % interval, relative to the value.",
    )
    max_bits: int = param(
        10**9, Integer(1, MAX_BITS), "Stop a point here, even if it is short of --precision."
    )
    bits: int | None = param(
        None,
        Maybe(Integer(1, MAX_BITS)),
        "Simulate this many bits a point, rounded up to whole batches, whatever the precision.",
    )
    seed: int = param(1, Integer(0, 2**64 - 1), "Equal seeds give equal counts.")


class Measurement(ABC):
    """A point that is measured in seeded batches. It can be pickled, and so run elsewhere."""

    snr_db: float
    goal: Goal

    @property
    @abstractmethod
    def metrics(self) -> dict[str, Metric]:
        """The goal's metrics, then all others that come at little cost."""

    @abstractmethod
    def run_batches(self, first: int, count: int) -> tuple[dict[str, Floats], float]:
        """Return each count's value in each of these batches, and the CPU seconds taken."""

    @abstractmethod
    def heading(self) -> Row:
        """Return what a result says besides its counts: the SNR, Eb/N0 and rate."""

    @abstractmethod
    def _sizes(self) -> tuple[float, int]:
        """Return the bits in a trial, and the trials in a full batch."""

    @functools.cached_property
    def batch_trials(self) -> int:
        """A full batch, or less where few bits are asked for."""
        trial_bits, full = self._sizes()
        trials = math.ceil((self.goal.bits or self.goal.max_bits) / trial_bits)
        share = trials / MIN_BATCHES
        # Whichever way of rounding overshoots less.
        size = math.ceil(share) if share > MIN_BATCHES else max(int(share), 1)
        return min(full, size)

    def resumes(self, tally: Tally) -> bool:
        """Return whether a tally of this scheme, SNR and seed, for any goal, can be continued."""
        has_metrics = all(tally.holds(metric) for metric in self.metrics.values())
        return has_metrics and tally.batch_trials == self.batch_trials

    def shortfall(self, sums: Tally | Extension) -> Floats:
        """Return the batches that the goal seems to need over those run: at most 1 when done."""
        with np.errstate(divide="ignore"):
            bits = np.asarray(sums.sums.get("bits", 0.0))
            needed = (self.goal.bits or self.goal.max_bits) / bits
            if self.goal.bits is None:
                needed = np.minimum(needed, (self._half_width(sums) / self.goal.precision) ** 2)
            return np.maximum(needed, MIN_BATCHES / np.asarray(sums.batches))

    def row(self, tally: Tally) -> Row:
        """Return the result, as `sim --json` prints it."""
        row = self.heading()
        for name, metric in self.metrics.items():
            sums = tally.moments(metric)
            bounds = interval(sums, metric.most, self.batch_trials)
            row[name] = float(sums.x / sums.y) if sums.y else None
            row[f"{name}_ci"] = [float(end) for end in bounds] if sums.y else [0.0, metric.most]
        counts = {name: _whole(value) for name, value in tally.sums.items() if "*" not in name}
        return row | {
            "bits": counts["bits"],
            "counts": counts,
            "batches": tally.batches,
            "stopped_by": self._stopped_by(tally),
            "seed": self.goal.seed,
            "cpu_seconds": round(tally.cpu_seconds, 6),
        }

    def _half_width(self, sums: Tally | Extension) -> Floats:
        """Return the widest relative half-width among the goal's metrics."""
        widths = []
        for name in self.goal.metric:
            moments = sums.moments(self.metrics[name])
            low, high = interval(moments, self.metrics[name].most, self.batch_trials)
            with np.errstate(divide="ignore", invalid="ignore"):
                width = (high - low) / 2 / np.abs(moments.x / moments.y)
            widths.append(np.where(np.isnan(width), np.inf, width))
        return np.max(widths, axis=0)

    def _stopped_by(self, tally: Tally) -> str:
        if self.shortfall(tally) > 1:
            return "unfinished"
        if self.goal.bits is not None:
            return "bits"
        return "precision" if self._half_width(tally) <= self.goal.precision else "max_bits"


@dataclass(frozen=True)
class Point(Measurement):
    """A scheme at one SNR, in its paper's model. A `detector` takes the place of its own."""

    scheme: Scheme
    snr_db: float
    goal: Goal
    detector: Detector | None = None

    def __post_init__(self) -> None:
        offered = self._offered()
        for name in self.goal.metric:
            if name not in offered:
                rule = f"with these flags, {self.scheme.name} measures {', '.join(offered)}"
                in_theory = name in closed_forms(self.scheme)
                hint = f" ('theory' has {name})" if in_theory else suggestion(name, offered)
                raise ParameterError("metric", name, rule + hint)

    @functools.cached_property
    def metrics(self) -> dict[str, Metric]:
        offered = self._offered()
        cheap = [name for name, metric in offered.items() if not metric.on_request]
        return {name: offered[name] for name in (*self.goal.metric, *cheap)}

    def run_batches(self, first: int, count: int) -> tuple[dict[str, Floats], float]:
        model, start = self._model(), time.thread_time()
        numbers = range(first, first + count)
        if self.detector:
            counts = self._count([functools.partial(count_errors, self.detector)], numbers)
        else:
            counts = model.run_batches(self.snr_db, self.goal.seed, self.batch_trials, first, count)
        for metric in self.metrics.values():
            if metric.derive:
                counts[metric.numerator], counts[metric.denominator] = metric.derive(counts)
        lacking = [each.numerator for each in self.metrics.values() if each.numerator not in counts]
        if lacking:
            counts |= self._count([COUNTERS[name] for name in lacking], numbers)
        return counts, time.thread_time() - start

    def _offered(self) -> Mapping[str, Metric]:
        if self.detector:
            uncoded_link(self.scheme, "a detector of your own")
            return {"ber": BER, "bler": BLER}
        return self.scheme.metrics()

    def _count(
        self, counters: Sequence[Callable[[Batch], Counts]], numbers: range
    ) -> dict[str, Floats]:
        """Count in NumPy what the model does not."""
        link = uncoded_link(self.scheme, "this metric")
        columns: dict[str, list[float]] = {}
        for number in numbers:
            batch = Batch(
                link, self._model(), self.snr_db, self.goal.seed, self.batch_trials, number
            )
            for counter in counters:
                for name, value in counter(batch).items():
                    columns.setdefault(name, []).append(value)
        return {name: np.array(values, float) for name, values in columns.items()}

    def heading(self) -> Row:
        return {
            "snr_db": self.snr_db,
            "ebn0_db": rounded_db(self.scheme.ebn0_db(self.snr_db)),
            "bits_per_subcarrier": self.scheme.bits_per_subcarrier(),
            **self.scheme.choices(),
        }

    def _sizes(self) -> tuple[float, int]:
        model = self._model()
        return model.trial_bits, model.batch_trials

    def _model(self) -> Any:
        return _shared_model(self.scheme, frozenset(self.metrics))


@functools.lru_cache(maxsize=64)
def _shared_model(scheme: Scheme, metrics: frozenset[str]) -> Any:
    """Build a model once in each process, for all its threads and points."""
    return scheme.model(metrics)


def _whole(count: float) -> float:
    return int(count) if count.is_integer() else count
