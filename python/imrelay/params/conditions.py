"""What a researcher changes in a paper's model: the fading, the hops, what the receiver knows."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from .. import _core
from .kinds import Choice, Integer, Maybe, ParameterError, Real, Several
from .parameters import Scope, param
from .scheme import Scheme
from .snr import DECIBELS

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray

MAX_HOPS = 16

HOP_GAINS = Maybe(Several(DECIBELS, MAX_HOPS))

Shape = tuple[int, int, int]  # antennas, subblocks, subcarriers
ChannelFunction = Callable[["np.random.Generator", Shape], "ArrayLike"]


@dataclass(frozen=True, kw_only=True)
class Faded(Scheme):
    """A scheme whose model may depart from Rayleigh fading that the receiver knows."""

    rician_k: float = param(
        0.0,
        Real(0, 1e6, "linear"),
        "Rician factor of every link, linear. The line of sight comes with the first tap.",
        Scope.MODEL,
        added=True,
    )
    csi_error: float = param(
        0.0,
        Real(0, 1e6),
        "Variance of e in the receiver's estimate h + e. It is complex Gaussian, and drawn anew "
        "for each antenna and subcarrier (or chunk, or slot, in a scheme that has those).",
        Scope.MODEL,
        added=True,
    )
    csi_pilots: int = param(
        0,
        Integer(0, 1 << 20),
        "Add N0/P to --csi-error, as a least-squares estimate from P pilots does.",
        Scope.MODEL,
        added=True,
    )
    outage_snr_db: float = param(
        5.0, DECIBELS, "A subcarrier below this SNR is in outage.", Scope.MODEL, added=True
    )

    @property
    def knows_channel(self) -> bool:
        return not (self.csi_error or self.csi_pilots)

    def require_known_channel(self, user: str) -> None:
        for name in ("csi_error", "csi_pilots"):
            self.require(not getattr(self, name), name, f"{user} needs a known channel")

    def conditions(self, metrics: frozenset[str]) -> _core.Conditions:
        threshold = 0.0
        if "outage" in metrics:
            self.require_known_channel("--metric outage")
            threshold = 10 ** (self.outage_snr_db / 10)
        return _core.Conditions(self.rician_k, self.csi_error, self.csi_pilots, threshold)


def powers_of(gains_db: tuple[float, ...] | None, hops: int) -> list[float]:
    """Return the mean power of each hop."""
    return [10 ** (gain / 10) for gain in gains_db or (0.0,) * hops]


class ModelChannel(Choice):
    """One of the model's own channels or, from Python, a `ChannelFunction`."""

    def parse(self, value: object) -> Any:
        if not callable(value):
            return super().parse(value)
        if not isinstance(value, Hashable):
            raise ValueError("must be hashable, as a function or a frozen dataclass is")
        return value

    def format(self, value: Any) -> str:
        return str(getattr(value, "__name__", value))


def draw_gains(function: ChannelFunction, seed: int, shape: Shape) -> "NDArray[np.complex64]":
    """Call a user's channel, and check what it gives."""
    import numpy as np

    shape = shape[0], shape[1], shape[2]
    gains = np.asarray(function(np.random.default_rng(seed), shape))
    name = getattr(function, "__name__", function)
    if gains.dtype.kind not in "biufc" or not (abs(gains) < 1e6).all():
        raise ParameterError("channel", name, "must return finite gains, below 1e6 in size")
    try:
        return np.ascontiguousarray(np.broadcast_to(gains, shape), np.complex64)
    except ValueError:
        rule = f"returned the shape {gains.shape}, which must broadcast to {shape}"
        raise ParameterError("channel", name, rule) from None
