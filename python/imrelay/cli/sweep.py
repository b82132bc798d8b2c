"""`imrelay sweep`, and what `reproduce` shares with it."""

import contextlib
import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import click

from ..errors import located
from ..experiments.cluster import Computer
from ..experiments.curve import CurvePoint
from ..experiments.experiment import QUICK_SHARE, read_experiment
from ..experiments.papers import shipped_experiments
from ..experiments.plot import FORMATS
from ..experiments.point import Goal, Row
from ..experiments.sweep import Sweep
from ..params.kinds import Choice, File, Several, Switch, suggestion
from ..params.parameters import Parameter, Settings, param
from ..params.spellings import known_name
from .progress import progress
from .scheme_command import Values

_OVERRIDES = [each for each in Goal.parameters() if each.name in ("precision", "max_bits", "seed")]


class Folder(File):
    metavar = "DIR"


@dataclass(frozen=True, kw_only=True)
class Destination(Settings):
    out: Path = param(
        Path(), Folder(), "The folder for the results; a run goes on from those in it."
    )
    format: tuple[str, ...] = param(
        ("png",),
        Several(Choice(*(each[1:] for each in FORMATS)), 3),
        "The file format of the plots.",
    )
    quick: bool = param(False, Switch(), f"A rough look, with 1/{QUICK_SHARE} of the bits.")
    json: bool = param(False, Switch(), "Print JSON lines instead of text.")

    def check(self) -> None:
        is_file = self.out.exists() or self.out.suffix.lower() in (*FORMATS, ".csv")
        self.require(self.out.is_dir() or not is_file, "out", "must be a folder, not a file")


@dataclass(frozen=True)
class Request:
    """The flags of `sweep` and `reproduce`."""

    destination: Destination
    computer: Computer
    overrides: Values

    @classmethod
    def of(cls, flags: Values) -> "Request":
        values = {name: value for name, value in flags.items() if value not in (None, False)}
        overrides = {p.name: p.parse(values[p.name]) for p in _OVERRIDES if p.name in values}
        return cls(Destination.take(values), Computer.take(values), overrides)

    def sweep(self, path: Path) -> Sweep:
        experiment = read_experiment(path, self.overrides, self.destination.quick)
        with located(path):
            return Sweep(experiment, self.destination.out, self.destination.format)


def options() -> list[click.Parameter]:
    def option(each: Parameter, help: str) -> click.Option:
        is_flag = isinstance(each.kind, Switch)
        metavar = None if is_flag else each.kind.metavar
        return click.Option([f"--{each.key}"], is_flag=is_flag, metavar=metavar, help=help)

    own = [option(each, each.help) for each in Destination.parameters() + Computer.parameters()]
    return [*own, *(option(each, f"Replace {each.key} on every curve.") for each in _OVERRIDES)]


@contextlib.contextmanager
def resumable() -> Iterator[None]:
    """Say how to go on after a stop."""
    try:
        yield
    except KeyboardInterrupt:
        click.echo("\nimrelay: stopped; the same command goes on from here", err=True)
        raise


def _find(name: str) -> Path:
    shipped = shipped_experiments()
    if Path(name).is_file() or Path(name).name != name or name.lower().endswith(".toml"):
        return Path(name)
    if not (found := known_name(name, shipped)):
        raise ValueError(f"{name}: no such file or shipped experiment{suggestion(name, shipped)}")
    return shipped[found]


def _run(experiment: str, **flags: object) -> None:
    request = Request.of(flags)
    job = request.sweep(_find(experiment))
    with resumable(), request.computer.workers() as workers, progress(job.experiment.name) as show:
        job.run(workers, show)
    rows = [row for _, results in job.results() for _, row in results]
    files = [str(path) for path in (job.csv, *job.plots)]
    if request.destination.json:
        for row in (*rows, {"points": len(rows), "files": files}):
            click.echo(json.dumps(row))
    else:
        _summarise(job, files)
    if capped := sum(row["stopped_by"] == "max_bits" for row in rows):
        click.echo(
            f"imrelay: at {capped} of {len(rows)} points, max-bits came before the precision; "
            "the intervals hold, but are wider",
            err=True,
        )


def _summarise(job: Sweep, files: Sequence[str]) -> None:
    for curve, results in job.results():
        name = f"{curve.panel}: {curve.name}" if curve.panel else curve.name
        extremes = dict.fromkeys(_describe(*each) for each in (results[0], results[-1]))
        click.echo(f"{name} ({curve.source}): {curve.metric} {', '.join(extremes)}")
    click.echo(f"wrote {', '.join(files)}")


def _describe(point: CurvePoint, row: Row) -> str:
    value, high = row["value"], row["value_ci"][1]
    text = (
        "none" if value is None else f"below {high:.2g}" if high and not value else f"{value:.3g}"
    )
    return f"{text} at {point.x if isinstance(point.x, str) else f'{point.x:.4g}'}"


sweep = click.Command(
    "sweep",
    params=[click.Argument(["experiment"]), *options()],
    callback=_run,
    help="Run the curves of EXPERIMENT, a TOML file or the name of one that is shipped, such as "
    "equal-rate. NAME.csv and NAME.png go to --out (the current folder). Results are saved as they "
    "come: the same command goes on after a kill, and a finer --precision adds to them.",
)
