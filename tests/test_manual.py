"""The manual's commands and programs work as they are printed."""

import csv
import os
import re
import runpy
import shlex
import shutil
import signal
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from gnuradio import imrelay
from gnuradio.imrelay.cli.app import COMMANDS
from gnuradio.imrelay.cli.app import imrelay as group
from gnuradio.imrelay.companion.launcher import shipped_flowgraphs
from gnuradio.imrelay.emulator.scenario import Scenario
from gnuradio.imrelay.experiments.papers import shipped_experiments
from gnuradio.imrelay.params import all_schemes

from support.command import IMRELAY, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
# By ./check ship, by ./check bench, and by a test below.
RUN_ELSEWHERE = ("install.md", "performance.md", "new-system.md")
# Long measurements, virtual radios that run by the wall clock, and clusters.
SLOW = re.compile(r"--packets \d{4}|measure .*uhd:|--air |driver=imrelay|\./run dask")
NEEDS = {
    "./run dask": "distributed",
    "./run grc": "gnuradio.grc",
    "--air": "gnuradio.uhd",
    "type=soapy": "gnuradio.uhd",
}
EMULATOR = "tcp://127.0.0.1:5770"


def blocks(page, language="sh"):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.M | re.S)


@pytest.fixture
def start(tmp_path):
    """Start a script in a folder where ./run is the command, and end it with the test."""
    for name in ("README.md", "LICENSE"):
        shutil.copy(ROOT / name, tmp_path)
    (tmp_path / "run").write_text(f'#!/bin/sh\nexec {shlex.join(IMRELAY)} "$@"\n')
    (tmp_path / "run").chmod(0o755)
    environment = os.environ | {"HOME": str(tmp_path), "QT_QPA_PLATFORM": "offscreen"}
    processes = []

    def begin(script):
        script = script.replace("./run dask", f"{shlex.quote(sys.executable)} -m dask")
        options = {"cwd": tmp_path, "env": environment, "start_new_session": True}
        processes.append(subprocess.Popen(["bash", "-ec", script], **options))
        return processes[-1]

    yield begin
    for process in processes:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGTERM)
        process.wait(20)


def on_recordings(script):
    """Put a file in the place of each cable. The sender is printed last, and must now run first."""
    lines = script.splitlines()
    nodes = [line for line in reversed(lines) if line.startswith("./run")]
    for hop, line in enumerate(nodes):
        line = re.sub(r"--to uhd:\S+", f"--to {hop + 1}.cf32", line)
        nodes[hop] = re.sub(r"--from uhd:\S+", f"--from {hop}.cf32", line)
    return "\n".join([line for line in lines if not line.startswith("./run")] + nodes)


def run_in_terminals(start, script):
    """Start each line by itself, and wait for those that end by themselves."""
    server, *nodes, last = script.splitlines()
    start(f"{server} > server.log")
    if "--air" in last:  # a radio does not wait for its listeners
        joined = f'[ "$(grep -cs "has joined" server.log)" = {len(nodes)} ]'
        last = f"until {joined}; do sleep 0.1; done; {last}"
    processes = {line: start(line) for line in [*nodes, last]}
    for line, process in processes.items():
        if line == last or "--out" in line:
            assert process.wait(120) == 0, line


def run_script(start, script):
    if EMULATOR in script:  # which tests that run side by side cannot share
        script = re.sub(r"(\./run air \S+)", rf"\1 --endpoint {EMULATOR}", script)
        script = script.replace(EMULATOR, "ipc://air.socket")
    # A long link measures an error rate, so it must lose packets, and say so by the status 1.
    script = re.sub(r"(?m)^(\./run link .*--packets \d{4}.*)", r"\1 && exit 9; [ $? = 1 ]", script)
    if "uhd:serial=" in script:
        script = on_recordings(script)
    if re.match(r"\./run (air|dask) [^&\n]*\n", script):
        run_in_terminals(start, script)
    else:
        assert start(f"{script}\nwait").wait(150) == 0, script


def steps(page, slow):
    """Return the language and the text of each block that a reader would run."""
    found = re.findall(
        r"^```(sh|python(?=\nfrom gnuradio))\n(.*?)^```", page.read_text(), re.M | re.S
    )
    return [(language, text) for language, text in found if bool(SLOW.search(text)) == slow]


@pytest.mark.parametrize(
    ("page", "slow", "parts"),
    [
        pytest.param(
            page, slow, parts, id=page.name + ", slow" * slow, marks=[pytest.mark.soak] * slow
        )
        for page in PAGES
        for slow in (False, True)
        if page.name not in RUN_ELSEWHERE and (parts := steps(page, slow))
    ],
)
def test_a_page_can_be_followed(start, tmp_path, page, slow, parts):
    for name, text in re.findall(r"`(\w+\.toml)`:\n\n```toml\n(.*?)```", page.read_text(), re.S):
        (tmp_path / name).write_text(text)
    for language, text in parts:
        for module in (module for words, module in NEEDS.items() if words in text):
            pytest.importorskip(module)
        if language == "python":
            subprocess.run([sys.executable, "-c", text], cwd=tmp_path, check=True)
        else:
            run_script(start, text)
        if "--out copy.md" in text:
            assert (tmp_path / "copy.md").read_bytes() == (ROOT / "README.md").read_bytes()
            (tmp_path / "copy.md").unlink()
    if page.name == "two-usrps.md":
        with (tmp_path / ("virtual.csv" if slow else "rehearsal.csv")).open() as file:
            rows = [row for row in csv.DictReader(file) if row["source"] == "measured"]
        snrs = [float(row["snr_db"]) for row in rows if row["metric"] == "ber"]
        assert snrs == pytest.approx([15, 12, 9, 6], abs=0.7)


def test_the_example_of_a_scenario_is_valid():
    scenario = Scenario(tomllib.loads(*blocks("docs/radios.md", "toml")))
    assert scenario.settings.endpoint == EMULATOR


@pytest.mark.parametrize("name", ["first-curve", "own-detector"])
def test_a_notebook_prints_what_it_says(tmp_path, name):
    page = f"docs/tutorials/{name}.md"
    done = subprocess.run(
        [sys.executable, "-c", "".join(blocks(page, "python"))],
        cwd=tmp_path,
        env=os.environ | {"MPLBACKEND": "agg"},
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    )
    assert done.stdout == "".join(blocks(page, "text"))


def test_the_system_of_the_tutorial_runs(start, tmp_path):
    page, package = "docs/tutorials/new-system.md", tmp_path / "imrelay"
    shutil.copytree(Path(imrelay.__file__).parent, package, copy_function=os.symlink)
    (package / "systems/pairs").mkdir()
    for name, text in zip(["__init__.py", "params.py"], blocks(page, "python"), strict=True):
        (package / "systems/pairs" / name).write_text(text)
    program = "import gnuradio; gnuradio.__path__.insert(0, '.'); import gnuradio.imrelay.cli.app"
    command = [sys.executable, "-c", f"{program} as app; app.main()"]
    (tmp_path / "run").write_text(f'#!/bin/sh\nexec {shlex.join(command)} "$@"\n')
    assert start("".join(blocks(page))).wait() == 0
    assert (tmp_path / "copy.md").read_bytes() == (ROOT / "README.md").read_bytes()


def test_the_generated_reference_covers_the_product():
    pytest.importorskip("yaml")  # which comes with GRC
    pages = runpy.run_path(str(ROOT / "tools/manual/reference.py"))["pages"]()
    flags = {flag for scheme in all_schemes().values() for flag in scheme.flag_names()}
    labels = (re.search(r"^label: (.*)", path.read_text(), re.M) for path in ROOT.glob("grc/*.yml"))
    wanted = {
        "commands.md": [*(f"## {name}\n" for name in COMMANDS), *(f"`--{flag}`" for flag in flags)],
        "python.md": [f"## `{name}" for name in imrelay.__all__ if name != "__version__"],
        "blocks.md": [f"### {label[1]}\n" for label in labels],
        "cpp.md": [f"{path.name}`" for path in ROOT.glob("include/gnuradio/**/*.h")],
    }
    for name, texts in wanted.items():
        assert texts
        assert [text for text in texts if text not in pages[name]] == []


def test_commands_within_sentences_name_only_what_exists():
    """They open a window, need a radio or take minutes, and their subjects' own tests run them."""
    pytest.importorskip("yaml")
    help_of = runpy.run_path(str(ROOT / "tools/manual/reference.py"))["HelpParts"]
    shipped = {"grc": shipped_flowgraphs(), "sweep": shipped_experiments()}
    lines = [
        line for page in PAGES for line in re.findall(r"`\./run (\w+)([^`]*)`", page.read_text())
    ]
    assert len(lines) > 20
    for name, arguments in lines:
        if name in ("ARGS", "COMMAND", "python", "dask"):
            continue
        assert name in COMMANDS
        subject = "".join(arguments.split()[:1])
        if name in shipped and re.fullmatch(r"[a-z][\w-]*", subject):
            assert subject in shipped[name]
        parts = help_of(group.get_command(None, name), *{subject} & set(all_schemes()))
        known = " ".join(usage for rows in parts.tables.values() for usage, _ in rows).split()
        assert set(re.findall(r"--[\w-]+", arguments)) <= set(known), f"{name} {arguments}"


def test_every_picture_is_shown_and_has_a_script():
    drawn = runpy.run_path(str(ROOT / "tools/manual/pictures.py"))["PICTURES"]
    shown = re.findall(r"images/([\w-]+)\.png\)", "".join(page.read_text() for page in PAGES))
    stored = {path.stem for path in ROOT.glob("docs/images/*")}
    assert stored == set(shown) == {name for names in drawn.values() for name in names}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    text = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(), flags=re.S)
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
            anchors = [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]
            assert anchor in anchors, f"{name}#{anchor}"
