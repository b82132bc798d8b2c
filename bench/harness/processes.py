"""Commands that run beside the benchmark."""

import contextlib
import json
import os
import subprocess
import time
from pathlib import Path
from typing import Any

from . import command_line, scratch

_STARTING_SECONDS = 60


def virtual_radio(address: str, rate: float, kind: str) -> list[object]:
    """Return the flags that put a node of this kind on a virtual radio."""
    radio = f"soapy:driver=imrelay,air={address},wait={_STARTING_SECONDS}"
    receiving = ["--from", radio, "--rx-freq", 915e6] if kind != "source" else []
    sending = ["--to", radio, "--tx-freq", 915e6] if kind != "destination" else []
    return ["--sample-rate", rate, *receiving, *sending]


class Running(contextlib.AbstractContextManager["Running"]):
    """`imrelay ARGS --json`, until the `with` statement ends."""

    def __init__(self, *args: object) -> None:
        folder = scratch()
        self._name, self._out, self._err = args[0], folder / "out", folder / "err"
        with self._out.open("w") as out, self._err.open("w") as err:
            self._process = subprocess.Popen(command_line(*args), stdout=out, stderr=err)

    def __exit__(self, *_: object) -> None:
        self._process.kill()
        self._process.wait()

    def counters(self) -> dict[str, Any]:
        """Return its latest line, or nothing before the first. It prints one a second."""
        if self._process.poll() not in (None, 0, 1):
            raise RuntimeError(f"imrelay {self._name} has failed: {self._err.read_text()}")
        lines = self._out.read_text().split("\n")[:-1]
        return json.loads(lines[-1]) if lines else {}

    def await_start(self) -> None:
        deadline = time.monotonic() + _STARTING_SECONDS
        while not self.counters():
            if time.monotonic() > deadline:
                raise RuntimeError(f"imrelay {self._name} does not start: {self._err.read_text()}")
            time.sleep(0.1)

    def summary(self, patience: float = 0) -> dict[str, Any]:
        """Stop it, unless it ends within `patience` seconds."""
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(patience)
        self._process.terminate()
        self._process.wait()
        return self.counters()

    def cpu_seconds(self) -> float:
        fields = Path(f"/proc/{self._process.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
