"""Runs `imrelay air` and its nodes as processes, on a socket of their own."""

import contextlib
import json
import signal
import subprocess
import tempfile
import time
from pathlib import Path

import pytest

from .command import IMRELAY

RATE = 50_000
# A third of a second, so that a busy machine keeps it.
TURNAROUND = 16_000
TUNED = ["--sample-rate", RATE, "--tx-freq", 2.4e9, "--rx-freq", 2.4e9]


def until(condition, seconds=60):
    """Return the first true result of `condition()`."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return result


class Process:
    """A command that was started with --json."""

    def __init__(self, stem, args):
        self._out, self._err = stem.with_suffix(".out"), stem.with_suffix(".err")
        with self._out.open("w") as out, self._err.open("w") as err:
            command = [*IMRELAY, *map(str, args), "--json"]
            self.popen = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=out, stderr=err)

    @property
    def lines(self):
        """All of stdout so far, which must be JSON."""
        return [json.loads(line) for line in self._out.read_text().split("\n")[:-1]]

    @property
    def stderr(self):
        return self._err.read_text()

    def line(self, condition):
        """Wait for a line that meets `condition`."""

        def find():
            is_running = self.popen.poll() is None
            found = next(filter(condition, self.lines), None)
            assert found or is_running, self.stderr
            return found

        return until(find)

    def finish(self, *statuses, seconds=90):
        """Wait for the end, and return the summary if there is one."""
        assert self.popen.wait(seconds) in (statuses or (0,)), self.stderr
        assert "Traceback" not in self.stderr
        return (self.lines or [None])[-1]

    def stop(self, *statuses, number=signal.SIGTERM):
        self.popen.send_signal(number)
        return self.finish(*statuses)


class Lab(contextlib.ExitStack):
    """As a context manager it ends whatever it has started."""

    def __init__(self):
        super().__init__()
        # A socket's path must be short, which pytest's folders are not.
        self.folder = Path(self.enter_context(tempfile.TemporaryDirectory()))
        self.endpoint = f"ipc://{self.folder}/air"
        self.zmq = f"zmq:{self.endpoint}"
        self.device = f"driver=imrelay,air={self.endpoint},wait=60"
        self.soapy = f"soapy:{self.device}"
        self._count = 0

    @property
    def uhd(self):
        pytest.importorskip("gnuradio.uhd")
        return f"uhd:type=soapy,{self.device}"

    def start(self, *args):
        self._count += 1
        process = Process(self.folder / str(self._count), args)
        self.callback(process.popen.wait)
        self.callback(process.popen.kill)
        return process

    def air(self, scenario, rate=RATE):
        """Start an emulator with this text as its scenario, by default at the rate of TUNED."""
        lines = [line for line in scenario.splitlines() if not line.startswith("sample-rate")]
        if "patience" not in scenario:
            lines.insert(0, "patience = 60")
        path = self.folder / "scenario.toml"
        path.write_text("\n".join([f"sample-rate = {rate}", *lines]))
        return self.start("air", path, "--endpoint", self.endpoint)
