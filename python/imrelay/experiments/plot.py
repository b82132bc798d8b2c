"""Plots fit for a paper: theory as lines, simulation as markers, all readable in grey."""

import io
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .files import write_whole

FORMATS = (".png", ".pdf", ".svg")

# Okabe and Ito's colours. Marker and dash change with them, so colour is never the only cue.
_COLOURS = ("#000000", "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
_MARKERS = "osD^P<>Xph"
_DASHES = ("-", "--", "-.", ":", (0, (6, 1.5, 1, 1.5, 1, 1.5)), (0, (9, 3)))


@dataclass(frozen=True)
class Series:
    """One curve: simulated if it has intervals, else a formula. None leaves a gap."""

    label: str
    x: Sequence[float]
    y: Sequence[float | None]
    intervals: Sequence[Sequence[float]] | None = None
    group: int = 0  # series of one group share a colour

    @classmethod
    def from_rows(
        cls, label: str, rows: Sequence[Mapping[str, Any]], x: str, y: str, group: int = 0
    ) -> "Series":
        """Take the columns `x` and `y`, and the intervals of `y` if there are any."""
        rows = sorted(rows, key=lambda row: row[x])
        intervals = [row[f"{y}_ci"] for row in rows] if rows and f"{y}_ci" in rows[0] else None
        return cls(label, [row[x] for row in rows], [row[y] for row in rows], intervals, group)


def save_plot(
    path: Path,
    series: Sequence[Series],
    *,
    x_label: str,
    y_label: str,
    title: str = "",
    log: bool = True,
) -> None:
    """Draw the series into a file of one of FORMATS."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    # Labels are a user's text, in which a dollar sign is not mathematics.
    with rc_context({"pdf.fonttype": 42, "font.size": 10}):
        figure = Figure(figsize=(6.4, 4.6), layout="constrained")
        axes = figure.subplots()
        axes.set_yscale("log" if log else "linear")
        simulated = [each for each in series if each.intervals is not None]
        formulas = [each for each in series if each.intervals is None]
        handles = [_draw_markers(axes, each, i, log) for i, each in enumerate(simulated)]
        handles += [_draw_line(axes, each, i, log) for i, each in enumerate(formulas)]
        labels = [each.label for each in simulated + formulas]
        if log:
            handles, labels = _finish_log_axes(axes, simulated, handles, labels)
        axes.set_xlabel(x_label, parse_math=False)
        axes.set_ylabel(y_label, parse_math=False)
        title = textwrap.fill(title, 80, break_on_hyphens=False, max_lines=3)
        axes.set_title(title, fontsize=9, parse_math=False)
        axes.grid(which="major", color="0.82", linewidth=0.6)
        axes.grid(which="minor", color="0.93", linewidth=0.4)
        legend = axes.legend(handles, [""] * len(handles), fontsize=8.5, handlelength=3)
        for text, label in zip(legend.get_texts(), labels, strict=True):
            text.set(text=label, parse_math=False)
        picture = io.BytesIO()
        figure.savefig(picture, format=path.suffix[1:].lower(), dpi=160)
    write_whole(path, picture.getvalue())


def _colour(series: Series) -> str:
    return _COLOURS[series.group % len(_COLOURS)]


def _drawable(series: Series, log: bool) -> Any:
    y = np.array(series.y, float)
    return np.where(y > 0, y, np.nan) if log else y


def _draw_line(axes: Any, series: Series, index: int, log: bool) -> Any:
    style = {"color": _colour(series), "linestyle": _DASHES[index % len(_DASHES)]}
    marker = "+" if len(series.x) == 1 else ""
    return axes.plot(series.x, _drawable(series, log), linewidth=1.2, marker=marker, **style)[0]


def _draw_markers(axes: Any, series: Series, index: int, log: bool) -> Any:
    x, y = np.array(series.x), _drawable(series, log)
    low, high = np.array(series.intervals, float).reshape(-1, 2).T
    style = {"color": _colour(series), "linestyle": "none", "markersize": 5.5}
    if log:  # no errors were seen: only the upper end is known
        unseen = np.array(series.y, float) == 0
        axes.plot(x[unseen], high[unseen], marker="v", **style)
    marker = _MARKERS[index % len(_MARKERS)]
    bars = np.maximum([y - low, high - y], 0)
    return axes.errorbar(
        x, y, bars, marker=marker, markerfacecolor="none", capsize=2, elinewidth=0.8, **style
    )


def _finish_log_axes(
    axes: Any, simulated: Sequence[Series], handles: list[Any], labels: list[str]
) -> tuple[list[Any], list[str]]:
    """Keep formulas from dwarfing the simulated range, and explain the upper bounds."""
    shown = [
        value or ends[1]
        for each in simulated
        for value, ends in zip(each.y, each.intervals or (), strict=True)
        if value is not None
    ]
    bottom, top = axes.get_ylim()
    floor = min(shown) / 30 if shown else top * 1e-12
    if bottom < floor:
        axes.set_ylim(floor, 2 * axes.dataLim.y1)
    if any(0 in each.y for each in simulated):
        bound = axes.plot([], [], "v", color="0.3", markersize=5.5)[0]
        return [*handles, bound], [*labels, "no errors: upper bound"]
    return handles, labels
