"""What a scheme must say to run at link level: who hears whom.

A system's `network.py` adds a subclass of `Network`. The core assembles the nodes.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, TypeVar

from .. import _core, registry
from ..params import Scheme, all_schemes
from ..params.frame import Frame

S = TypeVar("S", bound=Scheme)


@dataclass(frozen=True, kw_only=True)
class Role:
    """One node's part in a link."""

    kind: str  # source, relay, secondary or destination
    antennas: int = 1  # 0 if it hears nothing
    talks: bool = True  # whether its output goes anywhere
    id: int = 1  # which relay or secondary user
    receive: str = "primary"  # whose packets a destination takes
    sending: Any = field(default_factory=_core.Sending)
    receiving: Any = field(default_factory=_core.Receiving)
    extent: Any = _core.NodePart.whole  # or only the node's front, for stages to follow

    def core(self) -> _core.Role:
        return _core.Role(*vars(self).values())


@dataclass(frozen=True)
class Hop:
    """One node hears another. The fields are the arguments of `Air.connect`."""

    sender: str
    listener: str
    two_way: bool = False
    taps: int | None = None
    gain_db: float = 0.0
    hold_start: int | None = None  # by default the start of the source's first period
    tap_decay_db: float = 0.0
    rician_k: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Topology:
    """All the nodes of a link. The first sets the pace, and the link ends with it."""

    period: int  # samples
    roles: Mapping[str, Role]
    hops: Sequence[Hop]
    # The sending and the receiving node of each flow of packets. The main one is called "".
    flows: Mapping[str, tuple[str, str]]
    half_duplex: bool = True
    # Flows that, unless they are given, carry what the flow named here does.
    like: Mapping[str, str] = field(default_factory=dict)


def numbered(name: str, id: int) -> str:
    """Return what the `id`-th node of a kind is called: relay, relay2, relay3 and so on."""
    return name + (str(id) if id > 1 else "")


class Network(ABC, Generic[S]):
    """A scheme at link level. Constructing one refuses what the frames cannot carry."""

    schemes: ClassVar[type[Scheme]]  # the class that it serves, with its subclasses
    # Flows that `link` offers besides the main one, as --NAME-in and --NAME-out.
    more_flows: ClassVar[Sequence[str]] = ()
    # Where the channel of `link` differs from the usual one, unless flags say otherwise.
    channel_defaults: ClassVar[Mapping[str, object]] = {}
    # The kinds of node that take packets to send, and that give those received.
    senders: ClassVar[Sequence[str]] = ("source",)
    receivers: ClassVar[Sequence[str]] = ("destination",)

    def __init__(self, scheme: S, frame: Frame) -> None:
        self.scheme, self.frame = scheme, frame
        self.assembly = _core.Network(scheme.core_flags(frame.as_text()))
        self.core: Any = self.assembly.link  # the scheme's own kind of _core.LinkProfile
        self.modulation = self.assembly.modulation  # the source's, if it has one

    @property
    def antennas(self) -> int:
        """Those that each node sends on. If there are several, each listens on as many."""
        return 1

    def node(self, role: Role) -> _core.Processor:
        """Return the processor that plays `role`, or raise ValueError."""
        return self.assembly.node(role.core())

    @abstractmethod
    def topology(self, antennas: int, flows: frozenset[str]) -> Topology:
        """Return the whole link. `flows` names those of `more_flows` that have packets."""

    def linked_nodes(self, roles: Mapping[str, Role]) -> dict[str, Any]:
        """Return the nodes of `link`. Only a mode labelled ideal may join them otherwise."""
        nodes = self.assembly.linked_nodes({name: role.core() for name, role in roles.items()})
        return {name: nodes[name] for name in roles}


def network_of(scheme: type[Scheme]) -> type[Network[Any]]:
    registry.load("network")
    for network in Network.__subclasses__():
        if issubclass(scheme, network.schemes):
            return network
    raise ValueError(f"{scheme.name} runs only in sim and theory")


def link_schemes() -> dict[str, type[Scheme]]:
    """Return the schemes that run at link level."""
    registry.load("network")
    served = tuple(network.schemes for network in Network.__subclasses__())
    return {name: each for name, each in all_schemes().items() if issubclass(each, served)}
