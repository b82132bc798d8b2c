"""demo, link, source, relay and destination, as a user runs them."""

import csv
import json
import os
import signal
import subprocess
import time

import numpy as np
import pytest
from gnuradio.imrelay import Profile

from support.command import IMRELAY, ROOT, imrelay, refusal, summary
from support.modem import hop

RELAYED = ("ofdm-im", "--relay", "variable")


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = tmp_path / "in.bin"
    path.write_bytes(np.random.default_rng(0).bytes(10_250))
    return path


def without_frames(path, *numbers):
    profile, samples = Profile("ofdm-im"), np.fromfile(path, np.complex64)
    for number in numbers:
        samples[1024 + number * profile.period :][: profile.period] = 0
    samples.tofile(path)


def test_demo(file):
    printed = imrelay("demo", "--out", "copy").stdout
    assert "The file is whole" in printed
    assert file.with_name("copy").read_bytes() == (ROOT / "README.md").read_bytes()
    assert file.with_name("imrelay-demo.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(("relay", "sign"), [("variable", 1), ("fixed", -1)])
def test_a_megabyte_crosses_two_rough_hops(file, relay, sign):
    file.write_bytes(np.random.default_rng(1).bytes(1_000_000))
    channel = ("--channel", "multipath", "--rician-k", 3, "--static", "--seed", 1, "--snr", 30)
    offsets = (f"--cfo={4 * sign}", f"--ppm={80 * sign}")
    result = summary(
        "link", "ofdm-im", "--relay", relay, *channel, *offsets, "--in", file, "--out", "o"
    )
    assert file.with_name("o").read_bytes() == file.read_bytes()
    assert [result[key] for key in ("packets_sent", "packets_ok", "frames_missed", "ber")] == [
        2000,
        2000,
        0,
        0,
    ]


def test_a_file_in_one_thread_gives_what_a_pipe_gives_through_a_flowgraph(file):
    imrelay("source", "ofdm-im", "--in", file, "--to", "a.cf32")
    cut_short = np.trim_zeros(np.fromfile("a.cf32", np.complex64), "b")[:-500]
    hop(cut_short, snr=13, cfo=1.3).tofile("a.cf32")
    results = []
    for name, piped in (("a.cf32", b""), ("-", file.with_name("a.cf32").read_bytes())):
        flags = ("--from", name, "--frames", "f.csv", "--json")
        done = subprocess.run(
            [*IMRELAY, "destination", "ofdm-im", *flags], input=piped, capture_output=True
        )
        counts = json.loads(done.stdout.splitlines()[-1]) | {"cpu_seconds": None}
        results.append((counts, file.with_name("f.csv").read_text()))
    assert results[0] == results[1]
    assert results[0][0]["frames"] == 21
    assert results[0][0]["packets_bad"] >= 1


def test_nodes_run_one_by_one_on_recordings(file):
    imrelay("source", *RELAYED, "--in", file, "--to", "a.cf32")
    late_echo = {"taps": (0.5, 0, 0, 0, 1j), "dc": 0.1, "ppm": 40, "cfo": 2}
    hop(np.fromfile("a.cf32", np.complex64), level=1e-5, **late_echo).tofile("b.cf32")
    imrelay("relay", *RELAYED, "--from", "b.cf32", "--to", "c.cf32")
    hop(np.fromfile("c.cf32", np.complex64), level=1e5, seed=1, **late_echo).tofile("d.cf32")
    flags = ("--from", "d.cf32", "--out", "o", "--frames", "f.csv", "--detector", "llr")
    result = summary("destination", *RELAYED, *flags)
    assert file.with_name("o").read_bytes() == file.read_bytes()
    assert (result["packets_ok"], result["packets_bad"], result["packets_missing"]) == (21, 0, 0)
    assert result["samples"] * 8 == file.with_name("d.cf32").stat().st_size
    rows = list(csv.DictReader(file.with_name("f.csv").read_text().splitlines()))
    assert [int(row["sequence"]) for row in rows] == list(range(21))
    assert float(rows[0]["cfo"]) == pytest.approx(4, abs=0.01)


def test_nodes_chain_through_pipes(file):
    command = " ".join(IMRELAY)
    script = (
        f'cat in.bin | {command} source "$@" --in - --to - | {command} relay "$@" --from - --to - '
        f'| {command} destination "$@" --from - --out -'
    )
    done = subprocess.run(["sh", "-c", script, "sh", *RELAYED], capture_output=True, timeout=60)
    assert (done.returncode, done.stdout) == (0, file.read_bytes())


@pytest.mark.parametrize("size", [0, 1, 500])
def test_files_of_edge_sizes(file, size):
    file.write_bytes(bytes(size))
    assert summary("link", "ofdm", "--in", file, "--out", "o")["packets_ok"] == 1
    assert file.with_name("o").read_bytes() == bytes(size)


def test_a_damaged_file_is_never_passed_off_and_repeats_mend_it(file):
    out = file.with_name("o")
    out.write_text("old")
    imrelay("source", "ofdm-im", "--in", file, "--to", "a.cf32", "--repeat", 2)
    without_frames("a.cf32", 3, 4, 20, 21 + 3, 21 + 7, 21 + 20)
    done = imrelay("destination", "ofdm-im", "--from", "a.cf32", "--out", out, "--json", status=1)
    assert "2 of 21 packets are missing: 3, 20" in done.stderr
    assert json.loads(done.stdout)["missing"] == [[3, 3], [20, 20]]
    assert out.read_text() == "old"
    assert file.with_name("o.partial").read_bytes()[:1500] == file.read_bytes()[:1500]

    imrelay("source", "ofdm-im", "--in", file, "--to", "a.cf32", "--repeat", 2)
    without_frames("a.cf32", 3, 4, 20, 21 + 7)
    imrelay("destination", "ofdm-im", "--from", "a.cf32", "--out", out)
    assert out.read_bytes() == file.read_bytes()
    assert not list(file.parent.glob(".*"))


def test_packets_of_two_files_are_not_mixed(file):
    imrelay("source", "ofdm-im", "--in", file, "--to", "a.cf32")
    without_frames("a.cf32", 5)
    file.write_bytes(file.read_bytes()[::-1])
    imrelay("source", "ofdm-im", "--in", file, "--to", "b.cf32")
    without_frames("b.cf32", 6)
    np.r_[np.fromfile("a.cf32", "c8"), np.fromfile("b.cf32", "c8")].tofile("a.cf32")
    done = imrelay("destination", "ofdm-im", "--from", "a.cf32", "--out", "o", status=1)
    assert "another transfer" in done.stderr
    assert not file.with_name("o").exists()


def test_test_packets_measure_errors_and_losses(file):
    imrelay("source", "ofdm-im", "--packets", 30, "--seed", 7, "--to", "a.cf32")
    without_frames("a.cf32", 29)
    hop(np.fromfile("a.cf32", np.complex64), snr=5).tofile("a.cf32")
    flags = ("--from", "a.cf32", "--packets", 30, "--seed", 7)
    result = summary("destination", "ofdm-im", *flags, status=1)
    assert (result["packets_bad"], result["packets_missing"], result["bits"]) == (29, 30, 116_000)
    assert 0.005 < result["ber"] < 0.05


def test_link_repeats_for_a_seed():
    flags = ("link", *RELAYED, "--channel", "multipath", "--snr", 20, "--antennas", 2)
    results = [summary(*flags, "--seed", seed, status=1)["bit_errors"] for seed in (1, 1, 2)]
    assert results[0] == results[1] != results[2]


def started(*args, **options):
    return subprocess.Popen(
        [*IMRELAY, *map(str, args), "--json"], stdout=subprocess.PIPE, **options
    )


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.unsanitized("it allows two seconds by the wall clock")
def test_a_signal_ends_a_node_with_its_files_complete(file, number):
    imrelay("source", "ofdm-im", "--in", file, "--to", "a.cf32")
    without_frames("a.cf32", 2)
    flags = ("--from", "-", "--out", "o", "--frames", "f.csv")
    with started("destination", "ofdm-im", *flags, stdin=subprocess.PIPE) as process:
        # The pipe and the buffers hold less than this silence, so the frames have been heard.
        process.stdin.write(file.with_name("a.cf32").read_bytes() + bytes(8_000_000))
        process.stdin.flush()
        process.send_signal(number)
        assert process.wait(2) == 1
        result = json.loads(process.stdout.read().splitlines()[-1])
    assert (result["stopped_by"], result["packets_missing"]) == ("signal", 1)
    assert len(file.with_name("f.csv").read_text().splitlines()) == 21


def test_a_destination_stops_when_it_has_all_though_its_input_stays_open(file):
    imrelay("source", "ofdm-im", "--in", file, "--to", "a.cf32", "--gap", 0)
    flags = ("--from", "-", "--out", "o")
    with started("destination", "ofdm-im", *flags, stdin=subprocess.PIPE, bufsize=0) as process:
        process.stdin.write(file.with_name("a.cf32").read_bytes())
        assert process.wait(30) == 0
    assert file.with_name("o").read_bytes() == file.read_bytes()


@pytest.mark.parametrize(
    ("flag", "reason"), [("--duration", "duration"), ("--idle-timeout", "idle")]
)
def test_time_limits_end_a_node_with_no_peer(file, flag, reason):
    os.mkfifo("quiet")
    start = time.monotonic()
    result = summary("destination", "ofdm-im", "--from", "quiet", flag, 0.3, status=1)
    assert result["stopped_by"] == reason
    assert time.monotonic() - start > 0.3


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        ("link ofdm-im --k 5", "k = 5"),
        ("link ofdm-im --packet-bytes 65536", "packet-bytes = 65536: must be a whole number"),
        ("link ofdm-im --n 48 --k 1 --packet-bytes 65535", "the limit is 2097152"),
        ("link ofdm-im --n 64 --k 3", "use --fft-size 128"),
        ("link ofdm-im --fft-size 100", "must be a power of two"),
        ("link ofdm-im --frames-per-slot 1000", "a slot holds at most"),
        ("link snm --code 7,5", "code = 7,5"),
        ("source ofdm-im --packets 1 --to x.cf32 --grouping localized", "only sim and theory"),
        ("source ofdm-im --to x.cf32", "--in FILE or --packets N"),
        ("source ofdm-im --in absent --to x.cf32", "absent: No such file"),
        ("source ofdm-im --packets 9 --to /dev/full", "No space left"),
        ("relay ofdm-im --from x.cf32 --to y.cf32", "a relay needs --relay"),
        ("relay ofdm-im --relay fixed --from x.cf32 --to x.cf32", "x.cf32"),
        ("destination ofdm-im --from x.cf32 --out nowhere/o", "nowhere/o: No such file"),
        ("destination ofdm-im --from x.cf32 --frames x.cf32", "x.cf32"),
        ("destination ofdm-im --from x.cf32 --out x.cf32", "x.cf32"),
        ("source ofdm-im --in x.cf32 --to x.cf32", "x.cf32"),
        ("link ofdm-im --in x.cf32 --frames x.cf32", "x.cf32"),
    ],
)
def test_refusals_name_the_cause_and_destroy_nothing(file, args, cause):
    existing = file.with_name("x.cf32")
    existing.write_bytes(bytes(80))
    assert cause in refusal(*args.split())
    assert existing.read_bytes() == bytes(80)
