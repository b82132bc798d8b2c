"""Runs the flowgraph `cooperative` with each slot switched off in turn.

    python switch_relays.py PROGRAM.py

For each setting it prints whether packets were damaged, and which relays were heard.
"""

import json
import os
import runpy
import sys
import time

os.environ["QT_QPA_PLATFORM"] = "offscreen"
program = runpy.run_path(sys.argv[1])
application = program["Qt"].QApplication([])
top = program["cooperative"]()
top.set_snr(35)
top.throttle.set_sample_rate(5e6)
top.start()


def after(frames):
    goal = top.destination.counters()["frames"] + frames
    while (counters := top.destination.counters())["frames"] < goal:
        time.sleep(0.005)
    return counters


for relays in ((1, 2, 3), (3,), (1, 2)):
    for n in (1, 2, 3):
        getattr(top, f"set_gain{n}")(0 if n in relays else -300)
    first, last = after(10), after(10)
    keys = ("packets_bad", "relay1_frames", "relay2_frames", "relay3_frames")
    print(json.dumps([last[key] > first[key] for key in keys]))
top.stop()
top.wait()
