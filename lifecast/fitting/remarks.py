"""What a user should be told about some limits, however they were found."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lifecast.data.life_data import LifeData, oldest_age
from lifecast.data.observation import Observation
from lifecast.errors import InputError
from lifecast.inference.max_likelihood import find_maximum
from lifecast.models.families.base import Family
from lifecast.models.log_posterior import LogPosterior
from lifecast.prediction.predictive.answer import Answer
from lifecast.prediction.targets.base import Target
from lifecast.support import validation
from lifecast.support.summary import figure, in_words

FAR = 1.5  # times the oldest age observed
_RULED_OUT = 3.0  # in log-likelihood: a ratio of 20
_NEGLIGIBLE = 1e-8  # in probability. The check counts an approximation, however small


class Remarks(NamedTuple):
    warnings: Sequence[str] = ()
    notes: Sequence[str] = ()


def remarks_on(targets: Sequence[Target], answers: Sequence[Answer], observation: Observation) -> Remarks:
    warnings = [a.predictive.why_infinite(a.label) for a in answers if np.isinf(a.limits).any()]
    own = [target.remark(answer.predictive) for target, answer in zip(targets, answers, strict=True)]
    own += [a.predictive.left_unsaid(a.label) for a in answers if np.isfinite(a.limits).all()]
    family = answers[0].predictive.components[0].conditional.log_posterior.family
    own += [note for target in targets for stated in target.conditions for note in family.notes_at(stated)]
    for doubts, notes in (target.cautions(observation) for target in targets):
        warnings += doubts
        own += notes
    return Remarks(warnings, tuple(dict.fromkeys(filter(None, [*own, *_notes(answers, observation)]))))


def left_open(log_posterior: LogPosterior) -> list[str]:
    """The free parameters, but for any that a prior may hold near a ceiling which the data rule out."""
    data, family, prior = log_posterior.data, log_posterior.family, log_posterior.prior

    def is_ruled_out(name: str) -> bool:
        if name not in family.ceilings or name in prior.improper:
            return False
        try:
            held = find_maximum(data, family, {**prior.known, name: family.ceilings[name]})
            return find_maximum(data, family, prior.known).height - held.height > _RULED_OUT
        except InputError:
            return False

    return [name for name in log_posterior.free if not is_ruled_out(name)]


def _notes(answers: Sequence[Answer], observation: Observation) -> list[str | None]:
    conditionals = [each.conditional for answer in answers for each in answer.predictive.components]
    return [
        *observation.notes,
        _pooling(observation.data, conditionals[0].log_posterior.family),
        *(conditional.log_posterior.family.caveat for conditional in conditionals),
        *(note for error, note in (each.approximation for each in conditionals) if error > _NEGLIGIBLE),
        _extrapolation(answers, oldest_age(observation.data)),
    ]


def _pooling(data: LifeData, family: Family) -> str | None:
    columns = {
        name: x for name, x in (data.covariates | data.pooled).items() if name not in family.covariates
    }
    pooled = [f"every value of {validation.show(name)}" for name, x in columns.items() if (x != x[0]).any()]
    if not family.modes and len(set(data.mode[data.mode != ""])) > 1:
        pooled.append("the failure modes")
    return (
        f"The units are pooled across {in_words(pooled)}, so the limits are for that mixture."
        if pooled
        else None
    )


def _extrapolation(answers: Sequence[Answer], oldest: float) -> str | None:
    ages = {
        answer.label: answer.predictive.components[0].conditional.age_reached(answer.limits.et_upper)
        for answer in answers
    }
    far = [label for label, age in ages.items() if age > FAR * oldest]
    if not far:
        return None
    others = f" So do {len(far) - 1} more." if len(far) > 2 else " So does one more." * (len(far) - 1)
    reached = f" age {figure(ages[far[0]])}," if np.isfinite(ages[far[0]]) else ""
    return (
        f"{far[0]} reaches{reached} far past the oldest age observed, {figure(oldest)}."
        f"{others} That is extrapolation: it rests on the family's tail, which these data cannot test."
    )
