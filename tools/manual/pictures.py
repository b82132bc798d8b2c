"""Make the pictures of docs/images again: all, which takes minutes, or the named ones."""

import contextlib
import os
import re
import runpy
import shutil
import subprocess
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import numpy as np
from gnuradio import imrelay
from gnuradio.imrelay.companion.launcher import find_flowgraph
from matplotlib.patches import Rectangle
from PIL import Image

ROOT = Path(__file__).parents[2]
DOCS, IMAGES, SCRATCH = ROOT / "docs", ROOT / "docs/images", ROOT / "build/pictures"
# The figure that each scheme's page shows, and the flowgraphs that are shown in the editor.
FIGURES = {
    "ofdm-im": "fig03",
    "jm-snm": "fig03a",
    "scm-im": "fig06",
    "im-cr": "fig02",
    "coop-bicm": "fig05",
}
CANVASES = {
    "live": "grc-flowgraph",
    "relay_link": "grc-relay-link",
    "scm_im_relay": "grc-scm-relay",
}
BLUE, ORANGE, GREEN, PURPLE, GREY = "#0072b2", "#d55e00", "#009e73", "#9c5aa8", "#777777"
UNIT = 0.45  # inches


def canvas(width: float, height: float) -> Any:
    """Return bare axes in square units, with y growing downwards."""
    axes = plt.figure(figsize=(width * UNIT, height * UNIT)).add_axes((0, 0, 1, 1))
    axes.set(xlim=(0, width), ylim=(height, 0))
    axes.axis("off")
    return axes


def save(name: str) -> None:
    plt.savefig(IMAGES / f"{name}.png", dpi=110, bbox_inches="tight", pad_inches=0.1)
    plt.close()


def write(axes: Any, x: float, y: float, text: str, **style: Any) -> None:
    axes.text(x, y, text, **{"ha": "center", "va": "center", **style})


def box(
    axes: Any, x: float, y: float, size: tuple[float, float], colour: str | None, text: str = ""
) -> None:
    """Draw a filled box, or with no colour an empty one."""
    edge = "white" if colour else "#bbbbbb"
    axes.add_patch(Rectangle((x, y), *size, facecolor=colour or "white", edgecolor=edge))
    write(axes, x + size[0] / 2, y + size[1] / 2, text, color="white")


def arrow(axes: Any, start: tuple[float, float], end: tuple[float, float]) -> None:
    axes.annotate("", end, start, arrowprops={"arrowstyle": "-|>", "color": GREY})


def index_modulation() -> None:
    waveform, axes = imrelay.Waveform("ofdm-im", n=4, k=2, mod="qpsk"), canvas(20, 6.6)
    write(axes, 0, 1.1, "Plain OFDM", ha="left", weight="bold")
    write(axes, 0, 4.1, "With index\nmodulation", ha="left", weight="bold")
    for place, text in enumerate(["100111", "001001", "110010", "011100"]):
        left, labels = 3.4 + 4.2 * place, iter([text[2:4], text[4:]])
        for j, symbol in enumerate(waveform.map([int(bit) for bit in text])):
            box(axes, left + 0.9 * j, 0.6, (0.9, 1), BLUE, (text + text[3:5])[2 * j : 2 * j + 2])
            filling = (BLUE, next(labels)) if symbol else (None, "")
            box(axes, left + 0.9 * j, 3.1, (0.9, 2), *filling)
        write(axes, left + 1.8, 2.65, f"pattern {text[:2]}", color=ORANGE, weight="bold")
        write(axes, left + 1.8, 5.5, "one subblock", color=GREY)
    arrow(axes, (3.4, 6.2), (17.4, 6.2))
    write(axes, 19.6, 6.2, "frequency", ha="right", color=GREY)
    save("index-modulation")


def relaying() -> None:
    axes = canvas(19, 3.4)
    for place, (name, colour) in enumerate(
        [("Source", BLUE), ("Relay\n× $G$", ORANGE), ("Destination", GREEN)]
    ):
        box(axes, 8 * place, 0.5, (3, 1.6), colour, name)
    for hop in range(2):
        arrow(axes, (3 + 8 * hop, 1.3), (8 + 8 * hop, 1.3))
        write(axes, 5.5 + 8 * hop, 0.8, f"× $h_{hop + 1}$,  + noise $w_{hop + 1}$")
        write(axes, 5.5 + 8 * hop, 1.8, f"slot {hop}", color=GREY)
    for place, text in enumerate(["sends $x$", "sends $G(h_1x + w_1)$", "receives $y$"]):
        write(axes, 1.5 + 8 * place, 2.8, text)
    save("relaying")


class Burst(NamedTuple):
    """What a node sends in a slot: a character for each subcarrier, with "." for an idle one."""

    subcarriers: str
    colour: str = BLUE
    note: str = ""


def slots(name: str, width: float, nodes: dict[str, Sequence[Burst | str]]) -> None:
    """Draw a row for each node and a column for each slot. A text is what a node does there."""
    count, side = len(next(iter(nodes.values()))), 0.7
    axes = canvas(3.4 + count * width, 0.9 + 1.6 * len(nodes))
    for slot in range(count):
        write(axes, 3.4 + (slot + 0.5) * width, 0.4, f"slot {slot}", weight="bold")
        axes.axvline(3.4 + slot * width, color="#dddddd", linewidth=1)
    for row, (node, cells) in enumerate(nodes.items()):
        top = 0.9 + 1.6 * row
        axes.axhline(top, color="#dddddd", linewidth=1)
        write(axes, 0, top + 0.8, node, ha="left", weight="bold")
        for slot, cell in enumerate(cells):
            middle = 3.4 + (slot + 0.5) * width
            if isinstance(cell, str):
                write(axes, middle, top + 0.8, cell, color=GREY, style="italic")
                continue
            left = middle - side * len(cell.subcarriers) / 2
            for j, mark in enumerate(cell.subcarriers):
                if mark != " ":
                    filling = None if mark == "." else cell.colour, mark.strip("#.")
                    box(
                        axes,
                        left + side * j,
                        top + 0.45 - 0.25 * bool(cell.note),
                        (side, side),
                        *filling,
                    )
            write(axes, middle, top + 1.25, cell.note, size=9)
    save(f"slots-{name}")


def systems() -> None:
    slots(
        "ofdm-im",
        15,
        {
            "Source": [Burst("#..# ##.. .##. #.#.", note="two of every four")],
            "Destination": ["combines its antennas, and finds the patterns and the symbols"],
        },
    )
    slots(
        "jm-snm",
        15,
        {
            "Source": [Burst("..#. ##.. ...# #.#.", note="one or two of every four")],
            "Destination": ["finds the nearest entry of the list for each subblock"],
        },
    )
    slots(
        "scm-im",
        3.6,
        {
            "Source": [Burst("1234"), "", "", "", "reads the order"],
            "Relay": [
                "measures hop 1",
                Burst("....", note="a call"),
                "measures hop 2",
                Burst("3142", note="each rotated"),
                Burst("2413", GREEN, "each rotated"),
            ],
            "Destination": ["", "learns its turn", Burst("1234", GREEN), "reads the order", ""],
        },
    )
    slots(
        "im-cr",
        7.5,
        {
            "Source": [Burst("#..# ##.."), ""],
            "Relay": ["listens", Burst("#..# ##..")],
            "Secondary": ["senses the idle subcarriers", Burst(".##. ..##", ORANGE)],
            "Destinations": ["", "each takes its own user's symbols"],
        },
    )
    slots(
        "coop-bicm",
        6,
        {
            "Source": [Burst("123456"), "", ""],
            "Relay 1": ["listens", Burst("1.3.5.", ORANGE), ""],
            "Relay 2": ["listens", Burst(".2.4.6", GREEN), ""],
            "Relay 3": ["listens", "", Burst("123456", PURPLE)],
            "Destination": ["listens, if in range", "listens", "combines and decodes"],
        },
    )


def frame() -> None:
    """Show the spectrum of each symbol of a frame that the source has made."""
    profile = imrelay.Profile("ofdm-im")
    samples = imrelay.transmit(profile, bytes(130))[profile.frame.turnaround :]
    fields = {"preamble": [224], "training": [160], "header": [80] * 6, "payload": [80] * 16}
    edges = np.cumsum([0, *(length for symbols in fields.values() for length in symbols)])
    starts = [0, *(edges[2:] - 64)]  # the preamble's first segments have one sign
    energy = abs(np.fft.fftshift(np.fft.fft([samples[i : i + 64] for i in starts]), 1)) ** 2
    axes = plt.subplots(figsize=(9, 3.6))[1]
    axes.pcolormesh(edges, np.arange(-32.5, 32), energy.T, cmap="Blues", vmax=1.2 * energy.max())
    end = 0
    for name, symbols in fields.items():
        write(axes, end + sum(symbols) / 2, 34.5, name, size=9)
        axes.axvline(end := end + sum(symbols), color="black", linewidth=0.8)
    for pilot in -20, -7, 7, 20:
        write(axes, end + 15, pilot, "◂ pilot", ha="left", size=9, color=ORANGE)
    axes.set(xlabel="Time in samples", ylabel="Subcarrier")
    save("frame")


def receiver() -> None:
    steps = ["remove\ninterference", "find\nthe frame", "correct\nthe carrier"]
    steps += ["estimate\nthe channel", "follow\nthe pilots", "detect\nand decode"]
    axes = canvas(23, 2.8)
    for place, text in enumerate(steps):
        left = 1.7 + 3.3 * place + 1.5 * (place == 5)
        box(axes, left, 0.2, (2.7, 1.6), BLUE if place < 5 else GREEN, text)
        arrow(axes, (left - (0.6 if 0 < place < 5 else 1.7 + 0.4 * (place == 5)), 1), (left, 1))
    write(axes, 0.75, 0.55, "samples", size=9)
    write(axes, 18.6, 0.55, "$y, h, N_0$")
    write(axes, 9.6, 2.4, "the synchroniser", color=BLUE)
    write(axes, 21.05, 2.4, "as in the simulator", color=GREEN)
    save("receiver")


def snr() -> None:
    titles = ["One subcarrier: sim, theory", "A burst: link, the nodes", "One bit: Eb/N0"]
    bins = np.arange(-8, 9)
    used = (abs(bins) <= 6) & (bins != 0)
    for axes, title in zip(plt.subplots(1, 3, figsize=(9.5, 2.3))[1], titles, strict=True):
        counted = np.full(len(bins), True) if "burst" in title else bins == 3
        share = 0.5 if "bit" in title else 1
        axes.bar(bins, 3 * used, 0.9, bottom=1, color=BLUE, alpha=0.15)
        axes.bar(bins, 1, 0.9, color=ORANGE, alpha=0.15)
        axes.bar(bins, 3 * share * (used & counted), 0.9, bottom=1, color=BLUE)
        axes.bar(bins, 1.0 * counted, 0.9, color=ORANGE)
        axes.set(xlabel="Frequency", xticks=[], yticks=[])
        axes.set_title(title, size=10)
        if title == titles[0]:
            axes.set_yticks([0.5, 2.5], ["noise", "signal"])
    save("snr")


def first_curve() -> None:
    """Run the tutorial, which saves its own picture."""
    text = (DOCS / "tutorials/first-curve.md").read_text("utf-8")
    with contextlib.chdir(IMAGES), contextlib.redirect_stdout(None):
        exec("".join(re.findall(r"^```python\n(.*?)^```", text, re.M | re.S)), {})
    plt.close()


def imrelay_command(*arguments: str | Path) -> None:
    """Run it in a folder that stays, so that a long measurement can be resumed."""
    command = [sys.executable, "-m", "gnuradio.imrelay", *arguments]
    subprocess.run(command, cwd=SCRATCH, check=True)


def keep(made: str, name: str) -> None:
    """Put a picture into the manual, with a palette, which makes it a third of the size."""
    picture = Image.open(SCRATCH / f"{made}.png").convert("RGB")
    picture.quantize(256, Image.Quantize.FASTOCTREE).save(IMAGES / f"{name}.png", optimize=True)


def demo() -> None:
    imrelay_command("demo", "--plot", "demo.png")
    keep("demo", "demo")


def papers() -> None:
    imrelay_command("reproduce", "all", "--out", ".")
    for paper, figure in FIGURES.items():
        keep(f"{paper}-{figure}", paper)
        shutil.copy(SCRATCH / f"{paper}-claims.csv", DOCS / "schemes")


def equal_rate() -> None:
    imrelay_command("sweep", "equal-rate")
    keep("equal-rate", "equal-rate")


def measure() -> None:
    """Run the plan of docs/measuring.md through the channel emulator."""
    plan = ["ofdm", "--mod", "bpsk", "--versus", "ofdm-im --n 4 --k 1"]
    plan += ["--packet-bytes", "100", "--levels", "0:-4:-28"]
    first = imrelay.Profile("ofdm", mod="bpsk", packet_bytes=100)
    second = imrelay.Profile("ofdm-im", k=1, packet_bytes=100)
    air, period = "ipc://air.socket", first.period + second.period
    # The fading is drawn anew in the gap before each pair of frames.
    scenario = f"""
        links = "source > destination"
        snr = 28
        channel = "multipath"
        period = {period}
        link."source > destination".hold-start = {period - first.frame.gap // 2}
    """
    (SCRATCH / "air.toml").write_text(scenario)
    with ThreadPoolExecutor() as pool:
        runs = [
            pool.submit(imrelay_command, "air", "air.toml", "--endpoint", air),
            pool.submit(imrelay_command, "measure", *plan, "--to", f"zmq:{air}"),
            pool.submit(imrelay_command, "measure", *plan, "--from", f"zmq:{air}"),
        ]
    for run in runs:
        run.result()
    keep("measure", "measure")


def canvases() -> None:
    paths = map(find_flowgraph, CANVASES)
    script = ROOT / "tests/support/grc_canvas.py"
    subprocess.run(["xvfb-run", "-a", sys.executable, script, SCRATCH, *paths], check=True)
    for flowgraph, name in CANVASES.items():
        keep(flowgraph, name)


def live_window() -> None:
    imrelay_command("grc", "live", "--compile", ".")
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    program = runpy.run_path(str(SCRATCH / "live.py"))
    application, top = program["Qt"].QApplication([]), program["live"]()
    top.resize(1200, 880)
    top.start()
    top.show()
    program["Qt"].QTimer.singleShot(27_000, application.quit)  # when its history is full
    application.exec_()
    top.grab().save(str(SCRATCH / "running.png"))
    top.stop()
    top.wait()
    keep("running", "grc-running")


PICTURES = {
    index_modulation: ["index-modulation"],
    relaying: ["relaying"],
    systems: [f"slots-{paper}" for paper in FIGURES],
    frame: ["frame"],
    receiver: ["receiver"],
    snr: ["snr"],
    first_curve: ["first-curve"],
    demo: ["demo"],
    measure: ["measure"],
    canvases: [*CANVASES.values()],
    live_window: ["grc-running"],
    papers: [*FIGURES],
    equal_rate: ["equal-rate"],
}

if __name__ == "__main__":
    plt.switch_backend("agg")
    SCRATCH.mkdir(parents=True, exist_ok=True)
    wanted = set(sys.argv[1:])
    if unknown := wanted.difference(*PICTURES.values()):
        sys.exit(f"no picture in docs/images is called {', '.join(unknown)}")
    for draw, names in PICTURES.items():
        if not wanted or wanted & set(names):
            draw()
