"""The channel emulator: named nodes and their links, on one lock-step medium."""

import dataclasses
import hashlib
import itertools
import re
from collections.abc import Mapping, Sequence
from typing import Any, Self

from .. import _core
from ..params.channel import BURST_POWER, SAMPLES, SEED, Channel
from ..params.impairments import Impairments
from ..params.kinds import Integer, ParameterError, suggestion
from ..params.parameters import checked, normal_name
from .interference import core_impairments

ANTENNAS = Integer(1, 64)


class Air:
    """A medium that nodes share. What each hears follows from the seed and what is sent.

    Add the nodes, connect them, and put their `sink` and `source` blocks into a flowgraph.
    A node that both hears and sends must emit at least 256 samples ahead of its input.
    Fading is redrawn every `period` samples of the first node's clock, or never if that is 0.
    Every `source` ends `linger` samples after the last leading node's stream.

    The nodes run in lock-step: each receives sample i once all its senders have sent that far,
    and a sender may be 32,768 samples ahead of its slowest listener. A node never receives
    itself, and one that only sends ends when its listeners have. Tags do not cross the emulator,
    and the sample at which a setter acts depends on the scheduler. It holds up to 256 nodes, each
    with up to 64 antennas, and 4096 links times antennas.

    With `medium=_core.Medium(linger)`, no blocks are made: the caller pushes and pulls.
    """

    def __init__(
        self,
        channel: Channel | None = None,
        fft_size: int = 64,
        seed: int = 0,
        period: int = 0,
        linger: int = 4096,
        *,
        medium: Any = None,
    ) -> None:
        self.channel = channel or Channel()
        self.channel.oscillator(fft_size)  # refuses an offset that is too large
        self.fft_size = fft_size
        self.seed = checked("seed", seed, SEED)
        self.period = checked("period", period, SAMPLES)
        if medium is None:
            from .. import _blocks

            medium = _blocks.air(checked("linger", linger, SAMPLES))
        self.medium = medium
        self.antennas: dict[str, int] = {}  # of each node
        self.ppm: dict[str, float] = {}  # how fast each node's clock runs
        self._nodes: dict[str, int] = {}
        # To the medium, each further antenna that sends is a node on the same oscillator.
        self._senders: dict[str, list[int]] = {}
        self._cfo_shares: dict[int, float] = {}
        self._links: dict[tuple[str, str], list[int]] = {}
        self._blocks: dict[tuple[str, int], Any] = {}

    @classmethod
    def from_links(
        cls,
        links: str,
        *,
        antennas: Mapping[str, int] | None = None,
        gains: Mapping[str, float] | None = None,
        half_duplex: bool = True,
        fft_size: int = 64,
        seed: int = 0,
        period: int = 0,
        linger: int = 4096,
        **settings: object,
    ) -> Self:
        """Build from text such as "source > relay, relay <> destination".

        The first node named leads. `gains` is as in `set_gains`, and `settings` are the
        fields of `Channel`.
        """
        air = cls(Channel.from_values(settings), fft_size, seed, period, linger)
        antennas = antennas or {}
        for sender, listener, two_way in map(parse_link, links.split(",")):
            for name in (sender, listener):
                if name not in air._nodes:
                    air.add_node(name, antennas=antennas.get(name, 1), half_duplex=half_duplex)
            air.connect(sender, listener, two_way=two_way)
        for name in antennas:
            air.number(name)
        air.set_gains(gains or {})
        return air

    def add_node(
        self,
        name: str,
        *,
        antennas: int = 1,
        sends_on: int = 1,
        leads: bool | None = None,
        half_duplex: bool = True,
        cfo: float | None = None,
        ppm: float | None = None,
        snr: float | None = None,
        **impairments: object,
    ) -> None:
        """Add a node that listens on `antennas`, and sends on the first `sends_on` of its own.

        Unless told otherwise, the first node leads and takes +1/2 of the channel's `cfo` and
        `ppm`, "destination" takes −1/2, and the others take seeded shares in between.
        A half-duplex node hears only noise while it sends. `impairments`, such as `tone` or
        `hardware`, are this node's own, in place of the channel's.
        """
        if name in self._nodes:
            raise ParameterError("node", name, "is already in the emulator")
        parsed = Impairments.from_values(impairments)
        changes = {key: getattr(parsed, key) for key in map(normal_name, impairments)}
        own = dataclasses.replace(self.channel, **changes).with_hardware(self.fft_size)
        own = dataclasses.replace(
            own,
            cfo=own.cfo * self._share(name, "cfo") if cfo is None else cfo,
            ppm=own.ppm * self._share(name, "ppm") if ppm is None else ppm,
            snr=self.channel.snr if snr is None else snr,
        )
        noise_power = _core.noise_power(own.snr_db, BURST_POWER)
        node = _core.Station(
            antennas=checked("antennas", antennas, ANTENNAS),
            offset=own.oscillator(self.fft_size),
            noise=_core.Noise(noise_power, own.dc(BURST_POWER), self._key("noise", name)),
            half_duplex=half_duplex,
            leads=not self._nodes if leads is None else leads,
            rf=core_impairments(own, self.fft_size, BURST_POWER),
        )
        count = checked("sends_on", sends_on, ANTENNAS)
        numbers = self._senders[name] = [self.medium.add_node(node) for _ in range(count)]
        if cfo is None:
            self._cfo_shares |= dict.fromkeys(numbers, self._share(name, "cfo"))
        self._nodes[name] = numbers[0]
        self.antennas[name] = antennas
        self.ppm[name] = own.ppm

    def connect(
        self,
        sender: str,
        listener: str,
        *,
        two_way: bool = False,
        taps: int | None = None,
        gain_db: float = 0.0,
        hold_start: int = 0,
        response: Sequence[complex] | None = None,
        channel: Channel | None = None,
        tap_decay_db: float = 0.0,
        rician_k: float = 0.0,
    ) -> None:
        """Let `listener` hear `sender`. A two-way link is reciprocal; two one-way links are not.

        The link takes its profile, Doppler and delay from `channel` or the emulator's, with `taps`
        multipath taps if given, each `tap_decay_db` below the last, or a fixed `response`. Its
        fading is redrawn at samples `hold_start` + i × period. Multipath that has no line of
        sight gets one of `rician_k`.
        """
        pairs = [(sender, listener), (listener, sender)][: 1 + two_way]
        if sender == listener or any(pair in self._links for pair in pairs):
            rule = "must join two nodes that it does not join already"
            raise ParameterError("link", f"{sender} > {listener}", rule)
        channel = channel or self.channel
        if taps is not None:
            channel = dataclasses.replace(channel, taps=taps)
        if rician_k and channel.channel == "multipath" and not channel.rician_k:
            channel = dataclasses.replace(channel, rician_k=rician_k)
        for start, end in pairs:
            senders, to = self.senders(start), self.number(end)
            if len(senders) > 1 and self.antennas[end] > 1 and response is None:
                rule = (
                    f"gives every antenna of {start} the same path to {end}, which then cannot "
                    "tell their signals apart; use multipath"
                )
                channel.require(channel.channel != "awgn", "channel", rule)
            links = []
            for antenna, number in enumerate(senders):
                seed = self._key("link", *min(pairs), *([start, str(antenna)] if antenna else []))
                propagation = channel.propagation(
                    seed, self.period, hold_start, gain_db, response, tap_decay_db
                )
                links.append(self.medium.connect(number, to, propagation))
            self._links[start, end] = links

    def set_gain(self, sender: str, listener: str, gain_db: float) -> None:
        """Change one direction of a link, also while running. −inf switches it off."""
        if (sender, listener) not in self._links:
            raise ParameterError("link", f"{sender} > {listener}", "is not in the emulator")
        for link in self._links[sender, listener]:
            self.medium.set_gain_db(link, gain_db)

    def set_gains(self, gains: Mapping[str, float]) -> None:
        """Change several links, as in {"source > relay": -3, "relay <> destination": 6}."""
        for link, gain_db in gains.items():
            sender, listener, two_way = parse_link(link)
            self.set_gain(sender, listener, gain_db)
            if two_way:
                self.set_gain(listener, sender, gain_db)

    def set_snr(self, snr: float | None) -> None:
        """Change every node's noise, also while running."""
        snr_db = dataclasses.replace(self.channel, snr=snr).snr_db
        for node in self._nodes.values():
            self.medium.set_noise_power(node, _core.noise_power(snr_db, BURST_POWER))

    def set_cfo(self, cfo: float) -> None:
        """Change the carrier offset, in subcarrier spacings, that the nodes take shares of."""
        channel = dataclasses.replace(self.channel, cfo=cfo)
        channel.oscillator(self.fft_size)  # refuses an offset that is too large
        for node, share in self._cfo_shares.items():
            self.medium.set_cfo(node, channel.cfo * share / self.fft_size)

    def set_doppler(self, doppler: float) -> None:
        """Change every link's largest Doppler shift, in Hz. The fading is drawn anew."""
        channel = dataclasses.replace(self.channel, doppler=doppler)
        for link in itertools.chain(*self._links.values()):
            self.medium.set_doppler(link, channel.doppler / channel.sample_rate)

    def sink(self, node: str, antenna: int = 0) -> Any:
        """Return the block that takes what `node` sends. Once asked for, it must be connected."""
        senders = self.senders(node)
        return self._block(
            "sink", senders[checked("antenna", antenna, Integer(0, len(senders) - 1))]
        )

    def source(self, node: str) -> Any:
        """Return the block that gives what `node` hears, a port an antenna; likewise."""
        return self._block("source", self.number(node))

    def number(self, node: str) -> int:
        """Return the node's number in the medium."""
        if node not in self._nodes:
            known = f"{', '.join(self._nodes)}{suggestion(str(node), self._nodes)}"
            raise ParameterError("node", node, f"must be one of {known}")
        return self._nodes[node]

    def senders(self, node: str) -> list[int]:
        """Return the number in the medium of each antenna that the node sends on."""
        self.number(node)
        return self._senders[node]

    def _block(self, kind: str, number: int) -> Any:
        if (kind, number) not in self._blocks:
            self._blocks[kind, number] = getattr(self.medium, kind)(number)
        return self._blocks[kind, number]

    def _key(self, *words: str) -> int:
        """Seeds follow names, so that one more node or link changes none of the others."""
        text = "\0".join((str(self.seed), *words))
        return int.from_bytes(hashlib.blake2b(text.encode(), digest_size=8).digest())

    def _share(self, name: str, offset: str) -> float:
        if not self._nodes:
            return 0.5
        return -0.5 if name == "destination" else self._key(offset, name) / 2**64 - 0.5


def parse_link(text: str) -> tuple[str, str, bool]:
    """Return the sender, the listener, and whether the link goes both ways."""
    parts = re.fullmatch(r"\s*(\w+(?:-\w+)*)\s*(<-?>|-?>)\s*(\w+(?:-\w+)*)\s*", text)
    if not parts:
        raise ParameterError("link", text, 'must read "a > b" or, for both ways, "a <> b"')
    return parts[1], parts[3], parts[2].startswith("<")
