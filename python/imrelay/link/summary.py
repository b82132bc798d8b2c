"""What a run comes to, as `link`, a node's command and a node's block all report it."""

import json
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ..errors import DATA_MISSING
from .report import path_lines, reception_line, warn_of_troubles


@dataclass
class Summary:
    """The counts for a program, the lines for a person, and whatever fell short."""

    counts: dict[str, Any]
    lines: list[str] = field(default_factory=list)
    shortfalls: list[str | None] = field(default_factory=list)

    def add_node(self, name: str, counters: Mapping[str, Any], *, receives: bool) -> None:
        """Tell what a node has sent and, if it `receives`, what it got by which paths."""
        warn_of_troubles(name, counters)
        if counters.get("packets_sent"):
            self.lines.append(f"{name}: {counters['packets_sent']} packets sent")
        elif counters.get("bursts_sent") or not receives:
            self.lines.append(f"{name}: {counters['bursts_sent']} bursts sent")
        if "level_dbfs" in counters:
            level, headroom = counters["level_dbfs"], counters["headroom_db"]
            self.lines.append(f"{name}: input level {level} dBFS, with {headroom} dB of headroom")
        if receives:
            self.add_reception(name, counters)

    def add_reception(self, label: str, counters: Mapping[str, Any]) -> None:
        line = reception_line(counters)
        self.lines += [f"{label}: {line}" if label else line, *path_lines(counters)]

    def print(self, *, as_json: bool = False, stdout_taken: bool = False) -> int:
        """Print it, with the shortfalls on stderr, and return the exit status."""
        if text := json.dumps(self.counts) if as_json else "\n".join(self.lines):
            # In one write, as the nodes of a flowgraph report at once, each from its own thread.
            print(f"{text}\n", end="", file=sys.stderr if stdout_taken else sys.stdout, flush=True)
        for shortfall in filter(None, self.shortfalls):
            print(f"imrelay: {shortfall}\n", end="", file=sys.stderr)
        return DATA_MISSING if any(self.shortfalls) else 0
