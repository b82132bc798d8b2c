"""What uhd: and soapy: endpoints share: the adapters around a radio's blocks, and their counts."""

import collections
import contextlib
import time
from collections.abc import Callable, Iterator
from typing import Any

from gnuradio import gr

from ..params.kinds import ParameterError
from .adapters import MAX_FILL, RadioClock, radio_receive, radio_transmit
from .device import Device, Tuning
from .drivers import UNKNOWN
from .endpoints import Endpoint, Options
from .levels import InputLevel
from .settings import device_arguments

_SILENCE_SECONDS = 5.0
_LONGEST_QUEUE_SECONDS = 60.0  # a LimeSDR's, at its lowest rate, is 42 s
_BUFFER_SECONDS, _LARGEST_BUFFER = 0.1, 1 << 22


class _RadioEndpoint(Endpoint):
    device: Device
    adapter: Any

    def __init__(self, name: str) -> None:
        self.name = name
        self._notices: list[str] = []
        self._is_closed = False

    def close(self, *, failed: bool = False) -> None:
        """The device closes when its blocks are no more."""
        self._is_closed = True

    def notice(self) -> str | None:
        news, self._notices = self._notices, []
        return "\n".join(news) or None

    @contextlib.contextmanager
    def _naming_the_endpoint(self) -> Iterator[None]:
        try:
            yield
        except ParameterError:
            raise
        except (RuntimeError, LookupError, ValueError) as error:
            raise OSError(f"{self.name}: {_first_line(str(error))}") from None

    def _introduce(self, tuning: Tuning) -> None:
        driver = self.device.driver
        if driver is UNKNOWN:
            self._notices.append(f"{self.name}: this driver is not known, and is used with caution")
        if tuning.sample_rate < driver.lowest_rate:
            self._notices.append(
                f"a {driver.name} is not specified below {driver.lowest_rate / 1e6:g} MS/s; "
                f"give --radio-rate {driver.lowest_rate / 1e6:g}e6"
            )


class RadioInput(_RadioEndpoint):
    def __init__(self, kind: type[Device], address: str, options: Options) -> None:
        super().__init__(f"{kind.prefix}:{address}")
        radio, arguments = options.radio, _arguments(kind, address, options)
        if any(isinstance(endpoint, RadioInput) for endpoint in options.inputs):
            rule = "a second radio would not be aligned; list one device's --rx-channels"
            raise ParameterError("from", self.name, rule)
        if radio.rx_freq is None:
            raise ValueError(f"{self.name}: needs --rx-freq")
        with self._naming_the_endpoint():
            self.device = kind(arguments, radio)
            self.source, (tuning, *_) = self.device.source()
        self.sample_rate, self.host_offset = tuning.sample_rate, self.device.host_offset
        self._introduce(tuning)
        if radio.rx_gain is None:
            self._notices.append(_chosen_gain("rx", "the middle", tuning))
        self.channels, self.clock = len(radio.rx_channels), RadioClock(tuning.sample_rate)
        period = round(options.profile.period * radio.ratio) if options.profile else 0
        self.adapter = radio_receive(self.clock, self.channels, max(MAX_FILL, period))
        self.block = gr.hier_block2("radio_input", _ports(0), _ports(self.channels))
        buffer = min(int(_BUFFER_SECONDS * tuning.sample_rate), _LARGEST_BUFFER)
        for port in range(self.channels):
            self.source.set_min_output_buffer(port, buffer)
            self.block.connect((self.source, port), (self.adapter, port), (self.block, port))
        bits = self.device.driver.bits
        self._level = InputLevel(self.adapter.take_level, bits, tuning.gain_db, tuning.gains_db)
        self._advised: set[str] = set()
        self._stall = _Stall(lambda: self.adapter.counters()["samples"])

    def counters(self) -> dict[str, int]:
        counters: dict[str, int] = self.adapter.counters()
        reported = self.device.counters().get("overflows", 0)
        counters["overflows"] = max(counters["overflows"], reported)
        return counters | self._level.counters(whole_run=self._is_closed)

    def notice(self) -> str | None:
        advice = self._level.advice(whole_run=self._is_closed)
        if advice and advice[0] not in self._advised:
            self._advised.add(advice[0])
            self._notices.append(advice[1])
        return super().notice()

    def fault(self) -> str | None:
        silent = self._stall.seconds() > _SILENCE_SECONDS
        cause = self.device.error() or (f"no samples for {_SILENCE_SECONDS:g} s" * silent)
        return f"{self.name}: {_first_line(cause)}" if cause else None


class RadioOutput(_RadioEndpoint):
    """A node that only sends has timed bursts only on a radio whose time runs by itself."""

    def __init__(self, kind: type[Device], address: str, options: Options) -> None:
        super().__init__(f"{kind.prefix}:{address}")
        options.require_one_antenna("a radio")
        radio, arguments = options.radio, _arguments(kind, address, options)
        if radio.tx_freq is None:
            raise ValueError(f"{self.name}: needs --tx-freq; nothing transmits without it")
        receiver = next((each for each in options.inputs if isinstance(each, RadioInput)), None)
        if receiver and (type(receiver.device), receiver.device.arguments) != (kind, arguments):
            rule = f"must be {receiver.name}, whose clock times the bursts"
            raise ParameterError("to", self.name, rule)
        if receiver and (cause := receiver.device.why_it_cannot_answer()):
            raise ParameterError("to", self.name, f"this {receiver.device.driver.name} {cause}")
        with self._naming_the_endpoint():
            self.device = receiver.device if receiver else kind(arguments, radio)
            self._sink, tuning = self.device.sink()
        self.sample_rate, self.host_offset = tuning.sample_rate, self.device.host_offset
        if not receiver:
            self._introduce(tuning)
        if radio.tx_gain is None:
            self._notices.append(_chosen_gain("tx", "the least", tuning))
        driver = self.device.driver
        self._is_timed = self.device.has_time and (bool(receiver) or driver.free_running)
        self.adapter = radio_transmit(
            receiver.clock if receiver else RadioClock(tuning.sample_rate),
            self.device.time_of(self._sink) if self._is_timed else None,
            profile=options.profile,
            backoff_db=radio.backoff_db,
            padding=radio.padding,
            delay=radio.tx_delay,
            driver=driver,
            ratio=radio.ratio,
        )
        self.block = gr.hier_block2("radio_output", _ports(1), _ports(0))
        self.block.connect(self.block, self.adapter, self._sink)
        if kind.prefix == "uhd":
            self.block.msg_connect(self._sink, "async_msgs", self.adapter, "async_msgs")
        # What the adapter had passed on at each look: (samples, the node's bursts).
        self._passed: collections.deque[tuple[int, int]] = collections.deque()
        self._bursts_done = 0
        self._stall = _Stall(lambda: self._samples_sent() if self._is_waiting() else None)

    def counters(self) -> dict[str, int]:
        counters: dict[str, int] = self.adapter.counters()
        for key in ("underflows", "bursts_late"):
            counters[key] += self.device.counters().get(key, 0)
        self._follow()
        # The device does not say which burst a report is about, so each may have cost a slot.
        reports = counters["underflows"] + counters["bursts_late"] - counters.pop("bursts_dropped")
        per_report = -(-self._bursts_done // max(counters["bursts"], 1)) if self._is_timed else 1
        return counters | {"bursts_done": max(self._bursts_done - reports * per_report, 0)}

    def flush(self) -> bool:
        """Closing the device would drop what it has yet to send."""
        return not self._is_waiting()

    def fault(self) -> str | None:
        self._follow()
        patience = _SILENCE_SECONDS if self._is_timed else _LONGEST_QUEUE_SECONDS
        stuck = self._stall.seconds() > patience
        cause = self.device.error() or self.adapter.error() or "it takes no more samples" * stuck
        return f"{self.name}: {_first_line(cause)}" if cause else None

    def _samples_sent(self) -> int:
        return self.device.samples_sent(self._sink)

    def _is_waiting(self) -> bool:
        passed: int = self.adapter.counters()["samples"]
        return passed > 0 and self._samples_sent() < passed

    def _follow(self) -> None:
        """Count a burst only once the radio has sent all that was passed on up to then."""
        counters = self.adapter.counters()
        latest = self._passed[-1][1] if self._passed else self._bursts_done
        if counters["bursts_done"] > latest:
            self._passed.append((self.adapter.counters()["samples"], counters["bursts_done"]))
        while self._passed and self._passed[0][0] <= self._samples_sent():
            self._bursts_done = self._passed.popleft()[1]


class _Stall:
    """Tells for how long a count has stood still. None stands for a count that may."""

    def __init__(self, count: Callable[[], int | None]) -> None:
        self._count = count
        self._value: int | None = None
        self._since = 0.0

    def seconds(self) -> float:
        value, now = self._count(), time.monotonic()
        if value is None or value != self._value:
            self._value, self._since = value, now
        return now - self._since


def _chosen_gain(side: str, where: str, tuning: Tuning) -> str:
    least, most = tuning.gains_db
    return f"--{side}-gain is {tuning.gain_db:g} dB, {where} of the radio's {least:g} to {most:g}"


def _arguments(kind: type[Device], address: str, options: Options) -> str:
    pairs = device_arguments(kind.prefix, address, options.node)
    return ",".join(map("=".join, sorted(pairs.items())))


def _ports(count: int) -> Any:
    return gr.io_signature(count, count, gr.sizeof_gr_complex if count else 0)


def _first_line(text: str) -> str:
    if "No devices found" in text or "no match" in text:
        return "no such device was found"
    line = text.strip().partition("\n")[0]
    for prefix in ("RuntimeError: ", "LookupError: ", "ValueError: ", "IndexError: "):
        line = line.removeprefix(prefix)
    return line
