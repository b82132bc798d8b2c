"""The stored ratios to other software, which show when a change has made something slower.

Ratios carry over between machines far better than rates do, but not between SIMD targets.
"""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from .figures import Figure

VERSION = 1
# Wide, as neighbours on a shared host move our SIMD rates more than the baselines'.
ALLOWED_FALL = 0.25


class StoredRatios:
    """One SIMD target's part of the file at `path`, which need not exist yet."""

    def __init__(self, path: Path, target: str) -> None:
        self._path = path
        self._file = _read(path) if path.exists() else {"version": VERSION, "targets": {}}
        self._own = self._file["targets"].setdefault(target, {"machine": None, "ratios": {}})

    @property
    def machine(self) -> str | None:
        """The processor on which they were measured, or None if there are none."""
        return self._own["machine"]

    def stored(self, area: str, figure: Figure) -> float | None:
        return self._own["ratios"].get(area, {}).get(_key(figure))

    def has_fallen(self, area: str, figure: Figure) -> bool:
        stored = self.stored(area, figure)
        if stored is None or figure.ratio is None:
            return False
        return figure.ratio < (1 - ALLOWED_FALL) * stored

    def store(self, area: str, figures: Iterable[Figure], machine: str) -> None:
        """Replace one area's ratios. Those of another machine all go, as the file names one."""
        ratios = {
            _key(each): float(f"{each.ratio:.3g}")
            for each in figures
            if each.baseline.is_peer and each.ratio is not None
        }
        if not ratios:
            return
        if machine != self.machine:
            self._own.update(machine=machine, ratios={})
        self._own["ratios"][area] = ratios
        self._path.write_text(json.dumps(self._file, indent=2) + "\n")


def _key(figure: Figure) -> str:
    return f"{figure.name.strip()} / {figure.baseline.name}"


def _read(path: Path) -> dict[str, Any]:
    try:
        file = json.loads(path.read_text())
    except ValueError as error:
        raise ValueError(f"{path}: is not JSON: {error}") from None
    if not isinstance(file, dict) or file.get("version") != VERSION or "targets" not in file:
        raise ValueError(f"{path}: holds no ratios of version {VERSION}")
    return file
