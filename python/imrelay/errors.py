"""Makes errors say what they are about."""

import contextlib
import os
from collections.abc import Iterator


@contextlib.contextmanager
def concerning(path: os.PathLike[str]) -> Iterator[None]:
    """Name `path` in any OSError. That of a full disk names no file by itself."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
