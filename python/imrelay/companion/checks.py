"""Conditions that GRC evaluates while a flowgraph is edited."""

from typing import Any

from ..nodes.network import Role
from ..nodes.profile import Profile
from ..schemes.single_link import SingleLink


def can_play(profile: Profile, kind: str, **role: Any) -> bool:
    """Return whether the profile has such a node. `role` holds fields of `Role`."""
    try:
        profile.network.node(Role(kind=kind, **role))
    except ValueError:
        return False
    return True


def is_single_link(profile: Profile) -> bool:
    return isinstance(profile.scheme, SingleLink)
