"""From posteriors to a result: the limits, their checks, and what the user should be told."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd
from scipy import special

from lifecast.errors import InputError, Message
from lifecast.fitting.fit_check import check_fit
from lifecast.fitting.problem import Fit
from lifecast.fitting.remarks import Remarks, left_open, remarks_on
from lifecast.fitting.request import Request
from lifecast.fitting.result import Result
from lifecast.prediction.conditional.base import Conditional
from lifecast.prediction.cross_check import Check, check_exact, check_sampled
from lifecast.prediction.predictive.answer import Answer, prediction_table
from lifecast.prediction.predictive.base import Component
from lifecast.support import validation
from lifecast.support.summary import in_words


def build_result(
    fits: Sequence[Fit], conditionals: Sequence[Sequence[Conditional]], request: Request, earlier: Remarks
) -> Result:
    """`conditionals` are by fit and target. `earlier` is what there already is to say."""
    components = [
        [Component(fit.weight, conditional, fit.posterior) for conditional in own]
        for fit, own in zip(fits, conditionals, strict=True)
    ]
    answers = _answers(components, request)
    check, cautions = _check(fits, components, answers, request)
    observation, fit_check = fits[0].problem.observation, check_fit(fits) if request.checks_fit else None
    on_model = Remarks() if fit_check is None else Remarks(fit_check.warnings, fit_check.notes)
    on_limits = remarks_on(request.targets, answers, observation)
    warnings = [
        *observation.data.warnings,
        *earlier.warnings,
        *on_model.warnings,
        *([] if check.passed else [check.message]),
        *cautions,
        *on_limits.warnings,
    ]
    notes = [
        *earlier.notes,
        *on_model.notes,
        *(note for fit in fits for note in fit.problem.reference.notes),
        *(
            note
            for fit in fits
            for note in fit.family.notes(fit.posterior.typical(), left_open(fit.problem.log_posterior))
        ),
        *on_limits.notes,
    ]
    table = prediction_table(answers, request.level)
    if request.bound:
        log_odds = special.logit([request.level if request.bound == "upper" else 1 - request.level])
        table[f"{request.bound}_bound"] = [
            answer.predictive.quantiles_at(log_odds).item() for answer in answers
        ]
    distinct_warnings, distinct_notes = (tuple(dict.fromkeys(each)) for each in (warnings, notes))
    return Result(
        check,
        distinct_warnings,
        distinct_notes,
        request,
        tuple(fits),
        table,
        fit_check,
    )


def _answers(components: Sequence[Sequence[Component[Conditional]]], request: Request) -> list[Answer]:
    """Each target's mixture of the components, which are by fit and target."""
    return [
        Answer.of(repr(target), target.distribution(mixed), request.level)
        for target, mixed in zip(request.targets, zip(*components, strict=True), strict=True)
    ]


def _check(
    fits: Sequence[Fit],
    components: Sequence[Sequence[Component[Conditional]]],
    answers: list[Answer],
    request: Request,
) -> tuple[Check, list[str]]:
    """Exact limits are checked as they stand. Draws are checked a family at a time, as they were made."""
    checks, cautions = {}, []
    for fit, own in zip(fits, components, strict=True):
        if fit.draws is not None:
            reference, alone = fit.problem.reference, [each._replace(weight=1.0) for each in own]
            sampled = answers if len(fits) == 1 else _answers([alone], request)
            exact = _answers([[each._replace(posterior=reference) for each in alone]], request)
            checks[fit.family.name], found = check_sampled(sampled, exact, fit.draws, reference, fit.mixing)
            cautions += found
    if not checks:
        return check_exact(answers), []
    return (_joined(checks) if len(fits) > 1 else checks.popitem()[1]), cautions


def _joined(checks: dict[str, Check]) -> Check:
    table = pd.concat({name: check.table for name, check in checks.items()}, names=["family"])
    failed = [name for name, check in checks.items() if not check.passed]
    worst = failed[0] if failed else max(checks, key=lambda name: checks[name].table["z"].abs().max())
    others = (
        f"That is for {worst}."
        if failed
        else f"That is for {worst}, the worst of the {len(checks)} families."
    )
    reference = " and ".join(
        sorted({route for check in checks.values() for route in check.reference.split(" and ")})
    )
    return Check(not failed, reference, table, Message(checks[worst].message, " ", others))


def without_mode(result: Result, mode: str) -> Result:
    """The same posterior and targets, with one failure mode designed out."""
    fits = [replace(fit, problem=fit.problem.without(mode)) for fit in result.fits]
    if gone := [target for target in result.targets if getattr(target, "mode", None) == mode]:
        raise InputError(
            f"{gone[0]!r} counts the mode {validation.show(mode)}, which would be designed out.",
            "Leave that target out of predict.",
        )
    conditionals = [[fit.problem.conditional(target) for target in result.targets] for fit in fits]
    modes = in_words([validation.show(each) for each in fits[0].problem.designed_out])
    note = f"These limits are with {modes} designed out. They assume that the other modes stay as they were."
    return build_result(fits, conditionals, result.request, Remarks(notes=[note]))
