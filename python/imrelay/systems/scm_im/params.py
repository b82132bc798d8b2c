"""Subcarrier mapping at a relay, signalled by index modulation."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from ... import _core
from ...params.code import CODE, CODE_HELP, Code
from ...params.conditions import HOP_GAINS, MAX_HOPS, Faded, powers_of
from ...params.constellations import order
from ...params.kinds import Choice, Integer, Maybe, Real, Several
from ...params.metrics import BER, OUTAGE, Metric
from ...params.parameters import Scope, param
from ...params.single_link import MAX_ANTENNAS

MAX_CHUNKS = 64
MAX_EXPLICIT_CHUNKS = 20
MAX_BLOCK = 1 << 14  # subcarriers

# Every PSK here has a point at angle 0, so qpsk and 4psk are one constellation.
_PSK = ("bpsk", "qpsk", "8psk", "16psk", "32psk", "64psk")
_QAM = ("16qam", "64qam", "256qam")


@dataclass(frozen=True, kw_only=True)
class ScmIm(Faded):
    """A relay pairs the chunks of two hops, and signals their order by rotating them."""

    name = "scm-im"
    link_defaults: ClassVar[Mapping[str, object]] = {"af_gain": "mean-power", "chunk_pilots": 8}
    added_to_link = frozenset({"hops"})

    n: int = param(4, Integer(2, MAX_CHUNKS), "Chunks in a block.")
    chunk: int = param(
        1, Integer(1, 4096), "Adjacent subcarriers in a chunk; a block may have 16,384 in all."
    )
    mod: tuple[str, ...] = param(
        ("bpsk",),
        Several(Choice(*_PSK, *_QAM), MAX_CHUNKS),
        "One constellation, or n of them for adaptive modulation, the weakest pair's first.",
    )
    pairing: str = param(
        "btb",
        Choice("btb", "btw"),
        "The best chunk goes into the best slot (btb), or into the worst (btw), and so on.",
        Scope.NODE,
    )
    signalling: str = param(
        "index",
        Choice("index", "explicit", "ideal", "none"),
        "The destination learns the order from the rotations (index), from added symbols "
        "(explicit, for n up to 20), or for free (ideal). With none the relay does not reorder.",
    )
    detector: str = param(
        "ml",
        Choice("ml", "ml-weighted", "greedy", "greedy-gain"),
        "ml takes the order of least total distance (eq. 7), and ml-weighted, which is true ML, "
        "divides each distance by its noise. greedy gives each slot, by falling SNR, the nearest "
        "mode that is left. greedy-gain goes by channel gain, and so needs no noise variance.",
        Scope.NODE,
    )
    af_gain: str = param(
        "semi-blind",
        Choice("semi-blind", "mean-power"),
        "The relay's fixed gain: G² is the mean of 1/(|H1|² + N0) for semi-blind, and 1/(1 + N0) "
        "for mean-power.",
        Scope.NODE,
    )
    power_loss: str = param(
        "relay",
        Choice("relay", "both"),
        "Who gives up power for explicit signalling: the relay, or the source too.",
        Scope.MODEL,
    )
    sig_path: str = param(
        "second-hop",
        Choice("second-hop", "slots", "weakest", "strongest"),
        "Explicit signalling crosses the second hop alone, or both hops of the slots in turn: "
        "as they lie, from the weakest second hop on, or from the strongest.",
        Scope.MODEL,
        added=True,
    )
    sig_mod: str | None = param(
        None,
        Maybe(Choice(*_PSK, *_QAM)),
        "Constellation of explicit signalling (the smallest of --mod).",
    )
    modes: str = param(
        "rotate",
        Choice("rotate", "offset"),
        "Whether the relay rotates each chunk, or shifts n = m² chunks of one QAM so that together "
        "they form a finer QAM.",
    )
    step_deg: float | None = param(
        None,
        Maybe(Real(-360, 360, "degrees")),
        "Degrees from one mode to the next. By default it is 360/(n M) for PSK, with the largest "
        "M. For QAM it is the multiple of 0.25, up to 45, that keeps the modes farthest apart.",
    )
    hops: int = param(
        2,
        Integer(2, MAX_HOPS),
        "Hops; at link level up to 8, and the relays have --id 1, 2, ... from the source on. Each "
        "later relay pairs the cascade so far with its next hop, and does not rotate.",
    )
    hop_gains_db: tuple[float, ...] | None = param(
        None, HOP_GAINS, "Mean gain of each hop (0,0).", Scope.NODE, added=True
    )
    antennas: int = param(1, Integer(1, MAX_ANTENNAS), "The destination's antennas.", Scope.MODEL)
    chunk_pilots: int = param(
        0,
        Integer(0, 1024),
        "Pilots that travel with each chunk. A link needs 2 or more; in sim, 0 is a known channel.",
    )
    code: Code | str | None = param(None, CODE, CODE_HELP, Scope.LINK_SIGNAL)

    def check(self) -> None:
        self.require(
            len(self.mod) in (1, self.n),
            "mod",
            f"lists {len(self.mod)} constellations; give one, or one for each of {self.n} chunks",
        )
        self.require(
            self.n * self.chunk <= MAX_BLOCK,
            "chunk",
            f"must be at most {MAX_BLOCK // self.n}, for a block of {MAX_BLOCK} subcarriers",
        )
        rule = f"must list a gain for each of the {self.hops} hops"
        self.require(len(self.hop_gains) == self.hops, "hop_gains_db", rule)
        if self.modes == "offset":
            is_qam = len(set(self.mod)) == 1 and self.mod[0] in _QAM
            self.require(is_qam, "mod", f"--modes offset needs one of {', '.join(_QAM)}")
            is_square = math.isqrt(self.n) ** 2 == self.n
            self.require(is_square, "n", "--modes offset needs a square: 4, 9, 16 and so on")
            self.require(self.step_deg is None, "step_deg", "needs --modes rotate")
        if self.signalling == "explicit":
            needs = "--signalling explicit needs"
            self.require(
                self.n <= MAX_EXPLICIT_CHUNKS, "n", f"{needs} at most {MAX_EXPLICIT_CHUNKS}"
            )
            self.require(self.hops == 2, "hops", f"{needs} 2")
            self.require(self.antennas == 1, "antennas", f"{needs} 1")
            self.require_known_channel("--signalling explicit")

    @property
    def hop_gains(self) -> list[float]:
        """The mean power of each hop."""
        return powers_of(self.hop_gains_db, self.hops)

    @property
    def constellations(self) -> tuple[str, ...]:
        """The name of each pair's constellation, from the weakest on."""
        return self.mod * (self.n // len(self.mod))

    @property
    def is_psk(self) -> bool:
        return all(name in _PSK for name in self.mod)

    @property
    def step(self) -> float:
        """The angle from one rotated mode to the next, in degrees."""
        if self.step_deg is not None:
            return self.step_deg
        return float(_core.scm_best_step(self.constellations))

    def core(self) -> _core.ScmScheme:
        """Return what the model works from."""
        return _core.ScmScheme(self.core_flags())

    def squared_gain(self, snr: float) -> float:
        """Return the relay's G² at a linear SNR."""
        rule = _core.AfGain.semi_blind if self.af_gain == "semi-blind" else _core.AfGain.fixed
        return float(_core.scm_squared_gain(rule, 1 / snr))

    def model(self, metrics: frozenset[str]) -> Any:
        self.require(
            self.signalling != "explicit" or not self.chunk_pilots,
            "chunk_pilots",
            "--signalling explicit needs 0 in sim",
        )
        is_known = not self.chunk_pilots or "outage" not in metrics
        self.require(is_known, "chunk_pilots", "--metric outage needs a known channel")
        return _core.ScmModel(
            self.core(),
            self.hop_gains,
            self.antennas,
            self.chunk_pilots,
            self.power_loss == "both",
            getattr(_core.ScmSignallingPath, self.sig_path.replace("-", "_")),
            self.conditions(metrics),
        )

    def metrics(self) -> Mapping[str, Metric]:
        order_errors = Metric(
            "order_errors",
            "blocks",
            "Order error rate",
            meaning="The share of blocks whose order is wrong anywhere.",
        )
        return {"ber": BER, "perm_error_rate": order_errors, "outage": OUTAGE}

    def bits_per_subcarrier(self) -> float:
        return sum(math.log2(order(name)) for name in self.mod) / len(self.mod)
