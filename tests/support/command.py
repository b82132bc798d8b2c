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
