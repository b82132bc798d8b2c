"""What a benchmark reports."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median


@dataclass(frozen=True)
class Baseline:
    """What a figure is compared with, in the figure's unit. None if it is not available."""

    name: str
    value: float | None
    # The speed of other software. Only a ratio to that says whether ours has become slower.
    is_peer: bool = False


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    unit: str
    baseline: Baseline = Baseline("", None)

    @property
    def ratio(self) -> float | None:
        return self.value / self.baseline.value if self.baseline.value else None


def median_of(rounds: Sequence[Figure]) -> Figure:
    """Return the median of one figure's rounds, beside the median of its baseline's."""
    baseline = rounds[0].baseline
    if values := [each.baseline.value for each in rounds if each.baseline.value is not None]:
        baseline = dataclasses.replace(baseline, value=median(values))
    value = median(each.value for each in rounds)
    return dataclasses.replace(rounds[0], value=value, baseline=baseline)
