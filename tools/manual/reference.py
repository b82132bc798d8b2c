"""Write the reference pages, as Markdown, from the commands, docstrings, blocks and headers."""

import dataclasses
import inspect
import re
import textwrap
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

import click
import yaml  # type: ignore[import-untyped, unused-ignore]
from gnuradio import imrelay
from gnuradio.imrelay import registry
from gnuradio.imrelay.cli.scheme_command import SchemeCommand
from gnuradio.imrelay.params.kinds import Integer, Kind, Maybe, OrNone, Real, Several
from gnuradio.imrelay.waveform import StagedWaveform

ROOT = Path(__file__).parents[2]
Rows = tuple[tuple[str, ...], ...]
RANGES: dict[tuple[str, str], str] = {}  # by the flag's row in --help


def escaped(text: str) -> str:
    """Keep plain text plain, apart from what it has in backticks or as an indented example."""
    return re.sub(
        r"(`[^`]*`|(?<=\n\n)(?: {4}.*\n?)+)|([*|$\[]|\b_)|<",
        lambda found: found[1] or (f"&#{ord(found[0])};"),
        text,
    )


def with_flags(text: str) -> str:
    """As `escaped`, but set each flag as code."""
    return escaped(re.sub(r"(?<![\w`-])--[a-z][\w-]*", r"`\g<0>`", text))


def prose(text: str, call: str = "") -> str:
    """Return a docstring or a comment as paragraphs, with a bullet for each argument of `call`."""
    named = "|".join(re.findall(r"[(, ](\w+)", call))
    text = re.sub(rf"^(?:\\param (\w+) +|({named}): )", r"\n- `\1\2`: ", text, flags=re.M)
    return escaped(text.replace("\\pre ", "Requires: "))


def table(heads: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [heads, ["---"] * len(heads), *rows]
    return "\n".join(f"| {' | '.join(' '.join(cell.split()) for cell in row)} |" for row in lines)


def range_of(kind: Kind) -> str:
    """Return the numbers that a flag takes, which --help leaves out, or else nothing."""
    if isinstance(kind, Integer | Real):
        return " to ".join(map(number, (kind.low, kind.high)))
    if isinstance(kind, Several) and (each := range_of(kind.item)):
        return f"up to {kind.most} of {each}"
    if isinstance(kind, Maybe | OrNone) and (given := range_of(kind.kind)):
        return f"{kind.word}, or {given}" if isinstance(kind, OrNone) else given
    return ""


def number(value: float) -> str:
    if isinstance(value, int) and value >= 2**20:
        for less in 0, 1:
            if (value + less).bit_count() == 1:
                return f"2^{(value + less).bit_length() - 1}" + " − 1" * less
    return re.sub(r"e\+?(-?)0?", r"e\1", f"{value:g}")


class HelpParts(click.HelpFormatter):
    """Collects what --help would print: its paragraphs, and the rows under each heading."""

    def __init__(self, command: click.Command, *args: str) -> None:
        super().__init__()
        self.paragraphs: list[str] = []
        self.tables: dict[str, Rows] = {}
        self.heading = ""
        context = command.make_context(command.name, [*args, "--help"], resilient_parsing=True)
        command.format_help(context, self)
        sections = command.sections() if isinstance(command, SchemeCommand) else []
        for each in (parameter for section in sections for parameter in section.parameters):
            RANGES[each.help_row()] = range_of(each.kind)

    def write_text(self, text: str) -> None:
        self.paragraphs.append(with_flags(text))

    def write_heading(self, heading: str) -> None:
        self.heading = heading

    def write_dl(self, rows: Iterable[tuple[str, str]], *_: Any, **__: Any) -> None:
        self.tables[self.heading] = tuple(map(tuple, rows))


def flag_table(rows: Rows) -> str:
    if not rows[0][0].startswith("-"):
        return table(["Name", "Meaning"], ([f"`{name}`", with_flags(text)] for name, text in rows))
    cells = []
    for usage, purpose in rows:
        flag, _, takes = usage.replace(", ", ",\0").partition(" ")
        found = re.fullmatch(r"(.*?)(?: \[([^\]]*)\])?", purpose, re.S)
        assert found
        takes = RANGES.get((usage, purpose)) or takes.replace("|", ", ")
        texts = takes, (found[2] or "").replace(",", ", "), found[1]
        cells.append([f"`{flag}`".replace("\0", " "), *map(with_flags, texts)])
    return table(["Flag", "Takes", "Default", "Meaning"], cells)


def commands() -> Iterator[str]:
    group = import_module("gnuradio.imrelay.cli.app").imrelay
    yield "# Commands and flags"
    yield "This is what `imrelay COMMAND SCHEME --help` prints. Each table stands only once."
    first_under: dict[Rows, str] = {}

    for name in group.list_commands(None):
        command = group.get_command(None, name)
        common = HelpParts(command)
        yield f"## {name}"
        yield from common.paragraphs
        listing = next((title for title in common.tables if title.startswith("Schemes")), "")
        schemes = common.tables.pop(listing, ())
        tables = dict(common.tables)
        shown = {row for rows in tables.values() for row in rows}
        takers = defaultdict(list)
        for scheme, _ in schemes:
            try:
                parts = HelpParts(command, scheme).tables
            except ValueError:  # this command does not take that scheme
                continue
            for title, rows in parts.items():
                takers[title, tuple(row for row in rows if row not in shown)].append(scheme)
        for (title, rows), names in takers.items():
            short = "Metrics" if "--metric" in title else title
            tables[title if title.startswith("Flags") else f"{short} of {', '.join(names)}"] = rows
        titles_under = defaultdict(list)
        for title, rows in tables.items():
            if rows:
                titles_under[first_under.setdefault(rows, name)].append(title)
        own = titles_under.pop(name, [])
        for other, titles in titles_under.items():
            yield f"It shares these flags with [`{other}`](#{other}): *{'*; *'.join(titles)}*."
        yield from (f"### {title}\n\n{flag_table(tables[title])}" for title in own)


def signature(name: str, member: Any) -> tuple[str, str]:
    """Return how a function is called, without types, and its docstring."""
    text = inspect.cleandoc(member.__doc__ or "")
    try:
        declared = inspect.signature(member).parameters.values()
    except ValueError:  # pybind11 puts the signature on the docstring's first line
        call, _, text = text.partition("\n")
        while (plainer := re.sub(r"(?<=\w)\[[^\[\]]*\]|(?<=\[)\[[^\[\]]*\]", "", call)) != call:
            call = plainer
        call = re.sub(r": [^,=)]+", "", call.partition(" -> ")[0])
        arguments = re.sub(r"^self(, )?", "", call.partition("(")[2]).replace("= ", "=")
        return f"{name}({arguments}", text.strip()
    bare = [each.replace(annotation=each.empty) for each in declared if each.name != "self"]
    call = f"{name}{inspect.Signature(bare)}"
    return re.sub(r"=(\w+)\([^()]+\)", r"=\1(...)", call), text


def described(name: str, member: Any) -> Iterator[str]:
    is_class = inspect.isclass(member)
    call, text = signature(name, member.__init__ if is_class else member)
    wrapped = textwrap.fill(call, 76, subsequent_indent="    ")
    yield f"```python\n{wrapped}\n```"
    # A profile's docstring goes on to list the flags, which have a page of their own.
    about = inspect.cleandoc(member.__doc__ or "").partition("\nFlags of ")[0] if is_class else ""
    yield prose(about, call)
    if text not in about and not text.startswith("Initialize self"):
        yield prose(text, call)
    if is_class and not dataclasses.is_dataclass(member):
        yield from methods(member)


def methods(owner: type) -> Iterator[str]:
    ours = [each for each in owner.__mro__ if "imrelay" in each.__module__]
    if ours[-1].__name__ == "ProcessorBlock" and len(ours) > 1:
        ours.pop()
        yield "It has [the methods of every block](#processorblock)."
    for key in sorted({key for each in ours for key in vars(each) if key[0] != "_"}):
        value = inspect.getattr_static(owner, key)
        if inspect.isroutine(getattr(owner, key)):
            call, text = signature(key, getattr(owner, key))
        elif hasattr(value, "__get__"):
            call, text = key, inspect.cleandoc(value.__doc__ or "")
        else:
            continue
        yield f"`{call}`\n:   {escaped(' '.join(text.split()))}" if text else f"`{call}`"


def python() -> Iterator[str]:
    yield "# Python"
    yield "These are the public names of `gnuradio.imrelay`, with their docstrings."
    members = {name: getattr(imrelay, name) for name in imrelay.__all__ if name[0] != "_"}
    for name, module in list(members.items()):
        if inspect.ismodule(module):
            del members[name]
            members |= {f"{name}.{each}": getattr(module, each) for each in module.__all__}
    members["ProcessorBlock"] = import_module("gnuradio.imrelay._blocks").ProcessorBlock
    for name in sorted(members, key=str.lower):
        yield f"## `{name}`"
        yield from described(name, members[name])
        if name == "Waveform":
            registry.load("arrays")
            for kind in StagedWaveform.__subclasses__():
                yield f'### `Waveform("{kind.scheme}")`'
                yield prose(inspect.cleandoc(kind.__doc__ or ""))
                yield from methods(kind)


def ports(listed: Iterable[dict[str, Any]]) -> str:
    def port(each: dict[str, Any]) -> str:
        kind = str(each.get("dtype", each.get("domain")))
        notes = [] if "$" in kind else [kind]
        notes += ["optional"] * (each.get("optional") is True)
        name = f"`{each.get('label', each.get('id', 'stream'))}`"
        return f"{name} ({', '.join(notes)})" if notes else name

    return ", ".join(map(port, listed)) or "none"


def field(each: dict[str, Any]) -> list[str]:
    options = [str(option) for option in each.get("options", [])]
    labels = dict(zip(options, map(str, each.get("option_labels", options)), strict=True))
    default = str(each.get("default", next(iter(options), "")))
    texts = each.get("label", each["id"]), labels.get(default, default), ", ".join(labels.values())
    return [escaped(text) for text in texts]


def blocks() -> Iterator[str]:
    yield "# Blocks in GRC"
    yield "Some ports and fields show only when another field calls for them."
    palette = defaultdict(list)
    for path in sorted((ROOT / "grc").glob("*.block.yml")):
        block = yaml.safe_load(path.read_text("utf-8"))
        palette[block["category"].rpartition("/")[2].strip("[]")].append(block)
    for category in sorted(palette):
        yield f"## {category}"
        for block in sorted(palette[category], key=lambda block: block["label"]):
            yield f"### {block['label']}"
            yield from map(escaped, block["documentation"].splitlines())
            if "inputs" in block or "outputs" in block:
                yield f"**Inputs:** {ports(block.get('inputs', []))}."
                yield f"**Outputs:** {ports(block.get('outputs', []))}."
            yield table(["Field", "Default", "Choices"], map(field, block["parameters"]))


def cpp() -> Iterator[str]:
    yield "# C++"
    yield "These are the installed headers, without their private members."
    for path in sorted((ROOT / "include/gnuradio/imrelay").rglob("*.h")):
        yield f"## `{path.relative_to(ROOT / 'include/gnuradio/imrelay')}`"
        text = re.sub(r"\n*^private:\n.*?(?=^};)", "\n", path.read_text("utf-8"), flags=re.M | re.S)
        text = re.sub(r"^(// SPDX|#pragma|#include|} // namespace).*\n", "", text, flags=re.M)
        text = re.sub(r"^namespace (gr::\S+) \{", r"// In \1", text, flags=re.M)
        # A comment in the first column describes what follows it, and becomes a paragraph.
        for index, part in enumerate(re.split(r"((?:^///.*\n)+)", text, flags=re.M)):
            if index % 2:
                yield prose(re.sub(r"^/// ?", "", part, flags=re.M))
            elif found := re.fullmatch(r"\s*// In (\S+)\s*", part):
                yield f"The namespace is `{found[1]}`."
            elif part.strip():
                yield f"```cpp\n{part.strip()}\n```"


def pages() -> dict[str, str]:
    """Return the text of each page by its file's name."""
    return {f"{page.__name__}.md": "\n\n".join(page()) for page in (commands, python, blocks, cpp)}
