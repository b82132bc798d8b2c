"""Counts depend on the seed alone, runs stop where they say, and intervals tell the truth."""

import dataclasses
import json
import multiprocessing
import threading
import time
import tracemalloc
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
from gnuradio import imrelay
from gnuradio.imrelay.experiments.intervals import Moments, interval
from gnuradio.imrelay.experiments.point import Goal, Point
from gnuradio.imrelay.experiments.runner import Workers, run_point, threads
from gnuradio.imrelay.experiments.tally import Tally
from gnuradio.imrelay.systems.ofdm_im.params import OfdmIm
from scipy import stats

ONE_TAP = {"channel": "multipath", "taps": 1}


def untimed(rows):
    return [row | {"cpu_seconds": None} for row in rows]


def tallies(point, tally=None):
    with threads(2) as workers:
        return list(run_point(point, workers, tally))


@pytest.mark.parametrize(
    "flags",
    [
        {"precision": 0.04, "metric": "ber,index_error_rate"},
        {"bits": 123_456, **ONE_TAP},
        {"bits": 200_000, "code": "7,5", "relay": "fixed"},
    ],
)
def test_counts_do_not_depend_on_threads(flags):
    one, *others = (imrelay.simulate("ofdm-im", "8,22", jobs=j, **flags) for j in (1, 2, 7))
    assert one[0]["counts"]["bit_errors"] > 0
    assert all(untimed(rows) == untimed(one) for rows in others)


def test_a_point_is_the_same_on_any_curve_and_differs_by_seed():
    curve = imrelay.simulate("ofdm-im", "0:0.1:0.5", bits=1e5)
    assert untimed(imrelay.simulate("ofdm-im", 0.3, bits=1e5)) == untimed(curve[3:4])
    assert imrelay.simulate("ofdm-im", 0.3, bits=1e5, seed=2)[0]["counts"] != curve[3]["counts"]


def test_other_processes_give_the_same_counts():
    point = Point(OfdmIm(), 20.0, Goal())
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        *_, last = run_point(point, Workers(pool, 3))
    assert last.sums == tallies(point)[-1].sums


def test_a_stored_tally_resumes_and_takes_a_stricter_goal():
    point = Point(OfdmIm(), 20.0, Goal(precision=0.02))
    *early, unbroken = tallies(point)
    rough = tallies(Point(OfdmIm(), 20.0, Goal(precision=0.1)))[-1]
    assert rough.batches < unbroken.batches
    for start in (early[0], early[-1], rough, unbroken):
        stored = Tally(**json.loads(json.dumps(dataclasses.asdict(start))))
        resumed = tallies(point, stored)
        assert resumed[0].batches >= start.batches
        assert (resumed[-1].batches, resumed[-1].sums) == (unbroken.batches, unbroken.sums)


def test_a_tally_of_other_batches_is_not_mixed_in():
    small = tallies(Point(OfdmIm(), 20.0, Goal(bits=1000)))[-1]
    point = Point(OfdmIm(), 20.0, Goal())
    assert tallies(point, small)[-1].sums == tallies(point)[-1].sums


def test_stops_at_the_precision_of_every_metric_named():
    [row] = imrelay.simulate("ofdm-im", 20, metric="ber,index_error_rate", precision=0.05)
    widths = [np.ptp(row[f"{name}_ci"]) / 2 / row[name] for name in ("ber", "index_error_rate")]
    assert row["stopped_by"] == "precision"
    assert 0.049 < max(widths) <= 0.05


@pytest.mark.parametrize("bits", [200, 12_345, 1_000_000, 5_000_000])
def test_a_fixed_amount_comes_in_thirty_batches_or_more(bits):
    [row] = imrelay.simulate("ofdm-im", 10, bits=bits)
    assert bits <= row["bits"] <= 1.04 * bits
    assert row["batches"] >= 30


def test_no_errors_give_an_upper_bound_at_the_cap():
    [row] = imrelay.simulate("ofdm", 30, channel="awgn", max_bits=3e6)
    assert (row["stopped_by"], row["ber"], row["ber_ci"][0]) == ("max_bits", 0, 0)
    assert 3e6 <= row["bits"] < 3.1e6
    exact = stats.beta.ppf(0.975, 1, row["counts"]["blocks"])
    assert exact <= row["ber_ci"][1] <= 1.1 * exact


def test_a_rate_of_one_keeps_an_interval():
    [row] = imrelay.simulate("ofdm", -20, n=64, bits=1e5)
    assert row["bler"] == row["bler_ci"][1] == 1
    assert 0.99 < row["bler_ci"][0] < 0.999


@pytest.mark.parametrize(
    ("snr", "flags", "goal", "widest", "seeds"),
    [
        (10, {}, {"bits": 30_000}, 1.2, 200),
        # The median is near 9.95, and 200 seeds would scatter it by 0.2.
        (20, ONE_TAP, {"bits": 10_000}, 10, 1600),
        (20, ONE_TAP, {"bits": 100_000}, 2.2, 200),
        (30, ONE_TAP, {"bits": 1_000_000}, 2.2, 200),
        (23, ONE_TAP, {"precision": 0.2}, 1.3, 200),
    ],
)
def test_intervals_cover_an_exact_rate(snr, flags, goal, widest, seeds):
    gain = 10 ** (snr / 10) / 2
    exact = (1 - np.sqrt(gain / (1 + gain))) / 2
    runs = (imrelay.simulate("ofdm", snr, seed=s, jobs=1, **flags, **goal) for s in range(seeds))
    low, high = np.array([row["ber_ci"] for [row] in runs]).T
    assert np.mean((low <= exact) & (exact <= high)) >= 0.9
    assert np.median(high) < widest * exact


def test_a_mean_gets_students_interval():
    x = np.random.default_rng(1).normal(-3, 1, 30)
    y = np.full(30, 4.0)
    sums = Moments(*np.array([30, x.sum(), y.sum(), x @ x, x @ y, y @ y]))
    expected = stats.t.interval(0.95, 29, x.mean() / 4, stats.sem(x / 4))
    assert interval(sums, None, 1) == pytest.approx(expected, rel=1e-4)


def test_no_trials_give_no_interval():
    assert np.isnan(interval(Moments(*np.array([30.0, 0, 0, 0, 0, 0])), 1.0, 1)).all()


def test_memory_does_not_grow_with_the_run():
    def peak(batches):
        point = Point(OfdmIm(), 10.0, Goal(bits=6 * batches))
        vars(point)["batch_trials"] = 1
        tracemalloc.start()
        with threads(1) as workers:
            for tally in run_point(point, workers):
                assert len(tally.sums) < 30
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return used

    # A task holds at most 4096 batches. Keeping one number for each would add 2.4 MB.
    assert peak(330_000) < peak(30_000) + 1_500_000


def test_python_runs_while_a_batch_does():
    model = OfdmIm().model(frozenset())
    worker = threading.Thread(target=model.run_batches, args=(10, 1, model.batch_trials, 0, 1500))
    worker.start()
    turns = 0
    while worker.is_alive():
        time.sleep(0.001)
        turns += 1
    assert turns > 5
