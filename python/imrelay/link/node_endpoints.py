"""A node's own flags, and the endpoints that they name."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..io.endpoints import Endpoint, open_input, open_output
from ..io.settings import Radio
from ..io.sigmf_reader import is_sigmf
from ..params.kinds import Kind, Maybe
from ..params.parameters import Scope, Settings, param
from .network import numbered
from .nodes import ANTENNAS, NODE_ID, USER
from .profile import Profile
from .recorded_profile import profile_field

_FILE_BUFFER_ITEMS = 1 << 18


class EndpointName(Kind):
    metavar = "ENDPOINT"

    def parse(self, value: object) -> str:
        if not isinstance(value, str) or not value:
            raise ValueError("must name a recording or a radio")
        return value


class EndpointNames(EndpointName):
    def parse(self, value: object) -> Any:
        names = value if isinstance(value, list | tuple) else [value]
        return tuple(EndpointName().parse(name) for name in names)

    def format(self, value: Sequence[str]) -> str:
        return " ".join(value)


@dataclass(frozen=True, kw_only=True)
class NodeSetup(Settings):
    from_: tuple[str, ...] | None = param(
        None,
        Maybe(EndpointNames()),
        "Where samples come from: a file, -, zmq:, uhd: or soapy:. Repeat it for more antennas.",
        Scope.LINK_NODE,
    )
    to: str | None = param(
        None,
        Maybe(EndpointName()),
        "Where samples go: a file, -, zmq:, uhd: or soapy:.",
        Scope.LINK_NODE,
    )
    id: int = param(1, NODE_ID, "Which relay or secondary user this is, from 1.", Scope.LINK_NODE)
    receive: str = param("primary", USER, "Whose packets a destination takes.", Scope.LINK_NODE)
    record: str | None = param(
        None,
        Maybe(EndpointName()),
        "Keep what it receives, or else what it sends, in x.sigmf-meta or x.sigmf.",
        Scope.LINK_NODE,
    )

    def check(self) -> None:
        is_fit = not self.record or is_sigmf(Path(self.record))
        self.require(is_fit, "record", "must end in .sigmf-meta or .sigmf")

    def name_in_scenario(self, kind: str) -> str:
        """Return what a scenario calls this node, unless an endpoint says otherwise."""
        serves_secondary = kind == "destination" and self.receive == "secondary"
        return numbered("secondary_" * serves_secondary + kind, self.id)


class Endpoints(contextlib.ExitStack):
    """The open inputs, output and recording of one node."""

    def __init__(self, kind: str, setup: NodeSetup, radio: Radio, profile: Profile) -> None:
        super().__init__()
        self.kind, self.profile = kind, profile
        self.sends_on = profile.network.antennas
        self.inputs: list[Endpoint] = []
        self.output: Endpoint | None = None
        self.record: Endpoint | None = None
        with contextlib.ExitStack() as opened:
            options = {"radio": radio, "node": setup.name_in_scenario(kind), "profile": profile}
            names = setup.from_ or ()
            # A source's input only keeps its time.
            fixed = 1 if kind == "source" else self.sends_on
            for name in names:
                channels = fixed if len(names) == 1 else 1
                endpoint = open_input(name, inputs=tuple(self.inputs), channels=channels, **options)
                self.inputs.append(opened.enter_context(endpoint))
            most = ANTENNAS.high if kind == "destination" and fixed == 1 else fixed
            rule = f"gives {self.antennas} antennas; a {kind} has {most} at most"
            setup.require(self.antennas <= most, "from_", rule)
            rule = f"gives {self.antennas} of the profile's {fixed} antennas"
            setup.require(self.antennas >= fixed or not names, "from_", rule)

            known_rates = (endpoint.sample_rate for endpoint in self.all if endpoint.sample_rate)
            rate = radio.sample_rate or next(known_rates, None)
            options["fields"] = profile_field(profile)
            if setup.to:
                options |= {"inputs": self.all, "sample_rate": rate, "frequency": radio.tx_freq}
                endpoint = open_output(setup.to, channels=self._outputs, **options)
                self.output = opened.enter_context(endpoint)
                rate = rate or self.output.sample_rate
            if setup.record:
                frequency = (
                    (radio.rx_freq or self.inputs[0].frequency) if self.inputs else radio.tx_freq
                )
                # It keeps the node's own samples, whose centre is the signal's.
                frequency = frequency and frequency + radio.offset_hz
                options |= {"inputs": self.all, "sample_rate": rate, "frequency": frequency}
                options["converts"] = False
                channels = self.antennas or self.sends_on
                endpoint = open_output(setup.record, channels=channels, **options)
                self.record = opened.enter_context(endpoint)
            self.sample_rate = rate
            self.push(opened.pop_all())

    @property
    def all(self) -> list[Endpoint]:
        return [endpoint for endpoint in (*self.inputs, self.output, self.record) if endpoint]

    @property
    def antennas(self) -> int:
        return sum(endpoint.channels for endpoint in self.inputs)

    @property
    def _outputs(self) -> int:
        return 1 if self.kind == "destination" else self.sends_on

    def connect(self, top: Any, node: Any) -> None:
        ports = [
            (endpoint.block, port) for endpoint in self.inputs for port in range(endpoint.channels)
        ]
        for antenna, port in enumerate(ports):
            top.connect(port, (node, antenna))
        outputs = [(node, antenna) for antenna in range(self._outputs)]
        if self.output:
            for antenna, port in enumerate(outputs):
                if self.output.files:  # latency does not matter, and each hand-over costs time
                    node.set_min_output_buffer(antenna, _FILE_BUFFER_ITEMS)
                top.connect(port, (self.output.block, antenna))
        if self.record:
            for channel, port in enumerate(ports or outputs):
                top.connect(port, (self.record.block, channel))

    def add_counters(self, own: dict[str, Any]) -> dict[str, Any]:
        """Return a node's counters, with what its endpoints have counted added in."""
        total = dict(own)
        for endpoint in self.all:
            for key, count in endpoint.counters().items():
                if key == "offset_hz":
                    total.setdefault(key, count)
                elif key != "samples":
                    total[key] = total.get(key, 0) + count
        total.pop("bursts_done", None)
        if self.inputs and "least_margin" in total:
            # A burst that the device found late had too little, whatever its margin here.
            spare = min(total["least_margin"], 0 if total["bursts_late"] else 1 << 62)
            total["turnaround_needed"] = self.profile.frame.turnaround - spare
        return self.without_unsent(total)

    def without_unsent(self, counters: dict[str, Any]) -> dict[str, Any]:
        """Return a node's counters, with only what has left its radio counted as sent."""
        if "bursts_sent" not in counters:
            return counters
        total, output = dict(counters), self.output.counters() if self.output else {}
        unsent = max(total["bursts_sent"] - output.get("bursts_done", total["bursts_sent"]), 0)
        total["bursts_sent"] -= unsent
        if "frames_sent" in total:
            total["frames_sent"] = max(total["frames_sent"] - unsent, 0)
            total["packets_sent"] = min(total["packets_sent"], total["frames_sent"])
        return total | {"bursts_unsent": unsent}

    def faults(self) -> list[str]:
        return list(dict.fromkeys(text for endpoint in self.all if (text := endpoint.fault())))

    def flush(self) -> bool:
        flushed = [endpoint.flush() for endpoint in self.all]
        return all(flushed)
