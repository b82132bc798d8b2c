"""The constellations that schemes can name. `_core.Constellation(name)` gives the points."""

from .. import _core
from .kinds import Choice

NAMES: tuple[str, ...] = tuple(_core.Constellation.names())
PAM_NAMES = tuple(name for name in NAMES if name.endswith("pam"))

CONSTELLATION = Choice(*NAMES)


def order(name: str) -> int:
    """Return M, the number of points."""
    return len(_core.Constellation(name))
