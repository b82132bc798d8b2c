"""Channels that a receiver has measured: their file, and their replay in `sim` and `link`."""

import functools
import hashlib
import os
import zipfile
import zlib
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from .kinds import Kind

CSI_VERSION = 1
MAX_CSI_BYTES = 1 << 29

_EARLY_TAPS = 4  # the timing follows the first path only to a sample or so
_FIT_ROUNDS = 4
_FIT_FLOOR = 1e-4  # of the power; the empty edges of the band leave weaker taps undetermined

Gains = NDArray[np.complex64]


def used_subcarriers(fft_size: int) -> NDArray[np.int64]:
    """Return the subcarriers that a frame uses, from the lowest frequency up."""
    edge = 26 * fft_size // 64
    return np.delete(np.arange(-edge, edge + 1), edge)


@functools.lru_cache(maxsize=16)
def _subblock_columns(fft_size: int, subblocks: int, size: int) -> NDArray[np.int64]:
    """Return where each subcarrier of each subblock lies among the used ones."""
    data = np.flatnonzero(abs(used_subcarriers(fft_size)) % 13 != 7)
    in_symbol = max(len(data) // size, 1)
    places = np.arange(size) * in_symbol + np.arange(subblocks)[:, None] % in_symbol
    return data[places % len(data)]


@dataclass(frozen=True)
class MeasuredChannel:
    """Frequency responses of a mean power of 1, shaped (frames, antennas, used subcarriers)."""

    gains: Gains = field(compare=False, repr=False)
    name: str = field(compare=False)
    fingerprint: str

    @classmethod
    def of(cls, responses: NDArray[Any], name: str) -> Self:
        if responses.ndim != 3 or responses.dtype.kind not in "fc":
            raise ValueError("must hold a channel shaped (frames, antennas, subcarriers)")
        if responses.shape[2] not in [52 << doublings for doublings in range(6)]:
            raise ValueError("must hold 52 subcarriers, or 104 and so on up to 1664")
        if not responses.size:
            raise ValueError("holds no frame")
        power = np.mean(np.abs(responses.astype(np.complex128)) ** 2)
        if not 0 < power < np.inf:
            raise ValueError("must hold a channel that is finite, and not all zero")
        gains = (responses / np.sqrt(power)).astype(np.complex64)
        digest = hashlib.sha256(repr(gains.shape).encode() + gains.tobytes()).hexdigest()
        return cls(gains, name, digest)

    @classmethod
    def load(cls, path: str) -> Self:
        """Read a file of --csi. Of several senders, take the one that was heard most."""
        try:
            with zipfile.ZipFile(path) as archive:
                if sum(each.file_size for each in archive.infolist()) > 2 * MAX_CSI_BYTES:
                    raise ValueError(f"must unpack to at most {2 * MAX_CSI_BYTES} bytes")
            with np.load(path) as stored:
                if (version := stored.get("version", CSI_VERSION)) != CSI_VERSION:
                    raise ValueError(f"has version {version}; this release reads {CSI_VERSION}")
                responses, senders = stored["channel"], stored.get("sender")
        except (zipfile.BadZipFile, zlib.error, KeyError, EOFError, MemoryError):
            raise ValueError("must be a file that --csi has written") from None
        except OSError as error:
            raise ValueError(error.strerror or "cannot be read") from None
        if senders is not None and senders.size and senders.shape == responses.shape[:1]:
            known, counts = np.unique(senders, return_counts=True)
            responses = responses[senders == known[counts.argmax()]]
        return cls.of(responses, path)

    def __str__(self) -> str:
        return self.name

    @property
    def fft_size(self) -> int:
        return int(self.gains.shape[2] * 64 // 52)

    def __call__(self, rng: np.random.Generator, shape: tuple[int, int, int]) -> Gains:
        """Return one frame's gains as (antennas, subblocks, n), laid out as frames do.

        Antennas that were not measured take those of another frame.
        """
        antennas, subblocks, size = shape
        frames, measured, _ = self.gains.shape
        drawn = self.gains[rng.integers(frames, size=-(-antennas // measured))]
        columns = _subblock_columns(self.fft_size, subblocks, size)
        return drawn.reshape(-1, drawn.shape[2])[:antennas].take(columns, axis=1)

    @functools.cached_property
    def taps(self) -> Gains:
        """Impulse responses that fit the gains, shaped (taps, frames, antennas), a tap a sample.

        The fit is least squares, weighted by the delay profile that the round before has found.
        """
        size = self.fft_size
        delays = np.arange(-_EARLY_TAPS, size // 4 + _EARLY_TAPS)
        basis = np.exp(-2j * np.pi * np.outer(used_subcarriers(size), delays) / size)
        gram = basis.conj().T @ basis / len(basis)
        matched = basis.conj().T @ self.gains.reshape(-1, len(basis)).T / len(basis)
        powers = np.full(len(delays), 1 / len(delays))
        for _ in range(_FIT_ROUNDS):
            taps = np.linalg.solve(gram + np.diag(_FIT_FLOOR / len(delays) / powers), matched)
            powers = np.mean(abs(taps) ** 2, axis=1) + 1e-12
        return taps.reshape(len(delays), *self.gains.shape[:2]).astype(np.complex64)


@dataclass(frozen=True)
class OrMeasured(Kind):
    """Another kind, or a file of --csi, whose name ends in .npz."""

    kind: Kind

    @property
    def metavar(self) -> str:
        return f"{self.kind.metavar}|FILE.npz"

    def parse(self, value: object) -> Any:
        if isinstance(value, MeasuredChannel):
            return value
        if isinstance(value, str | os.PathLike) and str(value).lower().endswith(".npz"):
            return MeasuredChannel.load(str(value))
        try:
            return self.kind.parse(value)
        except ValueError as error:
            raise ValueError(f"{error}; or a FILE.npz of --csi") from None

    def format(self, value: Any) -> str:
        return value.name if isinstance(value, MeasuredChannel) else self.kind.format(value)

    def fingerprint(self, value: Any) -> str:
        is_measured = isinstance(value, MeasuredChannel)
        return value.fingerprint if is_measured else self.kind.fingerprint(value)
