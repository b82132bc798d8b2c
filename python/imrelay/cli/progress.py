"""A line of progress on a terminal's stderr."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator

_QUIET_SECONDS = 0.3  # shorter work shows nothing, and does not pay for importing rich


@contextlib.contextmanager
def progress(label: str) -> Iterator[Callable[[float, str], None]]:
    """Provide `show(share done, detail)`. The line is gone when the block ends."""
    start = time.monotonic()
    with contextlib.ExitStack() as stack:
        update: Callable[[float, str], None] | None = None

        def show(share: float, detail: str) -> None:
            nonlocal update
            elapsed = time.monotonic() - start
            if elapsed > _QUIET_SECONDS and sys.stderr.isatty():
                update = update or stack.enter_context(_bar(label))
                left = f", {_duration(elapsed * (1 - share) / share)} left" if share > 0 else ""
                update(share, detail + left)

        yield show


@contextlib.contextmanager
def _bar(label: str) -> Iterator[Callable[[float, str], None]]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn

    with Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(20),
        TextColumn("{task.fields[detail]}", markup=False),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task(label, total=1, detail="")
        yield lambda share, detail: bar.update(task, completed=share, detail=detail)


def _duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"
