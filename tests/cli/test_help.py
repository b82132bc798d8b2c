"""What a newcomer reads: --help, and the answer to a wrong word."""

import pytest
from click.testing import CliRunner
from gnuradio.imrelay.cli.app import imrelay

from support.command import refusal


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        ("simulate", "Did you mean sim?"),
        ("sim ofdm-im --modulation qpsk", "Did you mean --mod? See imrelay sim ofdm-im --help."),
        ("air relai", "no such file or shipped scenario"),
    ],
)
def test_a_wrong_word_gets_advice(words, advice):
    assert advice in refusal(*words.split()).replace("'", "")


@pytest.mark.parametrize(
    ("words", "in_order"),
    [
        ("sim ofdm-im", ["--k N", "--rician-k X", "index_error_rate", "a wrong pattern"]),
        ("sim custom", ["--codebook", "--direct-gain-db none|DB"]),
        ("theory ofdm-im", ["needs --detector greedy", "sep_bound", "eqs. 30 and 37"]),
        ("air", ["patience", "[node.NAME]", "half-duplex", "gain-db"]),
    ],
)
def test_help_lists_what_may_be_named(words, in_order):
    text = " ".join(CliRunner().invoke(imrelay, [*words.split(), "--help"]).output.split())
    for part in in_order:
        _, found, text = text.partition(part)
        assert found, part
