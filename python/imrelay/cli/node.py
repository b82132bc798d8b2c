"""`imrelay source`, `relay`, `secondary` and `destination`: one node between two endpoints."""

import contextlib
import functools
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import click
from gnuradio.gr import top_block

from .. import _blocks, _core
from ..errors import located
from ..io.clashes import refuse_clashes
from ..io.diagnosis import explain_silence
from ..io.endpoints import open_input
from ..io.recording import file_name
from ..io.settings import Radio
from ..io.sigmf_reader import is_sigmf
from ..link.network import Role
from ..link.node_endpoints import Endpoints, NodeSetup
from ..link.profile import Profile
from ..link.recorded_profile import recorded_profile
from ..link.runner import TimeLimits, run_flowgraph, run_in_steps
from ..link.summary import Summary
from ..link.traffic import Delivery, packets_of, with_error_rate
from ..params import Scheme
from ..streams import takes_stdout
from .frame_log import csi_file, frame_log
from .link_flags import Reporting, Traffic, profile_sections
from .live import LiveReport
from .recording import annotating
from .scheme_command import SchemeCommand, Section, Values


def _sections(scheme: type[Scheme] | None) -> list[Section]:
    return [
        *profile_sections(scheme),
        Section("The node", NodeSetup.parameters()),
        Section("Its packets", Traffic.parameters()),
        Section("Its radio, or the one that made its recording", Radio.parameters()),
        Section("The run", TimeLimits.parameters() + Reporting.parameters()),
    ]


def _recorded(names: Sequence[str]) -> tuple[str | None, Values]:
    """Return the link profile of the first SigMF recording among the inputs."""
    for name in names:
        if is_sigmf(Path(name)) and Path(name).is_file():
            with open_input(name, converts=False) as endpoint, located(name):
                return recorded_profile(endpoint.fields)
    return None, {}


def _check_usage(kind: str, setup: NodeSetup, traffic: Traffic) -> None:
    if kind != "source" and not setup.from_:
        raise click.UsageError(f"a {kind} needs --from ENDPOINT")
    if kind != "destination" and not setup.to:
        raise click.UsageError(f"a {kind} needs --to ENDPOINT")
    if kind in ("source", "secondary"):
        if bool(traffic.in_) == bool(traffic.packets):
            raise click.UsageError(f"a {kind} needs either --in FILE or --packets N")
    elif kind == "destination":
        traffic.require(not (traffic.out and traffic.packets), "packets", "does not go with --out")


def _run(kind: str, scheme: type[Scheme], values: Values) -> int:
    setup, traffic, radio = NodeSetup.take(values), Traffic.take(values), Radio.take(values)
    limits, reporting = TimeLimits.take(values), Reporting.take(values)
    profile = Profile(scheme.name, **values)
    _check_usage(kind, setup, traffic)
    reporting.require(bool(setup.from_ or not reporting.csi), "csi", "needs a node that receives")
    sends = kind in profile.network.senders and bool(setup.to)
    receives = kind in profile.network.receivers and bool(setup.from_)
    size = profile.frame.packet_bytes
    stdout_taken = takes_stdout(traffic.out, reporting.frames, setup.to and file_name(setup.to))

    with contextlib.ExitStack() as opened:
        started = time.process_time()
        # --packets is what a destination expects, and what any other node sends.
        expected = traffic.packets if kind == "destination" else None
        count = None if kind == "destination" else traffic.packets
        sent = packets_of(traffic.in_, count, traffic.seed, size) if sends else None
        endpoints = opened.enter_context(Endpoints(kind, setup, radio, profile))
        out = traffic.out if receives else None
        recordings = [file for endpoint in endpoints.all for file in endpoint.files]
        refuse_clashes(
            recordings,
            {
                "in": traffic.in_ if sends else None,
                "out": out,
                "frames": reporting.frames,
                "csi": reporting.csi,
            },
        )
        delivery = opened.enter_context(Delivery(out, expected, size))
        # A recording is read to its end, so that the counts cover all of it.
        live = not all(endpoint.is_regular_file for endpoint in endpoints.inputs)
        role = Role(
            kind=kind,
            antennas=endpoints.antennas,
            talks=bool(setup.to),
            id=setup.id,
            receive=setup.receive,
            sending=_core.Sending(sent, traffic.repeat),
            receiving=_core.Receiving(
                delivery.transfer, packets_of(None, expected, traffic.seed, size), live
            ),
        )
        processor = profile.network.node(role)
        node = _blocks.ProcessorBlock(processor)

        def counters() -> dict[str, Any]:
            return endpoints.add_counters(node.counters())

        report = LiveReport(
            kind, counters, endpoints.all, as_json=reporting.json, stdout_taken=stdout_taken
        )
        with (
            frame_log(reporting.frames if kind != "source" else None, node),
            csi_file(reporting.csi, node, profile.frame.fft_size, endpoints.sample_rate),
        ):
            if recording := _lone_recording(endpoints):
                reason = _read(node, functools.partial(recording.feed, processor), limits, report)
            else:
                reason = _operate(node, endpoints, limits, report)
        faults = endpoints.faults()
        delivery.finish()
        cpu_seconds = time.process_time() - started  # of the node, without the diagnosis
        silence = explain_silence(kind, endpoints.inputs, profile, node.counters())

    counts = counters() | {"stopped_by": reason, "cpu_seconds": cpu_seconds}
    if receives:
        counts = with_error_rate(counts) | delivery.summary()
    report.give_notices()
    summary = Summary(counts, shortfalls=[*faults])
    summary.add_node(kind, counts, receives=receives)
    if setup.to and (counts["bursts_late"] or (reason == "end" and counts["bursts_unsent"])):
        summary.shortfalls.append("not every burst has left")
    if sent is not None and counts["packets_sent"] < sent.count:
        summary.shortfalls.append(
            f"only {counts['packets_sent']} of {sent.count} packets were sent"
        )
    elif kind == "source" and reason != "end" and traffic.repeat == 1:
        summary.shortfalls.append("stopped while packets were still on their way out")
    if counts.get("packets_other_seed"):
        summary.shortfalls.append(
            f"--seed {traffic.seed} is not the sender's, so nothing was measured"
        )
    elif expected and counts["packets_ok"] and not counts["bits"]:
        summary.shortfalls.append("the packets are not test data; to keep a file, give --out")
    if receives:
        summary.shortfalls.append(delivery.shortfall())
    summary.shortfalls.append(silence)
    return summary.print(as_json=reporting.json, stdout_taken=stdout_taken)


def _lone_recording(endpoints: Endpoints) -> Any:
    """Return the block of the node's only endpoint, if that is a file that needs no converter."""
    first, *others = endpoints.all
    is_plain = first.is_regular_file and isinstance(first.block, _blocks.recording_port)
    return first.block if is_plain and endpoints.inputs and not others else None


def _read(node: Any, feed: Callable[[float], bool], limits: TimeLimits, report: LiveReport) -> str:
    """Run the node in this thread. A flowgraph would hand each sample from core to core."""

    def step(seconds: float) -> bool:
        report.update()
        try:
            return feed(seconds)
        except RuntimeError as failure:
            raise OSError(f"{node.name()}: {failure}") from None

    try:
        return run_in_steps(step, [node], limits)
    finally:
        report.clear()


def _operate(node: Any, endpoints: Endpoints, limits: TimeLimits, report: LiveReport) -> str:
    top = top_block(node.name())
    endpoints.connect(top, node)

    def watch() -> bool:
        report.update()
        # A recorder would go on reading a live input that the node no longer wants.
        record = endpoints.record if endpoints.inputs and node.ended() else None
        if record and record.counters()["samples"] >= node.counters()["samples"]:
            record.block.close()
        return bool(endpoints.faults())

    with contextlib.ExitStack() as stack:
        stack.callback(report.clear)
        for endpoint in (endpoints.output, endpoints.record):
            if endpoint and endpoint.keeps_annotations:
                received = endpoint is endpoints.record and bool(endpoints.inputs)
                stack.enter_context(annotating(endpoint, node, received=received))
        return run_flowgraph(top, [node], limits, watch, endpoints.flush)


def _command(kind: str, help: str) -> SchemeCommand:
    run = functools.partial(_run, kind)
    return SchemeCommand(kind, _sections, run, help, repeatable=["from_"], recorded=_recorded)


source = _command("source", "Send a file (--in) or test packets (--packets) to an endpoint (--to).")
relay = _command("relay", "Forward the frames heard at one endpoint (--from) to another (--to).")
secondary = _command(
    "secondary", "Listen to a primary user (--from), and send (--to) where it leaves room."
)
destination = _command(
    "destination", "Receive a file (--out) or measure test packets (--packets) from an endpoint."
)
