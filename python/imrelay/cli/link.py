"""`imrelay link`."""

import dataclasses
from dataclasses import dataclass
from pathlib import Path

import click

from ..io.clashes import refuse_clashes
from ..link.link import Flow, Link, flow_counts
from ..link.network import network_of
from ..link.nodes import ANTENNAS
from ..link.profile import Profile
from ..link.report import warn_of_troubles
from ..link.runner import TimeLimits
from ..link.summary import Summary
from ..params import Scheme
from ..params.channel import Channel
from ..params.impairments import Impairments
from ..params.measured import MeasuredChannel
from ..params.parameters import LINK_LEVEL, Parameter, Scope, Settings, param
from ..streams import takes_stdout
from .frame_log import csi_file, frame_log
from .link_flags import FILE, Reporting, Traffic, profile_sections
from .scheme_command import SchemeCommand, Section, Values

DEFAULT_PACKETS = 100


@dataclass(frozen=True, kw_only=True)
class Receiver(Settings):
    antennas: int = param(1, ANTENNAS, "The destination's antennas.", Scope.LINK_NODE)


def _flow_parameters(scheme: type[Scheme] | None) -> list[Parameter]:
    return [
        Parameter(f"{flow}_{end}", None, FILE, f"As --{end}, for the {flow} file.", Scope.LINK_NODE)
        for flow in (network_of(scheme).more_flows if scheme else ())
        for end in ("in", "out")
    ]


def _sections(scheme: type[Scheme] | None) -> list[Section]:
    own = {each.name for each in scheme.parameters(LINK_LEVEL)} if scheme else set()
    defaults = network_of(scheme).channel_defaults if scheme else {}
    channel = [
        dataclasses.replace(each, default=defaults.get(each.name, each.default))
        for each in Channel.parameters() + Receiver.parameters()
        if each.name not in own and each not in Impairments.parameters()
    ]
    return [
        *profile_sections(scheme),
        Section("What to send", Traffic.parameters() + _flow_parameters(scheme)),
        Section("The channel", channel),
        Section("Interference and the radios' faults, at each node", Impairments.parameters()),
        Section("The run", TimeLimits.parameters() + Reporting.parameters()),
    ]


def _take_flows(scheme: type[Scheme], traffic: Traffic, values: Values) -> dict[str, Flow]:
    traffic.require(not (traffic.in_ and traffic.packets), "packets", "does not go with --in")
    traffic.require(bool(traffic.in_ or not traffic.out), "out", "needs --in, the file to send")
    packets = None if traffic.in_ else traffic.packets or DEFAULT_PACKETS
    main = Flow(file=traffic.in_, out=traffic.out, packets=packets, repeat=traffic.repeat)
    files: dict[str, Path | None] = {
        each.name: each.parse(values.pop(each.name, None)) for each in _flow_parameters(scheme)
    }
    flows = {"": main}
    for name in network_of(scheme).more_flows:
        file, out = files[f"{name}_in"], files[f"{name}_out"]
        if out and not file:
            raise click.UsageError(f"--{name}-out needs --{name}-in")
        if file or packets:
            flows[name] = dataclasses.replace(main, file=file, out=out)
    return flows


def _run(scheme: type[Scheme], values: Values) -> int:
    own = {
        each.name: values.pop(each.name)
        for each in scheme.parameters(LINK_LEVEL)
        if each.name in values
    }
    values = {**network_of(scheme).channel_defaults, **values}
    taps_given = "taps" in values
    traffic, reporting = Traffic.take(values), Reporting.take(values)
    limits, channel, receiver = TimeLimits.take(values), Channel.take(values), Receiver.take(values)
    flows = _take_flows(scheme, traffic, values)
    outs = {f"{name}-out".lstrip("-"): flow.out for name, flow in flows.items()}
    replayed = Path(str(channel.channel)) if isinstance(channel.channel, MeasuredChannel) else None
    refuse_clashes(
        [replayed, *(flow.file for flow in flows.values())],
        outs | {"frames": reporting.frames, "csi": reporting.csi},
    )
    profile = Profile(scheme.name, **own, **values)
    with (
        Link(profile, channel, flows, seed=traffic.seed, antennas=receiver.antennas) as whole,
        frame_log(reporting.frames, last := whole.nodes[whole.topology.flows[""][1]]),
        csi_file(reporting.csi, last, profile.frame.fft_size, channel.sample_rate),
    ):
        if taps_given and all(hop.taps for hop in whole.topology.hops):
            click.echo(f"imrelay: --taps is not used: {scheme.name} sets each link's", err=True)
        summary = Summary(whole.run(limits))

    nodes = summary.counts["nodes"]
    for name, counters in nodes.items():
        warn_of_troubles(name, counters)
    for name, delivery in whole.deliveries.items():
        sender, receiver = (nodes[node] for node in whole.topology.flows[name])
        summary.add_reception(name, receiver | flow_counts(sender, receiver, delivery))
        if text := delivery.shortfall():
            summary.shortfalls.append(f"{name}: {text}" if name else text)
    to_stdout = takes_stdout(*outs.values(), reporting.frames)
    return summary.print(as_json=reporting.json, stdout_taken=to_stdout)


link = SchemeCommand(
    "link",
    _sections,
    _run,
    help="Run every node of a scheme over a simulated channel, in one process. Without --in it "
    f"sends --packets ({DEFAULT_PACKETS}) of test data.",
)
