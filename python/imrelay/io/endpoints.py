"""An endpoint is where a node's samples come from or go to, named by one string.

A module `NAME_endpoint.py` of this package serves `NAME:ADDRESS`, through its functions
`open_input(address, options)` and `open_output(address, options)`. Other text is a recording.
Those modules work at the radio's own rate; `open_input` and `open_output` convert to the link's.
"""

import contextlib
import functools
import pkgutil
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from importlib import import_module
from pathlib import Path
from types import ModuleType, TracebackType
from typing import Any, Self, cast

from .conversion import (
    Converted,
    ConvertedInput,
    ConvertedOutput,
    loudest_stretch,
    recorded_fields,
    require_room,
)
from .settings import AUTO, Radio
from .signal_search import Samples


@dataclass(frozen=True, kw_only=True)
class Options:
    """Each kind of endpoint takes what it needs of these."""

    sample_rate: float | None = None
    frequency: float | None = None  # of the carrier, in Hz
    channels: int = 1  # of an output, or of an input that does not say
    fields: Mapping[str, object] = field(default_factory=dict)  # for SigMF's "global"
    inputs: Sequence["Endpoint"] = ()  # that an output must not overwrite
    radio: Radio = field(default_factory=Radio)
    node: str = ""  # its name on the channel emulator, unless the endpoint gives one
    profile: Any = None  # the link's, for a radio that is to send a slot as one burst
    converts: bool = True  # between the radio's rate and centre and the link's

    @property
    def ratio(self) -> float:
        """The radio's samples for each of the link's."""
        return self.radio.ratio

    def require_one_antenna(self, what: str) -> None:
        """Refuse an output for several antennas, which `what` cannot serve."""
        if self.channels > 1:
            raise ValueError(
                f"{what} takes one antenna's samples, and this node sends on {self.channels}; "
                "use a recording or the emulator"
            )

    @property
    def files_in_use(self) -> list[Path]:
        return [file for endpoint in self.inputs for file in endpoint.files]


class Endpoint(ABC):
    """An open input or output. As a context manager it closes itself."""

    block: Any  # a GNU Radio source or sink, with a complex port for each channel
    channels: int = 1
    is_regular_file: bool = False  # rather than something that gives or takes samples live
    is_recording: bool = False  # a file or a pipe, which can wait for its reader
    raw_format: Any = None  # of bare samples, whose type only their name gives
    host_offset: float = 0.0  # Hz of the tuning that the device leaves to the converter
    keeps_annotations: bool = False
    files: tuple[Path, ...] = ()
    sample_rate: float | None = None  # if the endpoint itself says
    frequency: float | None = None  # of the carrier, likewise
    fields: Mapping[str, object] = {}  # a SigMF recording's "global"

    @abstractmethod
    def counters(self) -> dict[str, int]:
        """Return "samples", and whatever went wrong, so far."""

    @abstractmethod
    def close(self, *, failed: bool = False) -> None:
        """Finish, once the flowgraph has stopped. Raise OSError if samples were not moved.

        An output that took no sample stays as it was, if the run `failed` or never started.
        """

    def annotate(self, start: int, count: int, fields: Mapping[str, object]) -> None:  # noqa: B027
        """Describe `count` samples from `start`, if this is an output that can keep that."""

    def flush(self) -> bool:
        """Hand on what is left, once the flowgraph has ended. Call it until it returns True."""
        return True

    def notice(self) -> str | None:
        """Say what the endpoint is waiting for, if a user may wonder."""
        return None

    def fault(self) -> str | None:
        """Say why a live endpoint can move no more samples, if so."""
        return None

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: object, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        self.close(failed=error is not None)


def open_input(text: str | Path, **options: Any) -> Endpoint:
    """Open an endpoint to read. `options` are the fields of `Options`."""
    module, address = _route(text)
    chosen = _unconverted(Options(**options))
    raw: Endpoint = module.open_input(address, chosen)
    raw.is_recording = module.__name__.endswith(".recording")
    if not chosen.converts:
        return raw
    with _closing_on_failure(raw):
        reopen = functools.partial(module.open_input, address, chosen)
        converted = ConvertedInput(raw, chosen.radio, chosen.profile, reopen)
    return cast(Endpoint, converted) if converted.is_needed or chosen.profile else raw


def open_output(text: str | Path, **options: Any) -> Endpoint:
    """Open an endpoint to write. What is there already is kept until the first sample comes."""
    module, address = _route(text)
    given = Options(**options)
    chosen = _unconverted(given)
    raw: Endpoint
    if not chosen.converts:
        raw = module.open_output(address, chosen)
        return raw
    # A node sends as it receives, also where a recording or a search has said how that is.
    first: Any = given.inputs[0] if given.inputs else None
    radio, search = chosen.radio, None
    if isinstance(first, Converted):
        radio, search = first.radio, first.search
    radio.require(radio.offset != AUTO or bool(search), "offset", "needs an input to search")
    require_room(radio)
    rate, fields = radio.radio_rate or chosen.sample_rate, recorded_fields(radio)
    chosen = replace(chosen, radio=radio, sample_rate=rate, fields={**chosen.fields, **fields})
    raw = module.open_output(address, chosen)
    with _closing_on_failure(raw):
        converted = ConvertedOutput(raw, radio, search)
        if converted.is_needed:
            chosen.require_one_antenna("a change of rate or centre")
    return cast(Endpoint, converted) if converted.is_needed else raw


def read_loudest(text: str | Path, length: int) -> Samples:
    """Return a recording's first channel as it is stored, or its loudest `length` samples."""
    with import_module(".recording", __package__).open_input(str(text), Options()) as recording:
        if not recording.is_regular_file:
            raise ValueError(f"{text}: must be a regular file")
        return loudest_stretch(recording, length)


def _unconverted(options: Options) -> Options:
    return replace(options, inputs=[getattr(each, "raw", each) for each in options.inputs])


@contextlib.contextmanager
def _closing_on_failure(endpoint: Endpoint) -> Iterator[None]:
    with contextlib.ExitStack() as stack:
        stack.push(endpoint)
        yield
        stack.pop_all()


def _route(text: str | Path) -> tuple[ModuleType, str]:
    prefix, colon, address = str(text).partition(":")
    name = f"{prefix.lower()}_endpoint"
    modules = pkgutil.iter_modules([str(Path(__file__).parent)])
    if colon and any(module.name == name for module in modules):
        return import_module(f".{name}", __package__), address
    return import_module(".recording", __package__), str(text)
