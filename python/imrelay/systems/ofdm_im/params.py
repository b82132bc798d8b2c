"""Plain OFDM, OFDM with index modulation, and its dual mode."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ... import _core
from ...params.constellations import CONSTELLATION, order
from ...params.kinds import Choice, Integer, Real
from ...params.metrics import INDEX_ERROR_RATE, Metric
from ...params.parameters import Scope, param
from ...params.patterns import MAX_SUBCARRIERS, PATTERNS, Patterns, check_patterns, pattern_set
from ...params.single_link import SingleLink, soft_bits_param

SUBCARRIERS = Integer(1, MAX_SUBCARRIERS)

_SYMBOL_METRICS = {
    "sep": Metric(
        "spoilt_symbols",
        "symbols",
        "Symbol error probability",
        meaning="The paper's share of wrong symbols: all those of a wrong pattern, and the wrong "
        "labels of a right one.",
    ),
    "ser": Metric(
        "symbol_errors",
        "symbols",
        "Symbol error rate",
        meaning="The share of symbols whose subcarrier was not chosen, or was read wrongly.",
    ),
}


def _count_decisions(counts: Mapping[str, Any]) -> tuple[Any, Any]:
    """A subblock is one decision on its pattern, and one on each label of a right pattern."""
    labels = counts["symbols"] / counts["blocks"]
    wrong = counts["spoilt_symbols"] - (labels - 1) * counts["index_errors"]
    return wrong, counts["blocks"] + counts["symbols"]


_DECISION_ERROR_RATE = Metric(
    "wrong_decisions",
    "decisions",
    "Decision error rate",
    on_request=True,
    derive=_count_decisions,
    meaning="Wrong patterns, and wrong labels of a right one, over all these decisions.",
)


@dataclass(frozen=True, kw_only=True)
class Ofdm(SingleLink):
    """Plain OFDM, the baseline: every subcarrier carries a symbol."""

    name = "ofdm"

    n: int = param(4, SUBCARRIERS, "The subcarriers that bler counts as one block.", Scope.MODEL)
    mod: str = param("qpsk", CONSTELLATION, "Constellation.")

    def block_modulation(self, size: int) -> _core.Waveform:
        """Return the same modulation in subblocks of `size` subcarriers, not of one."""
        return OfdmIm(n=size, k=size, mod=self.mod).modulation()

    @property
    def subblock_size(self) -> int:
        return self.n

    @property
    def fields(self) -> tuple[int, int]:
        return 0, order(self.mod).bit_length() - 1

    def model_modulation(self) -> _core.Waveform:
        return self.block_modulation(self.n)

    def uncoded_model(self, metrics: frozenset[str]) -> _core.Model:
        return _core.OfdmImModel(self.model_modulation(), self.link_settings(metrics))

    def uncoded_metrics(self) -> Mapping[str, Metric]:
        return _SYMBOL_METRICS


@dataclass(frozen=True, kw_only=True)
class OfdmIm(SingleLink):
    """OFDM with index modulation: the choice of k active subcarriers among n carries bits."""

    name = "ofdm-im"

    n: int = param(4, SUBCARRIERS, "Subcarriers in a subblock.")
    k: int = param(2, SUBCARRIERS, "Active subcarriers in a subblock.")
    mod: str = param("qpsk", CONSTELLATION, "Constellation.")
    patterns: Patterns | None = param(
        None,
        PATTERNS,
        "The pattern of each index value, with subcarrier 0 on the left, in place of lexicographic "
        "order. Such a table is searched entry by entry.",
    )
    detector: str = param(
        "ml",
        Choice("ml", "llr", "greedy", "ml-equalised", "llr-equalised", "greedy-equalised"),
        "ml finds the likeliest codeword, llr the most probable pattern, and greedy the "
        "subcarriers of most energy. Each -equalised form works on y/h, and takes the noise there "
        "to be the same on all subcarriers, at the subblock's mean SNR.",
        Scope.NODE,
    )
    unused: str = param(
        "best",
        Choice("best", "keep"),
        "Whether llr and greedy take the best legal pattern, or keep the k highest scores even "
        "if that pattern is never sent; its index bits are then zero.",
        Scope.NODE,
    )
    soft_bits: str = soft_bits_param()
    target_sep: float = param(
        1e-3, Real(1e-300, 1), "The SEP that theory's fewest_antennas must reach.", Scope.MODEL
    )

    def check(self) -> None:
        check_patterns(self.n, self.k, self.patterns)
        super().check()

    @property
    def fields(self) -> tuple[int, int]:
        index_bits = pattern_set(self.n, self.k, self.patterns).index_bits
        return index_bits, order(self.mod).bit_length() - 1

    def uncoded_model(self, metrics: frozenset[str]) -> _core.Model:
        return _core.OfdmImModel(self.modulation(), self.link_settings(metrics))

    def uncoded_metrics(self) -> Mapping[str, Metric]:
        metrics = {"index_error_rate": INDEX_ERROR_RATE, **_SYMBOL_METRICS}
        metrics["decision_error_rate"] = _DECISION_ERROR_RATE
        if self.detector.startswith("greedy"):
            metrics["pep"] = Metric("outscored", "blocks", "Pairwise error probability", self.k)
        return metrics


@dataclass(frozen=True, kw_only=True)
class DualMode(OfdmIm):
    """Dual-mode OFDM-IM: the other n − k subcarriers use a second constellation."""

    name = "dm-ofdm-im"

    k: int = param(2, SUBCARRIERS, "Subcarriers of the first constellation in a subblock.")
    mod: str = param(
        "qpsk", Choice("bpsk", "qpsk", "16qam"), "The first constellation; the second follows."
    )
    detector: str = param(
        "ml", Choice("ml", "llr"), "Maximum likelihood, or the most probable pattern.", Scope.NODE
    )
