"""`imrelay theory`."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..experiments.plot import Series, save_plot
from ..params import Scheme
from ..params.metrics import ClosedForm
from ..params.parameters import IN_MODEL
from ..theory import Evaluation, chosen_forms, evaluate
from ..theory.forms import closed_forms
from .results import Output, Report, describe, model_sections
from .scheme_command import SchemeCommand, Section, Terms, Values


def _sections(scheme: type[Scheme] | None) -> list[Section]:
    return [
        *model_sections(scheme),
        Section("The formulas", Evaluation.parameters()),
        Section("Output", Output.parameters()),
    ]


def _run(scheme_type: type[Scheme], values: Values) -> int:
    evaluation, output = Evaluation.take(values), Output.take(values)
    scheme = scheme_type.from_values(values, IN_MODEL)
    forms = chosen_forms(scheme, evaluation.metric)
    report = Report(scheme, output, [(name, 10) for name in forms])
    for row in evaluate(scheme, evaluation.snrs_db(scheme), metric=evaluation.metric):
        report.add(row, [_cell(row[name]) for name in forms])
    if not output.json and any(form.note for form in forms.values()):
        report.say("".join(f"\n{name}: {form.note}" for name, form in forms.items() if form.note))
    report.save()
    if output.plot:
        _plot(output.plot, scheme, forms, report.rows, evaluation.axis)
    return 0


def _cell(value: float | None) -> str:
    if value is None:
        return "-"
    return str(value) if isinstance(value, int) and value < 10**10 else f"{value:.4e}"


def _plot(
    path: Path,
    scheme: Scheme,
    forms: Mapping[str, ClosedForm],
    rows: Sequence[Mapping[str, Any]],
    x: tuple[str, str],
) -> None:
    """Draw the error rates or, if there are none, the rest: they share no axis."""
    metrics = scheme.metrics()
    labels = {}
    for name, form in forms.items():
        metric = metrics.get(form.predicts or "")
        is_count = not any(isinstance(row[name], float) for row in rows)
        if not is_count and (metric is None or metric.most is not None):
            labels[name] = metric.label if metric else "Error rate"
    names = list(labels or forms)
    axis = set(labels.values() or names)
    # A formula that predicts no metric of these flags must say what it is.
    notes = {name: form.note for name, form in forms.items() if form.note and not form.predicts}
    legend = {name: f"{name}: {notes[name]}" if name in notes else name for name in names}
    save_plot(
        path,
        [Series.from_rows(legend[name], rows, x[0], name, i) for i, name in enumerate(names)],
        x_label=x[1],
        y_label=axis.pop() if len(axis) == 1 else "Error rate" if labels else "Value",
        title=describe(scheme),
        log=bool(labels),
    )


def _described(scheme: Scheme) -> Terms:
    forms = closed_forms(scheme).items()
    return {name: form.note if isinstance(form, ClosedForm) else form for name, form in forms}


theory = SchemeCommand(
    "theory",
    _sections,
    _run,
    help="Evaluate a scheme's closed forms: exact rates and bounds. Equation numbers are those of "
    "its paper. Asked for a form that does not hold, it says what that needs.",
    metrics=_described,
)
