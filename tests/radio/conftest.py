import pytest

from support.air import Lab


@pytest.fixture
def lab():
    with Lab() as opened:
        yield opened
