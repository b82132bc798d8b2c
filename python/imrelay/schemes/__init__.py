"""The schemes and their parameters. Each module of this package declares one family."""

import functools
import pkgutil
from collections.abc import Mapping
from importlib import import_module

from .base import Scheme
from .kinds import ParameterError, suggestion
from .parameters import IN_MODEL

__all__ = ["ParameterError", "Scheme", "all_schemes", "find_scheme", "modelled_scheme"]


@functools.cache
def all_schemes() -> dict[str, type[Scheme]]:
    """Return every scheme by its name."""
    for module in pkgutil.iter_modules(__path__):
        import_module(f".{module.name}", __name__)
    return dict(sorted(Scheme.registry.items()))


def find_scheme(name: str) -> type[Scheme]:
    """Return the scheme called `name`, in any letter case."""
    schemes = all_schemes()
    try:
        return schemes[str(name).strip().lower().replace("_", "-")]
    except KeyError:
        rule = f"must be one of {', '.join(schemes)}{suggestion(str(name), schemes)}"
        raise ParameterError("scheme", name, rule) from None


def modelled_scheme(scheme: str | Scheme, flags: Mapping[str, object]) -> Scheme:
    """Return the scheme of this name with these flags, as the simulator and theory take them."""
    if isinstance(scheme, Scheme):
        if flags:
            raise ValueError(f"{', '.join(flags)}: flags go with a scheme's name, not its object")
        return scheme
    return find_scheme(scheme).from_values(flags, IN_MODEL)
