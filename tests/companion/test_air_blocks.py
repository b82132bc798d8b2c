import json
import os
import subprocess
import sys

import numpy as np
import pytest
from gnuradio import gr, imrelay

from support.streams import noise_like, play, record

SETTINGS = {"channel": "tdl-c", "snr": 20, "cfo": 1.5, "seed": 4, "period": 900}


def block(name, kind, **parameters):
    parameters = {key: str(value) for key, value in parameters.items()}
    states = {"coordinate": [0, 0], "rotation": 0, "state": "enabled"}
    return {"name": name, "id": kind, "parameters": parameters, "states": states}


def test_the_definitions_make_the_same_blocks_as_python(tmp_path):
    pytest.importorskip("gnuradio.grc")
    sent = noise_like(5000)
    sent.tofile(tmp_path / "in")
    options = {"id": "hops", "generate_options": "no_gui", "run_options": "run"}
    flowgraph = {
        "options": {"parameters": options, "states": {}},
        "blocks": [
            block("loss", "variable", value=-3),
            block("air", "imrelay_air", links="a <> b", gains="{'a > b': loss}", **SETTINGS),
            block("read", "blocks_file_source", file="in", repeat=False),
            block("hop", "imrelay_channel", gain_db="loss", **SETTINGS),
            block("send", "imrelay_air_sink", node="a"),
            block("hear", "imrelay_air_source", node="b"),
            block("write", "blocks_file_sink", file="out"),
        ],
        "connections": [
            [a, "0", b, "0"] for a, b in [("read", "hop"), ("hop", "send"), ("hear", "write")]
        ],
        "metadata": {"file_format": 1},
    }
    (tmp_path / "hops.grc").write_text(json.dumps(flowgraph))  # JSON is YAML
    run = "import hops; top = hops.hops(); top.set_loss(-6); top.run()"
    for command in (["grcc", "hops.grc"], [sys.executable, "-c", run]):
        subprocess.run(command, cwd=tmp_path, env=os.environ | {"HOME": str(tmp_path)}, check=True)

    top, hop = gr.top_block(), imrelay.channel(gain_db=-6, **SETTINGS)
    air = imrelay.Air.from_links("a <> b", gains={"a > b": -6}, linger=100_000, **SETTINGS)
    play(top, sent, hop)
    top.connect(hop, air.sink("a"))
    received = record(top, air.source("b"))
    top.run()
    assert np.array_equal(np.fromfile(tmp_path / "out", np.complex64), received())
