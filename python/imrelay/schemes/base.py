"""What every scheme declares."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from .metrics import BER, ClosedForm, Metric
from .parameters import Settings


@dataclass(frozen=True, kw_only=True)
class Scheme(Settings):
    """A transmission scheme with its parameters.

    A subclass that sets `name` becomes a SCHEME of the command line. The first line of its
    docstring is its summary in --help.
    """

    registry: ClassVar[dict[str, type["Scheme"]]] = {}

    name: ClassVar[str]
    # Where the waveform's defaults differ from the paper's.
    air_defaults: ClassVar[Mapping[str, object]] = {}

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if "name" in vars(cls):
            Scheme.registry[cls.name] = cls

    def model(self, metrics: frozenset[str]) -> Any:
        """Return the `_core.Model` that simulates the scheme and counts at least `metrics`."""
        raise ValueError(f"{self.name} has no model to simulate")

    def metrics(self) -> Mapping[str, Metric]:
        """Return what the model can measure with these parameters, by name."""
        return {"ber": BER}

    def closed_forms(self) -> Mapping[str, ClosedForm | str]:
        """Return each formula by name or, where it does not apply, the reason: "needs ..."."""
        return {}

    def bits_per_subcarrier(self) -> float:
        """Return the information bits that the source puts on a subcarrier, on average."""
        raise NotImplementedError

    def ebn0_db(self, snr_db: float) -> float:
        """Return the source's Eb/N0. Override it unless the SNR is Es/N0 per subcarrier."""
        return snr_db - 10 * math.log10(self.bits_per_subcarrier())
