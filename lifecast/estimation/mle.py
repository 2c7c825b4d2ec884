"""Maximum-likelihood estimates, with confidence intervals."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from lifecast.data.life_data import LifeData
from lifecast.data.schemes.base import Scheme
from lifecast.data.schemes.observe import observe, scheme_of
from lifecast.errors import InputError
from lifecast.estimation.information import ExpectedInformation, Point
from lifecast.inference.max_likelihood import Maximum, find_maximum
from lifecast.inference.reference import reference_posterior
from lifecast.models.families.base import Family
from lifecast.models.families.catalogue import find_family
from lifecast.models.parameters import stated_values
from lifecast.models.propriety import ImproperPosteriorError
from lifecast.numerics.backend import Array, ignore_float_errors
from lifecast.support import summary, validation

_INTERVALS = {
    "likelihood": "likelihood-ratio",
    "observed": "observed-information",
    "expected": "expected-information",
}
_STEP = 3e-4  # of a standard error, for the derivatives in the expected information
_LARGEST_LOG = 700.0


@dataclass(frozen=True, eq=False, repr=False)
class MLE:
    """What `fit_mle` returns.

    Attributes:
        parameters: A row for each parameter: `estimate`, `se`, `lower` and `upper`.
        log_likelihood: Its maximum, without the constant that counts a scheme's orderings.
        aic: Akaike's criterion, counting the parameters that were fitted.
        notes: What else to know before using the figures.
    """

    parameters: pd.DataFrame
    log_likelihood: float
    aic: float
    notes: tuple[str, ...]
    _summary: summary.Summary

    def __repr__(self) -> str:
        return self._summary.text()

    def _repr_html_(self) -> str:
        return self._summary.html()


def fit_mle(
    data: ArrayLike | LifeData,
    scheme: Scheme | None = None,
    *,
    family: str | Family = "pareto",
    known: Mapping[str, float] | None = None,
    level: float = 0.95,
    interval: Literal["likelihood", "observed", "expected"] = "likelihood",
) -> MLE:
    """Fit a family by maximum likelihood.

    Args:
        data: The failure times that were seen, or a `LifeData`.
        scheme: How the test was censored. Times with no scheme are a complete sample.
        family: The name of the lifetime distribution.
        known: The values of any parameters that are not to be fitted.
        level: The confidence level.
        interval: "likelihood" for the likelihood ratio; or "observed" or "expected" for Wald limits on the
            parameter's logarithm, from that Fisher information. Pareto's scale is not regular, and always
            gets limits from its pivot.

    Raises:
        InputError: If no maximum exists. The message names the limit that the fit runs to.

    >>> import lifecast as lc
    >>> fit = lc.fit_mle(lc.datasets.repair_times().times, family="lomax")
    >>> fit.parameters["estimate"].round(4).tolist()
    [3.2522, 7.9553]
    """
    found, level = find_family(family), validation.level(level)
    validation.choice(interval, _INTERVALS, "interval")
    if interval == "expected" and isinstance(data, LifeData):
        raise InputError(
            'interval="expected" needs a scheme, and LifeData has none.', 'Pass interval="observed".'
        )
    observation, known = observe(data, scheme), stated_values(known or {}, found, "known")
    maximum = find_maximum(observation.data, found, known)
    free = maximum.log_posterior.free
    regular = [name for name in free if not (found.starts_at_scale and name == "scale")]
    errors = np.linalg.norm(maximum.basis, axis=1)
    if interval == "expected" and regular and (test := scheme_of(observation, scheme)):
        errors = _expected_errors(maximum, test, len(regular))
    rows = {name: (value, 0.0, value, value) for name, value in known.items()}
    z = float(special.ndtri((1 + level) / 2))
    for index, name in enumerate(regular):
        centre, error = maximum.theta[index], errors[index]
        ends = [
            _ratio_limit(maximum, index, side * z) if interval == "likelihood" else centre + side * z * error
            for side in (-1, 1)
        ]
        with ignore_float_errors():
            estimate, lower, upper = np.exp([centre, *ends])
        rows[name] = (estimate, estimate * error, lower, upper)
    notes = [*observation.notes, *filter(None, [found.caveat])]
    if len(regular) < len(free):
        rows["scale"] = _threshold_row(maximum, level)
        notes.append("The scale is not a regular parameter, so its se and limits come from its pivot.")
    table = pd.DataFrame(
        [rows[name] for name in found.parameters],
        index=pd.Index(found.parameters, name="parameter"),
        columns=["estimate", "se", "lower", "upper"],
    )
    facts = {"Data": str(observation.data), "Model": f"{found.name}; log-likelihood {maximum.height:.6g}"}
    title = f"Maximum likelihood, with {100 * level:g}% {_INTERVALS[interval]} limits"
    printed = summary.Summary(facts, title, table, summary.labelled([], notes))
    return MLE(table, maximum.height, 2 * len(free) - 2 * maximum.height, tuple(notes), printed)


def _ratio_limit(maximum: Maximum, index: int, z: float) -> float:
    """Where the profile log-likelihood has fallen by z^2 / 2, on the side of z's sign. It may never."""
    from scipy.optimize import brentq

    def excess(log_value: float) -> float:
        return math.sqrt(2 * min(max(maximum.height - maximum.profile(index, log_value), 0), 1e6)) - abs(z)

    inside, step = maximum.theta[index], z * float(np.linalg.norm(maximum.basis[index]))
    precision = 1e-9 * abs(step)
    while abs(inside) < _LARGEST_LOG:
        outside = float(np.clip(inside + step, -_LARGEST_LOG, _LARGEST_LOG))
        if excess(outside) > 0:
            return float(brentq(excess, inside, outside, xtol=precision))
        inside, step = outside, 2 * step
    return math.copysign(math.inf, z)


def _expected_errors(maximum: Maximum, scheme: Scheme, regular: int) -> Array:
    log_posterior = maximum.log_posterior
    covariance = (maximum.basis @ maximum.basis.T)[:regular, :regular]
    directions = _STEP * np.linalg.cholesky(covariance)
    steps = np.zeros((regular, len(log_posterior.family.parameters)))
    steps[:, [log_posterior.family.parameters.index(name) for name in log_posterior.free[:regular]]] = (
        directions.T
    )
    point = Point(log_posterior.family, log_posterior.complete(*maximum.theta), steps)
    information = scheme.expected_information(ExpectedInformation(scheme.units, point))
    return np.sqrt(np.diag(directions @ np.linalg.inv(information) @ directions.T))


def _threshold_row(maximum: Maximum, level: float) -> tuple[float, float, float, float]:
    """Pareto's scale. Under a flat prior its posterior is the distribution of the pivot.

    The limits are therefore exact confidence limits for every scheme defined by ranks or removals.
    """
    log_posterior = maximum.log_posterior
    scale_bound = float(log_posterior.data.upper[log_posterior.data.count > 0].min())
    at_bound = maximum.theta[-1] == log_posterior.upper_bounds["scale"]
    estimate = scale_bound if at_bound else math.exp(maximum.theta[-1])
    try:
        pivot = reference_posterior(log_posterior)
    except ImproperPosteriorError:
        return estimate, math.inf, 0.0, scale_bound
    tails = [1 - level] * 2 if at_bound else [(1 - level) / 2, (1 + level) / 2]
    (lower, upper), _ = pivot.quantiles("scale").solve(special.logit(tails))
    return estimate, pivot.mean_and_sd("scale")[1], lower, scale_bound if at_bound else upper
