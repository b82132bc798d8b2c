"""Runs the `imrelay` command as a user would."""

import json
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
# Recordings and baselines made by others, which are not part of this repository.
SHARED = ROOT.parent / "shared"
IMRELAY = [sys.executable, "-m", "gnuradio.imrelay"]


def imrelay(*args, status=0, **options):
    """Run the command, check its exit status, and return the finished process."""
    options = {"text": True, "timeout": 120, **options}
    done = subprocess.run([*IMRELAY, *map(str, args)], capture_output=True, **options)
    assert done.returncode == status, done.stderr
    assert "Traceback" not in str(done.stderr)
    return done


def json_lines(*args, **options):
    return [json.loads(line) for line in imrelay(*args, "--json", **options).stdout.splitlines()]


def summary(*args, **options):
    return json_lines(*args, **options)[-1]


def refusal(*args, **options):
    """Return the message with which the command refuses these arguments."""
    return imrelay(*args, status=2, **options).stderr


# A child's peak counts its parent's at the fork, so a small process stands in between.
_MEASURE = """
import resource, subprocess, sys
status = subprocess.call(sys.argv[2:])
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_maxrss * 1024e-6, used.ru_utime + used.ru_stime, file=open(sys.argv[1], "w"))
sys.exit(status)
"""


class Measured:
    """A command that notes its peak memory and its CPU time in the file `notes`."""

    def __init__(self, notes, *args):
        self.notes = notes
        self.command = [sys.executable, "-c", _MEASURE, notes, *IMRELAY, *map(str, args)]

    def run(self, status=0):
        self.done = subprocess.run(self.command, capture_output=True, text=True)
        assert self.done.returncode == status, self.done.stderr
        return self

    @property
    def megabytes(self):
        return float(self.notes.read_text().split()[0])

    @property
    def cpu_seconds(self):
        return float(self.notes.read_text().split()[1])
