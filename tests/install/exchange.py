"""`exchange.py write|read FOLDER`: two builds must decode each other's recordings and count alike.

`./check ports` runs it on both sides.
"""

import json
import math
import subprocess
import sys
from pathlib import Path

from gnuradio import imrelay
from gnuradio.imrelay.link.link import Flow, Link
from gnuradio.imrelay.link.network import link_schemes
from gnuradio.imrelay.params import all_schemes

PACKETS = 5
# Rounding decides a near tie either way, and one such decision moves a few bits.
TIES = 1e-3


def counts():
    return {
        name: imrelay.simulate(name, 10, bits=1e6, seed=1, jobs=1)[0]["counts"]
        for name in all_schemes()
        if name != "custom"
    }


def write(folder):
    """Record what each scheme's destination receives."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "counts.json").write_text(json.dumps(counts()))
    for name in link_schemes().keys() - {"custom"}:
        channel = imrelay.Channel(snr=35, cfo=1.3, ppm=20)
        with Link(imrelay.Profile(name), channel, {"": Flow(packets=PACKETS)}) as link:
            recording = link.record("destination", 1 << 22)
            assert link.run()["packets_ok"] == PACKETS, name
            recording().tofile(folder / f"{name}.cf32")


def read(folder):
    theirs, ours = json.loads((folder / "counts.json").read_text()), counts()
    assert theirs.keys() == ours.keys()
    pairs = [(name, key, n, theirs[name][key]) for name in ours for key, n in ours[name].items()]
    for name, key, one, other in pairs:
        assert math.isclose(one, other, rel_tol=TIES, abs_tol=4), (name, key, one, other)
    recordings = sorted(folder.glob("*.cf32"))
    assert recordings
    for path in recordings:
        command = ["destination", path.stem, "--from", path, "--packets", str(PACKETS), "--json"]
        done = subprocess.run(
            [sys.executable, "-m", "gnuradio.imrelay", *command], capture_output=True
        )
        assert json.loads(done.stdout.splitlines()[-1])["packets_ok"] == PACKETS, done
    equal = sum(one == other for *_, one, other in pairs)
    print(f"{len(recordings)} recordings decode; {equal} of {len(pairs)} counts are identical")


if __name__ == "__main__":
    {"write": write, "read": read}[sys.argv[1]](Path(sys.argv[2]))
