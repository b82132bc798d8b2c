"""Nodes as processes of their own, on zmq: endpoints and on the virtual radio."""

import os
import signal
import time

import pytest
from gnuradio.imrelay.emulator.scenario import shipped_scenarios

from support.command import refusal
from support.emulator import RATE, TUNED, TURNAROUND, until

FILE = os.urandom(1500)
SLOTS = ["--turnaround", TURNAROUND, "--frames-per-slot", 3]
# The source starts with the others, and repeats until a whole file has arrived.
AGAIN = ["--repeat", 1000]

SETTINGS = [
    *("--tx-gain", 30, "--rx-gain", 20, "--tx-antenna", "TX/RX", "--rx-antenna", "RX2"),
    *("--lo-offset", 1e5, "--clock-source", "external", "--time-source", "internal"),
]

# Scheme -> its scenario, its flags, and the nodes between the source and the destination.
LINKS = {
    "ofdm-im": ("relay", ["--relay", "variable"], [["relay"]]),
    "jm-snm": ("direct", ["--rx-channels", "0,1"], []),
    "scm-im": ("relay", [], [["relay"]]),
    "coop-bicm": ("coop-bicm", [], [["relay", "--id", 1], ["relay", "--id", 2]]),
}


def start_emulator(lab, name):
    return lab.air(shipped_scenarios()[name].read_text())


def sending(lab):
    (lab.folder / "in").write_bytes(FILE)
    return ["--in", lab.folder / "in"]


@pytest.mark.parametrize("scheme", LINKS)
def test_a_file_arrives_through_the_uhd_blocks(lab, scheme):
    scenario, own, middle = LINKS[scheme]
    flags = [scheme, *own, *SLOTS, *TUNED]
    hears, talks = ["--from", lab.uhd], ["--to", lab.uhd]
    talks_back = scheme == "scm-im"
    air = start_emulator(lab, scenario)
    out = ["--out", lab.folder / "out"]
    destination = lab.start("destination", *flags, *out, *hears, *talks * talks_back)
    others = [lab.start(kind, *flags, *more, *hears, *talks) for kind, *more in middle]
    others.append(lab.start("source", *flags, *sending(lab), *AGAIN, *talks, *hears * talks_back))
    assert destination.finish(0, 1)["file_ok"]
    assert (lab.folder / "out").read_bytes() == FILE
    for node in others:
        node.line(lambda line: line["bursts"])
    for node in others:
        node.popen.terminate()
    # A node whose burst was late once ends with 1.
    assert all(node.finish(0, 1)["stopped_by"] == "signal" for node in others)
    assert air.stop()["faults"] == 0


def test_both_files_of_im_cr_arrive_through_the_uhd_blocks(lab):
    flags, hears, talks = ["im-cr", *SLOTS, *TUNED], ["--from", lab.uhd], ["--to", lab.uhd]
    files = {"primary": FILE, "secondary": FILE[:-700:-1]}
    (lab.folder / "second").write_bytes(files["secondary"])
    start_emulator(lab, "im-cr")
    destinations = [
        lab.start("destination", *flags, *hears, "--receive", user, "--out", lab.folder / user)
        for user in files
    ]
    lab.start("relay", *flags, *hears, *talks)
    lab.start("secondary", *flags, *hears, *talks, "--in", lab.folder / "second", *AGAIN)
    lab.start("source", *flags, *talks, *sending(lab), *AGAIN)
    assert all(node.finish()["file_ok"] for node in destinations)
    assert {user: (lab.folder / user).read_bytes() for user in files} == files


def test_a_file_arrives_on_zmq_endpoints_and_everything_ends_by_itself(lab):
    flags = ["ofdm-im", "--relay", "fixed", "--code", "171,133"]
    recording = lab.folder / "heard.sigmf-meta"
    nodes = [
        lab.start("source", *flags, *sending(lab), "--to", lab.zmq),
        lab.start("relay", *flags, "--from", lab.zmq, "--to", lab.zmq),
        lab.start(
            "destination",
            *flags,
            "--from",
            lab.zmq,
            "--out",
            lab.folder / "out",
            "--record",
            recording,
        ),
    ]
    assert start_emulator(lab, "relay").finish()["stopped_by"] == "end"
    assert [node.finish()["stopped_by"] for node in nodes] == ["end"] * 3
    assert (lab.folder / "out").read_bytes() == FILE
    assert lab.start("destination", "--from", recording).finish()["packets_ok"] == 3


def test_overflows_are_counted_and_another_profile_is_named_while_running(lab):
    air = start_emulator(lab, "direct")
    hears = ["--from", f"{lab.uhd},overflow_every=0.3"]
    destination = lab.start("destination", "ofdm-im", *hears, *TUNED, "--packets", 10)
    source = lab.start("source", "ofdm", "--to", lab.soapy, *TUNED, "--packets", 10, *AGAIN)
    destination.line(lambda line: line["frames_foreign"] and line["overflows"])
    assert "another link profile" in destination.stderr
    summary = destination.stop(1, number=signal.SIGINT)
    assert summary["stopped_by"] == "signal"
    assert summary["lost_samples"] >= 1000 * summary["overflows"]

    air.stop()
    source.finish(1)
    assert "the emulator says: it has been stopped" in source.stderr


def test_a_relay_says_that_its_turnaround_is_too_short(lab):
    start_emulator(lab, "relay")
    # The padding alone takes more than the turnaround.
    flags = ["ofdm-im", "--relay", "variable", "--turnaround", 256, "--padding", 300]
    flags += [*TUNED, *SETTINGS]
    relay = lab.start("relay", *flags, "--from", lab.soapy, "--to", lab.soapy)
    lab.start("source", *flags, "--to", lab.soapy, "--packets", 10, *AGAIN)
    relay.line(lambda line: line["bursts_late"])
    assert "the turnaround is too short" in relay.stderr
    summary = relay.stop(1)
    assert summary["bursts"] == 0
    assert summary["turnaround_needed"] > 300


def test_radios_with_no_timed_bursts_serve_the_terminals_of_a_link_but_no_relay(lab):
    start_emulator(lab, "direct")
    untimed, flags = f"{lab.soapy},timed=0", ["ofdm-im", *TUNED]
    endpoint = f"{untimed},node=source"
    relay = ["relay", *flags, "--relay", "fixed", "--from", endpoint, "--to", endpoint]
    assert "has no timed bursts" in refusal(*relay)
    destination = lab.start("destination", *flags, "--from", untimed, "--out", lab.folder / "out")
    lab.start("source", *flags, "--to", untimed, *sending(lab), *AGAIN)
    destination.finish()
    assert (lab.folder / "out").read_bytes() == FILE


def test_a_rate_that_the_radio_lacks_is_refused_and_the_doctor_finds_a_turnaround(lab):
    start_emulator(lab, "relay")
    message = refusal("destination", "ofdm", "--from", lab.uhd, "--rx-freq", 1e9)
    assert f"sample-rate = 1000000: the nearest that the device has is {RATE}\n" in message
    found = lab.start("doctor", lab.uhd, *TUNED, *SETTINGS, "--seconds", 0.2).finish()
    assert 256 <= found["turnaround"]["samples"] <= RATE / 2
    assert found["gnuradio"].startswith("3.")
    assert "GRC sees them" in found["grc_blocks"]
    assert not found["problems"]


@pytest.mark.parametrize("kind", ["uhd:type=soapy,", "soapy:"])
@pytest.mark.parametrize(
    ("more", "cause"), [("wait=0.1", "answers at"), ("serial=1", "no such device was found")]
)
def test_no_device_is_one_line(lab, kind, more, cause):
    if kind.startswith("uhd"):
        pytest.importorskip("gnuradio.uhd")
    endpoint = f"{kind}driver=imrelay,air={lab.endpoint},{more}"
    message = refusal("source", "ofdm", "--packets", 1, "--to", endpoint, *TUNED, "--json")
    assert message.count("\n") == 1
    assert cause in message


@pytest.mark.parametrize(
    ("kind", "flag", "number"),
    [("source", "--to", signal.SIGINT), ("destination", "--from", signal.SIGTERM)],
)
@pytest.mark.unsanitized("it allows two seconds by the wall clock")
def test_a_node_with_no_emulator_says_so_and_stops_when_told(lab, kind, flag, number):
    node = lab.start(kind, "ofdm", "--packets", 1, flag, lab.zmq)
    until(lambda: "waiting for imrelay air" in node.stderr)
    told = time.monotonic()
    node.popen.send_signal(number)
    node.line(lambda line: line.get("stopped_by") == "signal")
    assert time.monotonic() - told < 2
    node.finish(1)


def test_a_node_whose_emulator_is_killed_ends_and_completes_its_recording(lab):
    air = lab.air('links = ["source > destination"]\npatience = 1.5')
    recording = lab.folder / "heard.sigmf-meta"
    node = lab.start("destination", "ofdm", "--from", lab.zmq, "--record", recording)
    air.line(lambda line: line.get("event") == "joined")
    time.sleep(0.3)
    air.popen.kill()
    node.finish(1)
    assert "the emulator has died" in node.stderr
    assert "imrelay:profile" in recording.read_text()
