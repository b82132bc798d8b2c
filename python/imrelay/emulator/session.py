"""A node's side of `imrelay air`: a thread that moves samples between pipes and the socket."""

import contextlib
import os
import threading
import time
from collections.abc import Callable

import zmq

from ..params.kinds import ParameterError
from . import protocol
from .protocol import SAMPLE_BYTES, WINDOW, Flag, Message, ProtocolError, Type

_WONDER_SECONDS = 2.0


class Session:
    """It joins the emulator once its flowgraph runs, and leaves when both pipes are closed.

    Heartbeats go on however slow the flowgraph is, so the emulator waits for it.
    """

    def __init__(self, endpoint: str, node: str) -> None:
        self.endpoint, self.node = endpoint, node
        self.refusal: str | None = None  # why the emulator would not have the node
        self.fault: str | None = None  # why it has lost the emulator since
        self._context = zmq.Context()
        self._socket = protocol.open_socket(self._context, zmq.DEALER)
        try:
            self._socket.connect(endpoint)
        except zmq.ZMQError as error:
            self._context.destroy()
            raise ParameterError("zmq", endpoint, os.strerror(error.errno or 0)) from None
        self._to_node: int | None = None  # the pipes
        self._from_node: int | None = None
        self._channels = 0
        self._sends_on = 1
        self._started: list[Callable[[], bool]] = []
        self._incoming, self._outgoing = bytearray(), b""  # on their way through
        self._received = self._sent = self._limit = self._granted = 0
        self._patience: float | None = None  # known once the emulator has answered
        self._has_ended = False
        self._last_word = self._last_sample = time.monotonic()
        self._next_heartbeat = 0.0
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="air", daemon=True)
        self._thread.start()

    def listen(self, pipe: int, channels: int, has_started: Callable[[], bool]) -> None:
        os.set_blocking(pipe, False)
        self._to_node, self._channels = pipe, channels
        self._started.append(has_started)

    def talk(self, pipe: int, has_started: Callable[[], bool], channels: int = 1) -> None:
        self._from_node, self._sends_on = pipe, channels
        self._started.append(has_started)

    @property
    def is_over(self) -> bool:
        return not self._thread.is_alive()

    @property
    def is_welcome(self) -> bool:
        """Whether the emulator has answered."""
        return self._patience is not None

    def notice(self) -> str | None:
        if time.monotonic() - self._last_sample < _WONDER_SECONDS:
            return None
        if self._patience is None:
            stock = ", or for a ZeroMQ PUB or PUSH Sink"
            if self._from_node is not None:
                stock = "; for a stock ZeroMQ source, add ,socket=push or ,socket=pub"
            return f"waiting for imrelay air at {self.endpoint}{stock}"
        return "the emulator is waiting for another node"

    def close(self) -> None:
        self._closing.set()
        self._thread.join()

    def _run(self) -> None:
        try:
            while not (self._started and all(each() for each in self._started)):
                if self._closing.wait(0.01):
                    return
            talks = Flag.NONE if self._from_node is None else Flag.TALKS
            flags = self._listening() | talks
            self._send(Message(Type.HELLO, 0, self.node.encode(), self._channels, flags))
            while not self._closing.is_set() and (self._to_node, self._from_node) != (None, None):
                self._turn()
            self._send(Message(Type.END, self._sent))
        except ProtocolError as error:
            cause = f"zmq:{self.endpoint}: {error}"
            self.refusal, self.fault = (None, cause) if self._patience else (cause, cause)
        finally:
            for pipe in (self._to_node, self._from_node):
                if pipe is not None:
                    os.close(pipe)
            self._socket.close(linger=1000 if self._patience and not self.fault else 0)
            self._context.term()

    def _turn(self) -> None:
        poller = zmq.Poller()
        poller.register(self._socket, zmq.POLLIN)
        if self._from_node is not None and (self._sent < self._limit or self._has_ended):
            poller.register(self._from_node, zmq.POLLIN)
        if self._to_node is not None:
            # A node that ends with nothing left to hear shows only as an error on its pipe.
            poller.register(self._to_node, zmq.POLLOUT if self._incoming else zmq.POLLERR)
        ready = dict(poller.poll(round(protocol.HEARTBEAT_SECONDS * 1000)))
        while self._socket.getsockopt(zmq.EVENTS) & zmq.POLLIN:
            self._take(protocol.parse(self._socket.recv()))
        if self._from_node is not None and self._from_node in ready:
            self._forward(self._from_node)
        if self._to_node is not None:
            self._deliver(self._to_node, bool(ready.get(self._to_node, 0) & zmq.POLLERR))
        if self._patience:
            self._keep_in_touch(self._patience)

    def _send(self, message: Message) -> None:
        # The socket is mute once a peer of another kind has turned it down.
        with contextlib.suppress(zmq.Again):
            self._socket.send(message.pack(), zmq.DONTWAIT)

    def _listening(self) -> Flag:
        return Flag.NONE if self._to_node is None else Flag.LISTENS

    def _take(self, message: Message) -> None:
        self._last_word = time.monotonic()
        if message.type is Type.REFUSED:
            raise ProtocolError(f"the emulator says: {message.text}")
        if message.type is Type.WELCOME:
            self._patience = max(message.pair[1], protocol.HEARTBEAT_SECONDS)
        elif message.type is Type.STATUS:
            self._limit = message.index
        elif message.type not in (Type.SAMPLES, Type.END):
            raise ProtocolError(f"{message.type.name} is out of turn")
        elif self._to_node is not None and message.index != self._received:
            raise ProtocolError(f"a gap: sample {message.index} came, and {self._received} was due")
        elif message.type is Type.END:
            self._has_ended = True
        elif self._to_node is not None:
            if message.channels != self._channels or self._received + message.count > self._granted:
                raise ProtocolError("samples came that were not asked for")
            self._incoming += message.payload
            self._received += message.count
            self._last_sample = self._last_word

    def _forward(self, pipe: int) -> None:
        most, row = protocol.most_samples(self._sends_on), self._sends_on * SAMPLE_BYTES
        if not self._has_ended:
            most = min(most, self._limit - self._sent)
        if most <= 0:
            return
        more = os.read(pipe, most * row - len(self._outgoing))
        if not more:
            os.close(pipe)
            self._from_node = None
        data = self._outgoing + more
        whole = len(data) - len(data) % row
        self._outgoing = data[whole:]
        if whole and not self._has_ended:
            self._send(Message(Type.SAMPLES, self._sent, data[:whole], self._sends_on))
            self._sent += whole // row
            self._last_sample = time.monotonic()

    def _deliver(self, pipe: int, is_done: bool) -> None:
        try:
            if self._incoming:
                del self._incoming[: os.write(pipe, self._incoming)]
        except BlockingIOError:
            pass
        except BrokenPipeError:  # the node has all that it wants
            is_done = True
        if is_done or (self._has_ended and not self._incoming):
            os.close(pipe)
            self._to_node = None
            self._incoming.clear()

    def _keep_in_touch(self, patience: float) -> None:
        now = time.monotonic()
        if now - self._last_word > patience and not self._has_ended:
            raise ProtocolError(f"the emulator has died: no word for {patience:g} s")
        waiting = len(self._incoming) // (SAMPLE_BYTES * max(self._channels, 1))
        limit = self._received - waiting + WINDOW
        if limit >= self._granted + WINDOW // 4 or now >= self._next_heartbeat:
            self._granted, self._next_heartbeat = limit, now + protocol.HEARTBEAT_SECONDS
            self._send(Message(Type.STATUS, limit, flags=self._listening()))
