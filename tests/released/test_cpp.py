"""C++ programs that were written against release 0.1.0 build against today's installation."""

import os
import subprocess
from pathlib import Path

import pytest

from support.command import ROOT, summary

pytestmark = pytest.mark.unsanitized(reason="it links against the plain build")


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout[-4000:] + done.stderr[-4000:]
    return done.stdout


def test_the_headers_and_the_example(tmp_path):
    prefix, build = tmp_path / "prefix", tmp_path / "build"
    run("cmake", "--install", ROOT / "build", "--prefix", prefix)
    source = Path(__file__).parent / "cpp"
    prefixes = f"{prefix};{os.environ.get('CONDA_PREFIX', '')}"
    run("cmake", "-G", "Ninja", "-S", source, "-B", build, f"-DCMAKE_PREFIX_PATH={prefixes}")
    run("cmake", "--build", build, "--parallel", "1")

    works = dict(line.split() for line in run(build / "headers").splitlines())
    parts = ("simd", "waveform", "processor", "link", "channels", "radio")
    assert works == dict.fromkeys(parts, "1")

    text, heard = "".join(f"line {number}\n" for number in range(20)), tmp_path / "heard.cf32"
    assert run(build / "example/relay_link", heard, input=text) == text
    flags = ("--relay", "variable", "--from", heard)
    assert summary("destination", "ofdm-im", *flags)["packets_ok"] == 20
