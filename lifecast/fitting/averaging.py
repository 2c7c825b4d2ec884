"""Several families, weighed by their posterior probabilities. One family alone has all the weight.

A weight is the integral of likelihood times prior. An improper prior leaves an arbitrary constant in it, so
families are compared only if their priors are proper, or improper in the same way.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from scipy import special

from lifecast.data.life_data import oldest_age
from lifecast.data.observation import Observation
from lifecast.data.schemes.base import Scheme
from lifecast.errors import InputError, Message, Option, Phrase
from lifecast.fitting.problem import Problem
from lifecast.models.families.base import Family, Model
from lifecast.models.families.catalogue import FAMILIES, find_family
from lifecast.models.prior_density import Prior
from lifecast.numerics.backend import Array
from lifecast.support import validation
from lifecast.support.summary import in_words

AUTO = ("weibull", "lognormal", "loglogistic")

Families: TypeAlias = str | Model | Iterable[str | Model]
Priors: TypeAlias = Prior | Mapping[str, Prior]
"""One prior for every family, or one for each by its name."""


class _Unnamed(str):
    """Tells the default from the same name typed out."""


DEFAULT_FAMILY: str = _Unnamed("pareto")
UNNAMED_NOTE = Message(
    "No family was named, so it is pareto, which suits few kinds of life data. "
    "If you do not know the family, pass ",
    Option("family", "auto"),
    ".",
)


def listed_families(family: Any, argument: str = "family") -> list[Any]:
    if isinstance(family, str):
        return list(AUTO) if validation.choice(family, [*FAMILIES, "auto"], "family") == "auto" else [family]
    if not isinstance(family, Iterable) or isinstance(family, Mapping):
        return [family]
    if not (listed := [each for one in family for each in listed_families(one)]):
        raise InputError(f"{argument} is empty.", "Name one or more, or pass ", Option(argument, "auto"), ".")
    return listed


def problems_of(
    observation: Observation, scheme: Scheme | None, family: Families, prior: Priors
) -> list[Problem]:
    """One for each family. A list is refused if its weights would mean nothing."""
    models = listed_families(family)
    families = [find_family(model).bind(observation.data) for model in models]
    names = [each.name for each in families]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(
            f"{twice[0]} is listed twice, which would double its weight.", "List each family once."
        )
    problems = []
    for model, bound, own in zip(models, families, _priors_for(families, prior), strict=True):
        try:
            problems.append(Problem.of_observed(observation, scheme, model, own))
        except InputError as error:
            raise _unfitted(bound, error) if len(families) > 1 else error from None
    if flaw := incomparable(problems) or _shared_shape(problems, prior, is_refusal=True):
        raise InputError(flaw, _prior_for_each(problems))
    return problems


def weights_of(problems: Sequence[Problem]) -> Array:
    """Each family's posterior probability, from equal prior ones."""
    if len(problems) == 1:
        return np.ones(1)
    evidence = []
    for problem in problems:
        try:
            evidence.append(log_evidence(problem))
        except InputError as error:
            raise _unfitted(problem.log_posterior.family, error) from None
    return special.softmax(evidence)


def log_evidence(problem: Problem) -> float:
    return problem.reference.log_integral - problem.log_posterior.prior.log_normaliser


def incomparable(problems: Sequence[Problem]) -> str | None:
    """Why these families' Bayes factors mean nothing, if they do not."""
    posteriors = [problem.log_posterior for problem in problems]
    if len(posteriors) < 2 or not any(each.prior.improper for each in posteriors):
        return None
    forms = [
        (each.family.default_measure, each.prior.improper)
        if not each.prior.known and each.family.default_measure and _is_flat(each.prior)
        else None
        for each in posteriors
    ]
    if forms[0] and len(set(forms)) == 1:
        return None
    named = in_words([f"{each.family.name} ({each.prior.description})" for each in posteriors])
    return (
        f"The weights of {named} would be arbitrary: "
        "a flat prior can be weighed only against the same flat prior in a family of the same kind."
    )


def cautions_on(problems: Sequence[Problem], prior: Priors) -> list[str]:
    flaw = _shared_shape(problems, prior, is_refusal=False)
    return [Message(flaw, " ", _prior_for_each(problems))] if flaw else []


def _is_flat(prior: Any) -> bool:
    """An improper prior that is not flat, such as a power, means something else in each family."""
    return not prior.coupling.weight and all(
        prior.kernels[name] == type(prior.kernels[name])() for name in prior.improper & {"shape", "scale"}
    )


def _priors_for(families: Sequence[Family], prior: Any) -> list[Prior]:
    names = [family.name for family in families]
    if _is_by_family(prior, names):
        for name in prior:
            validation.choice(name, names, "family in prior")
        return [prior.get(name) for name in names]
    if len(families) == 1 or not isinstance(prior, Mapping):
        return [prior] * len(families)
    # An exponential takes no part of a prior for the shape. A key that no family has is left to be refused.
    owned = [family.parameters for family in families]
    return [
        {key: part for key, part in prior.items() if key in own or not any(key in each for each in owned)}
        for own in owned
    ]


def _is_by_family(prior: Any, names: Sequence[str]) -> bool:
    return isinstance(prior, Mapping) and any(
        key in names or isinstance(part, Mapping) for key, part in prior.items()
    )


def _shared_shape(problems: Sequence[Problem], prior: Priors, is_refusal: bool) -> str | None:
    """One prior for several shapes is refused, unless every prior is proper and so the weights stand."""
    families = [problem.log_posterior.family for problem in problems]
    sharing = [family.name for family in families if "shape" in family.parameters]
    shared = isinstance(prior, Mapping) and "shape" in prior and len(sharing) > 1
    if not shared or is_refusal != any(problem.log_posterior.prior.improper for problem in problems):
        return None
    return f"The shape means something different in {in_words(sharing)}, so one prior cannot suit them all."


def _prior_for_each(problems: Sequence[Problem]) -> Message:
    name, age = problems[0].log_posterior.family.name, oldest_age(problems[0].observation.data) or 1.0
    low, high = f"{age / 10:.2g}", f"{age * 10:.2g}"
    return Message(
        "Fit one alone, with ",
        _passing(problems[0].log_posterior.family),
        ". Or, to average, give every parameter of each family a proper prior of its own, in the form ",
        Phrase(
            f'prior={{"{name}": {{"scale": lc.between({low}, {high}), ...}}, ...}}',
            f"--prior {name}:scale=between:{low},{high}",
        ),
        ". Or pass no prior, and list only weibull, lognormal, loglogistic, inverse_weibull and pareto, "
        "or the same model of each.",
    )


def _passing(family: Family) -> Phrase | Option:
    if family.name in FAMILIES:
        return Option("family", family.name)
    return Phrase(f"family={family.name}", f"--family {family.bases[0].name}")


def _unfitted(family: Family, error: InputError) -> InputError:
    return InputError(
        Message(f"The average needs every family, and {family.name} cannot be fitted. ", error.cause),
        "Leave it out of the list, or fit it alone with ",
        _passing(family),
        ". ",
        error.cure,
    )
