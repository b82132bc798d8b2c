"""Cognitive radio on NumPy arrays."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ... import _core
from ...arrays import as_bits
from ...params import ParameterError
from ...params.kinds import Real
from ...params.parameters import checked
from ...waveform import StagedWaveform


class CrWaveform(StagedWaveform):
    """Each subcarrier holds channel · primary or secondary_channel · secondary, and noise.

    `map`, `detect` and `soft_bits` are the primary user's. Every node has one antenna.
    """

    scheme = "im-cr"
    defaults: ClassVar[Mapping[str, object]] = {"detector": "ml1"}

    def __init__(self, scheme: str, **flags: object) -> None:
        super().__init__(scheme, **flags)
        self._scheme.require(self._scheme.antennas == 1, "antennas", "must be 1 on arrays")

    @property
    def subcarriers(self) -> int:
        """Subcarriers in a subblock."""
        return int(self._scheme.n)

    @property
    def bits(self) -> int:
        """The primary user's bits in a subblock."""
        return int(self._network.modulation.bits)

    @property
    def secondary_bits(self) -> int:
        """The secondary user's bits in a subblock."""
        return int(self._scheme.subblock().secondary_bits)

    def map(self, bits: ArrayLike) -> NDArray[np.complex64]:
        """Turn the primary user's (..., bits) of 0 and 1 into (..., subcarriers)."""
        rows = self._subblocks_of_bits(bits)
        symbols = self._network.modulation.map(rows.reshape(-1, self.bits))
        return np.asarray(symbols).reshape(*rows.shape[:-1], self.subcarriers)

    def sense(
        self, received: ArrayLike, channel: ArrayLike, noise_var: ArrayLike
    ) -> NDArray[np.uint8]:
        """Return 1 on the subcarriers where the secondary user finds the primary, else 0."""
        streams, shape = self._streams(received, channel, noise_var)
        stage = _core.cr_sensing_stage(self._network)
        return self._run(stage, streams, shape, np.uint8, self.subcarriers)

    def map_secondary(self, bits: ArrayLike, busy: ArrayLike) -> NDArray[np.complex64]:
        """Put (..., secondary_bits) on the subcarriers that are not `busy`, as `sense` gives it."""
        rows, taken = as_bits("bits", bits), as_bits("busy", busy)
        shape = taken.shape[:-1]
        if taken.shape[-1:] != (self.subcarriers,) or (taken.sum(axis=-1) != self._scheme.k).any():
            rule = f"each subblock must have {self._scheme.k} ones in {self.subcarriers} places"
            raise ParameterError("busy", taken.shape, rule)
        if rows.shape != (*shape, self.secondary_bits):
            rule = f"must be {(*shape, self.secondary_bits)}"
            raise ParameterError("shape of bits", rows.shape, rule)
        stage = _core.cr_mapper_stage(self._network)
        return self._run(stage, [taken, rows], shape, np.complex64, self.subcarriers)

    def detect(
        self,
        received: ArrayLike,
        channel: ArrayLike = 1.0,
        noise_var: ArrayLike = 1.0,
        *,
        antenna_axis: int | None = None,
        secondary_channel: ArrayLike = 0.0,
        secondary_power: float = 1.0,
        csi_error: float = 0.0,
    ) -> NDArray[np.uint8]:
        """Decide the primary user's bits. A `secondary_channel` of 0 is a silent secondary user.

        `secondary_power` is the mean of its true |g|², and `csi_error` the variance of its error.
        """
        streams, shape = self._both(received, channel, noise_var, secondary_channel, antenna_axis)
        stage = self._primary(False, secondary_power, csi_error)
        return self._run(stage, streams, shape, np.uint8, self.bits)

    def soft_bits(
        self,
        received: ArrayLike,
        channel: ArrayLike,
        noise_var: ArrayLike,
        *,
        antenna_axis: int | None = None,
        secondary_channel: ArrayLike = 0.0,
        secondary_power: float = 1.0,
        csi_error: float = 0.0,
    ) -> NDArray[np.float32]:
        """As `detect`, but return max-log ln P(0)/P(1)."""
        streams, shape = self._both(received, channel, noise_var, secondary_channel, antenna_axis)
        stage = self._primary(True, secondary_power, csi_error)
        return self._run(stage, streams, shape, np.float32, self.bits)

    def detect_secondary(
        self,
        received: ArrayLike,
        channel: ArrayLike,
        noise_var: ArrayLike,
        *,
        secondary_channel: ArrayLike,
        soft: bool = False,
    ) -> NDArray[Any]:
        """Decide the secondary user's bits or, if `soft`, return their ln P(0)/P(1)."""
        streams, shape = self._both(received, channel, noise_var, secondary_channel, None)
        if not streams[-1].any(axis=-1).all():
            raise ParameterError("secondary_channel", 0, "a silent subblock holds no bits")
        stage = _core.cr_secondary_stage(self._network, soft)
        kind = np.float32 if soft else np.uint8
        return self._run(stage, streams, shape, kind, self.secondary_bits)

    def _primary(self, soft: bool, secondary_power: float, csi_error: float) -> Any:
        power = checked("secondary_power", secondary_power, Real(1e-12, 1e12))
        error = checked("csi_error", csi_error, Real(0, 1e12))
        return _core.cr_primary_stage(self._network, soft, power, error)

    def _both(
        self, y: ArrayLike, h: ArrayLike, noise_var: ArrayLike, g: ArrayLike, axis: int | None
    ) -> tuple[list[Any], tuple[int, ...]]:
        if axis is not None:
            raise ParameterError("antenna_axis", axis, "im-cr takes one antenna here; sim has more")
        streams, shape = self._streams(y, h, noise_var)
        return [*streams, self._beside("secondary_channel", g, shape)], shape
