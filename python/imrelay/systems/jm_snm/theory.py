"""Which of the `formulas` hold for a scheme's flags."""

import dataclasses
import functools
import math
from collections.abc import Callable

from ...params.codebook import counting_bits
from ...params.constellations import axes, is_psk, order
from ...params.metrics import ClosedForm
from ...theory.forms import Forms, Need, forms_of, is_direct, multiplications, provided
from ...theory.single_link import (
    MAX_PAIR_TERMS,
    MAX_PLOTTED_PAIR_TERMS,
    branch_powers,
    link_forms,
    mean_pair_errors,
    sizes,
    union_form,
)
from . import formulas
from .params import JmSnm, Snm, constellation

MAX_SNM_TERMS = 2**22

_LOOSE = "eq. 28, a lower bound on rate, about 0.44 below it"


@forms_of.register
def snm_forms(scheme: Snm) -> Forms:
    points = constellation(scheme.mod).points
    terms = len(formulas.point_classes(points)[0]) ** scheme.n
    form = ClosedForm(functools.partial(formulas.snm_rate_bound, scheme.n, points), "rate", _LOOSE)
    small = (terms <= MAX_SNM_TERMS, f"a sum of at most {sizes(MAX_SNM_TERMS, terms)}")
    union = functools.partial(formulas.snm_ber_union, scheme.n, points, branch_powers(scheme))
    return {
        "rate_bound": provided(form, *_papers_link(scheme), small),
        **link_forms(scheme),
        "ber_union": union_form(scheme, union),
    }


@forms_of.register
def joint_forms(scheme: JmSnm) -> Forms:
    every_subcarrier = (scheme.strongest is None, "--strongest off")
    needs = [every_subcarrier, *_papers_link(scheme)]
    sums = _Sums(scheme)
    regular = (
        sums.label_ber is not None,
        "jm-snm with one constellation, which is PSK or square QAM",
    )
    is_gray = (scheme.labels == "gray", "--labels gray")
    ber = "ber" if sums.terms <= MAX_PLOTTED_PAIR_TERMS else None
    rate = "rate" if sums.terms <= MAX_PAIR_TERMS else None
    approx = ClosedForm(sums.ber_approx, ber, "eqs. 13 to 22, the paper's estimate for ML")
    shared = link_forms(scheme)
    if isinstance(union := shared["ber_union"], ClosedForm):  # the others take as long
        shared["ber_union"] = dataclasses.replace(union, on_request=False)
    has_count = (scheme.detector == "ml" or len(scheme.lists) == 1, "--detector ml")
    return {
        "ber_approx": provided(approx, *needs, regular, is_gray),
        **shared,
        "rate_bound": provided(ClosedForm(sums.rate_bound, rate, _LOOSE), *needs),
        "multiplications": provided(multiplications(_count(scheme)), every_subcarrier, has_count),
    }


class _Sums:
    """The formulas that run over all pairs of codewords. They refuse a sum that is too long."""

    def __init__(self, scheme: JmSnm) -> None:
        self.scheme = scheme
        self.terms = scheme.n * 4**scheme.bits
        names = {name for names in scheme.lists for name in names}
        is_single = len(scheme.lists) == 1 and len(names) == 1
        self.label_ber = _label_ber(scheme.mod[0]) if is_single else None

    def ber_approx(self, snr: float) -> float:
        assert self.label_ber
        scheme = self.scheme
        wrong_pattern = mean_pair_errors(self._codewords, snr * scheme.snr_scale, "other_patterns")
        label_bits = scheme.codebook().mean_pattern_count * math.log2(order(scheme.mod[0]))
        label_ber = self.label_ber(snr / scheme.mean_count)
        return formulas.ber_approx(wrong_pattern, label_ber, label_bits / scheme.bits)

    def rate_bound(self, snr: float) -> float:
        return formulas.rate_bound(self._codewords, snr * self.scheme.snr_scale * self.scheme.n)

    @functools.cached_property
    def _codewords(self) -> formulas.Points:
        bits = self.scheme.bits
        self.scheme.require(
            self.terms <= MAX_PAIR_TERMS,
            "v",
            f"gives 2^{bits} codewords, and a sum over their pairs and subcarriers may have at "
            f"most {sizes(MAX_PAIR_TERMS, self.terms)}; sim has no such limit",
        )
        return self.scheme.modulation().map(counting_bits(bits))


def _label_ber(name: str) -> Callable[[float], float] | None:
    return functools.partial(formulas.label_ber, name) if is_psk(name) or axes(name) == 2 else None


def _count(scheme: JmSnm) -> int:
    if scheme.detector == "ml":
        return formulas.ml_multiplications(scheme.n, scheme.bits)
    orders = [order(name) for name in scheme.lists[0]]
    return formulas.llr_multiplications(scheme.n, orders, adaptive=len(scheme.mod) > 1)


def _papers_link(scheme: Snm | JmSnm) -> list[Need]:
    return [
        is_direct(scheme),
        (scheme.channel == "iid" and scheme.antennas == 1, "--channel iid and one antenna"),
    ]
