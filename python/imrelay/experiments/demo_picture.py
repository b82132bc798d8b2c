"""The picture of `imrelay demo`: what the destination heard."""

import io
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .files import write_whole

_BINS = 256
_SYMBOLS_SHOWN = 32
_COLOUR = "#0b5394"

Samples = NDArray[np.complex64]


def draw_demo(path: Path, received: Samples, subcarriers: Samples, sample_rate: float) -> None:
    """`heard` are samples, and `subcarriers` equalised data subcarriers, a row a symbol."""
    from matplotlib.figure import Figure  # slow to load, so not before a refusal

    figure = Figure(figsize=(12, 3.7), layout="constrained")
    spectrum, activity, points = figure.subplots(1, 3, width_ratios=(1.3, 1.4, 1))
    _draw_spectrum(spectrum, received, sample_rate)

    activity.imshow(np.abs(subcarriers[:_SYMBOLS_SHOWN]), cmap="Blues", vmin=0, aspect="auto")
    activity.set(title="Active subcarriers", xlabel="Data subcarrier", ylabel="OFDM symbol")

    points.plot(subcarriers.real.flat, subcarriers.imag.flat, ".", ms=1.5, alpha=0.4, color=_COLOUR)
    points.set(title="Constellation (idle ones at 0)", xlabel="I", ylabel="Q", aspect="equal")
    points.set(xlim=(-1.7, 1.7), ylim=(-1.7, 1.7))

    picture = io.BytesIO()
    figure.savefig(picture, format=path.suffix[1:].lower(), dpi=100)
    write_whole(path, picture.getvalue())


def _draw_spectrum(axes: Any, received: Samples, sample_rate: float) -> None:
    segments = received[: len(received) // _BINS * _BINS].reshape(-1, _BINS) * np.hanning(_BINS)
    power = np.fft.fftshift(np.mean(np.abs(np.fft.fft(segments)) ** 2, axis=0))
    kilohertz = np.fft.fftshift(np.fft.fftfreq(_BINS, 1e3 / sample_rate))
    axes.plot(kilohertz, 10 * np.log10(power / power.max()), color=_COLOUR, linewidth=1)
    axes.set(title="Spectrum after both hops", xlabel="Frequency (kHz)", ylabel="Power (dB)")
    axes.grid(color="0.9")
