"""Mapping and detection on NumPy arrays, with the kernels that the blocks and simulator use."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core, registry
from .arrays import as_bits, as_numbers, run_stage
from .params import ParameterError, all_schemes, find_scheme
from .params.frame import Frame
from .params.parameters import Scope, normal_name
from .params.single_link import SingleLink

SIGNAL = (np.complex64, np.complex64, np.float32)  # the streams y, h and noise variance

_ROOMY_FFT_SIZE = 2048  # the stages belong to a frame, which should not limit a subblock
_NOT_OURS = {
    "antennas": "pass antenna_axis to detect() or soft_bits() instead",
    "code": "use ConvolutionalCode with soft_bits() instead",
    "direct_gain_db": "a path is part of the channel that you pass to detect()",
    "hop_gains_db": "a hop is part of the channel that you pass to detect()",
    "relay": "a relay is part of the channel that you pass to detect()",
}


class Waveform:
    """A scheme's mapper and detector, as in `Waveform("ofdm-im", n=8, k=4, mod="16qam")`.

    The keywords are the scheme's flags. The last axis of every array runs over one subblock,
    and any axes may come before it. Several threads may share a modulation, and run in parallel.
    A scheme with a relay or a second user gives a subclass, with methods for those as well.
    That has the limits of the scheme's blocks, in a frame of 1,536 data subcarriers.

    Arithmetic is in single precision, so a subcarrier whose SNR is above about 160 dB is erased.
    """

    def __init__(self, scheme: str, **flags: object) -> None:
        kind = find_scheme(scheme)
        if not issubclass(kind, SingleLink):
            self.__class__ = staged = _staged(scheme)  # no __new__, which pickles would call bare
            staged.__init__(self, scheme, **flags)  # type: ignore[arg-type]
            return
        for key, value in flags.items():
            if normal_name(key) in _NOT_OURS:
                raise ParameterError(key, value, _NOT_OURS[normal_name(key)])
        self._scheme: Any = kind.from_values(flags, frozenset({Scope.SIGNAL, Scope.NODE}))
        self._flags = flags
        self._core = self._scheme.modulation()

    def __repr__(self) -> str:
        flags = "".join(f", {key}={value!r}" for key, value in self._flags.items())
        return f"Waveform({self._scheme.name!r}{flags})"

    def __getstate__(self) -> dict[str, object]:
        return {"_scheme": self._scheme, "_flags": self._flags}

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state)
        self._core = self._scheme.modulation()

    @property
    def subcarriers(self) -> int:
        """Subcarriers in a subblock."""
        return int(self._core.subcarriers)

    @property
    def bits(self) -> int:
        """Bits in a subblock; the most, where that varies."""
        return int(self._core.bits)

    def map(self, bits: ArrayLike) -> NDArray[np.complex64]:
        """Turn (..., bits) of 0 and 1 into (..., subcarriers), of mean energy 1 a subcarrier."""
        rows = self._subblocks_of_bits(bits)
        symbols = self._core.map(rows.reshape(-1, self.bits))
        return symbols.reshape(*rows.shape[:-1], self.subcarriers)

    def lengths(self, bits: ArrayLike) -> NDArray[np.int64]:
        """Return how many of its leading bits each subblock holds. Only `snm` leaves any out."""
        rows = self._subblocks_of_bits(bits)
        return self._core.lengths(rows.reshape(-1, self.bits)).reshape(rows.shape[:-1])

    def detect(
        self,
        received: ArrayLike,
        channel: ArrayLike = 1.0,
        noise_var: ArrayLike = 1.0,
        *,
        antenna_axis: int | None = None,
    ) -> NDArray[np.uint8]:
        """Decide (..., bits) from received = channel · symbols + noise, of (..., subcarriers).

        `channel` and `noise_var`, the noise's variance per complex value, broadcast to
        `received`. The `combiner` merges the antennas along `antenna_axis`. A subcarrier with a
        value that is not finite is an erasure.
        """
        reception, shape = self._reception(received, channel, noise_var, antenna_axis)
        return self._core.detect(reception).reshape(*shape, self.bits)

    def soft_bits(
        self,
        received: ArrayLike,
        channel: ArrayLike,
        noise_var: ArrayLike,
        *,
        antenna_axis: int | None = None,
    ) -> NDArray[np.float32]:
        """As `detect`, but return max-log ln P(0)/P(1) over all codewords, for any detector."""
        reception, shape = self._reception(received, channel, noise_var, antenna_axis)
        return self._core.soft_bits(reception).reshape(*shape, self.bits)

    def _subblocks_of_bits(self, bits: ArrayLike) -> NDArray[np.uint8]:
        rows = as_bits("bits", bits)
        _check_last_axis("bits", rows.shape, self.bits)
        return rows

    def _reception(
        self, received: ArrayLike, channel: ArrayLike, noise_var: ArrayLike, axis: int | None
    ) -> tuple[_core.Reception, tuple[int, ...]]:
        """Return the arrays as the core takes them, and the axes that count subblocks."""
        arrays, subblocks = self._by_antenna(received, channel, noise_var, axis)
        return _core.Reception(*arrays, getattr(_core.Combiner, self._scheme.combiner)), subblocks

    def _by_antenna(
        self, received: ArrayLike, channel: ArrayLike, noise_var: ArrayLike, axis: int | None
    ) -> tuple[list[Any], tuple[int, ...]]:
        values = as_numbers("received", received, np.complex64)
        shape = values.shape
        _check_last_axis("received", shape, self.subcarriers)
        noise = as_numbers("noise_var", noise_var, np.float32)
        if (noise <= 0).any():
            raise ParameterError("noise_var", float(np.nanmin(noise)), "must be positive")
        gains = as_numbers("channel", channel, np.complex64)
        arrays = [
            values,
            _broadcast("channel", gains, shape),
            _broadcast("noise_var", noise, shape),
        ]

        if axis is None:
            arrays = [array[np.newaxis] for array in arrays]
        elif -len(shape) <= axis < len(shape) - 1 and axis != -1 and shape[axis] > 0:
            arrays = [np.moveaxis(array, axis, 0) for array in arrays]
        else:
            rule = f"must be an axis of received {shape} that is neither empty nor the last"
            raise ParameterError("antenna_axis", axis, rule)
        antennas, *subblocks, _ = arrays[0].shape
        return [array.reshape(antennas, -1, self.subcarriers) for array in arrays], tuple(subblocks)


class StagedWaveform(Waveform):
    """Runs the stages of a system's blocks on arrays. Its `arrays.py` derives one of these."""

    scheme: ClassVar[str]
    # Where the paper's defaults take the place of the link level's.
    defaults: ClassVar[Mapping[str, object]] = {}

    def __init__(self, scheme: str, **flags: object) -> None:
        frame = Frame(fft_size=_ROOMY_FFT_SIZE)
        values = {normal_name(key): value for key, value in flags.items()}
        self._scheme = find_scheme(scheme).at_link_level(
            {**self.defaults, **values}, frame.fft_size
        )
        self._flags = flags
        self._network = _core.Network(self._scheme.core_flags(frame.as_text()))

    def __setstate__(self, state: dict[str, Any]) -> None:
        StagedWaveform.__init__(self, self.scheme, **state["_flags"])

    def lengths(self, bits: ArrayLike) -> NDArray[np.int64]:
        """Return `bits` for each subblock."""
        return np.full(self._subblocks_of_bits(bits).shape[:-1], self.bits)

    def _map(self, stage: Any, bits: ArrayLike) -> NDArray[np.complex64]:
        rows = self._subblocks_of_bits(bits)
        return self._run(stage, [rows], rows.shape[:-1], np.complex64, self.subcarriers)

    def _streams(
        self, received: ArrayLike, channel: ArrayLike, noise_var: ArrayLike, axis: int | None = None
    ) -> tuple[list[Any], tuple[int, ...]]:
        """Return y, h and the noise variance of all antennas at maximum ratio, and the shape."""
        arrays, shape = self._by_antenna(received, channel, noise_var, axis)
        streams = [each for antenna in zip(*arrays, strict=True) for each in antenna]
        if len(streams) > len(SIGNAL):
            combiner = _core.combiner_stage(len(arrays[0]), _core.Combiner.mrc)
            streams = run_stage(combiner, streams, SIGNAL)[0]
        return streams, shape

    def _beside(self, name: str, values: ArrayLike, shape: tuple[int, ...]) -> Any:
        """Return a further channel, in the shape of the subcarriers."""
        gains = as_numbers(name, values, np.complex64)
        return _broadcast(name, gains, (*shape, self.subcarriers))

    @staticmethod
    def _run(
        stage: Any, inputs: Sequence[Any], shape: tuple[int, ...], kind: type, width: int
    ) -> NDArray[Any]:
        [result] = run_stage(stage, inputs, [kind])[0]
        return result.reshape(*shape, width)


def _staged(scheme: str) -> type[StagedWaveform]:
    registry.load("arrays")
    staged = {each.scheme: each for each in StagedWaveform.__subclasses__()}
    if (name := find_scheme(scheme).name) not in staged:
        names = (
            n for n, each in all_schemes().items() if n in staged or issubclass(each, SingleLink)
        )
        raise ParameterError("scheme", scheme, f"must be one of {', '.join(names)}")
    return staged[name]


def _check_last_axis(name: str, shape: tuple[int, ...], size: int) -> None:
    if shape[-1:] != (size,):
        rule = f"must end in {size}, for one subblock; try {name}.reshape(-1, {size})"
        raise ParameterError(f"shape of {name}", shape, rule)


def _broadcast(
    name: str, array: NDArray[np.generic], shape: tuple[int, ...]
) -> NDArray[np.generic]:
    try:
        return np.broadcast_to(array, shape)
    except ValueError:
        rule = f"must broadcast to that of received, {shape}"
        raise ParameterError(f"shape of {name}", array.shape, rule) from None
