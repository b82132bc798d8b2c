"""Which of the `formulas` hold for a scheme's flags."""

import dataclasses
import functools
import math

from ...params.constellations import axes, is_psk
from ...params.metrics import ClosedForm
from ...params.patterns import pattern_set
from ...theory.forms import Forms, Need, forms_of, is_direct, multiplications, provided
from ...theory.gray import ber_terms
from ...theory.single_link import link_forms, mean_tail, one_path
from .formulas import MAX_EXACT_SEP_SUBCARRIERS, Link
from .params import DualMode, Ofdm, OfdmIm


@forms_of.register
def plain_forms(scheme: Ofdm) -> Forms:
    link = _link(scheme, scheme.n)
    count = link.multiplications("ofdm", 0)
    exact = _without_pattern(scheme, link)
    return exact | link_forms(scheme) | {"multiplications": multiplications(count)}


@forms_of.register
def index_forms(scheme: OfdmIm) -> Forms:
    if isinstance(scheme, DualMode):
        return link_forms(scheme)
    link, direct = _link(scheme, scheme.k), is_direct(scheme)
    index_bits = pattern_set(scheme.n, scheme.k, scheme.patterns).index_bits
    is_greedy = scheme.detector == "greedy"
    pep, sep = ("pep", "sep") if is_greedy else (None, None)
    estimate = "an estimate for the greedy detector"
    fewest = functools.partial(link.fewest_antennas, target_sep=scheme.target_sep)
    papers = {
        "pep": ClosedForm(link.pep, pep, "eqs. 14 and 19, exact for the greedy detector"),
        "pep_approx": ClosedForm(link.pep_approx, pep, f"eqs. 15 and 20, {estimate}"),
        "sep_bound": ClosedForm(
            link.sep_bound, sep, f"eqs. 30 and 37, {estimate}; not a true bound"
        ),
        "sep_approx": ClosedForm(link.sep_approx, sep, f"eqs. 31 and 38, {estimate}"),
        "fewest_antennas": ClosedForm(
            fewest,
            note=f"up to 64, at which sep_approx is at most --target-sep {scheme.target_sep:g}",
        ),
    }
    exact = (
        _without_pattern(scheme, link)
        if scheme.k == scheme.n
        else _exact_greedy(scheme, link, all_legal=math.comb(scheme.n, scheme.k) == 2**index_bits)
    )
    rule = scheme.detector.removesuffix("-equalised")
    count = multiplications(link.multiplications(rule, index_bits))
    forms = {name: provided(form, direct) for name, form in papers.items()}
    return (
        exact | forms | _asymptotes(scheme, link) | link_forms(scheme) | {"multiplications": count}
    )


def _asymptotes(scheme: OfdmIm, link: Link) -> Forms:
    needs = [
        is_direct(scheme),
        (scheme.channel != "awgn" and scheme.combiner == "mrc", "fading and --combiner mrc"),
    ]
    limits = {
        "sep_asymptote": (link.sep_asymptote, "eq. 40, sep_approx at a high SNR"),
        "sep_sparse": (
            link.sep_sparse,
            "eq. 41, for a small k/n; it omits the larger, index errors",
        ),
        "sep_dense": (link.sep_dense, "eq. 42, the limit of sep_approx as k nears n"),
    }
    return {
        name: provided(ClosedForm(at, note=note), *needs) for name, (at, note) in limits.items()
    }


def _exact_greedy(scheme: OfdmIm, link: Link, all_legal: bool) -> Forms:
    needs = [
        is_direct(scheme),
        (scheme.detector == "greedy", "--detector greedy"),
        (all_legal or scheme.unused == "keep", "--unused keep"),
    ]
    # Idle subcarriers hold noise alone, so only the active ones must fade apart.
    apart = [_independent(scheme)] if scheme.k > 1 else []
    return {
        "index_error_rate": provided(
            ClosedForm(link.index_error_rate, "index_error_rate", "exact"), *needs, *apart
        ),
        "sep": provided(
            ClosedForm(link.single_carrier_sep, "sep", "exact"),
            *needs,
            (scheme.k == 1 and is_psk(scheme.mod), "--k 1 and PSK"),
            (scheme.n <= MAX_EXACT_SEP_SUBCARRIERS, f"--n of at most {MAX_EXACT_SEP_SUBCARRIERS}"),
        ),
    }


def _without_pattern(scheme: Ofdm | OfdmIm, link: Link) -> Forms:
    direct = is_direct(scheme)
    is_grid = axes(scheme.mod) is not None
    regular = (is_grid or is_psk(scheme.mod), "PSK, PAM or square QAM")
    ber = provided(
        ClosedForm(link.plain_ber, "ber", "exact"), direct, (is_grid, "PAM or square QAM")
    )
    return {
        "ber": ber if scheme.relay == "none" else _relayed_ber(scheme),
        "sep": provided(ClosedForm(link.plain_sep, "sep", "exact"), direct, regular),
        "bler": provided(
            ClosedForm(link.plain_bler, "bler", "exact"), direct, regular, _independent(scheme)
        ),
    }


def _relayed_ber(scheme: Ofdm | OfdmIm) -> ClosedForm | str:
    def amplified(snr: float) -> float:
        return sum(weight * mean_tail(scheme, snr, s) for weight, s in ber_terms(scheme.mod))

    def decoded(snr: float) -> float:
        """A bit arrives wrong if just one of the hops turns it."""
        last = _link(scheme, scheme.n)
        first = dataclasses.replace(last, antennas=1)
        a, b = (
            hop.plain_ber(snr * g) for hop, g in zip((first, last), scheme.hop_gains, strict=True)
        )
        return a + b - 2 * a * b

    is_binary = scheme.mod in ("bpsk", "2pam", "qpsk")
    if scheme.relay == "df":
        form, points = decoded, (is_binary, "BPSK or QPSK behind --relay df")
    else:
        form, points = amplified, (is_binary or axes(scheme.mod) == 2, "BPSK or square QAM")
    uncoded = (scheme.code is None, "a link with no --code")
    return provided(ClosedForm(form, "ber", "exact"), uncoded, *one_path(scheme), points)


def _link(scheme: Ofdm | OfdmIm, k: int) -> Link:
    fading = scheme.channel != "awgn"
    return Link(scheme.n, k, scheme.mod, scheme.antennas, scheme.combiner, fading)


def _independent(scheme: Ofdm | OfdmIm) -> Need:
    spread = scheme.grouping == "interleaved" and scheme.taps % scheme.n == 0
    return (
        scheme.channel != "multipath" or spread,
        "subcarriers that fade independently: interleaved, with --taps a multiple of --n",
    )
