"""Every flowgraph in apps/flowgraphs is compiled, laid out and run."""

import contextlib
import json
import random
import signal
import socket
import subprocess
import sys

import pytest
import yaml
from gnuradio.imrelay.cli.grc import grc

from support.command import ROOT, imrelay, refusal

FLOWGRAPHS = sorted((ROOT / "apps/flowgraphs").rglob("*.grc"))
# Those that hold a whole link. The others need a peer, and have tests of their own.
WHOLE_LINKS = [
    path.stem
    for path in FLOWGRAPHS
    if path.stem != "udp"
    and path.parent.name != "stock"
    and not path.stem.endswith(("usrp", "source", "relay", "secondary", "destination"))
]
LARGEST_FRAME = {"packet_bytes": 0xFFFF}
LOW_RATE = {"mod": "bpsk", "code": "7,5"}  # 1.7 million samples, where the limit is 2.1


def python(home, *args, prefix=()):
    command = [*prefix, sys.executable, *map(str, args)]
    done = subprocess.run(command, env=home, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0 and "Traceback" not in done.stderr, done.stderr
    return done.stdout.splitlines()


def test_all_compile(programs):
    embedded = {"own_detector_detector", "own_relay_rule"}
    assert {path.stem for path in programs.glob("*.py")} - embedded == {
        path.stem for path in FLOWGRAPHS
    }


def test_the_command_names_what_it_cannot_compile(home, tmp_path):
    assert "did you mean link?" in refusal("grc", "lnik", "--compile", tmp_path, env=home)
    broken = tmp_path / "broken.grc"
    text = (ROOT / "apps/flowgraphs/link.grc").read_text()
    broken.write_text(text.replace("relay: variable", "fft_size: '100'"))
    assert "must be a power of two" in refusal("grc", broken, "--compile", tmp_path, env=home)


def test_on_the_canvas_nothing_is_red_and_nothing_overlaps(home):
    pytest.importorskip("gnuradio.grc")
    script = ROOT / "tests/support/grc_canvas.py"
    found = python(home, script, home["HOME"], *FLOWGRAPHS, prefix=("xvfb-run", "-a"))[-1]
    assert json.loads(found) == {path.stem: [] for path in FLOWGRAPHS}


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        *(pytest.param(name, {}, id=name) for name in WHOLE_LINKS),
        *(pytest.param(name, LARGEST_FRAME, id=f"{name}, largest frame") for name in WHOLE_LINKS),
        pytest.param("link", LARGEST_FRAME | LOW_RATE, id="link, largest frame at a low rate"),
    ],
)
def test_data_arrives(programs, home, name, flags):
    script = ROOT / "tests/support/run_flowgraph.py"
    receivers = json.loads(python(home, script, programs / f"{name}.py", json.dumps(flags))[-1])
    assert receivers
    for counters in receivers:
        assert counters["bits"] >= 8 * flags.get("packet_bytes", 1)
        assert counters["bit_errors"] <= 0.01 * counters["bits"]


def test_cooperative_survives_either_slot_being_switched_off(programs, home):
    lines = python(home, ROOT / "tests/support/switch_relays.py", programs / "cooperative.py")
    assert list(map(json.loads, lines[:3])) == [[0, 1, 1, 1], [0, 0, 0, 1], [0, 1, 1, 0]]


def test_the_link_ends_and_reports(home):
    said = imrelay("grc", "link", "--run", "--packets", 30, env=home).stdout
    assert sorted(said.splitlines()) == [
        "destination: 30 of 30 packets arrived, 0 damaged, 0 errors in 120000 bits",
        "relay: 30 bursts sent",
        "source: 30 packets sent",
    ]


def test_a_slider_works_or_is_refused(home, tmp_path):
    flowgraph = yaml.safe_load((ROOT / "apps/flowgraphs/stock/own_relay.grc").read_text())
    named = {block["name"]: block for block in flowgraph["blocks"]}
    for name, value in (("rule_name", "'ml'"), ("size", "4"), ("first_seed", "1")):
        variable = {"name": name, "id": "variable", "parameters": {"value": value}}
        flowgraph["blocks"].append(named["profile"] | variable)
    named["detector"]["parameters"]["detector"] = "rule_name"
    named["profile"]["parameters"]["ofdm_im_n"] = "size"
    named["hop"]["parameters"] |= {"seed": "first_seed", "delay": "profile.frame.gap"}
    # The second synchroniser's h stays open, between two outputs that are in use.
    flowgraph["connections"].remove(["receiver", "1", "detector", "1"])
    flowgraph["connections"].append(["synchroniser", "1", "detector", "1"])
    (tmp_path / "own_relay.grc").write_text(yaml.safe_dump(flowgraph))
    imrelay("grc", tmp_path / "own_relay.grc", "--compile", tmp_path, env=home)
    script = """
import sys; sys.stderr = sys.stdout
from own_relay import own_relay
top = own_relay()
top.set_snr(20), top.set_rule_name("greedy"), top.set_size(8), top.set_first_seed(3)
top.start(), top.stop(), top.wait()
try: top.set_rule_name("psychic")
except ValueError as refusal: print(refusal.name, refusal.value)
"""
    said = python(home, "-c", f"import sys; sys.path.insert(0, {str(tmp_path)!r}){script}")
    assert [line.partition(" cannot follow")[0] for line in said if "meter" not in line] == [
        "imrelay: size has changed, but profile",
        "imrelay: first_seed has changed, but hop",
        "detector psychic",
    ]


def test_the_editor_opens_a_copy_of_a_shipped_flowgraph(tmp_path, monkeypatch):
    opened = []
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("DISPLAY", ":99")
    monkeypatch.setattr("os.execve", lambda _, words, __: opened.append(words[-1]))
    grc(["link"], standalone_mode=False)
    copy = tmp_path / "link.grc"
    assert copy.read_text() == (ROOT / "apps/flowgraphs/link.grc").read_text()
    copy.write_text("edited")
    grc(["link"], standalone_mode=False)
    assert opened == [str(copy)] * 2 and copy.read_text() == "edited"


def udp_socket():
    opened = socket.socket(type=socket.SOCK_DGRAM)
    opened.bind(("127.0.0.1", 0))
    return opened


@pytest.mark.parametrize("size", [1472, 65506], ids=["as shipped", "nearly UDP's limit"])
def test_udp_crosses_the_link_and_a_datagram_too_long_is_refused(programs, home, tmp_path, size):
    longest = random.Random(1).randbytes(size)
    text = (programs / "udp.py").read_text().replace("packet_bytes=1472", f"packet_bytes={size}")
    (tmp_path / "udp.py").write_text(text.replace("samp_rate = 1e6", f"samp_rate = {300 * size}"))
    with udp_socket() as ours:
        with udp_socket() as free:
            entrance = free.getsockname()
        ports = ["--in-port", str(entrance[1]), "--out-port", str(ours.getsockname()[1])]
        command = [sys.executable, tmp_path / "udp.py", *ports]
        output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        with subprocess.Popen(command, env=home, **output) as link:
            try:
                ours.settimeout(0.2)
                for _ in range(200):  # until it listens
                    ours.sendto(b"?", entrance)
                    with contextlib.suppress(TimeoutError):
                        ours.recv(size + 1)
                        break
                ours.settimeout(30)
                for datagram in (longest + b"!", longest, b"end"):
                    ours.sendto(datagram, entrance)
                arrived = [
                    each for each in iter(lambda: ours.recv(size + 1), b"end") if each != b"?"
                ]
            finally:
                link.send_signal(signal.SIGTERM)
            said = link.communicate(timeout=30)[0]
    assert arrived == [longest]
    assert "source: 1 PDUs were refused" in said and link.returncode == 0
