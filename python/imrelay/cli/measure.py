"""`imrelay measure`: error rates against the SNR, over radios."""

import contextlib
import dataclasses
import json
import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import click
from gnuradio import blocks, gr  # type: ignore[attr-defined, unused-ignore]

from ..experiments.cluster import Computer
from ..experiments.files import check_writable, write_csv, write_whole
from ..experiments.level_plan import LevelPlan
from ..experiments.measured_curve import MeasuredCurve, save_curves
from ..experiments.plot import check_picture
from ..experiments.point import Row
from ..io.settings import Radio, Word
from ..link import nodes
from ..link.level_steps import LevelSteps, take_turns
from ..link.node_endpoints import Endpoints, NodeSetup
from ..link.profile import Profile
from ..link.runner import TimeLimits, run_flowgraph
from ..link.summary import Summary
from ..params import ParameterError, Scheme
from ..params.config import read_config
from ..params.frame import Frame
from ..params.kinds import Choice, Integer, Maybe, Several, Switch
from ..params.parameters import Scope, Settings, normal_name, param
from ..params.snr import SNR_POINTS
from ..streams import descriptor_of, takes_stdout
from .link_flags import FILE, profile_sections
from .live import LiveReport
from .scheme_command import SchemeCommand, Section, Values

_NODE = Scope.LINK_NODE
_SILENCE_SECONDS = 3.0  # after which a receiver stops waiting for a sender in its own process


@dataclass(frozen=True, kw_only=True)
class Survey(Settings):
    levels: tuple[float, ...] = param(
        SNR_POINTS.parse("0:-2:-30"),
        SNR_POINTS,
        "The levels to send at, in dB from a burst's usual level.",
        _NODE,
    )
    packets: int = param(100, Integer(1, 1 << 22), "Packets of each profile at each level.", _NODE)
    versus: tuple[str, ...] | None = param(
        None,
        Maybe(Several(Word(), 7, separator="\n")),
        'Another profile, as "SCHEME FLAGS" or a TOML file; again for more, up to seven. Each '
        "inherits the first one's frame flags and --relay.",
        _NODE,
    )
    role: str | None = param(
        None,
        Maybe(Choice("source", "relay", "destination")),
        "What a node with both --from and --to is. Without it, that node is both ends.",
        _NODE,
    )
    csv: Path = param(Path("measure.csv"), FILE, "Where a receiver writes the results.", _NODE)
    plot: Path | None = param(
        None, FILE, "Where a receiver draws the results; by default a PNG beside the CSV.", _NODE
    )
    csi: Path | None = param(None, FILE, "Also save the first profile's channels here.", _NODE)
    json: bool = param(False, Switch(), "Print JSON lines; the summary is last.", _NODE)

    def check(self) -> None:
        self.require(len(set(self.levels)) == len(self.levels), "levels", "must differ")
        self.require(max(self.levels) <= 0, "levels", "must be 0 dB or less, as peaks would clip")
        self.require(self.csv != self.picture, "csv", "must differ from --plot")
        self.require(not self.csi or self.csi.suffix.lower() == ".npz", "csi", "must end in .npz")

    @property
    def picture(self) -> Path:
        return self.plot or (Path("measure") if self.streams else self.csv).with_suffix(".png")

    @property
    def streams(self) -> bool:
        """Whether the CSV goes to a stream, where it can be written only once."""
        return descriptor_of(self.csv) is not None or self.csv.is_fifo()


class Entrant(NamedTuple):
    """A profile that is measured."""

    name: str
    flags: Values
    profile: Profile


def _sections(scheme: type[Scheme] | None) -> list[Section]:
    node = [each for each in NodeSetup.parameters() if each.name in ("from_", "to", "id")]
    return [
        *profile_sections(scheme),
        Section("The measurement", Survey.parameters()),
        Section("The node", node),
        Section("Its radio", Radio.parameters()),
        Section("The run", TimeLimits.parameters()),
    ]


def _entrants(scheme: str, flags: Values, others: Sequence[str]) -> list[Entrant]:
    """The others take the first profile's frame and relay, unless they say otherwise."""
    shared = {each.name for each in Frame.parameters()} | {"relay"}
    common = {name: value for name, value in flags.items() if name in shared}
    entrants: list[Entrant] = []
    for name, own in [(scheme, flags), *map(_scheme_and_flags, others)]:
        words = [f"--{k.replace('_', '-')} {v}" for k, v in own.items() if common.get(k) != v]
        label = " ".join([name, *words])
        if label in (each.name for each in entrants):
            raise ParameterError("versus", label, "is given twice")
        entrants.append(Entrant(label, common | own, Profile(name, **(common | own))))
    return entrants


def _scheme_and_flags(text: str) -> tuple[str, Values]:
    if text.lower().endswith(".toml") and Path(text).is_file():
        scheme, flags = read_config(Path(text))
        if scheme is None:
            raise ParameterError("versus", text, "names no scheme")
        return scheme, flags
    scheme, *words = shlex.split(text)
    flags, name = {}, None
    for word in words:
        if word.startswith("--"):
            key, equals, value = word.partition("=")
            flags[normal_name(key)], name = (value, None) if equals else (True, normal_name(key))
        elif name:
            flags[name], name = word, None
        else:
            raise ParameterError("versus", text, 'must read as "ofdm --mod qpsk" does')
    return scheme, flags


def _roles(survey: Survey, setup: NodeSetup) -> dict[str, NodeSetup]:
    """Return the nodes that this process plays, each with its own endpoints."""
    if survey.role:
        if (survey.role != "source" and not setup.from_) or (
            survey.role != "destination" and not setup.to
        ):
            raise click.UsageError(f"a {survey.role} lacks its --from or --to")
        return {survey.role: setup}
    if not (setup.to or setup.from_):
        raise click.UsageError("give --to ENDPOINT to send, --from ENDPOINT to receive, or both")
    ends = {
        "destination": setup.from_ and dataclasses.replace(setup, to=None),
        "source": setup.to and dataclasses.replace(setup, from_=None),
    }
    return {kind: own for kind, own in ends.items() if own}


def _check_turns(plan: LevelPlan) -> None:
    """Profiles can take turns only if each keeps to its own period, and needs no answer."""
    for profile in plan.senders if len(plan.senders) > 1 else ():
        frame, name = profile.frame, profile.scheme.name
        if profile.network.topology(1, frozenset()).roles["source"].antennas:
            raise ParameterError("versus", name, "a source that listens is measured alone")
        if frame.duplex != "time" or frame.turnaround != plan.senders[0].frame.turnaround:
            raise ParameterError("versus", name, "needs --duplex time, and one --turnaround")


class _Part:
    """The nodes of one role, one for each profile, between that role's endpoints."""

    def __init__(self, kind: str, endpoints: Endpoints, top: Any) -> None:
        self.kind, self.endpoints, self._top = kind, endpoints, top
        self.nodes: list[Any] = []
        self.curves: list[MeasuredCurve] = []

    def send(self, plan: LevelPlan) -> None:
        listens, start = bool(self.endpoints.inputs), plan.senders[0].frame.turnaround
        self.nodes = [
            nodes.source(each, packets=plan.packets(each), seed=plan.seed, feedback=listens)
            for each in plan.senders
        ]
        stream = self.nodes[0]
        if len(self.nodes) > 1:
            periods = [plan.timing(each).period for each in plan.senders]
            stream, start = take_turns(self._top, self.nodes, periods, start), 0
        self._steps = LevelSteps(plan.levels_db, plan.turn_length, start)  # must stay alive
        self._top.connect(stream, self._steps)
        self._connect([self._steps])

    def relay(self, plan: LevelPlan, number: int) -> None:
        self.nodes = [nodes.relay(each, id=number) for each in plan.senders]
        self._connect(self.nodes)

    def receive(self, plan: LevelPlan, entrants: Sequence[Entrant]) -> None:
        for name, flags, profile in entrants:
            antennas, packets = self.endpoints.antennas, plan.packets(profile)
            node = nodes.destination(profile, antennas=antennas, packets=packets, seed=plan.seed)
            self.nodes.append(node)
            self.curves.append(MeasuredCurve(name, profile, flags, plan, node))
        self._connect(self.nodes[:1])

    def _connect(self, talkers: Sequence[Any]) -> None:
        ports = [(e.block, port) for e in self.endpoints.inputs for port in range(e.channels)]
        for node in self.nodes:
            for antenna, port in enumerate(ports):
                self._top.connect(port, (node, antenna))
        if self.endpoints.output:
            total = blocks.add_cc()
            for number, talker in enumerate(talkers):
                self._top.connect(talker, (total, number))
            self._top.connect(total, self.endpoints.output.block)

    def counters(self) -> dict[str, Any]:
        """Each node takes the other profiles' frames for foreign ones, so those are left out."""
        each = [node.counters() for node in self.nodes]
        keys = ("bursts_sent", "bursts_late", "frames_heard", "packets_ok", "packets_bad")
        totals = {key: sum(own.get(key, 0) for own in each) for key in keys}
        if not totals["frames_heard"]:
            totals["frames_foreign"] = each[0].get("frames_foreign", 0)
        return self.endpoints.add_counters(totals)


def _run(scheme: type[Scheme], values: Values) -> int:
    survey, setup, radio = Survey.take(values), NodeSetup.take(values), Radio.take(values)
    limits = TimeLimits.take(values)
    entrants = _entrants(scheme.name, values, survey.versus or ())
    plan = LevelPlan([each.profile for each in entrants], survey.levels, survey.packets)
    _check_turns(plan)
    roles, top, parts = _roles(survey, setup), gr.top_block("measure"), []
    if "destination" in roles:
        for path in filter(None, (survey.csv, survey.csi)):
            check_writable(path)
        check_picture(survey.picture)
    if len(roles) > 1 and not limits.idle_timeout:
        silence = _SILENCE_SECONDS + 2 * plan.turn_length / radio.link_rate
        limits = dataclasses.replace(limits, idle_timeout=silence)

    with contextlib.ExitStack() as opened:
        shortest = min(plan.senders, key=lambda profile: profile.frame_length)
        for kind, own in roles.items():
            part = _Part(kind, opened.enter_context(Endpoints(kind, own, radio, shortest)), top)
            parts.append(part)
            if kind == "source":
                part.send(plan)
            elif kind == "relay":
                part.relay(plan, setup.id)
            else:
                part.receive(plan, entrants)
        reason = _operate(top, parts, limits, survey)
        shortfalls: list[str | None] = [text for p in parts for text in p.endpoints.faults()]

    summary = Summary({"stopped_by": reason, "nodes": {}}, shortfalls=shortfalls)
    for part in parts:
        counters = summary.counts["nodes"][part.kind] = part.counters()
        summary.add_node(part.kind, counters, receives=bool(part.curves))
        if counters["bursts_late"] or counters.get("underflows"):
            shortfalls.append("not every burst has left; the receiver counts those as lost")
        if part.kind == "source" and reason in ("signal", "duration"):
            shortfalls.append("stopped before the last round")
        if part.curves:
            if survey.csi and any(curve.last for curve in part.curves):
                write_whole(survey.csi, part.curves[0].channels.as_npz(part.endpoints.sample_rate))
            shortfalls += [_shortfall(curve, plan) for curve in part.curves]
            summary.lines += _save(part.curves, survey, summary.counts)
    return summary.print(as_json=survey.json, stdout_taken=takes_stdout(survey.csv))


def _operate(top: Any, parts: Sequence[_Part], limits: TimeLimits, survey: Survey) -> str:
    taken = takes_stdout(survey.csv)
    reports = [
        LiveReport(p.kind, p.counters, p.endpoints.all, as_json=survey.json, stdout_taken=taken)
        for p in parts
    ]
    curves = [curve for part in parts for curve in part.curves]
    senders = [part for part in parts if part.kind == "source"]

    def flush() -> bool:
        flushed = [part.endpoints.flush() for part in parts]
        return all(flushed)

    def watch() -> bool:
        for report in reports:
            report.update()
        heard = [curve.is_over for curve in curves if curve.last]
        has_ended = all(node.ended() for part in senders for node in part.nodes)
        is_over = heard and all(heard) and has_ended and all(p.endpoints.flush() for p in senders)
        return bool(is_over) or any(part.endpoints.faults() for part in parts)

    try:
        return run_flowgraph(top, [n for p in parts for n in p.nodes], limits, watch, flush)
    finally:
        for report in reports:
            report.clear()
            report.give_notices()


def _shortfall(curve: MeasuredCurve, plan: LevelPlan) -> str | None:
    if curve.strangers:
        return f"{curve.name}: the sender has other --levels, --packets or profiles than this node"
    if not (turns := len(curve.turns())):
        return f"{curve.name}: no frame arrived"
    if turns < plan.turns:
        return f"{curve.name}: only {turns} of {plan.turns} turns were listened to, and count"
    return None


def _save(curves: Sequence[MeasuredCurve], survey: Survey, summary: dict[str, Any]) -> list[str]:
    """Write the CSV and the plot, and return the lines of a table."""
    curves = [curve for curve in curves if not curve.strangers]
    rows = [row for curve in curves for row in curve.measured_rows()]
    summary["files"] = [str(survey.csv), str(survey.picture)] * bool(rows)
    if not rows:
        return []
    if not survey.streams:
        write_csv(survey.csv, rows)  # at once, as the simulation may be killed
        click.echo(
            f"imrelay: the measurement is in {survey.csv}; now simulating the same channels",
            err=True,
        )
    try:
        with Computer().workers() as workers:
            rows += [row for curve in curves for row in curve.simulated_rows(workers)]
    finally:
        write_csv(survey.csv, rows)
        save_curves(survey.picture, rows)
    for row in rows if survey.json else ():
        click.echo(json.dumps(row), err=takes_stdout(survey.csv))
    return [*_table(rows), f"wrote {', '.join(summary['files'])}"]


def _table(rows: Sequence[Row]) -> list[str]:
    points: dict[str, dict[tuple[float, float], list[str]]] = {}
    for row in rows:
        cells = points.setdefault(row["curve"], {}).setdefault((row["level_db"], row["snr_db"]), [])
        cells.append("-" if row["value"] is None else f"{row['value']:.3g}")
    lines = []
    for name, own in points.items():
        width = 2 + len(next(iter(own.values())))
        table = [["level dB", "SNR dB", "BER", "PER", "link BER", "link PER", "ideal BER"][:width]]
        table += [[f"{level:g}", f"{snr:.1f}", *cells] for (level, snr), cells in own.items()]
        lines += [name, *("".join(cell.rjust(11) for cell in line) for line in table)]
    return lines


measure = SchemeCommand(
    "measure",
    _sections,
    _run,
    help="Measure BER and packet loss against the SNR, over radios. The sender (--to) steps "
    "through --levels, and the receiver (--from) writes a CSV and a plot. Give both the same "
    "profiles, --levels and --packets; they need no other connection.",
    repeatable=["from_", "versus"],
)
