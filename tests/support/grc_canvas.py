"""Lays flowgraphs out on GRC's own canvas, which needs a display, and prints what is untidy.

    xvfb-run -a python grc_canvas.py PICTURE_FOLDER FLOWGRAPH...

It also saves a picture of each, to be looked at.
"""

import itertools
import json
import sys
from pathlib import Path

import gi

gi.require_version("Gtk", "3.0")
gi.require_version("PangoCairo", "1.0")

from gi.repository import Gtk  # noqa: E402
from gnuradio import gr  # noqa: E402
from gnuradio.grc.gui.Platform import Platform  # noqa: E402

# isort: split
# GRC's modules import each other in a circle, which only Platform may enter.
from gnuradio.grc.gui import Actions, Utils, canvas  # noqa: E402

APPLICATION = Gtk.Application()


def load(platform, path):
    flowgraph = platform.make_flow_graph()
    flowgraph.grc_file_path = str(path)
    flowgraph.import_data(platform.parse_flow_graph(path))
    flowgraph.update()
    return flowgraph


def overlap(a, b):
    return a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3]


def faults(flowgraph):
    yield from flowgraph.get_error_messages()
    yield from (f"{block.name} is unknown" for block in flowgraph.blocks if block.is_dummy_block)
    for a, b in itertools.combinations(flowgraph.blocks, 2):
        boxes = [(block.get_extents(), block.get_extents_comment()) for block in (a, b)]
        if any(overlap(*pair) for pair in itertools.product(*boxes)):
            yield f"{a.name} overlaps {b.name}"


def make_platform():
    APPLICATION.set_default()
    canvas.flowgraph._ContextMenu = lambda window: None  # there is no window to attach it to
    for name, action in vars(Actions).items():  # as in a fresh GRC
        if name.startswith(("TOGGLE_SHOW", "TOGGLE_HIDE", "TOGGLE_AUTO_HIDE")):
            action.set_active(name.endswith(("COMMENTS", "EVALUATION")))
    platform = Platform(version=gr.version(), prefs=gr.prefs(), install_prefix=gr.prefix())
    platform.build_library()
    return platform


def main(folder, *paths):
    platform = make_platform()
    found = {}
    for path in map(Path, paths):
        flowgraph = load(platform, path)
        Utils.make_screenshot(flowgraph, f"{folder}/{path.stem}.png")
        found[path.stem] = list(faults(flowgraph))
    print(json.dumps(found))


if __name__ == "__main__":
    main(*sys.argv[1:])
