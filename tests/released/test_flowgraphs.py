"""The flowgraphs of release 0.1.0, and the programs that GRC generated from them then."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from support.command import imrelay

HERE = Path(__file__).parent
FLOWGRAPHS = sorted(HERE.glob("flowgraphs/*.grc"))
# The others need a radio or a peer.
WHOLE_LINKS = ["cognitive_radio", "cooperative", "link", "live", "pieces", "scm_im"]


@pytest.fixture
def home(tmp_path):
    kept = {key: text for key, text in os.environ.items() if "XDG" not in key}
    return kept | {"HOME": str(tmp_path), "QT_QPA_PLATFORM": "offscreen"}


def check_data_arrives(folder, home):
    pytest.importorskip("gnuradio.qtgui")
    programs = [folder / f"{name}.py" for name in WHOLE_LINKS]
    command = [sys.executable, "-P", HERE / "run_programs.py", *programs]
    done = subprocess.run(command, env=home, capture_output=True, text=True)
    assert done.returncode == 0 and "Traceback" not in done.stderr, done.stderr
    found = json.loads(next(line for line in done.stdout.splitlines() if line.startswith("{")))
    for name in WHOLE_LINKS:
        assert found[name], name
        for counters in found[name]:
            assert counters["bit_errors"] < 0.01 * counters["bits"], name


def test_saved_flowgraphs_compile_and_run(home, tmp_path):
    imrelay("grc", *FLOWGRAPHS, "--compile", tmp_path, env=home)
    assert {path.stem for path in tmp_path.glob("*.py")} >= {path.stem for path in FLOWGRAPHS}
    check_data_arrives(tmp_path, home)


def test_generated_programs_run(home):
    check_data_arrives(HERE / "flowgraphs", home)
