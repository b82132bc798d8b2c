"""zmq:URL[,KEY=VALUE...]: a node on `imrelay air`, or a peer of GNU Radio's ZeroMQ blocks."""

import os
import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from .. import _blocks
from ..emulator.protocol import ZmqAddress, refuse_if_served
from ..emulator.session import Session
from ..params.kinds import Choice, Maybe, ParameterError, Switch
from ..params.parameters import Settings, checked, param
from .endpoints import Endpoint, Options
from .settings import Word
from .stock_zmq import READERS, WRITERS, Reader, Writer


class _EmulatorEndpoint(Endpoint):
    """The block works on a pipe, whose other end is the session's."""

    def __init__(self, session: Session, block: Any) -> None:
        self.session, self.block = session, block

    def counters(self) -> dict[str, int]:
        return {"samples": self.block.counters()["samples"]}

    def flush(self) -> bool:
        self.block.close()
        return self.session.is_over

    def notice(self) -> str | None:
        return self.session.notice()

    def fault(self) -> str | None:
        return self.session.fault

    def close(self, *, failed: bool = False) -> None:
        self.block.close()
        self.session.close()
        if self.session.refusal and not failed:
            raise ValueError(self.session.refusal)


class _StockEndpoint(Endpoint):
    """The block works on a pipe, whose other end is the pump's."""

    def __init__(self, pump: Reader | Writer, block: Any) -> None:
        self.pump, self.block = pump, block

    def counters(self) -> dict[str, int]:
        return {"samples": self.block.counters()["samples"], **_gaps(self.pump)}

    def flush(self) -> bool:
        self.block.close()
        return isinstance(self.pump, Reader) or self.pump.is_over

    def notice(self) -> str | None:
        return None if self.pump.has_peer else f"waiting for a ZeroMQ block at {self.pump.url}"

    def fault(self) -> str | None:
        return self.pump.fault

    def close(self, *, failed: bool = False) -> None:
        self.block.close()
        self.pump.close()


class _AnyInput(_EmulatorEndpoint):
    """It calls the emulator, a PUB Sink and a PUSH Sink, and stays with the one that answers."""

    def __init__(self, session: Session, block: Any, pipe: int, channels: int) -> None:
        super().__init__(session, block)
        session.listen(os.dup(pipe), channels, block.has_started)
        self._reader = Reader(
            session.endpoint,
            pipe,
            list(READERS.values()),
            binds=False,
            channels=channels,
            is_wanted=lambda: not (session.is_welcome or session.is_over),
            on_peer=session.close,
        )

    def counters(self) -> dict[str, int]:
        return super().counters() | _gaps(self._reader)

    def notice(self) -> str | None:
        return None if self._reader.has_peer else super().notice()

    def fault(self) -> str | None:
        return self._reader.fault or super().fault()

    def close(self, *, failed: bool = False) -> None:
        self._reader.close()
        super().close(failed=failed)


@dataclass(frozen=True, kw_only=True)
class _Address(Settings):
    """The keys that may follow the URL."""

    node: str | None = param(None, Maybe(Word()), "The node's name on the emulator.")
    socket: str | None = param(None, Maybe(Choice(*READERS, *WRITERS)), "Of this end.")
    tags: bool = param(False, Switch(), "Whether the stock source has Pass Tags on.")
    bind: bool | None = param(None, Maybe(Switch()), "Whether this end binds.")


def open_input(address: str, options: Options) -> Endpoint:
    url, keys = _split(address, options, READERS)
    if not keys.socket and _session_among(options, url, _node(keys, options)):
        rule = "is given twice; for more antennas, use --rx-channels 0,1"
        raise ParameterError("from", f"zmq:{address}", rule)
    listed = options.radio.rx_channels
    options.radio.require(
        listed == tuple(range(len(listed))), "rx_channels", "must count from 0 here"
    )
    channels = max(len(listed), options.channels)
    ours, theirs = os.pipe()
    block = _blocks.recording_port.source(ours, "cf32_le", False, channels, [])
    os.close(ours)
    endpoint: Endpoint
    if keys.socket:
        kinds = [READERS[keys.socket]]
        reader = Reader(url, theirs, kinds, binds=bool(keys.bind), channels=channels)
        endpoint = _StockEndpoint(reader, block)
    else:
        endpoint = _AnyInput(Session(url, _node(keys, options)), block, theirs, channels)
    endpoint.channels = channels
    return endpoint


def open_output(address: str, options: Options) -> Endpoint:
    url, keys = _split(address, options, WRITERS)
    if keys.socket:
        options.require_one_antenna("a stock ZeroMQ block")
    theirs, ours = os.pipe()
    os.set_blocking(ours, False)
    block = _blocks.recording_port.sink(ours, "", "cf32_le", False, options.channels, False)
    os.close(ours)
    if keys.socket:
        binds = keys.bind is not False
        if binds:
            refuse_if_served(url)
        writer = Writer(url, theirs, WRITERS[keys.socket], binds=binds, has_tags=keys.tags)
        return _StockEndpoint(writer, block)
    node = _node(keys, options)
    session = _session_among(options, url, node) or Session(url, node)
    session.talk(theirs, block.has_started, options.channels)
    return _EmulatorEndpoint(session, block)


def _split(address: str, options: Options, sockets: Collection[str]) -> tuple[str, _Address]:
    url, *pairs = re.split(r",(?=\w+=)", address)
    keys = _Address.from_values(dict(pair.split("=", 1) for pair in pairs))
    keys.require(keys.socket in (None, *sockets), "socket", f"must be {' or '.join(sockets)} here")
    if not (keys.socket or keys.node or options.node):
        raise ParameterError("endpoint", f"zmq:{address}", "must end in ,node=NAME")
    return checked("zmq", url, ZmqAddress()), keys


def _node(keys: _Address, options: Options) -> str:
    return str(checked("node", keys.node or options.node, Word()))[:100]


def _gaps(pump: Reader | Writer) -> dict[str, int]:
    if isinstance(pump, Reader) and pump.has_peer:
        return {"stream_gaps": pump.gaps, "lost_samples": pump.lost_samples}
    return {}


def _session_among(options: Options, url: str, node: str) -> Session | None:
    sessions = (each.session for each in options.inputs if isinstance(each, _EmulatorEndpoint))
    return next((each for each in sessions if (each.endpoint, each.node) == (url, node)), None)
