"""Whole nodes as GNU Radio blocks.

Each has `counters()`, which returns a dictionary, and `listen(port, function)`, which has
function(facts, data) called with each message of an output port.
"""

import os
from pathlib import Path
from typing import Any

from .. import _blocks, _core
from ..schemes.channel import checked
from ..schemes.kinds import Choice, Integer
from .network import Role
from .profile import Profile
from .traffic import REPEAT, packets_of

ANTENNAS = Integer(1, 16)
NODE_ID = Integer(1, 30)
USER = Choice("primary", "secondary")

FileName = str | os.PathLike[str]


def source(
    profile: Profile,
    *,
    file: FileName | None = None,
    packets: int | None = None,
    seed: int = 0,
    repeat: int = 1,
    feedback: bool = False,
) -> Any:
    """Send a `file`, or seeded test `packets`, or else the PDUs that reach the port "in".

    With `feedback` the block has an input, for a scheme that talks back.
    """
    sending = _sending(profile, file, packets, seed, repeat)
    return _node(profile, Role(kind="source", antennas=int(feedback), sending=sending))


def relay(profile: Profile, *, id: int = 1) -> Any:
    """Forward each frame in this relay's slot, and send zeros otherwise."""
    return _node(profile, Role(kind="relay", id=checked("id", id, NODE_ID)))


def secondary(
    profile: Profile,
    *,
    file: FileName | None = None,
    packets: int | None = None,
    seed: int = 0,
    repeat: int = 1,
    id: int = 1,
) -> Any:
    """Send, as `source` does, on the subcarriers that the primary user leaves idle."""
    sending = _sending(profile, file, packets, seed, repeat)
    return _node(profile, Role(kind="secondary", id=checked("id", id, NODE_ID), sending=sending))


def destination(
    profile: Profile,
    *,
    antennas: int = 1,
    packets: int | None = None,
    seed: int = 0,
    receive: str = "primary",
    id: int = 1,
) -> Any:
    """Give each good packet as a PDU on "out", and each frame's measurements on "frames".

    Given the source's `packets` and `seed`, it also counts bit errors. Its output stream
    may stay unconnected unless the scheme talks back.
    """
    reference = packets_of(None, packets, seed, profile.frame.packet_bytes)
    role = Role(
        kind="destination",
        antennas=checked("antennas", antennas, ANTENNAS),
        id=checked("id", id, NODE_ID),
        receive=checked("receive", receive, USER),
        receiving=_core.Receiving(reference=reference),
    )
    return _node(profile, role)


def _sending(
    profile: Profile, file: FileName | None, packets: int | None, seed: int, repeat: int
) -> Any:
    listed = packets_of(Path(file) if file else None, packets, seed, profile.frame.packet_bytes)
    return _core.Sending(listed, checked("repeat", repeat, REPEAT))


def _node(profile: Profile, role: Role) -> Any:
    return _blocks.ProcessorBlock(profile.network.node(role))
