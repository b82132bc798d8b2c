"""`imrelay sim`."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import click
import numpy as np

from ..experiments.cluster import Computer
from ..experiments.plot import Series, save_plot
from ..experiments.point import Goal, Point, Row
from ..experiments.runner import Workers, run_point
from ..params import Scheme
from ..params.parameters import IN_MODEL
from ..params.snr import Levels
from ..theory import applicable_forms, evaluate
from .progress import progress
from .results import Output, Report, describe, model_sections
from .scheme_command import SchemeCommand, Section, Values

_THEORY_POINTS = 61


def _sections(scheme: type[Scheme] | None) -> list[Section]:
    return [
        *model_sections(scheme),
        Section("The run", Levels.parameters() + Goal.parameters() + Computer.parameters()),
        Section("Output", Output.parameters()),
    ]


def _run(scheme_type: type[Scheme], values: Values) -> int:
    levels, goal, output = Levels.take(values), Goal.take(values), Output.take(values)
    computer = Computer.take(values)
    scheme = scheme_type.from_values(values, IN_MODEL)
    points = [Point(scheme, snr_db, goal) for snr_db in levels.snrs_db(scheme)]
    columns = [column for name in goal.metric for column in ((name, 10), ("95 % interval", 22))]
    report = Report(scheme, output, [*columns, ("bits", 8), ("CPU s", 6)])
    try:
        with computer.workers() as workers:
            for number, point in enumerate(points, 1):
                row = _measure(point, workers, f"{point.snr_db:g} dB ({number}/{len(points)})")
                report.add(row, _cells(row, goal))
    finally:
        report.save()  # a stop keeps the points that are done
        if output.plot and report.rows:
            _plot(output.plot, scheme, goal.metric, report.rows, levels)
    if capped := [f"{r['snr_db']:g}" for r in report.rows if r["stopped_by"] == "max_bits"]:
        click.echo(
            f"imrelay: at {', '.join(capped)} dB, --max-bits {goal.max_bits:.3g} came before "
            f"--precision {goal.precision:g}; the intervals hold, but are wider",
            err=True,
        )
    return 0


def _measure(point: Point, workers: Workers, label: str) -> Row:
    with progress(label) as show:
        for tally in run_point(point, workers):
            show(min(1 / float(point.shortfall(tally)), 1), f"{tally.sums['bits']:.2e} bits")
    return point.row(tally)


def _cells(row: Row, goal: Goal) -> list[str]:
    cells = []
    for name in goal.metric:
        value, (low, high) = row[name], row[f"{name}_ci"]
        if value is None:
            cells += ["no trials", ""]
        elif value == 0:
            cells += ["no errors", f"below {high:.3e}"]
        else:
            cells += [f"{value:.3e}", f"{low:.3e} to {high:.3e}"]
    return [*cells, f"{row['bits']:.2e}", f"{row['cpu_seconds']:.2f}"]


def _plot(
    path: Path,
    scheme: Scheme,
    names: Sequence[str],
    rows: Sequence[Mapping[str, Any]],
    levels: Levels,
) -> None:
    x, x_label = levels.axis
    snrs = [row["snr_db"] for row in rows]
    grid = np.unique(np.linspace(min(snrs), max(snrs), _THEORY_POINTS))
    series = []
    for group, name in enumerate(names):
        series.append(Series.from_rows(f"{name}, simulated", rows, x, name, group))
        for key, form in applicable_forms(scheme).items():
            if form.predicts == name:
                try:
                    curve = evaluate(scheme, grid, metric=key)
                except ValueError as error:  # too large a sum must not cost the simulated curve
                    click.echo(f"imrelay: {key} is not drawn: {error}", err=True)
                    continue
                series.append(Series.from_rows(f"{key}, theory", curve, x, key, group))
    metrics = [scheme.metrics()[name] for name in names]
    log = any(metric.most is not None for metric in metrics)
    save_plot(
        path,
        series,
        x_label=x_label,
        y_label=metrics[0].label if len(metrics) == 1 else "Error rate" if log else "Value",
        title=describe(scheme),
        log=log,
    )


sim = SchemeCommand(
    "sim",
    _sections,
    _run,
    help="Measure a scheme's error rates in its paper's model, with 95 % intervals.",
    metrics=lambda scheme: {
        name: metric.meaning or metric.label for name, metric in scheme.metrics().items()
    },
)
