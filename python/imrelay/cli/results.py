"""What `sim` and `theory` share: their output flags, table, CSV and plot."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from ..experiments.files import check_writable, write_csv
from ..experiments.plot import check_picture
from ..params import Scheme
from ..params.kinds import File, Maybe, Switch
from ..params.parameters import IN_MODEL, Settings, param
from ..streams import takes_stdout
from .scheme_command import Section, scheme_sections


@dataclass(frozen=True, kw_only=True)
class Output(Settings):
    json: bool = param(False, Switch(), "Print a JSON object for each SNR instead of a table.")
    csv: Path | None = param(None, Maybe(File()), "Also write the results, with all flags, as CSV.")
    plot: Path | None = param(None, Maybe(File()), "Also draw them, as PNG, PDF or SVG.")

    def check(self) -> None:
        same = self.csv and self.plot and self.csv.resolve() == self.plot.resolve()
        self.require(not same, "csv", "must differ from --plot")
        if self.plot:
            check_picture(self.plot)
        if self.csv:
            check_writable(self.csv)


def model_sections(scheme: type[Scheme] | None) -> list[Section]:
    return scheme_sections(scheme, scheme.parameters(IN_MODEL)) if scheme else []


def describe(scheme: Scheme) -> str:
    """Return the scheme's name, and the flags that differ from their defaults."""
    changed = [
        f"--{each.key}" + ("" if value is True else f" {each.kind.format(value)}")
        for each in scheme.parameters(IN_MODEL)
        if (value := getattr(scheme, each.name)) != each.default
    ]
    return " ".join([scheme.name, *changed])


class Report:
    """Prints each row as it comes, and keeps it for the CSV and the plot."""

    def __init__(self, scheme: Scheme, output: Output, columns: Sequence[tuple[str, int]]) -> None:
        """`columns` holds the heading and width of each column that follows the SNR."""
        self.rows: list[Mapping[str, Any]] = []
        self._scheme, self._output = scheme, output
        self._columns = [("SNR dB", 6), ("Eb/N0 dB", 8), *columns]

    def say(self, text: str) -> None:
        click.echo(text, err=takes_stdout(self._output.csv, self._output.plot))

    def add(self, row: Mapping[str, Any], cells: Sequence[str]) -> None:
        self.rows.append(row)
        if self._output.json:
            self.say(json.dumps(row))
        else:
            if len(self.rows) == 1:
                rate = self._scheme.bits_per_subcarrier()
                self.say(f"{describe(self._scheme)}: {rate:.4g} bits per subcarrier")
                for name, choice in self._scheme.choices().items():
                    self.say(f"chosen: --{name.replace('_', '-')} {choice}")
                self._print([heading for heading, _ in self._columns])
            self._print([f"{round(row['snr_db'], 3):g}", f"{row['ebn0_db']:.2f}", *cells])

    def save(self) -> None:
        if self._output.csv and self.rows:
            flags = self._scheme.as_text(IN_MODEL)
            named = {key.replace("-", "_"): value for key, value in flags.items()}
            scheme = {"scheme": self._scheme.name, **named}
            write_csv(self._output.csv, ({**scheme, **row} for row in self.rows))

    def _print(self, cells: Sequence[str]) -> None:
        padded = (
            cell.rjust(max(width, len(heading)))
            for cell, (heading, width) in zip(cells, self._columns, strict=True)
        )
        self.say("  ".join(padded).rstrip())
