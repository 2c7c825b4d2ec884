"""From a posterior to a result: the limits, their check, and what the user should be told."""

import numpy as np
import pandas as pd

from lifecast.analysis import Analysis
from lifecast.inference.diagnostics import Mixing, mixing
from lifecast.inference.draws import Draws
from lifecast.models.life_data import oldest_age
from lifecast.models.observation import Observation
from lifecast.prediction.cross_check import check_exact, check_sampled
from lifecast.prediction.predictive import Answer
from lifecast.prediction.predictive_count import PredictiveCount
from lifecast.prediction.predictive_time import BEYOND_FLOATING_POINT
from lifecast.result import Request, Result
from lifecast.summary import figure

_FAR = 1.5  # times the oldest age observed


def conclude(analysis: Analysis, request: Request, draws: Draws | None) -> Result:
    """Predict from the draws, or exactly if there are none, and check the answer."""
    model, level = analysis.model, request.level
    laws = [(repr(target), analysis.law(target)) for target in request.targets]
    answers = exact = [Answer.of(label, law, analysis.exact_posterior, level) for label, law in laws]
    chains: dict[str, Mixing] = {}
    cautions: list[str] = []
    if draws is None:
        check = check_exact(exact)
    else:
        chains = {name: mixing(draws.logs[model.family.parameters.index(name)]) for name in model.free}
        answers = [Answer.of(label, law, draws, level) for label, law in laws]
        check, cautions = check_sampled(answers, exact, draws, analysis.quadrature, chains)
    warnings = (*([] if check.passed else [check.message]), *cautions, *beyond_floating_point(answers))
    notes = (*analysis.survey.notes, *notes_on(answers, analysis.observation))
    return Result(check, warnings, notes, analysis, request, draws, prediction_table(answers, level), chains)


def prediction_table(answers: list[Answer], level: float) -> pd.DataFrame:
    labels = pd.Index([answer.label for answer in answers], name="target")
    table = pd.DataFrame([answer.limits for answer in answers], index=labels)
    if any(isinstance(answer.predictive, PredictiveCount) for answer in answers):
        table[["et_probability", "hpd_probability"]] = [
            predictive.probability(limits[1::2], limits[2::2])
            if isinstance(predictive, PredictiveCount)
            else [level, level]
            for _, predictive, limits in answers
        ]
    return table


def beyond_floating_point(answers: list[Answer]) -> list[str]:
    return [f"A limit of {a.label} {BEYOND_FLOATING_POINT}" for a in answers if np.isinf(a.limits).any()]


def notes_on(answers: list[Answer], observation: Observation) -> tuple[str, ...]:
    laws = [answer.predictive._law for answer in answers]
    remarks = [
        *observation.notes,
        laws[0].model.family.caveat,
        *(law.approximation[1] for law in laws),
        _extrapolation(answers, oldest_age(observation.data)),
    ]
    return tuple(dict.fromkeys(filter(None, remarks)))


def _extrapolation(answers: list[Answer], oldest: float) -> str | None:
    ages = {answer.label: answer.predictive._law.age_reached(answer.limits.et_upper) for answer in answers}
    far = [label for label, age in ages.items() if age > _FAR * oldest]
    if not far:
        return None
    others = f" So do {len(far) - 1} more." if len(far) > 2 else " So does one more." * (len(far) - 1)
    return (
        f"{far[0]} reaches age {figure(ages[far[0]])}, far past the oldest age observed, {figure(oldest)}."
        f"{others} That is extrapolation: it rests on the family's tail, which these data cannot test."
    )
