"""95 % confidence intervals for a ratio of two counts, from independent batches.

Errors come in bursts, so their variance is measured between batches and never assumed to be
binomial. All functions work element by element, on one tally or on a run of them.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_Z = 1.959963984540054  # the normal distribution's 97.5 % point


class Moments(NamedTuple):
    """Sums over batches of a numerator x, a denominator y, and their products."""

    batches: Floats
    x: Floats
    y: Floats
    xx: Floats
    xy: Floats
    yy: Floats


def interval(sums: Moments, most: float | None, batch_trials: int) -> tuple[Floats, Floats]:
    """Return the ends of the interval for Σx/Σy, which are NaN where Σy is zero.

    `most` is the largest value of a rate of events, or None for any other mean.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        y = np.where(sums.y > 0, sums.y, np.nan)
        ratio = sums.x / y
        freedom = np.maximum(sums.batches - 1, 1)
        residual = np.maximum(sums.xx - 2 * ratio * sums.xy + ratio**2 * sums.yy, 0)
        variance = residual * sums.batches / freedom  # of Σx
        t = _student(freedom)
        if most is None:
            half = t * np.sqrt(variance) / y
            return ratio - half, ratio + half

        # Near its largest value, a rate's rare events are the successes.
        flipped = ratio > most / 2
        events = np.where(flipped, most * y - sums.x, sums.x)
        whole_trial = most * np.maximum(y / (sums.batches * batch_trials), 1)
        low, high = _event_interval(events, variance, whole_trial, t)
        low, high = low / y, np.minimum(high / y, most)
        return np.where(flipped, most - high, low), np.where(flipped, most - low, high)


def _event_interval(
    events: Floats, variance: Floats, whole_trial: Floats, t: Floats
) -> tuple[Floats, Floats]:
    """Return the gamma interval of Fay and Feuer for a sum of bursts of unequal size.

    Its upper end allows for one burst more than was seen. With none seen, that burst may be a
    whole trial; the more are seen, the nearer it comes to their typical size.
    """
    typical = np.where(events > 0, variance / events, 0)
    bursts = np.where(events > 0, events / typical, 0)
    unseen = typical + whole_trial / (1 + bursts)
    low = np.where(events > 0, _gamma_quantile(events, variance, -t), 0)
    return low, _gamma_quantile(events + unseen, variance + unseen**2, t)


def _gamma_quantile(mean: Floats, variance: Floats, deviations: Floats) -> Floats:
    """Return Wilson and Hilferty's approximation, in which the cube root is normal."""
    spread = variance / (9 * mean**2)
    return mean * np.maximum(1 - spread + deviations * np.sqrt(spread), 0) ** 3


def _student(freedom: Floats) -> Floats:
    """Return the 97.5 % point of Student's t, to 1e-4 from 29 degrees of freedom up."""
    first, second = (_Z**3 + _Z) / 4, (5 * _Z**5 + 16 * _Z**3 + 3 * _Z) / 96
    return _Z + first / freedom + second / freedom**2
