"""Which of the `formulas` hold for a scheme's flags."""

import collections
import functools
from collections.abc import Callable

from ...params.constellations import axes, is_psk, order
from ...params.metrics import ClosedForm
from ...theory.forms import Forms, forms_of, provided
from .formulas import MAX_SAMPLED_SUBCARRIERS, Link, outage, silent_rate
from .params import ImCr

_MAX_POINTS = 256


@forms_of.register
def forms(scheme: ImCr) -> Forms:
    users = scheme.powers_by_user()
    common = functools.partial(
        Link, n=scheme.n, k=scheme.k, mods=scheme.mods, csi_error=scheme.csi_error
    )
    links = collections.Counter(common(h1=p["h1"], h2=p["h2"], g2=p["g2"]) for p in users)

    def averaged(formula: Callable[[Link, float], float], note: str) -> ClosedForm:
        def mean(snr: float) -> float:
            return sum(count * formula(link, snr) for link, count in links.items()) / len(users)

        return ClosedForm(mean, "ber", note)

    def mean_silent_rate(snr: float) -> float:
        channels = scheme.n * scheme.antennas**2
        rates = (
            silent_rate(snr * p["g1"], scheme.threshold, scheme.rician_k, channels) for p in users
        )
        return sum(rates) / len(users)

    def mean_outage(snr: float) -> float:
        threshold = 10 ** (scheme.outage_snr_db / 10)
        return sum(outage(snr * p["h1"], snr * p["h2"], threshold) for p in users) / len(users)

    one_antenna = (scheme.antennas == 1, "one antenna")
    analysed = [
        one_antenna,
        (scheme.sensing == "perfect", "--sensing perfect"),
        (scheme.sensing_threshold_db is None, "no --sensing-threshold-db"),
        (is_psk(scheme.mod) or axes(scheme.mod) == 2, "PSK or square QAM"),
    ]
    bounded = [
        *analysed,
        (max(map(order, scheme.mods)) <= _MAX_POINTS, f"at most {_MAX_POINTS} points"),
        (
            not scheme.csi_error or scheme.n <= MAX_SAMPLED_SUBCARRIERS,
            f"--n of at most {MAX_SAMPLED_SUBCARRIERS} with --csi-error",
        ),
    ]
    note = "for ml1, and not a proven bound"
    note += "; a mean over 131,072 importance samples" if scheme.csi_error else ""
    tight_note = f"eq. 26 without the subcarriers that keep their user, which cancel; {note}"
    tight = functools.partial(Link.ber_bound, tight=True)
    asymptote = averaged(Link.ber_asymptote, "eq. 62, for a high SNR and known channels")
    return {
        "ber_bound": provided(averaged(Link.ber_bound, f"eq. 26, {note}"), *bounded),
        "ber_bound_tight": provided(averaged(tight, tight_note), *bounded),
        "ber_asymptote": provided(asymptote, *analysed),
        "silent_rate": ClosedForm(mean_silent_rate, "silent_rate", "exact"),
        "outage": provided(
            ClosedForm(mean_outage, "outage", "exact", on_request=True), one_antenna
        ),
    }
