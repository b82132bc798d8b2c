"""Cognitive radio on the subcarriers that OFDM-IM leaves idle, and its two baselines."""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from ... import _core
from ...params.code import CODE, CODE_HELP, Code
from ...params.constellations import CONSTELLATION, order
from ...params.kinds import Choice, Integer, Maybe, OrNone, Real, Several
from ...params.metrics import BER, BLER, INDEX_ERROR_RATE, OUTAGE, Metric
from ...params.parameters import Scope, param
from ...params.patterns import MAX_SUBCARRIERS, pattern_set
from ...params.scheme import Scheme
from ...params.snr import DECIBELS

MAX_USERS = 256
MAX_ANTENNAS = 8
MAX_VECTORS = 1 << 16  # several antennas try every vector of symbols
PAPERS_RICIAN_K = 5.0

Powers = tuple[float, ...]
_POWERS = Several(Real(1e-6, 1e6, "linear"), MAX_USERS)
_SECONDARY_BER = Metric(
    "secondary_errors",
    "secondary_bits",
    "Secondary bit error rate",
    meaning="The share of the secondary user's bits that are wrong, where it sends.",
)


def _code() -> Code | str | None:
    return param(None, CODE, CODE_HELP, Scope.LINK_SIGNAL)


def _min_frames() -> int:
    help = "For the secondary's sake, the source adds filler up to this many full frames."
    return param(0, Integer(0, 1 << 40), help, Scope.LINK_NODE)


def _link(terminals: str) -> Powers:
    return param(
        (1.0,),
        _POWERS,
        f"Mean power from {terminals}: one value, or one for each user.",
        Scope.MODEL,
    )


@dataclass(frozen=True, kw_only=True)
class _Users(Scheme):
    """Pairs of users with subcarriers of their own, and links named var_*."""

    mod: str = param("bpsk", CONSTELLATION, "The primary user's constellation.")
    users: int = param(
        1, Integer(1, MAX_USERS), "Pairs of users, each with its own subcarriers.", Scope.MODEL
    )
    outage_snr_db: float = param(
        5.0,
        DECIBELS,
        "The primary is in outage on a subcarrier below this SNR.",
        Scope.MODEL,
        added=True,
    )

    def check(self) -> None:
        super().check()
        for link in self._links():
            rule = f"must list one value, or one for each of --users {self.users}"
            self.require(len(getattr(self, link)) in (1, self.users), link, rule)

    def powers_by_user(self) -> list[dict[str, float]]:
        """Return each user's mean link powers, keyed h1, g2 and so on."""
        given = {link.removeprefix("var_"): getattr(self, link) for link in self._links()}
        return [
            {link: values[user % len(values)] for link, values in given.items()}
            for user in range(self.users)
        ]

    def _outage_snr(self, metrics: frozenset[str]) -> float:
        return 10 ** (self.outage_snr_db / 10) if "outage" in metrics else 0.0

    def _core_powers(self) -> list[_core.CrLinkPowers]:
        return [_core.CrLinkPowers(**powers) for powers in self.powers_by_user()]

    def _links(self) -> list[str]:
        return [each.name for each in dataclasses.fields(self) if each.name.startswith("var_")]


@dataclass(frozen=True, kw_only=True)
class WithSecondary(_Users):
    """What im-cr and ofdm-cr have in common."""

    secondary_mod: str | None = param(
        None, Maybe(CONSTELLATION), "The secondary user's constellation (that of --mod)."
    )
    var_g1: Powers = _link("the primary to the secondary transmitter")
    var_g2: Powers = _link("the secondary transmitter to the primary receiver")
    var_g3: Powers = _link("the secondary transmitter to its receiver")
    rician_k: float = param(
        PAPERS_RICIAN_K,
        Real(0, 1e6, "linear"),
        "Rician factor of the link g1, linear.",
        Scope.MODEL,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.secondary_mod == self.mod:  # one spelling, so that link profiles agree
            object.__setattr__(self, "secondary_mod", None)

    @property
    def mods(self) -> tuple[str, str]:
        """The constellations of the primary and the secondary user."""
        return self.mod, self.secondary_mod or self.mod


@dataclass(frozen=True, kw_only=True)
class _RelayedIm(_Users):
    n: int = param(4, Integer(2, MAX_SUBCARRIERS), "Subcarriers in a subblock.")
    k: int = param(
        2, Integer(1, MAX_SUBCARRIERS - 1), "Subcarriers of a subblock that the primary user takes."
    )
    antennas: int = param(1, Integer(1, MAX_ANTENNAS), "Antennas at every node.", Scope.MODEL)
    var_h1: Powers = _link("the primary transmitter to the relay")
    var_h2: Powers = _link("the relay to the primary receiver")

    @property
    def mods(self) -> tuple[str, str]:
        return self.mod, self.mod

    def check(self) -> None:
        super().check()
        self.require(self.k < self.n, "k", f"must be below n = {self.n}, to leave some idle")
        points = max(map(order, self.mods))
        most = int(math.log2(MAX_VECTORS) // math.log2(points))
        rule = f"must be at most {most} with {points} points, as detection tries every vector"
        self.require(self.antennas <= most, "antennas", rule)

    def subblock(self) -> _core.SharedSubblock:
        """Return the mappers and detectors of both users."""
        constellations = map(_core.Constellation, self.mods)
        return _core.SharedSubblock(pattern_set(self.n, self.k), *constellations, self.antennas)

    def metrics(self) -> Mapping[str, Metric]:
        return {"ber": BER, "bler": BLER, "index_error_rate": INDEX_ERROR_RATE, "outage": OUTAGE}

    @property
    def index_bits(self) -> int:
        return math.comb(self.n, self.k).bit_length() - 1

    def bits_per_subcarrier(self) -> float:
        return (self.index_bits + self.k * self.antennas * math.log2(order(self.mod))) / self.n


@dataclass(frozen=True, kw_only=True)
class ImAf(_RelayedIm):
    """OFDM-IM through a fixed-gain relay: im-cr without its secondary user."""

    name = "im-af"

    def model(self, metrics: frozenset[str]) -> _core.Model:
        return _core.ImCrModel(
            self.subblock(), self._core_powers(), None, self._outage_snr(metrics)
        )


@dataclass(frozen=True, kw_only=True)
class ImCr(WithSecondary, _RelayedIm):
    """Cognitive radio: a secondary user on the subcarriers that relayed OFDM-IM leaves idle."""

    name = "im-cr"
    link_defaults: ClassVar[Mapping[str, object]] = {
        "detector": "ml3",
        "sensing": "ml",
        "sensing_threshold_db": 6.0,
    }
    added_to_link = frozenset({"users", "antennas"})

    users: int = param(
        1,
        Integer(1, MAX_USERS),
        "Secondary users, each on subblocks of its own. At link level they have --id 1, 2, ..., "
        "and are at most 30, and as many as a symbol has subblocks.",
    )
    antennas: int = param(
        1, Integer(1, MAX_ANTENNAS), "Antennas at every node; each sends symbols of its own."
    )
    var_h3: Powers = _link("the relay to the secondary receiver")
    detector: str = param(
        "ml1",
        Choice("ml1", "ml2", "ml3", "near-ml1", "near-ml2", "llr"),
        "The primary receiver trusts its estimate of the secondary's channel (ml1), knows only "
        "its power (ml2), or allows for the error (ml3). near-ml1, near-ml2 and llr, which sums "
        "over the points, take the k best subcarriers; an illegal pattern's index is its rank, "
        "wrapped.",
        Scope.NODE,
    )
    csi_error: float = param(
        0.0, Real(0, 1e6, "linear"), "Variance of the error in the estimate of g2.", Scope.MODEL
    )
    sensing: str = param(
        "perfect",
        Choice("perfect", "ml", "energy"),
        "How the secondary transmitter finds the best legal pattern: it is told, it knows its "
        "channel (ml), or it does not (energy). No node that runs alone can be told.",
        Scope.NODE,
    )
    sensing_threshold_db: float | None = param(
        None,
        OrNone(Real(-200, 200, "dB")),
        "The secondary is silent when it receives the primary below this SNR: a subblock's in sim, "
        "and a frame's at link level.",
        Scope.NODE,
    )
    code: Code | str | None = _code()
    relay: str = param(
        "fixed", Choice("fixed", "variable"), "The relay's gain rule.", Scope.LINK_SIGNAL
    )
    min_frames: int = _min_frames()

    @property
    def threshold(self) -> float:
        """The least SNR, linear, at which the secondary user sends."""
        return 0.0 if self.sensing_threshold_db is None else 10 ** (self.sensing_threshold_db / 10)

    def core_detector(self) -> _core.CrDetector:
        return getattr(_core.CrDetector, self.detector.replace("-", "_"))

    def core_sensing(self) -> _core.CrSensing | None:
        """Return the rule, or None if the secondary transmitter is told the pattern."""
        return None if self.sensing == "perfect" else getattr(_core.CrSensing, self.sensing)

    def model(self, metrics: frozenset[str]) -> _core.Model:
        secondary = _core.CrSecondaryUser(
            detector=self.core_detector(),
            sensing=self.core_sensing(),
            threshold=self.threshold,
            rician_k=self.rician_k,
            csi_error=self.csi_error,
        )
        return _core.ImCrModel(
            self.subblock(), self._core_powers(), secondary, self._outage_snr(metrics)
        )

    def metrics(self) -> Mapping[str, Metric]:
        return {
            **super().metrics(),
            "secondary_ber": _SECONDARY_BER,
            "sensing_error_rate": Metric(
                "sensing_errors",
                "secondary_blocks",
                "Sensing error rate",
                meaning="The share of wrongly sensed subblocks, among those in which it sends.",
            ),
            "silent_rate": Metric(
                "silent_blocks",
                "blocks",
                "Share of silent subblocks",
                meaning="The share of subblocks in which the secondary user does not send.",
            ),
        }


@dataclass(frozen=True, kw_only=True)
class OfdmCr(WithSecondary):
    """The baseline of im-cr: a secondary user relays plain OFDM and adds its own symbols."""

    name = "ofdm-cr"

    xi: float = param(
        0.75, Real(0, 1, "fraction"), "The primary's share of the power that is relayed."
    )
    detector: str = param(
        "joint",
        Choice("joint", "single"),
        "Whether the primary receiver searches both users' symbols, or its own alone.",
        Scope.NODE,
    )
    code: Code | str | None = _code()
    min_frames: int = _min_frames()

    def model(self, metrics: frozenset[str]) -> _core.Model:
        settings = _core.OfdmCrSettings(
            self.xi, self.rician_k, self.detector == "joint", self._outage_snr(metrics)
        )
        return _core.OfdmCrModel(
            *map(_core.Constellation, self.mods), self._core_powers(), settings
        )

    def metrics(self) -> Mapping[str, Metric]:
        return {"ber": BER, "bler": BLER, "secondary_ber": _SECONDARY_BER, "outage": OUTAGE}

    def bits_per_subcarrier(self) -> float:
        return math.log2(order(self.mod))
