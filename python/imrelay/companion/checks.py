"""Conditions that GRC evaluates while a flowgraph is edited, and one while it runs."""

import sys
from typing import Any

from ..link.network import Role
from ..link.profile import Profile
from ..params.single_link import SingleLink


def can_play(profile: Profile, kind: str, **role: Any) -> bool:
    """Return whether the profile has such a node. `role` holds fields of `Role`."""
    if kind != "destination" and profile.network.antennas > 1:
        return False  # GRC's senders have one port each way
    try:
        profile.network.node(Role(kind=kind, **role))
    except ValueError:
        return False
    return True


def can_make(block: Any, profile: Profile, **arguments: Any) -> bool:
    """Return whether the class `block` takes this profile with these arguments."""
    try:
        block(profile, **arguments)
    except ValueError:
        return False
    return True


def refuse_change(block: object, _fields: object) -> None:
    """Say that a variable has changed in vain. GRC calls this from the variable's setter,
    if the variable is named in `_fields`, the block's fields that have no setter of their own.
    """
    setter = sys._getframe(1)
    name = next(key for key, value in vars(setter.f_locals["self"]).items() if value is block)
    variable = setter.f_code.co_name.removeprefix("set_")
    rule = "cannot follow it while the flowgraph runs, and keeps its first value"
    print(f"imrelay: {variable} has changed, but {name} {rule}", file=sys.stderr)


def is_single_link(profile: Profile) -> bool:
    return isinstance(profile.scheme, SingleLink)


def slots_of(profile: object) -> int:
    """Return the relay slots of a coop-bicm profile, and 1 for anything else."""
    return len(_chunk_maps(profile))


def repeats_a_relay(profile: object) -> bool:
    seats = [relay for chunks in _chunk_maps(profile) for relay in set(chunks)]
    return len(seats) > len(set(seats))


def _chunk_maps(profile: object) -> tuple[tuple[int, ...], ...]:
    return getattr(getattr(profile, "scheme", None), "chunk_maps", ((1,),))
