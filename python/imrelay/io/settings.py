"""The flags of a radio, and the arguments that name one."""

from dataclasses import dataclass

from ..params.kinds import Integer, Kind, Maybe, ParameterError, Real, Several, Switch
from ..params.parameters import Scope, Settings, param

DEFAULT_SAMPLE_RATE = 1e6
PADDING = 64
MAX_RATIO = 64  # of a radio's rate to the link's
OCCUPIED = 53 / 64  # the signal's width, over the link's rate
AUTO = "auto"


class Word(Kind):
    """A name that only the device knows."""

    metavar = "NAME"

    def parse(self, value: object) -> str:
        if not (isinstance(value, str) and value.strip() and value.isprintable()):
            raise ValueError("must be a name")
        return value.strip()


class Offset(Kind):
    """A frequency, or "auto"."""

    metavar = f"{AUTO}|HZ"

    def parse(self, value: object) -> float | str:
        if isinstance(value, str) and value.strip().lower() == AUTO:
            return AUTO
        try:
            return Real(-1e11, 1e11, "Hz").parse(value)
        except ValueError as error:
            raise ValueError(f"{error}, or {AUTO}") from None


_NODE = Scope.LINK_NODE
_HERTZ = Maybe(Real(1, 1e11, "Hz"))
_GAIN = Maybe(Real(-200, 200, "dB"))
_WORD = Maybe(Word())
_CHANNEL = Integer(0, 63)


@dataclass(frozen=True, kw_only=True)
class Radio(Settings):
    sample_rate: float | None = param(None, _HERTZ, "The link's samples a second (1e6).", _NODE)
    radio_rate: float | None = param(
        None,
        _HERTZ,
        "The rate of the radio or raw recording, if it is higher: up to 64 times the link's. "
        "--padding and --tx-delay count its samples.",
        _NODE,
    )
    offset: float | str = param(
        0.0, Offset(), "Hz from the centre of the radio's band to the signal; auto finds it.", _NODE
    )
    swap_iq: bool = param(False, Switch(), "The radio or recording has Q before I.", _NODE)
    tx_freq: float | None = param(
        None, _HERTZ, "The frequency to send on, in Hz. Nothing transmits without it.", _NODE
    )
    rx_freq: float | None = param(None, _HERTZ, "The frequency to receive on, in Hz.", _NODE)
    tx_gain: float | None = param(
        None, _GAIN, "The transmitter's gain in dB; by default its least.", _NODE
    )
    rx_gain: float | None = param(
        None, _GAIN, "The receiver's gain in dB; by default the middle of its range.", _NODE
    )
    tx_antenna: str | None = param(None, _WORD, "The connector that sends, such as TX/RX.", _NODE)
    rx_antenna: str | None = param(None, _WORD, "The connector that receives, such as RX2.", _NODE)
    tx_channel: int = param(0, _CHANNEL, "The device's channel that transmits.", _NODE)
    rx_channels: tuple[int, ...] = param(
        (0,), Several(_CHANNEL, 16), "The device's channels that receive, each an antenna.", _NODE
    )
    clock_source: str | None = param(
        None,
        _WORD,
        "The 10 MHz reference: internal, external or gpsdo. A USRP must lock within 3 s.",
        _NODE,
    )
    time_source: str | None = param(
        None,
        _WORD,
        "The pulse per second, which zeroes a USRP's time: internal, external or gpsdo.",
        _NODE,
    )
    lo_offset: float = param(
        0.0,
        Real(-1e9, 1e9, "Hz"),
        "Hz between the carrier and the local oscillator, to move its leakage out of the band. "
        "On a soapy: radio the host shifts the signal back, so --radio-rate must leave room.",
        _NODE,
    )
    backoff_db: float = param(
        0.0,
        Real(-20, 100, "dB"),
        "Lower the samples sent by this many dB, from their usual 14 dB below full scale.",
        _NODE,
    )
    padding: int = param(
        PADDING,
        Integer(0, 1 << 20),
        "Zeros around each burst, while the transmitter settles. They come out of the turnaround.",
        _NODE,
    )
    tx_delay: int = param(
        0, Integer(-(1 << 20), 1 << 20), "Samples added to each burst's time.", _NODE
    )

    def check(self) -> None:
        distinct = len(set(self.rx_channels)) == len(self.rx_channels)
        self.require(distinct, "rx_channels", "must not name a channel twice")
        rule = f"must be from 1 to {MAX_RATIO} times the sample-rate of {self.link_rate:.10g}"
        self.require(1 <= self.ratio <= MAX_RATIO, "radio_rate", rule)

    @property
    def link_rate(self) -> float:
        return self.sample_rate or DEFAULT_SAMPLE_RATE

    @property
    def rate(self) -> float:
        """The device's own samples a second."""
        return self.radio_rate or self.link_rate

    @property
    def ratio(self) -> float:
        return self.rate / self.link_rate

    @property
    def offset_hz(self) -> float:
        """The offset as far as it is known beforehand."""
        return 0.0 if isinstance(self.offset, str) else self.offset


def device_arguments(endpoint: str, address: str, node: str) -> dict[str, str]:
    """Return the pairs of KEY=VALUE,... With none, a library would take any radio it finds."""
    items = [item.partition("=") for item in address.split(",") if item.strip()]
    pairs = {key.strip(): value.strip() for key, _, value in items}
    if not address.isprintable() or not any(key and value for key, value in pairs.items()):
        example = "type=b200 or serial=..." if endpoint == "uhd" else "driver=lime"
        rule = f"must name the device, as in {endpoint}:{example}"
        raise ParameterError("endpoint", f"{endpoint}:{address}", rule)
    if pairs.get("driver") == "imrelay" and node:
        pairs.setdefault("node", node)
    return pairs
