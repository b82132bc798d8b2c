"""uhd:DEVICE_ARGS, on GNU Radio's own USRP Source and USRP Sink."""

import contextlib
import os
import time
from collections.abc import Callable, Sequence
from importlib import import_module
from typing import Any

from .device import Device, Tuning
from .drivers import USRP, driver_of
from .endpoints import Endpoint, Options
from .radio import RadioInput, RadioOutput

_LOCK_SECONDS = 3.0


class Usrp(Device):
    prefix = "uhd"
    driver = USRP
    _is_prepared = False

    def source(self) -> tuple[Any, Sequence[Tuning]]:
        block = self._open("usrp_source", self.radio.rx_channels)
        tunings = [self._tune(block, port, "rx") for port in range(len(self.radio.rx_channels))]
        self._prepare(block)
        return block, tunings

    def sink(self) -> tuple[Any, Tuning]:
        block = self._open("usrp_sink", [self.radio.tx_channel], "burst_len")
        block.set_log_level("critical")  # it takes each burst that is joined on for an error
        tuning = self._tune(block, 0, "tx")
        self._prepare(block)
        return block, tuning

    def time_of(self, block: Any) -> Callable[[], Any]:
        return block.get_time_now

    def samples_sent(self, sink: Any) -> int:
        return int(sink.nitems_read(0))

    def _open(self, name: str, channels: Sequence[int], *more: str) -> Any:
        stream = _uhd().stream_args(cpu_format="fc32", channels=list(channels))
        block = getattr(_uhd(), name)(self.arguments, stream, *more)
        with contextlib.suppress(RuntimeError, LookupError):  # not every device behind UHD says
            self.driver = driver_of(block.get_usrp_info(0)["mboard_id"], USRP)
        if not self.driver.is_usrp:
            raise ValueError(f"is a {self.driver.name}, which needs a soapy: endpoint")
        if not self._is_prepared:  # the source and the sink share one device
            self._set_references(block)
        block.set_samp_rate(self.radio.rate)
        return block

    def _prepare(self, block: Any) -> None:
        # What start() throws in a flowgraph's thread leaves the other threads waiting for ever.
        block.start()
        block.stop()
        # A B2xx chooses its clock by the rate and the streams, and so rescales its time.
        if not self._is_prepared and self.radio.time_source not in (None, "internal", "none"):
            block.set_time_unknown_pps(_uhd().time_spec(0.0))
        self._is_prepared = True

    def _set_references(self, block: Any) -> None:
        clock, pulse = self.radio.clock_source, self.radio.time_source
        boards = range(block.get_num_mboards())
        for board in boards:
            if clock:
                _require_among("clock-source", clock, block.get_clock_sources(board))
                block.set_clock_source(clock, board)
            if pulse:
                _require_among("time-source", pulse, block.get_time_sources(board))
                block.set_time_source(pulse, board)
        deadline = time.monotonic() + _LOCK_SECONDS
        while clock not in (None, "internal") and not all(_is_locked(block, b) for b in boards):
            if time.monotonic() > deadline:
                raise RuntimeError(f"does not lock to the {clock} clock")
            time.sleep(0.1)

    def _tune(self, block: Any, port: int, side: str) -> Tuning:
        radio, gains = self.radio, block.get_gain_range(port)
        offset = [radio.lo_offset] if radio.lo_offset else []
        block.set_center_freq(_uhd().tune_request(getattr(radio, f"{side}_freq"), *offset), port)
        gains_db = gains.start(), gains.stop()
        block.set_gain(self.gain_db(side, gains_db), port)
        if antenna := getattr(radio, f"{side}_antenna"):
            _require_among("antenna", antenna, block.get_antennas(port))
            block.set_antenna(antenna, port)
        rate, frequency = block.get_samp_rate(), block.get_center_freq(port)
        return self.checked(Tuning(rate, frequency, block.get_gain(port), gains_db), side)


def open_input(address: str, options: Options) -> Endpoint:
    return RadioInput(Usrp, address, options)


def open_output(address: str, options: Options) -> Endpoint:
    return RadioOutput(Usrp, address, options)


def _uhd() -> Any:
    # UHD reads these as it loads. We count what its O, U and L stand for.
    os.environ.setdefault("UHD_LOG_CONSOLE_LEVEL", "warning")
    os.environ.setdefault("UHD_LOG_FASTPATH_DISABLE", "1")
    try:
        return import_module("gnuradio.uhd")
    except ImportError:
        raise RuntimeError("this GNU Radio has no gr-uhd; in conda, install gnuradio-uhd") from None


def _is_locked(block: Any, board: int) -> bool:
    if "ref_locked" not in block.get_mboard_sensor_names(board):
        return True
    return block.get_mboard_sensor("ref_locked", board).to_bool()


def _require_among(what: str, name: str, known: Sequence[str]) -> None:
    if name not in known:
        raise ValueError(f"has no {what} {name}, only {', '.join(known)}")
