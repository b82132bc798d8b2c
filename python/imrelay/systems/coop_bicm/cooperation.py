"""The flags of coop-bicm, and what follows from them before any groups are chosen."""

from dataclasses import dataclass

from ...params.code import GENERATORS, Code, constraint_length
from ...params.conditions import Faded
from ...params.constellations import CONSTELLATION, order
from ...params.kinds import Choice, Integer, Maybe, OrNone, Real
from ...params.parameters import Scope, param
from ...params.single_link import MAX_MODEL_FFT_SIZE, MAX_MODEL_TAPS
from ...params.snr import DECIBELS
from .error_events import free_distance
from .relay_groups import (
    CHUNK_MAPS,
    GROUPS,
    MAX_RELAYS,
    MAX_SLOTS,
    Group,
    PerHop,
    Slots,
    nonuniform_chunks,
)

GAIN = Real(-300, 100, "dB")
_SIZE = Integer(1, MAX_MODEL_FFT_SIZE)
_CARRIERS = OrNone(_SIZE, "band")


class _Unhashed:
    """Taps shape the signal only through groups and chunks, so they have no fingerprint."""

    def fingerprint(self, value: object) -> str:
        return ""


class _RelayTaps(_Unhashed, OrNone): ...


class _DirectTaps(_Unhashed, Integer): ...


@dataclass(frozen=True, kw_only=True)
class Cooperation(Faded):
    """A code, relays with their links, and the rules by which they may be grouped."""

    mod: str = param("16qam", CONSTELLATION, "Constellation.")
    code: Code = param(
        GENERATORS.parse("7,5"), GENERATORS, "Convolutional code, by its octal generators."
    )
    fft_size: int = param(64, _SIZE, "Size of the FFT.", Scope.MODEL)
    carriers: int = param(
        60, _CARRIERS, "Data subcarriers; band is the link level's 3/4 of the FFT."
    )
    stride: int = param(
        1, _SIZE, "Subcarriers from one coded symbol to the next; it must be coprime to --carriers."
    )
    relays: tuple[tuple[int, int], ...] | None = param(
        ((2, 2), (2, 2)),
        _RelayTaps(PerHop(Integer(1, MAX_MODEL_TAPS), "2:2,3:3")),
        "Each relay, by the taps of its first and second hop: up to 30 relays and 256 taps.",
    )
    hop_gain_db: tuple[tuple[float, float], ...] | None = param(
        None,
        Maybe(PerHop(GAIN, "0:0,2:-3")),
        "Gain of each relay's two hops, from -300, which is absent, to 100 (0:0).",
        Scope.NODE,
    )
    direct_taps: int = param(
        0, _DirectTaps(0, MAX_MODEL_TAPS), "Taps of the direct link; 0 for none."
    )
    direct_gain_db: float = param(0.0, GAIN, "Gain of the direct link.", Scope.NODE)
    tap_decay_db: float = param(
        0.0, Real(0, 100, "dB"), "Drop in power from tap to tap, on all links.", Scope.NODE
    )
    groups: Slots | None = param(
        None,
        Maybe(GROUPS),
        "Who sends together: + joins a slot, and / starts the next. A relay may be in several "
        "slots or in none. By default all share one.",
    )
    allocation: str = param(
        "uniform",
        Choice("uniform", "nonuniform"),
        "Whether a group's relays take subcarriers in turn, or by their numbers of taps.",
    )
    chunk_map: Slots | None = param(
        None,
        OrNone(CHUNK_MAPS),
        "For each slot a list of relays, of which position p takes entry p modulo its length. "
        "It overrides --allocation.",
    )
    af_gain: str = param(
        "exact",
        Choice("exact", "ideal"),
        "A relay's gain: 1/√(|H1|² + N0) for unit power (eq. 4), or the ideal 1/|H1| (eq. 5), "
        "which a relay node refuses.",
        Scope.NODE,
    )
    select: str = param(
        "none",
        Choice("none", "grouping", "subset", "best", "max-min"),
        "Choose the groups: the split of all relays (grouping, eq. 24) or the one group (subset, "
        "eq. 26) of least cost, or one relay by its weaker hop's determinant (best, eq. 28) or "
        "mean SNR (max-min).",
        Scope.NODE,
    )
    slots: int = param(2, Integer(1, MAX_SLOTS), "Slots of --select grouping.", Scope.NODE)
    max_relays: int | None = param(
        None, OrNone(Integer(1, MAX_RELAYS), "all"), "Most relays of --select subset.", Scope.NODE
    )
    design_snr: float = param(20.0, DECIBELS, "The SNR in dB that --select plans for.", Scope.NODE)
    cost: str = param(
        "det", Choice("det", "asymptotic"), "The form of the cost of --select.", Scope.NODE
    )

    @property
    def data_carriers(self) -> int:
        """The data subcarriers that the frame has at this FFT size."""
        return max(self.fft_size * 3 // 4, 1)

    @property
    def coded_bits(self) -> int:
        """In one OFDM symbol, as is `info_bits`."""
        return self.carriers * (order(self.mod).bit_length() - 1)

    @property
    def info_bits(self) -> int:
        return self.coded_bits // len(self.code) - constraint_length(self.code) + 1

    @property
    def hop_taps(self) -> tuple[tuple[int, int], ...]:
        return self.relays or ()

    @property
    def hop_gains_db(self) -> tuple[tuple[float, float], ...]:
        return self.hop_gain_db or ((0.0, 0.0),) * len(self.hop_taps)

    @property
    def largest_group(self) -> int:
        """The most relays that the allocation can put in one slot."""
        return free_distance(self.code) if self.allocation == "nonuniform" else MAX_RELAYS

    def tap_powers(self, taps: int, gain_db: float = 0.0) -> list[float]:
        """Return the mean power of each tap of a link."""
        shape = [10 ** (-self.tap_decay_db * tap / 10) for tap in range(taps)]
        return [10 ** (gain_db / 10) * power / sum(shape) for power in shape]

    def allocate(self, group: Group) -> Group:
        """Return the chunk map that --allocation gives a group."""
        if self.allocation == "uniform":
            return group
        taps = [min(self.hop_taps[relay - 1]) for relay in group]
        return nonuniform_chunks(group, taps, self.code)
