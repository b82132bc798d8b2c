"""The closed forms of cooperative BICM-OFDM, which `cost` computes."""

import functools

import numpy as np

from ...params.metrics import ClosedForm
from ...theory.forms import Forms, forms_of, provided
from .cost import analysis_of, holds_an_event
from .error_events import free_distance
from .params import CoopBicm


@forms_of.register
def forms(scheme: CoopBicm) -> Forms:
    def cost(form: str, snr: float) -> float:
        with np.errstate(over="ignore"):
            return float(np.exp(analysis_of(scheme).log_cost(scheme.chunk_maps, snr, form)))

    note = "the worst pairwise cost J{}; it ranks designs, and does not predict the BER"
    forms = {
        "pep_det": ClosedForm(functools.partial(cost, "det"), note=note.format(" (eqs. 14, 37)")),
        "pep_asymptotic": ClosedForm(
            functools.partial(cost, "asymptotic"), note=note.format(" at high SNR (eq. 18)")
        ),
        "diversity": ClosedForm(
            lambda _: analysis_of(scheme).diversity(scheme.chunk_maps),
            note="eq. 19, of the minimum error events; heavier ones can have less",
        ),
    }
    return {
        **{name: provided(form, holds_an_event(scheme)) for name, form in forms.items()},
        "free_distance": ClosedForm(lambda _: free_distance(scheme.code), note="of the code"),
    }
