"""Skips the shared tests that need a deleted system, or a part of GNU Radio that is not installed.

With all of them present, this plug-in does nothing.
"""

import re
from importlib.util import find_spec

import pytest
from gnuradio.imrelay import registry

# How tests speak of each system: its schemes, its blocks and commands, and its flowgraphs.
WORDS = {
    "ofdm_im": "ofdm|ofdm-im|dm-ofdm-im",
    "jm_snm": "snm|jm-snm|jm-iq-snm",
    "scm_im": r"scm-im|scm_\w+|transceiver",
    "im_cr": r"im-cr|im-af|ofdm-cr|cr_\w+|cognitive_radio",
    "coop_bicm": r"coop-bicm|bicm_\w+|masking_relay|slot_combiner|plan|cooperative",
}
ABSENT = "|".join(
    f"{name}|{words}" for name, words in WORDS.items() if name not in registry.systems()
)
_NAMED = re.compile(rf"(?<![a-z-])({ABSENT})(?![a-z])")
_REFUSED = re.compile(
    rf"(scheme = |No module named '[\w.]*\.|has no attribute '|No such command ')({ABSENT})[:'.]"
)

# conda has a package for each of these.
PARTS = "|".join(
    part for part in ("grc", "qtgui", "soapy", "uhd", "zeromq") if not find_spec(f"gnuradio.{part}")
)
_NO_PART = re.compile(
    rf"(No module named 'gnuradio\.|cannot import name '|has no attribute ')({PARTS})['.]"
    + "|(grc)c is not on the PATH" * ("grc" in PARTS)
)


def pytest_collection_modifyitems(items):
    for item in items if ABSENT else ():
        case = getattr(item, "callspec", None)
        if case and (found := _NAMED.search(f"{case.id} {case.params}")):
            item.add_marker(pytest.mark.skip(f"needs {found[1]}"))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _skipped_if_refused((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _skipped_if_refused((yield))


def _skipped_if_refused(report):
    """A test that fails because an absent name was refused could not be run."""
    text = report.longreprtext if report.failed else ""
    if found := (ABSENT and _REFUSED.search(text)) or (PARTS and _NO_PART.search(text)):
        reason = f"needs {found[found.lastindex]}"
        report.outcome, report.longrepr = "skipped", (report.fspath, 0, reason)
    return report
