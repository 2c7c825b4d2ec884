"""Does the answer stand? Sampled limits are held against analytic ones, and exact ones against their error.

A sampled limit claims to cut off a certain probability. The analytic distribution says what it really
cuts off, and `z` is the difference in units of its Monte Carlo error. On that scale the error is close
to normal however heavy the tail, and an HPD limit is judged like any other.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd
from scipy import special

from lifecast.errors import Message, Option, Phrase
from lifecast.inference.diagnostics import Mixing, effective_size, poor_mixing
from lifecast.inference.draws import Draws
from lifecast.inference.reference import Reference
from lifecast.numerics.backend import Array, ignore_float_errors
from lifecast.prediction.intervals import Limits
from lifecast.prediction.predictive.answer import Answer

_FALSE_ALARMS = 2e-5  # per run, in theory; the promise is 1e-3, since the errors are themselves estimates
_EXACT = Option("method", "exact")
_TOLERANCES = np.array([1e-6, 1e-6, 1e-6, 1e-5, 1e-5])
_SURE = 2.0  # standard errors, within which importance sampling must keep its promise
_ROUGH_CURE = "A more informative prior or a model with fewer parameters gives an easier integral."
_NOT_THE_MODEL = "That does not test the model."


@dataclass(frozen=True, eq=False, repr=False)
class Check:
    """The evidence that a result's limits were computed rightly. `Result.fit_check` tests the model.

    Attributes:
        passed: Whether the limits are those of the model.
        reference: "closed form", which checks the likelihood and the sampler; "quadrature", which
            shares the likelihood and checks the sampler; "importance sampling", which does the same for
            larger models, and is right to 0.001 in probability; or several, where targets differ.
        table: A row for each target and limit. A sampled run has the columns `sampled`, `analytic`,
            `mcse` and `z`; an exact one has `analytic` and its estimated relative `error`.
        message: The verdict in words, and after a failure what to do.
    """

    passed: bool
    reference: str
    table: pd.DataFrame
    message: str

    def __repr__(self) -> str:
        return self.message

    def __bool__(self) -> bool:
        return self.passed


def check_exact(answers: list[Answer]) -> Check:
    errors = np.array([answer.predictive.relative_errors(np.array(answer.limits)) for answer in answers])
    table = _table(answers, analytic=[answer.limits for answer in answers], error=errors)
    if any(answer.predictive.accuracy for answer in answers):
        return _check_estimates(answers, errors, table)
    reference, passed = _reference(answers), bool((errors <= _TOLERANCES).all())
    if passed:
        message = (
            f"The arithmetic passed its check: by {reference}, the relative error is at most "
            f"{errors.max():.0e}. {_NOT_THE_MODEL}"
        )
    else:
        worst = int(np.argmax(errors / _TOLERANCES))
        (label, limit), digits = table.index[worst], int(-math.log10(min(errors.flat[worst], 1)))
        held = f"is right to only {digits} digit{'s' * (digits > 1)}" if digits else "may be quite wrong"
        message = (
            f"The arithmetic failed its check: the {limit} of {label} {held}, since the computation missed "
            "its tolerance. A lower level or a more informative prior should help."
        )
    return Check(passed, reference, table, message)


def _check_estimates(answers: list[Answer], relative_errors: Array, table: pd.DataFrame) -> Check:
    """Limits with a standard error of their own are judged by the probability that they cut off."""
    reference, accuracy = _reference(answers), max(answer.predictive.accuracy for answer in answers)
    tails, errors = np.array([_tails_and_errors(answer) for answer in answers]).transpose(1, 0, 2)
    # Far out in a tail the promise says nothing, so there the tail or the limit must be known as well.
    allowed = np.where(relative_errors > 0.01, np.clip(tails / 4, 1e-300, accuracy), accuracy)
    misses = np.nan_to_num(_SURE * errors / allowed, nan=math.inf)
    if misses.max() <= 1:
        message = (
            f"The arithmetic passed its check: by {reference}, each limit is right to {accuracy:g} in "
            f"probability (the largest standard error is {errors.max():.0e}). {_NOT_THE_MODEL}"
        )
        return Check(True, reference, table, message)
    worst = int(np.argmax(misses))
    label, limit = table.index[worst]
    message = (
        f"The arithmetic failed its check: by {reference}, the {limit} of {label} cuts off a probability of "
        f"{tails.flat[worst]:.3g}, give or take {_SURE * errors.flat[worst]:.1g}. Take the limits as rough. "
        f"{_ROUGH_CURE}"
    )
    return Check(False, reference, table, message)


def _tails_and_errors(answer: Answer) -> Array:
    """The smaller tail that each limit cuts off, and its numerical error."""
    inside, at = answer.predictive.testable(np.array(answer.limits, float))
    found = np.zeros((2, len(inside)))
    if inside.any():
        found[:, inside] = answer.predictive.curve_at(at)[:2].min(axis=0), answer.predictive.cdf_errors(at)
    return found


def check_sampled(
    sampled: list[Answer],
    exact: list[Answer],
    draws: Draws,
    reference: Reference,
    mixing: Mapping[str, Mixing],
) -> tuple[Check, list[str]]:
    """The check, and a caution for each target whose limits the draws barely reach."""
    threshold = float(-special.ndtri(_FALSE_ALARMS / (2 * len(Limits._fields) * len(sampled))))
    least_ess = min(chain.least_ess for chain in mixing.values())
    compared = [
        _compare(*pair, draws, reference, least_ess, threshold) for pair in zip(sampled, exact, strict=True)
    ]
    mcse, z, tail_error, roughness = np.array(compared).transpose(1, 0, 2)
    table = _table(
        exact, sampled=[a.limits for a in sampled], analytic=[a.limits for a in exact], mcse=mcse, z=z
    )
    route, worst = _reference(exact), float(np.abs(z).max())
    if failure := poor_mixing(draws, mixing):
        failure = Message(failure, " Or use ", _EXACT, ".")
    elif not roughness.max() <= 1:
        message = (
            f"Not checked: the {route} is too rough here to judge the sampler. The chains mixed well, but "
            f"nothing confirms these limits. {_ROUGH_CURE}"
        )
        return Check(False, route, table, message), []
    elif not worst <= threshold:
        label, limit = table.index[int(np.argmax(np.abs(z)))]
        failure = Message(
            f"the sampled {limit} of {label} is {worst:.1f} Monte Carlo errors from the {route}, "
            f"where {threshold:.1f} are allowed. Do not use these limits. Run again with more draws and "
            "tune. If it fails again, the model or the sampler is at fault: use ",
            _EXACT,
            " and report it.",
        )
    passing = (
        f"The arithmetic passed its cross-check: every limit is within {worst:.1f} Monte Carlo errors of the "
        f"{route} ({threshold:.1f} allowed). {_NOT_THE_MODEL}"
    )
    message = Message("Cross-check failed: ", failure) if failure else passing
    cautions: list[str] = [
        Message(
            f"Few draws reach the tails of {answer.label} at this level, so its sampled limits are rough.",
            " Use ",
            Phrase("the analytic ones in check.table, or ", ""),
            _EXACT,
            ".",
        )
        for answer, errors in zip(sampled, tail_error, strict=True)
        if not failure and errors[1:3].max() > 0.5
    ]
    return Check(failure is None, route, table, message), cautions


def _compare(
    sampled: Answer, exact: Answer, draws: Draws, reference: Reference, least_ess: float, threshold: float
) -> Array:
    """Each limit's Monte Carlo error, its z, the relative error of the tail that it cuts off, and the
    reference's own error as a share of the most with which it can judge the draws.
    """
    conditional, limits = sampled.predictive.components[0].conditional, np.array(sampled.limits, float)
    inside, at = sampled.predictive.testable(limits)
    found = np.zeros((4, len(limits)))
    if not inside.any():
        return found
    series = draws.series(conditional, at)
    claimed, (true, _, density) = series.mean(axis=(1, 2)), exact.predictive.curve_at(at)
    tail = np.minimum(true, 1 - true)
    # A chain that missed a far tail underrates both its spread and its own slowness there.
    variance = np.maximum(series.var(axis=(1, 2)), reference.variance(conditional, at))
    sizes = np.minimum([effective_size(chains) for chains in series], 2 * max(least_ess, 1))
    error = np.sqrt(variance / sizes) + 1e-6 * tail + 1e-12
    doubt = exact.predictive.cdf_errors(at) if reference.accuracy else np.zeros(len(at))
    z = (true - claimed) / np.hypot(error, doubt)
    with ignore_float_errors():
        mcse = error / density
        # An HPD interval can also slide along its flat optimum, which moves its ends but not its content.
        slide = np.nan_to_num((limits - np.array(exact.limits))[inside] - z * mcse, nan=0, posinf=math.inf)
        found[:, inside] = (
            np.where(np.abs(z) <= threshold, np.hypot(mcse, slide), mcse),
            z,
            error / np.maximum(tail, 1e-9),
            doubt / np.maximum(error / 2, reference.accuracy / _SURE),
        )
    return found


def _reference(answers: list[Answer]) -> str:
    return " and ".join(sorted({answer.predictive.route for answer in answers}))


@lru_cache(maxsize=32)
def _index(labels: tuple[str, ...]) -> pd.MultiIndex:
    """`MultiIndex.from_product` gives the same, but takes a tenth of a small fit's time."""
    levels, size = list(dict.fromkeys(labels)), len(Limits._fields)
    codes = [np.repeat([levels.index(label) for label in labels], size), np.tile(range(size), len(labels))]
    return pd.MultiIndex([levels, Limits._fields], codes, names=["target", "limit"], verify_integrity=False)


def _table(answers: list[Answer], **columns: object) -> pd.DataFrame:
    index = _index(tuple(answer.label for answer in answers)).copy()
    values = {name: np.asarray(column, float).ravel() for name, column in columns.items()}
    routes = np.repeat([answer.predictive.route for answer in answers], len(Limits._fields))
    return pd.DataFrame({**values, "reference": routes}, index=index)
