"""Every node of a scheme, and the emulator between them, in one thread."""

import contextlib
import dataclasses
import functools
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .. import _core
from ..emulator.air import Air
from ..params.channel import Channel
from .profile import Profile
from .runner import TimeLimits, run_in_steps
from .traffic import Delivery, packets_of, with_error_rate


@dataclass(frozen=True, kw_only=True)
class Flow:
    """What one sender gives to one receiver: a file, or else test packets."""

    file: Path | None = None
    out: Path | None = None
    packets: int | None = None
    repeat: int = 1


class Link(contextlib.ExitStack):
    """A link that is ready to run once. Use it in a `with` statement.

    `flows` holds the main flow under "", and any of the network's `more_flows`. Their test
    data have the seeds `seed`, `seed` + 1 and so on.
    """

    _cpu_clock = staticmethod(time.thread_time)

    def __init__(
        self,
        profile: Profile,
        channel: Channel,
        flows: Mapping[str, Flow],
        *,
        seed: int = 0,
        antennas: int = 1,
    ) -> None:
        super().__init__()
        self.profile = profile
        self.topology = profile.network.topology(antennas, frozenset(flows) - {""})
        flows = dict(flows)
        for name, other in self.topology.like.items():
            if other in flows:
                flows.setdefault(name, dataclasses.replace(flows[other], out=None))
        self.deliveries: dict[str, Delivery] = {}
        with contextlib.ExitStack() as opened:
            roles = dict(self.topology.roles)
            size = profile.frame.packet_bytes
            for number, (name, flow) in enumerate(flows.items()):
                sent = packets_of(flow.file, flow.packets, (seed + number) % 2**64, size)
                delivery = opened.enter_context(Delivery(flow.out, sent.count, size))
                self.deliveries[name] = delivery
                sender, receiver = self.topology.flows[name]
                sending = _core.Sending(sent, flow.repeat)
                roles[sender] = dataclasses.replace(roles[sender], sending=sending)
                receiving = _core.Receiving(delivery.transfer, sent)
                roles[receiver] = dataclasses.replace(roles[receiver], receiving=receiving)
            self._connect(profile.network.linked_nodes(roles), channel, seed)
            self.push(opened.pop_all())

    def record(self, node: str, most: int) -> Callable[[], Any]:
        """Return a function that gives the first `most` samples at a node's first antenna."""
        self._engine.record(self.air.number(node), most)
        return functools.partial(self._engine.recording, self.air.number(node))

    def run(self, limits: TimeLimits | None = None) -> dict[str, Any]:
        """Return the main flow's counts, the others' as NAME_count, and each node's own."""
        started = self._cpu_clock()
        reason = self._run(limits)
        counters = {name: node.counters() for name, node in self.nodes.items()}
        summary: dict[str, Any] = {}
        for name, delivery in self.deliveries.items():
            delivery.finish()
            sender, receiver = (counters[node] for node in self.topology.flows[name])
            counts = flow_counts(sender, receiver, delivery)
            summary |= {f"{name}_{key}".lstrip("_"): value for key, value in counts.items()}
        cpu_seconds = self._cpu_clock() - started
        return summary | {"nodes": counters, "stopped_by": reason, "cpu_seconds": cpu_seconds}

    def _connect(self, processors: Mapping[str, Any], channel: Channel, seed: int) -> None:
        self.air = self._air(_core.Medium, channel, seed)
        self._engine = _core.LockStep(self.air.medium)
        self.nodes = {
            name: self._engine.add(self.air.number(name), processors[name], role.talks)
            for name, role in self.topology.roles.items()
        }

    def _run(self, limits: TimeLimits | None) -> str:
        return run_in_steps(self._engine.run, list(self.nodes.values()), limits)

    def _sends_on(self, node: str) -> int:
        return self.profile.network.antennas if self.topology.roles[node].talks else 1

    def _air(self, make_medium: Callable[[int], Any], channel: Channel, seed: int) -> Air:
        topology, profile = self.topology, self.profile
        # The last packet may be several slots and hops behind the source's stream.
        slots = len(topology.roles) * (profile.network.core.slot_step + int(channel.delay))
        medium = make_medium(slots + 8192)
        air = Air(channel, profile.frame.fft_size, seed, topology.period, medium=medium)
        for name, role in topology.roles.items():
            air.add_node(
                name,
                antennas=max(role.antennas, 1),
                sends_on=self._sends_on(name),
                half_duplex=topology.half_duplex,
            )
        for hop in topology.hops:
            first = profile.frame.turnaround if hop.hold_start is None else hop.hold_start
            air.connect(**(dataclasses.asdict(hop) | {"hold_start": first}))
        return air


def flow_counts(
    sender: dict[str, Any], receiver: dict[str, Any], delivery: Delivery
) -> dict[str, Any]:
    """Return what became of one flow, from the counters of its two nodes."""
    received = ("packets_ok", "packets_bad", "bits", "bit_errors", "ber")
    return {
        "packets_sent": sender["packets_sent"],
        "frames_sent": sender["frames_sent"],
        "frames_missed": max(sender["frames_sent"] - receiver["frames"], 0),
        **{key: with_error_rate(receiver)[key] for key in received},
        **delivery.summary(),
    }
