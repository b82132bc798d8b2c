"""A curve of an experiment: its points on the x axis, and what to measure at each."""

import dataclasses
import functools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..params import ParameterError, Scheme
from ..params.kinds import Maybe, Name
from ..params.metrics import ClosedForm
from ..params.parameters import IN_MODEL, Parameter, Scope, Settings
from ..params.snr import DEFAULT_SNR, SNR_POINTS, snr_for
from ..theory import chosen_forms, row_at
from .point import Goal, Measurement, Point, Row

# Where a curve can come from, and what a plot calls that.
SOURCES = {"sim": "ideal model", "theory": "theory", "link": "link level"}
LEVELS = ("snr", "ebn0")  # either gives the points of a curve, and may be the x axis

_OWN = [
    Parameter("snr", DEFAULT_SNR, SNR_POINTS, "", Scope.NODE),
    Parameter("ebn0", None, Maybe(SNR_POINTS), "", Scope.NODE),
    Parameter("metric", "ber", Name(), "", Scope.NODE),
]


@dataclass(frozen=True)
class Formula:
    """A closed form at one SNR."""

    scheme: Scheme
    name: str
    form: ClosedForm
    snr_db: float

    def row(self) -> Row:
        return row_at(self.scheme, {self.name: self.form}, self.snr_db)


@dataclass(frozen=True)
class CurvePoint:
    """One point of a curve."""

    x: float | str
    task: Measurement | Formula
    flags: Mapping[str, str]  # all of them, defaults included
    identity: str  # tells apart all that changes the counts, but for SNR and goal


@dataclass(frozen=True)
class Curve:
    name: str
    panel: str
    source: str
    scheme: str
    metric: str
    points: Sequence[CurvePoint]

    @functools.cached_property
    def quantity(self) -> tuple[str, bool]:
        """What the y axis shows, and whether that is a rate of events."""
        task = self.points[0].task
        if isinstance(task, Measurement):
            metric = task.metrics[self.metric]
            return metric.label, metric.most is not None
        metrics = task.scheme.metrics()
        # A form is named after what it estimates, even where it is not drawn beside that.
        named = task.form.predicts or self.metric.partition("_")[0]
        if named in metrics:
            return metrics[named].label, metrics[named].most is not None
        return self.metric, isinstance(task.row()[self.metric], float)


def parameters_of(source: str, scheme: type[Scheme]) -> dict[str, Parameter]:
    """Return the keys that a curve from this source takes, by field name."""
    if source == "link":
        from .link_point import LinkSetup  # loads GNU Radio

        flags = LinkSetup.parameters(scheme)
    else:
        flags = scheme.parameters(IN_MODEL)
    goal = [] if source == "theory" else Goal.parameters()
    return {each.name: each for each in (*flags, *goal, *_OWN)}


def points_of(
    source: str, scheme: type[Scheme], given: Mapping[str, Any], x: str
) -> list[CurvePoint]:
    """Return a point for each SNR or Eb/N0 of `given`, which holds one canonical value a key."""
    values = dict(given)
    metric = values.pop("metric", "ber")
    snrs, ebn0s = values.pop("snr", DEFAULT_SNR), values.pop("ebn0", None)
    goal = dataclasses.replace(Goal.take(values), metric=metric)
    task: Callable[[float], Measurement | Formula]
    settings: list[Settings]
    if source == "link":
        from .link_point import LinkPoint, LinkSetup

        setup = LinkSetup.from_values(scheme, values)
        task = functools.partial(LinkPoint, setup, goal=goal)
        settings, offset = setup.settings(), setup.ebn0_db(0)
    else:
        model = scheme.from_values(values, IN_MODEL)
        if source == "sim":
            task = functools.partial(Point, model, goal=goal)
        else:
            task = functools.partial(Formula, model, metric, chosen_forms(model, [metric])[metric])
        settings, offset = [model], model.ebn0_db(0)

    if offset is None and (ebn0s or x == "ebn0"):
        raise ParameterError("scheme", scheme.name, "its frames vary in length, so use snr")
    offset = offset or 0.0
    if ebn0s:
        snrs = [snr_for(ebn0, offset) for ebn0 in ebn0s]
    axes = {"snr": snrs, "ebn0": ebn0s or [snr + offset for snr in snrs]}
    positions = axes.get(x) or [_position(source, scheme, x, given[x])] * len(snrs)
    added = scheme.added_to_link if source == "link" else frozenset()
    flags, identity = _described(settings, parameters_of(source, scheme), added)
    return [
        CurvePoint(at, task(snr), flags, identity) for at, snr in zip(positions, snrs, strict=True)
    ]


def _position(source: str, scheme: type[Scheme], name: str, value: Any) -> float | str:
    """Return a flag's value as a number if it is one, and else as text."""
    number = value[0] if isinstance(value, tuple) and len(value) == 1 else value
    if type(number) in (int, float) and math.isfinite(number):
        return number
    return parameters_of(source, scheme)[name].kind.format(value)


def _described(
    settings: Sequence[Settings], taken: Mapping[str, Parameter], added: frozenset[str]
) -> tuple[dict[str, str], str]:
    flags, named, prints = {}, {}, []
    for part in settings:
        for each in part.parameters():
            value = getattr(part, each.name)
            if taken.get(each.name) == each:
                flags[each.name] = each.kind.format(value)
                is_named = value != each.default or not (each.added or each.name in added)
            else:
                is_named = each.name in added  # it was taken, until the scheme's own hid it
            if is_named:
                named[each.name] = each.kind.format(value)
                prints.append(each.kind.fingerprint(value))  # tells a file's content
    return flags, repr((named, prints))
