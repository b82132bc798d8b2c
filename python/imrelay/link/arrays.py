"""Whole nodes on NumPy arrays: bytes to samples and back, with no flowgraph."""

import tempfile
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from ..arrays import as_numbers, run_stage
from ..params import ParameterError
from ..params.kinds import Integer
from ..params.parameters import checked
from .network import Role
from .profile import Profile, as_profile

MAX_ANTENNAS = 16

Samples = NDArray[np.complex64]


@dataclass(frozen=True)
class ReceivedFrame:
    """What the destination made of one frame, whether or not its CRC holds."""

    subcarriers: Samples = field(repr=False)  # equalised: (OFDM symbols, data subcarriers)
    channel: Samples = field(repr=False)  # on the data subcarriers
    measurements: dict[str, Any]  # as on the port "frames": sequence, crc_ok, snr_db, cfo, ...


@dataclass(frozen=True)
class Received:
    """`data` is what `transmit` was given if `complete`; else it has zeros for what was lost."""

    data: bytes = field(repr=False)
    complete: bool
    frames: list[ReceivedFrame] = field(repr=False)
    counters: dict[str, Any]


def transmit(
    profile: Profile | str, data: bytes | bytearray | memoryview | NDArray[Any]
) -> Samples:
    """Return the samples that a source sends for these bytes, as it would for a file of them.

    They are shaped (time,), or (antennas, time) if the profile's nodes send on several.
    """
    link = as_profile(profile)
    if not isinstance(data, bytes | bytearray | memoryview | np.ndarray):
        rule = "must be bytes or a NumPy array; text has .encode()"
        raise ParameterError("type of data", type(data).__name__, rule)
    with tempfile.TemporaryFile() as file:
        file.write(data.tobytes() if isinstance(data, np.ndarray) else data)
        file.flush()
        packets = _core.PacketList.file(file.fileno(), link.frame.packet_bytes)
    source = link.network.node(Role(kind="source", antennas=0, sending=_core.Sending(packets)))
    return _sent_by(source, [], link)


def forward(profile: Profile | str, samples: ArrayLike, *, id: int = 1) -> Samples:
    """Return what relay `id` sends while it hears these samples, on the same sample clock."""
    link = as_profile(profile)
    count = link.network.antennas
    antennas = _by_antenna(samples, count, least=count)
    role = Role(kind="relay", id=checked("id", id, Integer(1, 30)))
    return _sent_by(link.network.node(role), antennas, link)


def receive(profile: Profile | str, samples: ArrayLike) -> Received:
    """Run a destination over samples shaped (time,) or (antennas, time).

    Return a `Received`: the `data`, whether it is `complete`, the node's `counters`, and `frames`,
    each with its `subcarriers`, `channel` and `measurements`.

    Lost packets leave zeros in `data`. Datagrams and test packets are joined as they came, and
    are never `complete`. A frame's `subcarriers` are equalised, with a row for each OFDM symbol.
    Its `channel` is the estimate on the data subcarriers or, where copies of a frame are combined,
    the root of their total SNR. Its `measurements` are those of a destination's port "frames".
    """
    link, antennas = as_profile(profile), _by_antenna(samples, MAX_ANTENNAS)
    with tempfile.TemporaryFile() as file:
        transfer = _core.Transfer(link.frame.packet_bytes, file.fileno(), 0)
        role = Role(
            kind="destination",
            antennas=len(antennas),
            talks=False,
            receiving=_core.Receiving(transfer),
        )
        ports = ("frames", "symbols", "out")
        _, messages, counters = run_stage(link.network.node(role), antennas, [], ports)
        complete, data = transfer.finish_file(), file.read()
    if not data:  # datagrams and test packets belong to no file
        data = b"".join(content.tobytes() for port, _, content in messages if port == "out")
    return Received(data, complete, _frames(messages), counters)


def _frames(messages: list[tuple[str, dict[str, Any], NDArray[Any]]]) -> list[ReceivedFrame]:
    frames, measurements = [], None
    for port, about, content in messages:
        if port == "frames":
            measurements = about
        elif port == "symbols" and measurements:
            rows = content.reshape(-1, about["subcarriers"])
            frames.append(ReceivedFrame(rows[1:], rows[0], measurements))
            measurements = None
    return frames


def _sent_by(node: Any, heard: list[Samples], link: Profile) -> Samples:
    streams = run_stage(node, heard, [np.complex64] * link.network.antennas)[0]
    return streams[0] if len(streams) == 1 else np.stack(streams)


def _by_antenna(samples: ArrayLike, most: int, least: int = 1) -> list[Samples]:
    rows = np.atleast_2d(as_numbers("samples", samples, np.complex64))
    if rows.ndim != 2 or not least <= len(rows) <= most:
        any_number = f"must be (time,), or (antennas, time) with at most {most}"
        rule = any_number if least == 1 else f"must be ({least}, time)"
        raise ParameterError("shape of samples", np.shape(samples), rule)
    return list(rows)
