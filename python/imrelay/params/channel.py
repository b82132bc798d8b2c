"""The simulated channel's parameters, and the core's settings that follow from them."""

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

from .. import _core
from .delay_lines import DELAY_LINES
from .impairments import HARDWARE, Impairments
from .kinds import Choice, Integer, Maybe, OrNone, Real, Switch
from .measured import MeasuredChannel, OrMeasured
from .parameters import Scope, checked, param

BURST_POWER = 0.04  # the mean power of every node's bursts, which is 14 dB below full scale
MAX_ECHO_DELAY = 4096
SEED = Integer(0, 2**64 - 1)
FFT_SIZE = Integer(2, 1 << 16)
SAMPLES = Integer(0, 2**40)

_NODE = Scope.LINK_NODE


@dataclass(frozen=True, kw_only=True)
class Channel(Impairments):
    """What each hop does to the signal. Every profile has a mean power gain of 1."""

    snr: float | None = param(
        30.0,
        OrNone(Real(-100, 300, "dB")),
        "A burst's mean power over the noise in the whole sample rate, in dB, on each hop.",
        _NODE,
    )
    channel: str | MeasuredChannel = param(
        "awgn",
        OrMeasured(Choice("awgn", "multipath", *DELAY_LINES)),
        "No fading, equal taps a sample apart, a delay line of 3GPP TR 38.901, or a file of --csi.",
        _NODE,
    )
    taps: int = param(4, Integer(1, MAX_ECHO_DELAY), "Taps of the multipath channel.", _NODE)
    rician_k: float = param(
        0.0,
        Real(0, 1e6, "linear"),
        "Power of a line of sight on the first multipath tap, over all scattered power (linear).",
        _NODE,
    )
    static: bool = param(
        False, Switch(), "Draw the fading once, and not anew for each period of the source.", _NODE
    )
    doppler: float = param(
        0.0,
        Real(0, 1e9, "Hz"),
        "Largest Doppler shift in Hz, up to the sample rate over 64. The fading then moves "
        "steadily with Jakes's spectrum, each echo as a sum of 32 waves.",
        _NODE,
    )
    delay_spread: float | None = param(
        None,
        Maybe(Real(0, 10, "s")),
        "RMS delay spread of a TDL, in seconds (one sample). The last echo must come within 4096 "
        "samples.",
        _NODE,
    )
    sample_rate: float = param(1e6, Real(1, 1e11, "Hz"), "Samples a second.", _NODE)
    cfo: float = param(
        0.0,
        Real(-1024, 1024),
        "Carrier offset, in subcarrier spacings, up to half the FFT size.",
        _NODE,
    )
    ppm: float = param(
        0.0,
        Real(-1000, 1000, "ppm"),
        "How much faster the sender's clock runs, in parts per million.",
        _NODE,
    )
    delay: float = param(0.0, Real(0, 1e6), "Delay of each hop, in samples or parts of one.", _NODE)
    carrier_freq: float = param(
        915e6,
        Real(1, 1e11, "Hz"),
        "The carrier in Hz, at which the crystal error of --hardware becomes a --cfo.",
        _NODE,
        added=True,
    )

    def check(self) -> None:
        fades = self.channel != "awgn"
        self.require(fades or not self.doppler, "doppler", "needs a channel that fades, not awgn")
        self.require(not (self.static and self.doppler), "doppler", "does not go with static")
        is_measured = isinstance(self.channel, MeasuredChannel)
        self.require(not (is_measured and self.doppler), "doppler", "does not go with a file")
        most = self.sample_rate / 64
        self.require(self.doppler <= most, "doppler", f"must be at most sample-rate/64 = {most:g}")
        self.require(
            self.channel == "multipath" or not self.rician_k,
            "rician_k",
            "needs channel = multipath",
        )
        if self.delay_spread is not None:
            self.require(self.channel in DELAY_LINES, "delay_spread", "needs a tdl channel")
            most = MAX_ECHO_DELAY / max(DELAY_LINES[str(self.channel)].delays) / self.sample_rate
            self.require(
                self.delay_spread < most,
                "delay_spread",
                f"must be under {most:.3g} seconds, which puts the last echo at the limit of "
                f"{MAX_ECHO_DELAY} samples",
            )

    @property
    def snr_db(self) -> float:
        return math.inf if self.snr is None else self.snr

    def with_hardware(self, fft_size: int) -> Self:
        """Return the channel with its `hardware`'s figures in the settings at their default."""
        if not self.hardware:
            return self
        figures = dict(HARDWARE[self.hardware])
        spacing = self.sample_rate / fft_size
        figures["cfo"] = (self.ppm or figures["ppm"]) * 1e-6 * self.carrier_freq / spacing
        changes: Any = {
            each.name: figures[each.name]
            for each in self.parameters()
            if each.name in figures and getattr(self, each.name) == each.default
        }
        if abs(changes.get("cfo", 0)) > min(fft_size / 2, 1024):
            rule = "takes this radio's crystal error beyond half the sample-rate"
            self.require(False, "carrier_freq", rule)
        return dataclasses.replace(self, hardware=None, **changes)

    def oscillator(self, fft_size: int) -> Any:
        half = checked("fft_size", fft_size, FFT_SIZE) / 2
        self.require(abs(self.cfo) <= half, "cfo", f"must be within half the FFT size, ±{half:g}")
        return _core.Oscillator(self.cfo / (2 * half), self.ppm)

    def propagation(
        self,
        seed: int,
        period: int = 0,
        hold_start: int = 0,
        gain_db: float = 0.0,
        response: Sequence[complex] | None = None,
        tap_decay_db: float = 0.0,
    ) -> Any:
        """Return one link, whose fading is redrawn at samples `hold_start` + i × `period`.

        A `response` is a fixed impulse response, a tap a sample, in place of the profile.
        """
        if response is None:
            echoes = self._echoes(checked("tap_decay_db", tap_decay_db, Real(0, 100, "dB")))
        else:
            echoes = [_core.Echo(delay, complex(tap)) for delay, tap in enumerate(response)]
        period = checked("period", period, SAMPLES)
        return _core.Propagation(
            echoes=echoes,
            gain_db=checked("gain_db", gain_db, Real(-math.inf, math.inf, "dB")),
            delay=self.delay,
            doppler=self.doppler / self.sample_rate,
            hold=0 if self.static else period,
            hold_start=checked("hold_start", hold_start, SAMPLES),
            seed=checked("seed", seed, SEED),
        )

    def _echoes(self, tap_decay_db: float) -> list[Any]:
        if isinstance(self.channel, MeasuredChannel):
            taps = enumerate(self.channel.taps)
            return [_core.Echo(delay, measured=gains.T.tolist()) for delay, gains in taps]
        if self.channel == "awgn":
            return [_core.Echo(0, fixed=1)]
        if self.channel == "multipath":
            scattered = 1 / (1 + self.rician_k)
            shape = [10 ** (-tap_decay_db * delay / 10) for delay in range(self.taps)]
            scale = scattered / sum(shape)
            return [
                _core.Echo(delay, 0, 0 if delay else 1 - scattered, scale * power)
                for delay, power in enumerate(shape)
            ]
        line = DELAY_LINES[self.channel]
        spread = 1 if self.delay_spread is None else self.delay_spread * self.sample_rate
        powers = [10 ** (power_db / 10) for power_db in line.powers_db]
        echoes = []
        for index, (delay, power) in enumerate(zip(line.delays, powers, strict=True)):
            part = "direct_power" if line.line_of_sight and index == 0 else "scattered_power"
            echoes.append(_core.Echo(delay * spread, **{part: power / sum(powers)}))
        return echoes
