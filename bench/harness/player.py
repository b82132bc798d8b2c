"""Stands in for `imrelay air` before one virtual radio, so that only the node is measured.

It plays a loop of samples by the wall clock, and notes how early each of the node's bursts comes.
"""

import contextlib
import select
import time
from collections.abc import Callable

import numpy as np
import zmq
from gnuradio.imrelay.emulator import protocol
from gnuradio.imrelay.emulator.protocol import (
    HEADER,
    MAGIC,
    SAMPLE_BYTES,
    VERSION,
    Flag,
    Message,
    Type,
)
from numpy.typing import NDArray

from . import scratch

_PATIENCE_SECONDS = 60.0
_WORTH_SHARING = 1 << 17  # bytes, below which it is cheaper to let ZeroMQ copy a message


class Player(contextlib.AbstractContextManager["Player"]):
    """The radio receives `loop` again and again, `packet` samples at a time."""

    def __init__(self, loop: NDArray[np.complex64], rate: float, packet: int) -> None:
        self.address = f"ipc://{scratch()}/air"
        self.margins: list[int] = []  # of each burst: the least by which a part of it was early
        self.lag = 0.0  # the most seconds by which the node or the player has fallen behind
        self._rate, self._packet, self._period = rate, packet, len(loop)
        self._bytes = memoryview(np.r_[loop, loop[:packet]].tobytes())
        self._context = zmq.Context()
        self._socket = protocol.open_socket(self._context, zmq.DEALER)
        self._socket.bind(self.address)
        self._started = self._next_heartbeat = 0.0
        self._position: int | None = None  # of the next packet, while the radio listens

    def __exit__(self, *_: object) -> None:
        self._context.destroy()

    def await_stream(self, check: Callable[[], object]) -> None:
        """Serve the radio until it receives or sends. `check` raises if it never will."""
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while self._position is None and not self.margins:
            if time.monotonic() > deadline:
                raise RuntimeError("the node has not started its radio")
            check()
            self.play(0.1)

    def play(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        wakes = [self._socket.getsockopt(zmq.FD)]
        while (now := time.monotonic()) < end:
            if self._started and now >= self._next_heartbeat:
                self._next_heartbeat = now + protocol.HEARTBEAT_SECONDS
                self._socket.send(Message(Type.STATUS, self._now()).pack())
            self._send_packet()
            # ZeroMQ's own poll counts in milliseconds. Its descriptor shows only what is new.
            while self._socket.getsockopt(zmq.EVENTS) & zmq.POLLIN:
                self._take(self._socket.recv())
            if (pause := self._seconds_to_packet()) > 0:
                select.select(wakes, [], [], pause)

    def _now(self) -> int:
        return int((time.monotonic() - self._started) * self._rate)

    def _seconds_to_packet(self) -> float:
        """A packet is due when its last sample is past."""
        if self._position is None:
            return protocol.HEARTBEAT_SECONDS / 10
        return (self._position + self._packet - self._now()) / self._rate

    def _send_packet(self) -> None:
        if self._position is None or (overdue := -self._seconds_to_packet()) < 0:
            return
        self.lag = max(self.lag, overdue)
        first = self._position % self._period * SAMPLE_BYTES
        header = HEADER.pack(MAGIC, VERSION, Type.SAMPLES, 1, 0, self._position)
        samples = self._bytes[first : first + self._packet * SAMPLE_BYTES]
        self._socket.send(header + samples, copy=len(samples) < _WORTH_SHARING)
        self._position += self._packet

    def _take(self, raw: bytes) -> None:
        *_, kind, _, flags, index = HEADER.unpack_from(raw)
        if kind == Type.SAMPLES:
            margin = index - self._now()
            if flags & Flag.BEGINS_BURST.value:
                self.margins.append(margin)
            else:
                self.margins[-1] = min(self.margins[-1], margin)
        elif kind == Type.HELLO:
            self._started = time.monotonic()
            terms = protocol.PAIR.pack(self._rate, _PATIENCE_SECONDS)
            self._socket.send(Message(Type.WELCOME, 0, terms, 1).pack())
        elif kind == Type.STATUS and flags & Flag.LISTENS.value:
            if self._position is None:
                self._position = self._now()
            # A radio takes samples up to a second after the oldest that the node has not read.
            self.lag = max(self.lag, (self._now() - index) / self._rate + 1)
