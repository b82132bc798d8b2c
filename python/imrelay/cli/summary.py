"""How `link` and the nodes report a run."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

import click

from .app import DATA_MISSING

# Counters that are worth a word whenever they are not zero.
_TROUBLES = {
    "frames_foreign": "frames are of another link profile; give every node the same flags",
    "headers_bad": "frames had a header that could not be read",
    "packets_stray": "packets belong to another transfer",
    "samples_bad": "samples were not finite, and were taken for zero",
    "samples_clipped": "samples were clipped",
    "bursts_late": "bursts were too late to send; raise --turnaround",
}


def reception_line(facts: Mapping[str, Any]) -> str:
    """Describe what a receiver got, from a summary or from one flow's part of it."""
    expected = facts.get("packets_expected")
    parts = [f"{facts['packets_ok']}{f' of {expected}' if expected else ''} packets arrived"]
    parts.append(f"{facts['packets_bad']} damaged")
    if "frames_missed" in facts:
        parts.append(f"{facts['frames_missed']} frames missed")
    if facts.get("ber") is not None:
        parts.append(f"{facts['bit_errors']} errors in {facts['bits']} bits")
        parts[-1] += f" (BER {facts['ber']:.2e})" if facts["ber"] else ""
    return ", ".join(parts)


def warn_of_troubles(node: str, counters: Mapping[str, Any]) -> None:
    for key, meaning in _TROUBLES.items():
        if counters.get(key):
            click.echo(f"imrelay: {node}: {counters[key]} {meaning}", err=True)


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
