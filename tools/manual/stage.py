"""Gather the sources of the site in build/manual, from pages that also read as plain files."""

import csv
import os
import re
import shutil
from pathlib import Path

import reference
from latex2mathml.converter import convert

ROOT = Path(__file__).parents[2]
DOCS, README, STAGE = ROOT / "docs", ROOT / "README.md", ROOT / "build/manual"
# Code comes first, so that nothing in it is taken for a link or a formula.
_PARTS = re.compile(
    r"```.*?```|`[^`\n]*`|\$\$(?P<block>.+?)\$\$|\$(?P<inline>[^$\n]+)\$"
    r"|(?<=\]\()(?!https?:)(?P<link>[^)#\s]+)",
    re.S,
)


def place_of(path: Path) -> Path:
    """Return where a file of the repository stands among the site's sources."""
    if path == README:
        return STAGE / "index.md"
    if DOCS in path.parents:
        return STAGE / str(path.relative_to(DOCS)).replace(".csv", ".md")
    return STAGE / "source" / f"{path.relative_to(ROOT)}.md"


def put(place: Path, text: str) -> None:
    place.parent.mkdir(parents=True, exist_ok=True)
    place.write_text(text, "utf-8")


def stage(page: Path) -> None:
    """Point links at their targets' places, and make formulas MathML, which needs no script."""

    def changed(part: re.Match[str]) -> str:
        if part["block"]:
            return convert(part["block"], display="block")
        if part["inline"]:
            return f"<span>{convert(part['inline'])}</span>"
        if not part["link"]:
            return part[0]
        target = (page.parent / part["link"]).resolve()
        if not target.is_file():
            raise SystemExit(f"{page}: the link {part['link']} leads to no file")
        if place_of(target).is_relative_to(STAGE / "source"):
            listing = f"````{target.suffix[1:]}\n{target.read_text('utf-8')}````"
            put(place_of(target), f"# `{target.relative_to(ROOT)}`\n\n{listing}")
        return os.path.relpath(place_of(target), place_of(page).parent)

    put(place_of(page), _PARTS.sub(changed, page.read_text("utf-8")))


def stage_claims(path: Path) -> None:
    """Turn the table that `reproduce` has written into a page."""
    with path.open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    cells = [
        [
            row["place"],
            row["claim"],
            f"{row['verdict']} {row['reading']}",
            row["measured"].lstrip("'"),
        ]
        for row in rows
    ]
    heads = ["Place", "The paper's claim", "Verdict", "Measured, with 95 % intervals"]
    table = reference.table(heads, ([*map(reference.with_flags, row)] for row in cells))
    paper = rows[0]["paper"]
    about = (
        f"This is what `./run reproduce {paper}` finds for [the scheme]({paper}.md), by "
        "[these rules](../experiments.md#reproducing-the-papers)."
    )
    put(place_of(path), f"# The claims of {paper}\n\n{about}\n\n{table}\n")


if __name__ == "__main__":
    shutil.rmtree(STAGE, ignore_errors=True)
    shutil.copytree(DOCS, STAGE)
    for each in README, *DOCS.rglob("*.md"):
        stage(each)
    for each in DOCS.glob("schemes/*-claims.csv"):
        stage_claims(each)
    for name, text in reference.pages().items():
        put(STAGE / "reference" / name, text)
