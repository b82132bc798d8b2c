"""The benchmarks' bookkeeping and baselines. Nothing here is timed."""

import json
import sys
import types
from pathlib import Path

import pytest
from gnuradio import imrelay

sys.path.append(str(Path(__file__).parents[1]))

from bench import __main__ as program
from bench.baselines import monte_carlo
from bench.harness.figures import Baseline, Figure, median_of
from bench.harness.ratios import StoredRatios


def beside_peer(value, peer=10, name="work"):
    return Figure(name, value, "MS/s", Baseline("peer", peer, is_peer=True))


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Run the program on one area, whose rounds give these figures."""
    monkeypatch.setattr(program, "HERE", tmp_path)
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    (tmp_path / "area.py").touch()

    def run(rounds, *flags):
        area = types.SimpleNamespace(figures=iter([figure] for figure in rounds).__next__)
        monkeypatch.setitem(sys.modules, "bench.area", area)
        monkeypatch.setattr(sys, "argv", ["bench", f"--rounds={len(rounds)}", *flags])
        return program.main()

    return run


def test_a_figure_and_its_baseline_are_the_medians_of_their_rounds():
    rounds = [beside_peer(90, 10), beside_peer(1, 12), beside_peer(80, 500)]
    assert median_of(rounds) == beside_peer(80, 12)


def test_a_fall_of_the_ratio_is_flagged(run, capsys):
    assert run([beside_peer(80)], "--store") == 0
    assert run([beside_peer(61)]) == 0
    assert run([beside_peer(40, peer=5)]) == 0, "a slower machine"
    assert run([beside_peer(80), beside_peer(8), beside_peer(80)]) == 0, "one bad round"
    assert run([beside_peer(1, peer=None)]) == 0, "a baseline that is not installed"
    assert run([beside_peer(1, name="new work")]) == 0
    assert "FALLEN" not in capsys.readouterr().out

    assert run([beside_peer(59)]) == 1
    assert "FALLEN from 8 ×" in capsys.readouterr().out
    assert run([beside_peer(59)], "--store") == 0
    assert run([beside_peer(59)]) == 0


def test_ratios_are_kept_apart_by_target_and_machine(tmp_path):
    path, figure = tmp_path / "ratios.json", beside_peer(80)
    own = Figure("a variant", 5, "MS/s", Baseline("our plain case", 10))
    StoredRatios(path, "avx2").store("first", [figure, own], "one")
    StoredRatios(path, "avx512").store("first", [beside_peer(120)], "other")
    StoredRatios(path, "avx2").store("second", [figure], "one")
    assert StoredRatios(path, "avx2").stored("first", figure) == 8
    assert StoredRatios(path, "avx2").stored("first", own) is None
    assert StoredRatios(path, "neon").stored("first", figure) is None

    StoredRatios(path, "avx2").store("second", [figure], "other")
    assert StoredRatios(path, "avx2").stored("first", figure) is None
    assert StoredRatios(path, "avx512").stored("first", figure) == 12


@pytest.mark.parametrize("text", ["{", "[]", json.dumps({"version": 2, "targets": {}})])
def test_another_file_is_refused_by_name(run, tmp_path, capsys, text):
    (tmp_path / "ratios.json").write_text(text)
    assert run([beside_peer(80)]) == 2
    assert "ratios.json" in capsys.readouterr().err


def test_the_numpy_baseline_simulates_what_sim_does():
    ours = imrelay.simulate("ofdm-im", 10, bits=500_000, jobs=1)[0]["ber"]
    assert monte_carlo.bit_error_rate(10, batches=40) == pytest.approx(ours, rel=0.05)
