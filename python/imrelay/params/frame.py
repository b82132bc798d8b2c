"""The parameters of the frame and its slots, which every scheme has at link level."""

from dataclasses import dataclass

from .kinds import Choice, Integer, Maybe, Real
from .parameters import Scope, Settings, param


@dataclass(frozen=True, kw_only=True)
class Frame(Settings):
    fft_size: int = param(
        64,
        Integer(64, 2048),
        "Size of the FFT, a power of two; 3/4 of its subcarriers carry data.",
        Scope.LINK_SIGNAL,
    )
    pilots: int = param(
        4,
        Integer(4, 16),
        "Pilots in every 64 subcarriers: 4, or for a fast channel 8 or 16, in place of data.",
        Scope.LINK_SIGNAL,
        added=True,
    )
    packet_bytes: int = param(
        500, Integer(1, 0xFFFF), "The most bytes in one frame.", Scope.LINK_SIGNAL
    )
    turnaround: int = param(
        1024,
        Integer(256, 1 << 22),
        "Idle samples between two slots. A real radio needs milliseconds.",
        Scope.LINK_SIGNAL,
    )
    frames_per_slot: int = param(
        1,
        Integer(1, 4096),
        "Frames in a slot. More of them win back the time that a long turnaround costs.",
        Scope.LINK_SIGNAL,
    )
    duplex: str = param(
        "time",
        Choice("time", "frequency"),
        "Whether the relay takes turns with the source, or sends on a frequency of its own.",
        Scope.LINK_SIGNAL,
    )
    gap: int = param(
        400,
        Integer(0, 1 << 40),
        "Idle samples after each of the source's periods.",
        Scope.LINK_NODE,
    )
    input_level_db: float | None = param(
        None,
        Maybe(Real(-200, 200, "dB")),
        "The power, in dBFS, that a fixed-gain relay expects; by default the mean of about the "
        "last 256 frames.",
        Scope.LINK_NODE,
    )

    def check(self) -> None:
        self.require(self.fft_size.bit_count() == 1, "fft_size", "must be a power of two")
        self.require(self.pilots.bit_count() == 1, "pilots", "must be 4, 8 or 16")
