"""How `link` and the nodes report a run."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

import click

from .app import DATA_MISSING


def conclude(
    summary: Mapping[str, Any],
    lines: Iterable[str],
    shortfalls: Iterable[str | None],
    *,
    as_json: bool,
    stdout_taken: bool,
) -> int:
    """Print the summary and what is missing, and return the exit status."""
    click.echo(json.dumps(summary) if as_json else "\n".join(lines), err=stdout_taken)
    missing = [text for text in shortfalls if text]
    for text in missing:
        click.echo(f"imrelay: {text}", err=True)
    return DATA_MISSING if missing else 0
