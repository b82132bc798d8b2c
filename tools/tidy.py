"""Run clang-tidy on the C++ sources that changed since they last passed.

Usage: tidy.py BUILD_DIR [FILE...]
"""

import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
INCLUDE = re.compile(r'^#include [<"](.+)[>"]', re.MULTILINE)
INCLUDE_FOLDERS = [
    ROOT / name for name in ("include", "include/released", "lib", "python/imrelay/bindings")
]
GCC_ONLY_FLAGS = (" -fcx-limited-range", " -fno-semantic-interposition")
# A kernel's source is the same for every Highway target, so one target is enough to read.
EXTRA_FLAGS = " -DHWY_COMPILE_ONLY_STATIC -march=x86-64-v3 -maes -mpclmul"


def compile_commands(build: Path) -> list[dict[str, str]]:
    """Return a command that clang accepts for each source, from that of the unit that holds it."""
    entries = []
    for unit in json.loads((build / "compile_commands.json").read_text()):
        command = unit["command"].partition(" -o ")[0]
        for flag in GCC_ONLY_FLAGS:
            command = command.replace(flag, "")
        command += EXTRA_FLAGS if os.uname().machine == "x86_64" else ""
        for source in INCLUDE.findall(Path(unit["file"]).read_text()):
            if source.endswith(".cc"):
                entries.append(
                    {**unit, "file": source, "command": f"{command} -c {shlex.quote(source)}"}
                )
    return entries


def headers_of(source: Path, found: set[Path]) -> set[Path]:
    """Add to `found` this file, and every header of ours that it includes."""
    found.add(source)
    for name in INCLUDE.findall(source.read_text()):
        for folder in (source.parent, *INCLUDE_FOLDERS):
            if (header := (folder / name).resolve()).is_file() and header not in found:
                headers_of(header, found)
    return found


def fingerprint(source: Path) -> str:
    """Hash the settings, the source and its headers."""
    digest = hashlib.sha256()
    for path in sorted(headers_of(source, {ROOT / ".clang-tidy", Path(__file__).resolve()})):
        digest.update(path.read_bytes())
    return digest.hexdigest()


def passes(build: Path, entry: dict[str, str]) -> bool:
    source = Path(entry["file"])
    mark = build / "tidy-passed" / fingerprint(source)
    if mark.exists():
        return True
    command = ["clang-tidy", "--quiet", "-p", str(build / "tidy"), str(source)]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        print(done.stdout, done.stderr, flush=True)
        return False
    mark.touch()
    return True


def main(build: Path, only: set[Path]) -> int:
    entries = compile_commands(build)
    for folder in ("tidy", "tidy-passed"):
        (build / folder).mkdir(exist_ok=True)
    (build / "tidy" / "compile_commands.json").write_text(json.dumps(entries))
    chosen = [entry for entry in entries if not only or Path(entry["file"]) in only]
    if len(chosen) < max(len(only), 1):
        sys.exit("tidy.py: name only .cc files that the build compiles")
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = list(pool.map(lambda entry: passes(build, entry), chosen))
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).resolve(), {Path(name).resolve() for name in sys.argv[2:]}))
