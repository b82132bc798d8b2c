"""A scenario: the TOML file that tells `imrelay air` who is in the emulator, and who hears whom."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .. import _core
from ..errors import located
from ..params.channel import FFT_SIZE, SAMPLES, SEED, Channel
from ..params.config import by_name, read_toml, take_version
from ..params.impairments import Impairments
from ..params.kinds import Maybe, ParameterError, Real, Switch, suggestion
from ..params.parameters import Settings, param, refuse_unknown
from ..params.spellings import known_name
from .air import ANTENNAS, Air, parse_link
from .protocol import ZmqAddress

SCENARIO_VERSION = 1
_NO_SUCH_KEY = "no such key here"
_OF_RADIOS = [each.name for each in Impairments.parameters()]
_OF_LINKS = ("channel", "taps", "rician_k", "static", "doppler", "delay_spread", "delay")


@dataclass(frozen=True, kw_only=True)
class EmulatorSettings(Settings):
    endpoint: str = param("tcp://127.0.0.1:5770", ZmqAddress(), "Where nodes find the emulator.")
    seed: int = param(0, SEED, "The seed of the noise and the fading.")
    fft_size: int = param(64, FFT_SIZE, "The size of the FFT, which gives cfo its unit.")
    period: int = param(0, SAMPLES, "Samples between draws of the fading; 0 for one draw.")
    linger: int = param(
        1 << 18,
        SAMPLES,
        "Samples that the emulator outlasts the leading nodes; at least the link's period.",
    )
    patience: float = param(5.0, Real(0.5, 1e6, "s"), "Seconds until a silent node counts as dead.")


@dataclass(frozen=True, kw_only=True)
class NodeSettings(Settings):
    antennas: int = param(1, ANTENNAS, "The antennas that it listens on.")
    sends_on: int = param(1, ANTENNAS, "The antennas that it sends on, for im-cr --antennas.")
    leads: bool | None = param(
        None,
        Maybe(Switch()),
        "Whether the emulator lasts while it sends. By default the first node named leads.",
    )
    half_duplex: bool = param(
        True, Switch(), "Whether it is deaf while it sends. --duplex frequency needs false."
    )
    cfo: float | None = param(None, Maybe(Real(-1024, 1024)), "Its own carrier offset.")
    ppm: float | None = param(None, Maybe(Real(-1000, 1000, "ppm")), "Its own clock offset.")
    snr: float | None = param(
        None, Maybe(Real(-100, 300, "dB")), "Its own SNR, which sets its noise."
    )


@dataclass(frozen=True, kw_only=True)
class LinkSettings(Settings):
    gain_db: float = param(
        0.0, Real(-300, 300, "dB"), "Its gain, on top of the channel's mean gain of 1."
    )
    tap_decay_db: float = param(
        0.0, Real(0, 100, "dB"), "The drop in power from one multipath tap to the next."
    )
    hold_start: int = param(0, SAMPLES, "The sample at which its fading is first redrawn.")


def shipped_scenarios() -> dict[str, Path]:
    return {path.stem: path for path in sorted(Path(__file__).parents[1].glob("scenarios/*.toml"))}


class Scenario:
    """The settings, and an `Air` on a medium that its owner pushes and pulls."""

    def __init__(self, document: Mapping[str, object]) -> None:
        values = by_name(document)
        take_version(values, SCENARIO_VERSION)
        listed, nodes, links = (values.pop(key, {}) for key in ("links", "node", "link"))
        self.settings = EmulatorSettings.take(values)
        channel = Channel.take(values)
        refuse_unknown(
            values,
            [*EmulatorSettings.flag_names(), *Channel.flag_names(), "links", "node", "link"],
            _NO_SUCH_KEY,
        )
        self.air = Air(
            channel,
            self.settings.fft_size,
            self.settings.seed,
            self.settings.period,
            medium=_core.Medium(self.settings.linger),
        )
        self.leaders: set[str] = set()
        self.gains: dict[tuple[str, str], float] = {}  # of each direction of each link, in dB
        hops = _hops(listed)
        self._add_nodes([name for hop in hops for name in hop[:2]], _tables("node", nodes))
        self._connect(hops, _tables("link", links))

    @classmethod
    def load(cls, path: Path) -> "Scenario":
        """Read the file or, if there is none, the shipped scenario of that name."""
        if not path.is_file():
            shipped = shipped_scenarios()
            path = shipped.get(known_name(path, shipped) or "", path)
        document = read_toml(path)
        with located(str(path)):
            return cls(document)

    def _add_nodes(self, names: list[str], tables: Mapping[str, dict[str, object]]) -> None:
        for name in tables.keys() - set(names):
            raise ParameterError("node", name, f"is in no link{suggestion(name, names)}")
        for name in dict.fromkeys(names):
            with located(f"[node.{name}]"):
                values = tables.get(name, {})
                own = NodeSettings.take(values)
                impairments: Any = {key: values.pop(key) for key in _OF_RADIOS if key in values}
                known = [*NodeSettings.flag_names(), *Impairments.flag_names()]
                refuse_unknown(values, known, _NO_SUCH_KEY)
                self.air.add_node(name, **dataclasses.asdict(own), **impairments)
            if own.leads or (own.leads is None and name == names[0]):
                self.leaders.add(name)
        if not self.leaders:
            raise ValueError("no node leads; give one leads = true")

    def _connect(
        self, hops: list[tuple[str, str, bool]], tables: Mapping[str, dict[str, object]]
    ) -> None:
        by_hop = {parse_link(text): values for text, values in tables.items()}
        for text in tables:
            if parse_link(text) not in hops:
                raise ParameterError("link", text, "has a table, but is not in the list of links")
        for sender, listener, two_way in hops:
            with located(f'[link."{sender} {"<>" if two_way else ">"} {listener}"]'):
                values = by_hop.get((sender, listener, two_way), {})
                own = LinkSettings.take(values)
                changes: Any = {name: values.pop(name) for name in _OF_LINKS if name in values}
                refuse_unknown(values, [*LinkSettings.flag_names(), *_OF_LINKS], _NO_SUCH_KEY)
                channel = dataclasses.replace(self.air.channel, **changes)
                self.air.connect(
                    sender, listener, two_way=two_way, channel=channel, **dataclasses.asdict(own)
                )
            self.gains[sender, listener] = own.gain_db
            if two_way:
                self.gains[listener, sender] = own.gain_db


def _hops(listed: object) -> list[tuple[str, str, bool]]:
    texts = listed.split(",") if isinstance(listed, str) else listed
    if not (isinstance(texts, list) and texts and all(isinstance(text, str) for text in texts)):
        raise ValueError('needs a line such as links = ["source > destination"], above any table')
    return [parse_link(text) for text in texts]


def _tables(kind: str, tables: object) -> dict[str, dict[str, object]]:
    if not isinstance(tables, dict) or not all(isinstance(each, dict) for each in tables.values()):
        raise ValueError(f"{kind} must hold tables, as in [{kind}.NAME]")
    return {name: by_name(table) for name, table in tables.items()}
