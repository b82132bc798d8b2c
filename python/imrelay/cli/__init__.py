"""The `imrelay` command."""

from ..installation import explained

with explained():
    from .app import main

__all__ = ["main"]
