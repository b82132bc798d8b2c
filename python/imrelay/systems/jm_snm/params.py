"""Subcarrier number modulation: the plain scheme, and Wen et al.'s joint mapping."""

import contextlib
import functools
import math
from collections.abc import Mapping
from dataclasses import dataclass

from ... import _core
from ...params.constellations import CONSTELLATION, PAM_NAMES, order
from ...params.kinds import Choice, Integer, Kind, Maybe, OrNone, Several
from ...params.metrics import Metric
from ...params.parameters import Scope, param
from ...params.patterns import MAX_SUBCARRIERS
from ...params.single_link import SingleLink, soft_bits_param

MAX_ENTRIES = 2**63 - 1
AUTO_SEARCHED = 2**20  # the longest list for which `auto` means `min-rank1`

SUBCARRIERS = Integer(1, MAX_SUBCARRIERS)
PAM_BY_COUNT = Several(Choice(*PAM_NAMES), MAX_SUBCARRIERS)

_SLIP = Metric(
    "slips",
    "blocks",
    "Share of subblocks of a wrong length",
    meaning="The share of subblocks of a wrong length, each of which would shift the rest of a "
    "real stream.",
)

# For each list, the name of the constellation of each count.
Lists = tuple[tuple[str, ...], ...]


class Window(Kind):
    """A rule that places the window, or its offset."""

    rules = Choice("auto", "min-rank1", "first", "last")
    metavar = f"{rules.metavar}|OFFSET"

    def parse(self, value: object) -> str | int:
        for kind in (self.rules, Integer(0, MAX_ENTRIES)):
            with contextlib.suppress(ValueError):
                return kind.parse(value)
        raise ValueError(f"must be one of {', '.join(self.rules.names)}, or a whole number from 0")


def constellation(name: str) -> _core.Constellation:
    """Return the paper's points: PAM and QAM rise with the label, so bpsk sends −1 for 0."""
    points = _core.Constellation(name)
    is_ring = name.removesuffix("psk").isdigit()
    return points if is_ring else points.scaled(-1)


@dataclass(frozen=True, kw_only=True)
class NumberModulation(SingleLink):
    """What the family shares. Its SNR is the energy of a whole subblock over N0."""

    @functools.cached_property
    def snr_scale(self) -> float:
        return 1 / int(self.modulation().subcarriers)

    def uncoded_model(self, metrics: frozenset[str]) -> _core.Model:
        if "rate" in metrics:
            return _core.RatedLinkModel(self.modulation(), self.link_settings(metrics))
        return super().uncoded_model(metrics)


@dataclass(frozen=True, kw_only=True)
class Snm(NumberModulation):
    """Subcarrier number modulation: the number of active subcarriers carries bits."""

    name = "snm"

    n: int = param(4, SUBCARRIERS, "Subcarriers in a subblock, a power of two.")
    mod: str = param("bpsk", CONSTELLATION, "Constellation.")

    def check(self) -> None:
        self.require(self.n.bit_count() == 1, "n", "must be a power of two")
        self.require(self.code is None, "code", "snm takes no code, since its length varies")
        super().check()

    def uncoded_metrics(self) -> Mapping[str, Metric]:
        return {"slip": _SLIP}


@dataclass(frozen=True, kw_only=True)
class JmSnm(NumberModulation):
    """Joint-mapping SNM: the bits pick one of all ways to put symbols on 1 to v subcarriers."""

    name = "jm-snm"

    n: int = param(4, SUBCARRIERS, "Subcarriers in a subblock.")
    v: int = param(2, SUBCARRIERS, "The largest number of active subcarriers.")
    mod: tuple[str, ...] = param(
        ("bpsk",),
        Several(CONSTELLATION, MAX_SUBCARRIERS),
        "One constellation, or one for each count from 1 to v.",
    )
    window: str | int = param(
        "auto",
        Window(),
        "Which run of the list's entries is used. min-rank1, the paper's rule, takes the first run "
        "with the fewest pairs that differ on just one subcarrier, among up to 2^22 entries. auto "
        "is min-rank1 up to 2^20 entries, and last beyond.",
    )
    vbar: str = param(
        "codewords",
        Choice("codewords", "patterns"),
        "The power is scaled by the mean number of active subcarriers: over the codewords in use, "
        "or over all patterns, which usually overspends energy.",
    )
    labels: str = param(
        "gray",
        Choice("gray", "natural"),
        "The order of a constellation's points. natural goes along each axis, or round the ring.",
        added=True,
    )
    strongest: int | None = param(
        None,
        OrNone(SUBCARRIERS, "off"),
        "Use only this many of a subblock's best subcarriers, from v to n. Rates are still per n.",
    )
    detector: str = param(
        "ml", Choice("ml", "llr"), "Maximum likelihood, or the paper's LLR detector.", Scope.NODE
    )
    soft_bits: str = soft_bits_param()

    def check(self) -> None:
        self.require(self.v <= self.n, "v", f"must be at most n = {self.n}")
        self.require(
            self.v <= self.used_subcarriers <= self.n,
            "strongest",
            f"must be from v = {self.v} to n = {self.n}",
        )
        self._check_constellations()
        self.require(
            self.entries <= MAX_ENTRIES,
            "v",
            f"gives a list of 2^{math.log2(self.entries):.1f} entries, and it must have fewer "
            "than 2^63; lower n, v or the size of the constellation",
        )
        if isinstance(self.window, int):
            self.require(
                self.window <= self._spare,
                "window",
                f"must be at most {self._spare}, as {1 << self.bits} of {self.entries} entries "
                "are used",
            )
        searched = _core.JointCodebook.max_searched
        self.require(
            self.window != "min-rank1" or self.entries <= searched or self._spare == 0,
            "window",
            f"searches at most 2^{math.log2(searched):.0f} entries, and this list has "
            f"{self.entries}; use last",
        )
        super().check()

    def _check_constellations(self) -> None:
        self._require_one_per_count("mod", self.mod)

    def _require_one_per_count(self, flag: str, names: tuple[str, ...]) -> None:
        rule = f"must name one constellation, or one for each count from 1 to v = {self.v}"
        self.require(len(names) in (1, self.v), flag, rule)

    def _by_count(self, names: tuple[str, ...]) -> tuple[str, ...]:
        return names * (self.v // len(names))

    @property
    def lists(self) -> Lists:
        return (self._by_count(self.mod),)

    @property
    def subblock_size(self) -> int:
        return self.n

    @property
    def is_masked(self) -> bool:
        return self.used_subcarriers < self.n

    @property
    def used_subcarriers(self) -> int:
        """Those of a subblock that the modulation is mapped to."""
        return self.strongest or self.n

    @functools.cached_property
    def entries(self) -> int:
        """The length of the whole list, the paper's N_A."""
        n = self.used_subcarriers
        return math.prod(
            sum(math.comb(n, count) * order(name) ** count for count, name in enumerate(names, 1))
            for names in self.lists
        )

    @property
    def bits(self) -> int:
        """Bits in a subblock."""
        return self.entries.bit_length() - 1

    @property
    def _spare(self) -> int:
        return self.entries - (1 << self.bits)

    @property
    def offset(self) -> int:
        """The first entry in use."""
        if isinstance(self.window, int):
            return self.window
        if self.window == "first":
            return 0
        if self.window == "last" or (self.window == "auto" and self.entries > AUTO_SEARCHED):
            return self._spare
        return _fewest_neighbours(self.used_subcarriers, self.lists)

    @property
    def mean_count(self) -> float:
        """The paper's v̄, by whose root the symbols are divided."""
        book = self.codebook()
        return float(book.mean_count if self.vbar == "codewords" else book.mean_pattern_count)

    def codebook(self) -> _core.JointCodebook:
        return _codebook(self.used_subcarriers, self.lists, self.offset)

    def modulation(self) -> _core.Waveform:
        """Return a modulation of `used_subcarriers`, which with `strongest` are fewer than n."""
        return self.core_flags({"window": str(self.offset)}).modulation()


@dataclass(frozen=True, kw_only=True)
class JmIqSnm(JmSnm):
    """Joint-mapping SNM on the I and Q parts separately, with PAM."""

    name = "jm-iq-snm"

    v: int = param(2, SUBCARRIERS, "The largest number of active subcarriers, in I and in Q.")
    mod: tuple[str, ...] = param(
        ("2pam",), PAM_BY_COUNT, "One constellation, or one for each count from 1 to v."
    )
    mod_q: tuple[str, ...] | None = param(
        None, Maybe(PAM_BY_COUNT), "The constellations of Q, if they differ from those of I."
    )
    iq_power: str = param(
        "shared",
        Choice("shared", "each"),
        "Whether I and Q share the energy that --snr counts, or each has it all.",
        Scope.MODEL,
        added=True,
    )

    @functools.cached_property
    def snr_scale(self) -> float:
        return (2 if self.iq_power == "each" else 1) / self.used_subcarriers

    def _check_constellations(self) -> None:
        super()._check_constellations()
        self._require_one_per_count("mod_q", self.mod_q or self.mod)

    @property
    def lists(self) -> Lists:
        return self._by_count(self.mod), self._by_count(self.mod_q or self.mod)


def _codebook(n: int, lists: Lists, offset: int) -> _core.JointCodebook:
    points = [
        [constellation(name).scaled(axis) for name in names]
        for names, axis in zip(lists, (1, 1j), strict=False)
    ]
    return _core.JointCodebook(n, points, offset)


@functools.lru_cache(maxsize=256)
def _fewest_neighbours(n: int, lists: Lists) -> int:
    return int(_codebook(n, lists, 0).fewest_neighbours())
