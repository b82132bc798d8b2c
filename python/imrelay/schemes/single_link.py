"""What the schemes share that are one waveform between a source and a destination."""

from dataclasses import dataclass

from .. import _core
from .base import Scheme
from .code import CODE, Code
from .kinds import Choice, Integer
from .parameters import Scope, param

MAX_ANTENNAS = 64
MAX_MODEL_FFT_SIZE = 4096

COMBINER = Choice("mrc", "sc")


@dataclass(frozen=True, kw_only=True)
class SingleLink(Scheme):
    """A waveform, which combines with any code, plain relay and number of antennas."""

    code: Code | None = param(None, CODE, "Convolutional code, by its octal generators.")
    relay: str = param(
        "none", Choice("none", "fixed", "variable"), "Gain rule of an amplify-and-forward relay."
    )
    combiner: str = param(
        "mrc", COMBINER, "How antennas are merged: maximum ratio, or selection.", Scope.NODE
    )
    antennas: int = param(1, Integer(1, MAX_ANTENNAS), "Receive antennas.", Scope.MODEL)
    channel: str = param(
        "iid",
        Choice("iid", "awgn", "multipath"),
        "Rayleigh fading on each subcarrier, none, or Rayleigh taps.",
        Scope.MODEL,
    )
    fft_size: int = param(
        128, Integer(1, MAX_MODEL_FFT_SIZE), "Subcarriers of the multipath channel.", Scope.MODEL
    )
    taps: int = param(
        10, Integer(1, MAX_MODEL_FFT_SIZE), "Taps of the multipath channel.", Scope.MODEL
    )
    grouping: str = param(
        "interleaved",
        Choice("interleaved", "localized"),
        "Whether a subblock is spread over the multipath channel or lies in one place.",
        Scope.MODEL,
    )

    def waveform(self) -> _core.Waveform:
        """Return the mapper and detector."""
        raise NotImplementedError

    @property
    def subblock_size(self) -> int:
        """Subcarriers in a subblock of the paper's model."""
        return int(self.waveform().subcarriers)

    def check(self) -> None:
        super().check()
        if self.channel == "multipath":
            size = self.subblock_size
            self.require(
                self.fft_size % size == 0,
                "fft_size",
                f"must be a multiple of the subblock's {size} subcarriers",
            )
            self.require(
                self.taps <= self.fft_size, "taps", f"must be at most fft-size = {self.fft_size}"
            )
