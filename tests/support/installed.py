"""Uses an installed copy as a user would: from another folder, with nothing set."""

import json
import os
import random
import subprocess
import sys
import sysconfig
from pathlib import Path

from support.command import ROOT

# The interpreter under our virtual environment, which is GNU Radio's.
SYSTEM_PYTHON = Path(sys.base_prefix, "bin/python3")
# Experiments, scenarios and flowgraphs, by the folder that is laid over the package.
_DATA = (("python/imrelay", "**/*.toml"), ("apps", "*/*.toml"), ("apps", "*/*.grc"))


class User:
    """Has a fresh home, works in it, and has only the system's programs and `programs`.

    `inside` is an nsenter command, through which to run the others.
    """

    def __init__(self, home, *programs, inside=()):
        home.mkdir(exist_ok=True)
        self.home = home
        self.inside = inside
        path = [*programs, "/usr/local/bin", SYSTEM_PYTHON.parent, "/usr/bin", "/bin"]
        self.environment = {"HOME": str(home), "PATH": os.pathsep.join(map(str, path))}

    def run(self, *command, status=0, input=None, inside=(), **environment):
        if inside := inside or self.inside:
            command = (*inside, f"--wdns={self.home}", *command)
        done = subprocess.run(
            list(map(str, command)),
            cwd=self.home,
            env=self.environment | {name: str(value) for name, value in environment.items()},
            input=input,
            capture_output=True,
            text=True,
        )
        assert done.returncode == status, done.stdout[-2000:] + done.stderr[-4000:]
        assert "Traceback" not in done.stderr
        return done

    def summary(self, *command, **options):
        return json.loads(self.run(*command, "--json", **options).stdout.splitlines()[-1])

    def refusal(self, *command, **options):
        return self.run(*command, status=2, **options).stderr


def check_file_transfer(user):
    data = random.Random(1).randbytes(20_000)
    (user.home / "sent").write_bytes(data)
    user.run("imrelay", "link", "ofdm-im", "--relay", "variable", "--in", "sent", "--out", "got")
    assert (user.home / "got").read_bytes() == data


def check_parts_are_in(user, prefix):
    """Everything comes from `prefix`, and nothing from the checkout or its build."""
    found = user.summary("imrelay", "doctor")
    assert not found["problems"]
    package = Path(found["virtual_radio"]).parents[1]
    assert package.is_relative_to(prefix)
    for folder, pattern in _DATA:
        files = [file.relative_to(ROOT / folder) for file in (ROOT / folder).glob(pattern)]
        assert files
        user.run("ls", *(package / file for file in files))
    module = package / f"_blocks{sysconfig.get_config_var('EXT_SUFFIX')}"
    libraries = user.run("ldd", module).stdout.splitlines()
    ours = [line for line in libraries if "imrelay" in line.partition("=>")[0]]
    assert len(ours) == 2
    assert all(f"=> {prefix}/" in line and ".so.0." in line for line in ours)


def check_flowgraph(user, *compiler, python=SYSTEM_PYTHON, **environment):
    """Compile a user's copy of a shipped flowgraph with the command `compiler`, and run it."""
    (user.home / "mine.grc").write_bytes((ROOT / "apps/flowgraphs/link.grc").read_bytes())
    user.run(*compiler, ".", "mine.grc", **environment)
    done = user.run(python, "link.py", **environment)
    assert "200 of 200 packets arrived" in done.stdout
