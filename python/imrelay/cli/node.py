"""`imrelay source`, `relay`, `secondary` and `destination`: one node between two places."""

import contextlib
import functools
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import click
from gnuradio.gr import top_block

from .. import _blocks, _core
from ..nodes.blocks import ANTENNAS, NODE_ID, USER
from ..nodes.network import Role
from ..nodes.profile import Profile
from ..nodes.report import reception_line, warn_of_troubles
from ..nodes.runner import TimeLimits, run_flowgraph
from ..nodes.traffic import Delivery, packets_of, with_error_rate
from ..radio.places import Place, open_input, open_output
from ..schemes import Scheme
from ..schemes.kinds import Kind, Maybe
from ..schemes.parameters import Scope, Settings, param
from .frame_log import frame_log
from .scheme_command import SchemeCommand, Section, Values
from .summary import conclude
from .waveform_flags import Reporting, Traffic, profile_sections


class PlaceName(Kind):
    metavar = "PLACE"

    def parse(self, value: object) -> str:
        if not isinstance(value, str) or not value:
            raise ValueError("must name a recording or a radio")
        return value


class PlaceNames(PlaceName):
    def parse(self, value: object) -> Any:
        names = value if isinstance(value, list | tuple) else [value]
        return tuple(PlaceName().parse(name) for name in names)

    def format(self, value: Sequence[str]) -> str:
        return " ".join(value)


@dataclass(frozen=True, kw_only=True)
class Station(Settings):
    from_: tuple[str, ...] | None = param(
        None, Maybe(PlaceNames()), "What the node hears; again for more antennas.", Scope.AIR_NODE
    )
    to: str | None = param(None, Maybe(PlaceName()), "Where it sends.", Scope.AIR_NODE)
    id: int = param(1, NODE_ID, "Which relay or secondary user it is.", Scope.AIR_NODE)
    receive: str = param("primary", USER, "Whose packets a destination takes.", Scope.AIR_NODE)


def _sections(scheme: type[Scheme] | None) -> list[Section]:
    return [
        *profile_sections(scheme),
        Section("The node", Station.parameters()),
        Section("Its packets", Traffic.parameters()),
        Section("The run", TimeLimits.parameters() + Reporting.parameters()),
    ]


def _check_usage(kind: str, station: Station, traffic: Traffic) -> None:
    if kind != "source" and not station.from_:
        raise click.UsageError(f"a {kind} needs --from PLACE")
    if kind != "destination" and not station.to:
        raise click.UsageError(f"a {kind} needs --to PLACE")
    if kind in ("source", "secondary"):
        if bool(traffic.in_) == bool(traffic.packets):
            raise click.UsageError(f"a {kind} needs either --in FILE or --packets N")
    elif kind == "destination":
        traffic.require(not (traffic.out and traffic.packets), "packets", "does not go with --out")


def _open_inputs(kind: str, station: Station, opened: contextlib.ExitStack) -> list[Place]:
    places = [opened.enter_context(open_input(name)) for name in station.from_ or ()]
    antennas = sum(place.channels for place in places)
    most = ANTENNAS.high if kind == "destination" else 1
    station.require(
        antennas <= most, "from_", f"gives {antennas} antennas; a {kind} has {most} at most"
    )
    return places


def _run(kind: str, scheme: type[Scheme], values: Values) -> int:
    station, traffic = Station.take(values), Traffic.take(values)
    limits, reporting = TimeLimits.take(values), Reporting.take(values)
    profile = Profile(scheme.name, **values)
    _check_usage(kind, station, traffic)
    sends = kind in profile.network.senders and bool(station.to)
    receives = kind in profile.network.receivers and bool(station.from_)
    size = profile.frame.packet_bytes

    with contextlib.ExitStack() as opened:
        started = time.process_time()
        inputs = _open_inputs(kind, station, opened)
        # --packets is what a destination expects, and what any other node sends.
        expected = traffic.packets if kind == "destination" else None
        count = None if kind == "destination" else traffic.packets
        sent = packets_of(traffic.in_, count, traffic.seed, size) if sends else None
        delivery = opened.enter_context(Delivery(traffic.out if receives else None, expected, size))
        # A recording is read to its end, so that the counts cover all of it.
        live = not all(place.is_regular_file for place in inputs)
        role = Role(
            kind=kind,
            antennas=sum(place.channels for place in inputs),
            talks=bool(station.to),
            id=station.id,
            receive=station.receive,
            sending=_core.Sending(sent, traffic.repeat),
            receiving=_core.Receiving(
                delivery.transfer, packets_of(None, expected, traffic.seed, size), live
            ),
        )
        node = _blocks.ProcessorBlock(profile.network.node(role))
        top = top_block(kind)
        ports = [(place.block, port) for place in inputs for port in range(place.channels)]
        for antenna, port in enumerate(ports):
            top.connect(port, (node, antenna))
        if station.to:
            top.connect(node, opened.enter_context(open_output(station.to, inputs=inputs)).block)
        with frame_log(reporting.frames if kind != "source" else None, node):
            reason = run_flowgraph(top, [node], limits)
        delivery.finish()

    summary = node.counters() | {"stopped_by": reason, "cpu_seconds": time.process_time() - started}
    warn_of_troubles(kind, summary)
    lines: list[str] = []
    shortfalls: list[str | None] = []
    if station.to:
        lines.append(f"{kind}: {summary['bursts_sent']} bursts sent")
    if sent is not None and summary["packets_sent"] < sent.count:
        shortfalls.append(f"only {summary['packets_sent']} of {sent.count} packets were sent")
    if receives:
        summary = with_error_rate(summary) | delivery.summary()
        lines.append(f"{kind}: {reception_line(summary)}")
        silent = kind == "destination" and not summary["packets_ok"]
        shortfalls.append(delivery.shortfall() or ("no packet arrived" if silent else None))
    stdout_taken = str(traffic.out) == "-" or (station.to or "").rpartition(":")[2] == "-"
    return conclude(summary, lines, shortfalls, as_json=reporting.json, stdout_taken=stdout_taken)


def _command(kind: str, help: str) -> SchemeCommand:
    return SchemeCommand(kind, _sections, functools.partial(_run, kind), help, repeatable=["from_"])


source = _command("source", "Send a file (--in) or test packets (--packets) to a place (--to).")
relay = _command("relay", "Forward the frames heard at one place (--from) to another (--to).")
secondary = _command(
    "secondary", "Listen to a primary user (--from), and send (--to) where it leaves room."
)
destination = _command(
    "destination", "Receive a file (--out) or measure test packets (--packets) from a place."
)
