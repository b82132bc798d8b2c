"""What a real radio suffers besides fading, offsets and white noise."""

import cmath
import functools
import hashlib
import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .. import _core
from .kinds import Choice, File, Integer, Kind, Maybe, Real, Several
from .parameters import Scope, Settings, param

# Each figure has its source. A fault for which we found no figure is left out.
HARDWARE: Mapping[str, Mapping[str, float]] = {
    # Ettus Research's B200/B210 specification: 12 bits, ±2 ppm, sideband suppression of 35 dB
    # (shared equally here between gain and phase) and LO suppression of 50 dB.
    "b200": {"adc_bits": 12, "ppm": 2, "iq_gain_db": 0.22, "iq_phase_deg": 1.44, "dc_db": -50},
    # The HackRF One's manual: 8 bits. Its makers' tracker, greatscottgadgets/hackrf: a crystal of
    # 20 ppm (#379), and one unit's mean I and Q of 6.5 and 2.5 steps with no antenna (#1525).
    "hackrf": {"adc_bits": 8, "ppm": 20, "dc_db": -11.3},
    # The RTL2832U gives 8 bits, and a user reports 85 ppm (greatscottgadgets/hackrf #379). The
    # R820T tuner is specified at −98 dBc/Hz, 10 kHz from the carrier: 0.18° over 10 kHz.
    "rtl-sdr": {"adc_bits": 8, "ppm": 85, "phase_noise_deg": 0.18},
}

_LEVEL = Real(-200, 100, "dB")
_param = functools.partial(param, scope=Scope.LINK_NODE, added=True)


class LevelAt(Kind):
    """A level in dB and a frequency in subcarrier spacings, as in 10@-5.5."""

    metavar = "DB@SPACINGS"

    def parse(self, value: object) -> tuple[float, float]:
        parts = value.split("@") if isinstance(value, str) else value
        if not isinstance(parts, list | tuple) or len(parts) != 2:
            raise ValueError("must give dB and subcarrier spacings, as in 10@-5.5")
        return _LEVEL.parse(parts[0]), Real(-32768, 32768).parse(parts[1])

    def format(self, value: tuple[float, float]) -> str:
        return "@".join(map(str, value))


class RecordingName(Kind):
    metavar = "FILE"

    def parse(self, value: object) -> str:
        return str(File().parse(value))

    def fingerprint(self, value: str) -> str:
        if not Path(value).is_file():  # its type may come first, as in ci16:name
            return value
        with Path(value).open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()


_BANDS = Maybe(Several(LevelAt(), 16))


@dataclass(frozen=True, kw_only=True)
class Impairments(Settings):
    """Interference, and the faults of a radio. Levels are in dB over a burst's mean power."""

    hardware: str | None = _param(
        None,
        Maybe(Choice(*HARDWARE)),
        "This radio's published faults, in each setting that is left at its default.",
    )
    tone: tuple[tuple[float, float], ...] | None = _param(
        None,
        _BANDS,
        "Steady tones. 10@5.3 is 10 dB over a burst, 5.3 subcarrier spacings above the carrier.",
    )
    narrowband: tuple[tuple[float, float], ...] | None = _param(
        None, _BANDS, "Bands of Gaussian noise, each with its level and frequency as in --tone."
    )
    narrowband_width: float = _param(
        2.0, Real(0.01, 65536), "The width of each band, in subcarrier spacings."
    )
    impulse_db: float | None = _param(
        None, Maybe(_LEVEL), "Impulses of noise, this far over a burst while they last."
    )
    impulse_length: int = _param(6, Integer(1, 1 << 20), "Samples in an impulse.")
    impulse_interval: float = _param(
        3000.0, Real(1, 1e12), "Mean samples from one impulse to the next."
    )
    interference: str | None = _param(
        None,
        Maybe(RecordingName()),
        "A recording that is added in a loop, sample for sample. Of a long one, the loudest 2^22 "
        "samples are used.",
    )
    interference_db: float = _param(0.0, _LEVEL, "That recording's mean power, in dB over a burst.")
    phase_noise_deg: float = _param(
        0.0, Real(0, 180, "degrees"), "The receiver's phase noise, RMS."
    )
    phase_noise_bandwidth: float = _param(
        10e3,
        Real(1e-3, 1e9, "Hz"),
        "Where the phase noise is 3 dB down, in Hz. It then falls by 20 dB a decade.",
    )
    iq_gain_db: float = _param(0.0, Real(-20, 20, "dB"), "The receiver's gain in Q over I.")
    iq_phase_deg: float = _param(
        0.0, Real(-80, 80, "degrees"), "How far I and Q are off quadrature."
    )
    dc_db: float | None = _param(
        None, Maybe(_LEVEL), "The receiver's DC offset, in dB over a burst."
    )
    adc_bits: int | None = _param(
        None,
        Maybe(Integer(1, 24)),
        "Bits of the receiver's converter, which clips at ±1, 14 dB above a burst.",
    )
    pa_backoff_db: float | None = _param(
        None,
        Maybe(Real(-20, 60, "dB")),
        "How far a burst is under the saturation of the sender's amplifier, which follows Rapp's "
        "model with a smoothness of 2.",
    )

    def dc(self, signal_power: float) -> complex:
        """Return the receiver's DC offset, which is the same in I and Q."""
        return cmath.rect(math.sqrt(_power(self.dc_db, signal_power)), math.pi / 4)

    def in_core_units(self, fft_size: int, sample_rate: float, signal_power: float) -> Any:
        """Return the `_core.Impairments`, which lack the recording's samples."""
        interferers = []
        for name, width in (("tone", 0), ("narrowband", self.narrowband_width)):
            for level_db, at in getattr(self, name) or ():
                half = fft_size / 2
                self.require(abs(at) <= half, name, f"must lie within ±{half:g} spacings")
                self.require(width <= fft_size, "narrowband_width", f"must be at most {fft_size}")
                power = _power(level_db, signal_power)
                interferers.append(_core.Interferer(at / fft_size, power, width / fft_size))
        rf = _core.Impairments()
        rf.interferers = interferers
        rf.impulse_power = _power(self.impulse_db, signal_power)
        rf.impulse_length, rf.impulse_interval = self.impulse_length, self.impulse_interval
        rf.phase_noise = math.radians(self.phase_noise_deg)
        rf.phase_noise_bandwidth = self.phase_noise_bandwidth / sample_rate
        # Q = g (Im x cos φ − Re x sin φ) makes a x + b conj(x); the common gain a is left out.
        skew = cmath.rect(10 ** (self.iq_gain_db / 20), math.radians(self.iq_phase_deg))
        rf.image = (1 - skew) / (1 + skew.conjugate())
        rf.adc_bits = self.adc_bits or 0
        rf.saturation_power = _power(self.pa_backoff_db, signal_power)
        return rf


def _power(level_db: float | None, reference: float) -> float:
    return 0.0 if level_db is None else reference * 10 ** (level_db / 10)
