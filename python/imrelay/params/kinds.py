"""The kinds of value that a parameter takes.

A kind turns text (from a flag) or a value (from TOML or Python) into one canonical value,
and that back into text. It raises ValueError, holding only the rule, for anything else.
"""

import difflib
import math
import numbers
import os
import reprlib
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .spellings import comma_advice, items_of, known_name, read_number


class ParameterError(ValueError):
    """A parameter breaks a rule. The message holds the parameter, its value and the rule."""

    def __init__(self, name: str, value: object, rule: str) -> None:
        super().__init__(name, value, rule)
        self.name, self.value, self.rule = name, value, rule

    def __str__(self) -> str:
        value = self.value
        plain = isinstance(value, str) and value.isprintable() and 0 < len(value) <= 100
        return f"{self.name} = {value if plain else reprlib.repr(value)}: {self.rule}"


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return " (did you mean x?)" for the known word nearest to `word`, if one is near."""
    close = difflib.get_close_matches(word.lower()[:100], list(known), n=1)
    return f" (did you mean {close[0]}?)" if close else ""


class Kind(ABC):
    @property
    @abstractmethod
    def metavar(self) -> str:
        """What stands for the value in --help."""

    @abstractmethod
    def parse(self, value: object) -> Any:
        """Return the canonical value, which is hashable and parses to itself."""

    def format(self, value: Any) -> str:
        """Return text that parses to `value`."""
        return str(value)

    def fingerprint(self, value: Any) -> str:
        """Return the text that link profiles hash: for a file, one that tells its content."""
        return self.format(value)


@dataclass(frozen=True)
class Integer(Kind):
    low: int
    high: int
    metavar = "N"

    def parse(self, value: object) -> int:
        number = _number(value, "")
        if self.low <= number <= self.high and number == int(number):
            return int(number)
        raise _refusal(f"must be a whole number from {self.low} to {self.high}", value)


@dataclass(frozen=True)
class Real(Kind):
    """Text may end in its `unit`: "Hz", "s", "dB", "ppm", "degrees", "fraction" or "linear"."""

    low: float
    high: float
    unit: str = ""

    @property
    def metavar(self) -> str:
        return {"s": "SECONDS", "fraction": "", "linear": ""}.get(
            self.unit, self.unit.upper()
        ) or "X"

    def parse(self, value: object) -> float:
        number = _number(value, self.unit)
        if isinstance(value, str):
            number = float(number)
        if self.low <= number <= self.high:
            return float(number) + 0.0  # turns -0.0 into 0.0
        raise _refusal(f"must be a number from {self.low:g} to {self.high:g}", value)


def _number(value: object, unit: str) -> Any:
    if isinstance(value, str):
        return read_number(value, unit)
    return value if isinstance(value, numbers.Real) and not isinstance(value, bool) else math.nan


def _refusal(rule: str, value: object) -> ValueError:
    advice = comma_advice(value) if isinstance(value, str) else ""
    return ValueError(f"{rule} ({advice})" if advice else rule)


def as_number(name: str, value: object, whole: bool) -> float:
    """Return a block's argument as the number that its C++ takes, which checks the range."""
    try:
        return (Integer(0, 2**64 - 1) if whole else Real(-math.inf, math.inf)).parse(value)
    except ValueError:
        rule = "must be a whole number, and not negative" if whole else "must be a number"
        raise ParameterError(name, value, rule) from None


class Choice(Kind):
    def __init__(self, *names: str) -> None:
        self.names = names

    @property
    def metavar(self) -> str:
        return "|".join(self.names)

    def parse(self, value: object) -> str:
        name = known_name(value, self.names)
        if name is None:
            raise ValueError(f"must be one of {', '.join(self.names)}")
        return name


class Name(Kind):
    """A name that is looked up later, in any letter case and with dashes or underscores."""

    metavar = "NAME"

    def parse(self, value: object) -> str:
        return str(value).strip().lower().replace("-", "_")


class Switch(Kind):
    """On or off; a flag with no value on the command line."""

    metavar = ""

    def parse(self, value: object) -> bool:
        return Choice("true", "false").parse(value) == "true"

    def format(self, value: bool) -> str:
        return str(value).lower()


class File(Kind):
    metavar = "FILE"

    def parse(self, value: object) -> Path:
        if not isinstance(value, str | os.PathLike) or not os.fspath(value):
            raise ValueError("must be a file's name")
        if isinstance(value, str):
            self.check(value)
        return file_path(value)

    def check(self, name: str) -> None:
        if name.startswith("--"):
            raise ValueError(f"is a flag where a name is due; a file of that name is ./{name}")
        if name.endswith("/") and self.metavar == "FILE":
            raise ValueError("names a folder; add the file's name")


def file_path(name: str | os.PathLike[str]) -> Path:
    """Return a name with ~ as the home folder, since no shell sees TOML, GRC or --out=~/x."""
    text = os.fspath(name)
    return Path(text).expanduser() if text.startswith("~/") else Path(text)


@dataclass(frozen=True)
class Maybe(Kind):
    """Another kind, or None when it is not given."""

    kind: Kind

    @property
    def metavar(self) -> str:
        return self.kind.metavar

    def parse(self, value: object) -> Any:
        return None if value is None else self.kind.parse(value)

    def format(self, value: Any) -> str:
        return "" if value is None else self.kind.format(value)

    def fingerprint(self, value: Any) -> str:
        return "" if value is None else self.kind.fingerprint(value)


@dataclass(frozen=True)
class Several(Kind):
    """A tuple of items, written with a separator or given as a sequence or one bare item."""

    item: Kind
    most: int
    separator: str = ","

    @property
    def metavar(self) -> str:
        return f"{self.item.metavar}[{self.separator}...]"

    def parse(self, value: object) -> tuple[Any, ...]:
        items = items_of(value, self.separator)
        if not 1 <= len(items) <= self.most:
            raise ValueError(f"must list 1 to {self.most} items")
        return tuple(self.item.parse(item) for item in items)

    def format(self, value: tuple[Any, ...]) -> str:
        return self.separator.join(self.item.format(item) for item in value)


@dataclass(frozen=True)
class OrNone(Kind):
    """Another kind, or None, which is written as `word`."""

    kind: Kind
    word: str = "none"

    @property
    def metavar(self) -> str:
        return f"{self.word}|{self.kind.metavar}"

    def parse(self, value: object) -> Any:
        if value is None or (isinstance(value, str) and known_name(value, [self.word])):
            return None
        try:
            return self.kind.parse(value)
        except ValueError as error:
            raise ValueError(f"{error}, or {self.word}") from None

    def format(self, value: Any) -> str:
        return self.word if value is None else self.kind.format(value)
