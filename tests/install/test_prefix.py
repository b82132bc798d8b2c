"""What `cmake --install` leaves in a private prefix. routes.py tries the other ways."""

import re
import tomllib

import pytest
from gnuradio.imrelay.installation import REQUIREMENTS

from support.command import ROOT
from support.installed import check_file_transfer, check_flowgraph, check_parts_are_in


def test_the_command_needs_no_setting(user, prefix):
    check_parts_are_in(user, prefix)
    check_file_transfer(user)


def test_gnu_radios_own_compiler_finds_the_blocks(user, prefix):
    pytest.importorskip("gnuradio.grc")
    (packages,) = prefix.glob("lib*/python3*/*-packages")
    blocks = prefix / "share/gnuradio/grc/blocks"
    check_flowgraph(user, "grcc", "--output", GRC_BLOCKS_PATH=blocks, PYTHONPATH=packages)
    shipped = sorted(packages.glob("gnuradio/imrelay/flowgraphs/**/*.grc"))
    assert len(shipped) == len(list(ROOT.glob("apps/flowgraphs/**/*.grc")))
    user.run("grcc", "--output", ".", *shipped, GRC_BLOCKS_PATH=blocks, PYTHONPATH=packages)
    assert all((user.home / f"{path.stem}.py").is_file() for path in shipped)


def test_public_headers_include_no_private_ones(prefix):
    headers = list(prefix.glob("include/**/*.h"))
    assert headers
    for header in headers:
        for name in re.findall(r'#include ["<](.*\.h)[">]', header.read_text()):
            is_gnu_radios = name.startswith(("gnuradio/", "pmt/")) and "imrelay" not in name
            assert is_gnu_radios or (prefix / "include" / name).is_file(), header


def test_every_list_of_dependencies_agrees():
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    names = {re.match(r"[\w-]+", each)[0] for each in declared}
    assert names == {name for name, _ in REQUIREMENTS.values()}
    in_debian = {package for _, package in REQUIREMENTS.values() if package}
    for file in ("cmake/Debian.cmake", "tools/packages-run.txt"):
        assert in_debian <= set((ROOT / file).read_text().split())
