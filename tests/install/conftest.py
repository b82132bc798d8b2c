import subprocess

import pytest

from support.command import ROOT
from support.installed import User


@pytest.fixture(scope="session")
def prefix(tmp_path_factory):
    """Our own build, installed and then moved to a folder with a space in its name."""
    folder = tmp_path_factory.mktemp("installed")
    command = ["cmake", "--install", ROOT / "build", "--prefix", folder / "first"]
    subprocess.run(command, check=True, capture_output=True)
    return (folder / "first").rename(folder / "my prefix")


@pytest.fixture
def user(tmp_path, prefix):
    return User(tmp_path / "home", prefix / "bin")
