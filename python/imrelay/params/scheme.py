"""What every scheme declares."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Self

from .. import _core
from .metrics import BER, Metric
from .parameters import HASHED, LINK_LEVEL, Settings


@dataclass(frozen=True, kw_only=True)
class Scheme(Settings):
    """A transmission scheme with its parameters.

    A subclass that sets `name` becomes a SCHEME of the command line. The first line of its
    docstring is its summary in --help.
    """

    registry: ClassVar[dict[str, type["Scheme"]]] = {}

    name: ClassVar[str]
    # Where the link level's defaults differ from the paper's.
    link_defaults: ClassVar[Mapping[str, object]] = {}
    # Parameters that count as `added` at link level: the first release had them only in sim.
    added_to_link: ClassVar[frozenset[str]] = frozenset()

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if "name" in vars(cls):
            Scheme.registry[cls.name] = cls

    @classmethod
    def at_link_level(cls, values: Mapping[str, object], fft_size: int) -> Self:
        """Return the scheme with these flags as the nodes take it, in a frame of `fft_size`."""
        return cls.from_values({**cls.link_defaults, **values}, LINK_LEVEL)

    def core_flags(self, more: Mapping[str, str] | None = None) -> _core.Flags:
        """Return the flags for the core, which must know all those that shape the signal."""
        flags = _core.Flags(self.name, self.as_text(LINK_LEVEL) | dict(more or {}), [])
        for parameter in self.parameters(LINK_LEVEL - HASHED):
            flags.ignore(parameter.key)
        return flags

    def model(self, metrics: frozenset[str]) -> Any:
        """Return the `_core.Model` that simulates the scheme and counts at least `metrics`."""
        raise ValueError(f"{self.name} has no model to simulate")

    def metrics(self) -> Mapping[str, Metric]:
        """Return what the model can measure with these parameters, by name."""
        return {"ber": BER}

    def choices(self) -> Mapping[str, str]:
        """Return what the scheme has chosen for itself, to be reported with every result."""
        return {}

    def bits_per_subcarrier(self) -> float:
        """Return the information bits that the source puts on a subcarrier, on average."""
        raise NotImplementedError

    def ebn0_db(self, snr_db: float) -> float:
        """Return the source's Eb/N0. Override it unless the SNR is Es/N0 per subcarrier."""
        return snr_db - 10 * math.log10(self.bits_per_subcarrier())
