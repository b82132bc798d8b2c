"""Run clang-tidy on the C++ sources that changed since they last passed.

Usage: tidy.py BUILD_DIR [FILE...]
"""

import hashlib
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
GCC_ONLY_FLAGS = (" -fcx-limited-range", " -fno-semantic-interposition")
# A kernel's source is the same for every Highway target, so one target is enough to read.
EXTRA_FLAGS = " -DHWY_COMPILE_ONLY_STATIC -march=x86-64-v3 -maes -mpclmul"


def compile_commands(build: Path) -> list[dict[str, str]]:
    """Return the build's commands in a form that clang accepts."""
    entries = json.loads((build / "compile_commands.json").read_text())
    for entry in entries:
        for flag in GCC_ONLY_FLAGS:
            entry["command"] = entry["command"].replace(flag, "")
        entry["command"] += EXTRA_FLAGS if os.uname().machine == "x86_64" else ""
    return entries


def fingerprint(build: Path, source: Path, target: str) -> str:
    """Hash the settings, the source and every header of ours that it includes."""
    listing = subprocess.check_output(["ninja", "-C", build, "-t", "deps", target], text=True)
    included = {(build / line.strip()).resolve() for line in listing.splitlines()[1:] if line}
    ours = {path for path in included if path.is_relative_to(ROOT)}
    digest = hashlib.sha256()
    for path in sorted({*ours, source, ROOT / ".clang-tidy", Path(__file__).resolve()}):
        digest.update(path.read_bytes())
    return digest.hexdigest()


def passes(build: Path, entry: dict[str, str]) -> bool:
    source = Path(entry["file"])
    target = entry["command"].split(" -o ")[1].split()[0]
    target = os.path.relpath(Path(entry["directory"]) / target, build)
    mark = build / "tidy-passed" / fingerprint(build, source, target)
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
