"""From a posterior to a result: the limits, their check, and what the user should be told."""

import numpy as np

from lifecast.data.life_data import oldest_age
from lifecast.data.observation import Observation
from lifecast.fitting.problem import Fit, Problem
from lifecast.fitting.result import Request, Result
from lifecast.inference.diagnostics import Mixing, mixing_of
from lifecast.inference.draws import Draws
from lifecast.inference.posterior import Posterior
from lifecast.prediction.cross_check import check_exact, check_sampled
from lifecast.prediction.predictive.answer import Answer, prediction_table
from lifecast.prediction.predictive.base import Component
from lifecast.prediction.predictive.time import BEYOND_FLOATING_POINT
from lifecast.support.summary import figure

_FAR = 1.5  # times the oldest age observed


def build_result(problem: Problem, request: Request, draws: Draws | None) -> Result:
    """Predict from the draws, or exactly if there are none, and check the answer."""
    conditionals = [problem.conditional(target) for target in request.targets]

    def answers_by(posterior: Posterior) -> list[Answer]:
        return [
            Answer.of(
                repr(target), target.distribution([Component(1.0, conditional, posterior)]), request.level
            )
            for target, conditional in zip(request.targets, conditionals, strict=True)
        ]

    answers = exact = answers_by(problem.reference)
    chains: dict[str, Mixing] = {}
    cautions: list[str] = []
    if draws is None:
        check = check_exact(exact)
    else:
        chains, answers = mixing_of(draws, problem.log_posterior), answers_by(draws)
        check, cautions = check_sampled(answers, exact, draws, problem.reference, chains)
    warnings = (*([] if check.passed else [check.message]), *cautions, *beyond_floating_point(answers))
    notes = (*problem.reference.notes, *notes_on(answers, problem.observation))
    fits = (Fit(problem, draws, chains),)
    return Result(check, warnings, notes, request, fits, prediction_table(answers, request.level))


def beyond_floating_point(answers: list[Answer]) -> list[str]:
    return [f"A limit of {a.label} {BEYOND_FLOATING_POINT}" for a in answers if np.isinf(a.limits).any()]


def notes_on(answers: list[Answer], observation: Observation) -> tuple[str, ...]:
    conditionals = [each.conditional for answer in answers for each in answer.predictive.components]
    remarks = [
        *observation.notes,
        *(conditional.log_posterior.family.caveat for conditional in conditionals),
        *(conditional.approximation[1] for conditional in conditionals),
        _extrapolation(answers, oldest_age(observation.data)),
    ]
    return tuple(dict.fromkeys(filter(None, remarks)))


def _extrapolation(answers: list[Answer], oldest: float) -> str | None:
    ages = {
        answer.label: answer.predictive.components[0].conditional.age_reached(answer.limits.et_upper)
        for answer in answers
    }
    far = [label for label, age in ages.items() if age > _FAR * oldest]
    if not far:
        return None
    others = f" So do {len(far) - 1} more." if len(far) > 2 else " So does one more." * (len(far) - 1)
    return (
        f"{far[0]} reaches age {figure(ages[far[0]])}, far past the oldest age observed, {figure(oldest)}."
        f"{others} That is extrapolation: it rests on the family's tail, which these data cannot test."
    )
