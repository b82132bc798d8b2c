"""What every scheme declares."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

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
