"""A node's port on the medium of `imrelay air`, whether or not its process is there."""

import collections
import itertools
import time
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from .protocol import (
    HEARTBEAT_SECONDS,
    PAIR,
    WINDOW,
    Flag,
    Message,
    ProtocolError,
    Type,
    most_samples,
)
from .scenario import Scenario

Samples = NDArray[np.complex64]
Send = Callable[[Message], None]

_SILENCE: Samples = np.zeros(1 << 14, np.complex64)
_MOST_QUEUED = 1 << 24  # samples of a radio's bursts that wait for their time


def _shifted(samples: Samples, first: int, cycles: float) -> Samples:
    if not cycles or samples.base is _SILENCE:
        return samples
    turns = (first * cycles + np.arange(samples.shape[-1]) * cycles) % 1
    phase = (2 * np.pi * turns).astype(np.float32)
    return samples * (np.cos(phase) + 1j * np.sin(phase)).astype(np.complex64)


class Port(ABC):
    def __init__(self, scenario: Scenario, name: str) -> None:
        self.name = name
        self.counters: collections.Counter[str] = collections.Counter(sent=0, heard=0, joins=0)
        self.send: Send | None = None  # to the node, while it is there
        self._scenario, self._medium = scenario, scenario.air.medium
        self._number = scenario.air.number(name)
        self._senders = scenario.air.senders(name)
        self._channels = scenario.air.antennas[name]
        self._pushed = self._pulled = 0
        # How far above the medium's own carrier it sends and listens, in cycles a sample.
        self.tx_shift = self.rx_shift = 0.0
        self._listens = False
        self._limit = 0  # the node takes samples up to here
        self._next_heartbeat = 0.0
        for number in self._senders:
            self._medium.open_sender(number)
        self._medium.open_receiver(self._number)

    @abstractmethod
    def join(self, hello: Message, send: Send) -> None:
        """Let a node's process take this port, or raise ProtocolError."""

    @abstractmethod
    def take(self, message: Message) -> None:
        """Act on a message of the node, or raise ProtocolError."""

    @abstractmethod
    def step(self) -> bool:
        """Move what samples can be moved, and return whether there were any."""

    def leave(self) -> None:
        self.send, self._listens = None, False

    def _welcome(self, send: Send, index: int) -> None:
        self.send = send
        self.counters["joins"] += 1
        terms = PAIR.pack(self._scenario.air.channel.sample_rate, self._scenario.settings.patience)
        send(Message(Type.WELCOME, index, terms, self._channels))

    def _tell(self, message: Message) -> None:
        if self.send:
            self.send(message)

    def _heartbeat_is_due(self) -> bool:
        now = time.monotonic()
        due = now >= self._next_heartbeat
        if due:
            self._next_heartbeat = now + HEARTBEAT_SECONDS
        return due

    def _push(self, samples: Samples) -> int:
        """Take (time,) for the first antenna, or (time, antennas). Any others are silent."""
        if len(self._senders) > 1:
            samples = samples[: min(len(_SILENCE), *map(self._medium.room, self._senders))]
            samples, *others = np.atleast_2d(samples.T)
            for number, row in itertools.zip_longest(self._senders[1:], others):
                self._medium.push(number, _SILENCE[: len(samples)] if row is None else row)
        count: int = self._medium.push(self._number, _shifted(samples, self._pushed, self.tx_shift))
        self._pushed += count
        return count

    def _pull(self, most: int, index: int | None) -> int:
        """Pull, and send to the node under `index` unless that is None."""
        if most <= 0 or not self._medium.readable(self._number):
            return 0
        heard = self._medium.pull(self._number, min(most, most_samples(self._channels)))
        count: int = heard.shape[1]
        if index is not None:
            heard = _shifted(heard, self._pulled, -self.rx_shift)
            rows = heard[: self._channels].T.astype("<c8", copy=False).tobytes()
            self._tell(Message(Type.SAMPLES, index, rows, self._channels))
            self.counters["heard"] += count
        self._pulled += count
        return count

    def _samples_in(self, message: Message, most: int = 1) -> Samples:
        if message.channels > most:
            limit = "one antenna" if most == 1 else f"{most} antennas"
            raise ProtocolError(
                f"this node sends on {limit}, not {message.channels}; a scenario's sends-on "
                "gives a zmq: node more"
            )
        self.counters["sent"] += message.count
        samples = np.frombuffer(message.payload, "<c8")
        return samples.reshape(-1, message.channels) if message.channels > 1 else samples


class LockStepPort(Port):
    """For a zmq: endpoint. Time waits for the node until it has left; it is then silent."""

    def __init__(self, scenario: Scenario, name: str) -> None:
        super().__init__(scenario, name)
        self._leads = name in scenario.leaders
        self._queue: collections.deque[Samples] = collections.deque()
        self._origin = 0  # the medium's number for the node's sample 0
        self._received = self._granted = 0
        self._talks = self._is_closed = self._was_ended = False

    @property
    def has_ended(self) -> bool:
        return bool(self._medium.has_ended(self._number))

    def join(self, hello: Message, send: Send) -> None:
        antennas = self._scenario.air.antennas[self.name]
        if hello.channels > antennas:
            rule = f"the scenario gives it {antennas}"
            raise ProtocolError(f"{self.name} listens on {hello.channels} antennas, but {rule}")
        if self._is_closed or self.has_ended:
            raise ProtocolError(f"{self.name} comes too late: the emulator is ending")
        self._talks = Flag.TALKS in hello.flags
        self._listens = Flag.LISTENS in hello.flags
        self._channels = hello.channels or antennas
        # A node that comes back must hear and send on one clock, as it did at the start.
        queued = self._pushed + sum(map(len, self._queue))
        self._origin = max(queued, self._pulled)
        self._queue.append(np.zeros(self._origin - queued, np.complex64))
        self._received = self._granted = self._limit = 0
        self._welcome(send, 0)

    def leave(self) -> None:
        super().leave()
        self._talks = False

    def take(self, message: Message) -> None:
        if message.type is Type.STATUS:
            self._limit = message.index
            self._listens &= Flag.LISTENS in message.flags
            return
        if message.type not in (Type.SAMPLES, Type.END):
            raise ProtocolError(f"{message.type.name} is out of turn")
        if message.index != self._received:
            raise ProtocolError(f"a gap: sample {message.index} came, and {self._received} was due")
        if message.type is Type.SAMPLES:
            if not self._talks or self._received + message.count > self._granted:
                raise ProtocolError("more samples came than were asked for")
            self._queue.append(self._samples_in(message, len(self._senders)))
            self._received += message.count

    def step(self) -> bool:
        if not self.counters["joins"]:
            return False
        before = self._pushed + self._pulled
        self._speak()
        self._hear()
        if self.send:
            self._grant()
        return self._pushed + self._pulled > before

    def end(self) -> None:
        """Tell the node that nothing more will come."""
        if not self._was_ended:
            self._was_ended = True
            self._tell(Message(Type.END, max(self._pulled - self._origin, 0)))

    def _speak(self) -> None:
        while self._queue:
            count = self._push(self._queue[0])
            if count < len(self._queue[0]):
                self._queue[0] = self._queue[0][count:]
                return
            self._queue.popleft()
        if self._talks or self._is_closed:
            return
        if self._leads:
            self._is_closed = True
            for number in self._senders:
                self._medium.close_sender(number)
        elif self._pushed < self._pulled + len(_SILENCE):
            self._push(_SILENCE)

    def _hear(self) -> None:
        position = self._pulled - self._origin
        if not self._listens:
            self._pull(WINDOW, None)
        elif position < 0:
            self._pull(-position, None)
        else:
            self._pull(min(self._limit - position, WINDOW), position)

    def _grant(self) -> None:
        limit = max(self._pushed - self._origin, 0) + WINDOW
        if limit >= self._granted + WINDOW // 4 or self._heartbeat_is_due():
            self._granted = limit
            self._tell(Message(Type.STATUS, limit))


class RadioPort(Port):
    """For a virtual radio. Time follows the wall clock, and waits for nobody."""

    def __init__(self, scenario: Scenario, name: str, started: float) -> None:
        super().__init__(scenario, name)
        self.counters.update(bursts_late=0, underflows=0, skipped=0)
        self.tx_frequency = self.rx_frequency = 0.0
        self._rate = scenario.air.channel.sample_rate * (1 + 1e-6 * scenario.air.ppm[name])
        self._started = started
        self._bursts: collections.deque[tuple[int, Samples]] = collections.deque()
        self._queued = 0
        self._is_dropping = False

    @property
    def seconds_behind(self) -> float:
        return (self._now() - self._pushed) / self._rate

    def join(self, hello: Message, send: Send) -> None:
        self._welcome(send, self._now())

    def take(self, message: Message) -> None:
        if message.type is Type.STATUS:
            self._limit, self._listens = message.index, Flag.LISTENS in message.flags
        elif message.type is Type.TUNE:
            self.tx_frequency, self.rx_frequency = message.pair
        elif message.type is Type.SAMPLES:
            self._schedule(message)
        elif message.type is not Type.END:
            raise ProtocolError(f"{message.type.name} is out of turn")

    def step(self) -> bool:
        before = self._pushed + self._pulled
        now = self._now()
        while self._pushed < now and self._speak(now - self._pushed):
            pass
        wanted = self._listens and self._pulled < self._limit
        count = self._pull(now - self._pulled, self._pulled if wanted else None)
        self.counters["skipped"] += count * (self._listens and not wanted)
        if self.send and self._heartbeat_is_due():
            self.send(Message(Type.STATUS, self._now()))
        return self._pushed + self._pulled > before

    def _now(self) -> int:
        return int((time.monotonic() - self._started) * self._rate)

    def _schedule(self, message: Message) -> None:
        samples = self._samples_in(message)
        begins = Flag.BEGINS_BURST in message.flags
        if self._is_dropping and not begins:
            return
        free_from = self._bursts[-1][0] + len(self._bursts[-1][1]) if self._bursts else self._pushed
        self._is_dropping = message.index < free_from or self._queued > _MOST_QUEUED
        if self._is_dropping:
            self.counters["bursts_late" if begins else "underflows"] += 1
            self._tell(Message(Type.LATE if begins else Type.UNDERFLOW, message.index))
        else:
            self._bursts.append((message.index, samples))
            self._queued += len(samples)

    def _speak(self, most: int) -> int:
        if not self._bursts or self._bursts[0][0] > self._pushed:
            quiet = self._bursts[0][0] - self._pushed if self._bursts else most
            return self._push(_SILENCE[: min(quiet, most)])
        start, samples = self._bursts[0]
        count = self._push(samples[self._pushed - start :][:most])
        if self._pushed == start + len(samples):
            self._bursts.popleft()
            self._queued -= len(samples)
        return count
