"""Maximum-likelihood estimates, with confidence intervals."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from lifecast.data.life_data import LifeData
from lifecast.data.observation import Observation
from lifecast.data.schemes.base import Scheme
from lifecast.data.schemes.observe import observe, scheme_of
from lifecast.errors import InputError
from lifecast.estimation.information import ExpectedInformation, Point
from lifecast.estimation.likelihood_region import LikelihoodRegion
from lifecast.inference.max_likelihood import Maximum, find_maximum
from lifecast.inference.reference import reference_posterior
from lifecast.models.families.base import Family
from lifecast.models.families.catalogue import find_family
from lifecast.models.parameters import stated_values
from lifecast.models.propriety import ImproperPosteriorError
from lifecast.numerics.backend import Array, ignore_float_errors
from lifecast.numerics.inverse_cdf import Quantiles
from lifecast.prediction.conditional.quantities import Quantity
from lifecast.prediction.targets.base import Target
from lifecast.prediction.targets.choice import chosen_targets
from lifecast.prediction.targets.population import PopulationTarget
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
        predictions: The same columns, with a row for each target in `predict`.
    """

    parameters: pd.DataFrame
    log_likelihood: float
    aic: float
    notes: tuple[str, ...]
    _summary: summary.Summary
    predictions: pd.DataFrame = field(default_factory=pd.DataFrame)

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
    predict: Target | Iterable[Target] | None = None,
    bound: Literal["lower", "upper"] | None = None,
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
        predict: Quantities of the population, such as `LifeQuantile`, `Reliability` and `MeanLife`.
        bound: "lower" or "upper" adds the one-sided limit at `level`, as `lower_bound` or `upper_bound`.

    Raises:
        InputError: If no maximum exists. The message names the limit that the fit runs to.

    >>> import lifecast as lc
    >>> fit = lc.fit_mle(lc.datasets.repair_times().times, family="lomax")
    >>> fit.parameters["estimate"].round(4).tolist()
    [3.2522, 7.9553]
    """
    described, level = find_family(family), validation.level(level)
    validation.choice(interval, _INTERVALS, "interval")
    if interval == "expected" and isinstance(data, LifeData):
        raise InputError(
            'interval="expected" needs a scheme, and LifeData has none.', 'Pass interval="observed".'
        )
    shares = {"lower": (1 - level) / 2, "upper": (1 + level) / 2}
    if bound is not None:
        shares[f"{bound}_bound"] = (
            level if validation.choice(bound, shares, "bound") == "upper" else 1 - level
        )
    observation = observe(data, scheme)
    found = described.bind(observation.data)
    known, quantities = stated_values(known or {}, found, "known"), _quantities(predict, observation, found)
    maximum = find_maximum(observation.data, found, known)
    free = maximum.log_posterior.free
    is_regular = not maximum.log_posterior.has_free_threshold
    regular = [name for name in free if is_regular or name != "scale"]
    basis = maximum.basis
    if interval == "expected" and regular and (test := scheme_of(observation, scheme)):
        basis = _expected_basis(maximum, test, len(regular))
    plan = _Plan(maximum, basis, special.ndtri(list(shares.values())), interval == "likelihood")

    rows = {name: [value, 0.0, *[value] * len(shares)] for name, value in known.items()}
    rows |= {name: _parameter_row(plan, name) for name in regular}
    notes = [*observation.notes, *filter(None, [found.caveat])]
    if not is_regular:
        rows["scale"] = _threshold_row(maximum, np.array(list(shares.values())), level)
        notes.append("The scale is not a regular parameter, so its se and limits come from its pivot.")
        plan = plan._replace(by_ratio=True)
        notes += ["The targets' limits are by the likelihood ratio, which is rough here."] * bool(quantities)
    columns = ["estimate", "se", *shares]
    table = pd.DataFrame(
        [rows[name] for name in found.parameters], pd.Index(found.parameters, name="parameter"), columns
    )
    predictions = pd.DataFrame(
        [_quantity_row(plan, quantity) for quantity in quantities.values()],
        pd.Index(list(quantities), name="target"),
        columns,
        float,
    )
    facts = {"Data": str(observation.data), "Model": f"{found.name}; log-likelihood {maximum.height:.6g}"}
    title = f"Maximum likelihood, with {100 * level:g}% {_INTERVALS[interval]} limits"
    shown = pd.concat([table, predictions]) if quantities else table
    printed = summary.Summary(facts, title, shown, summary.labelled([], notes))
    return MLE(table, maximum.height, 2 * len(free) - 2 * maximum.height, tuple(notes), printed, predictions)


class _Plan(NamedTuple):
    """How the limits are to be found."""

    maximum: Maximum
    basis: Array
    """Times its own transpose, the covariance of the free parameters."""
    z: Array
    """For each limit, how many standard errors it lies above the estimate."""
    by_ratio: bool


def _quantities(predict: Any, observation: Observation, family: Family) -> dict[str, Quantity]:
    quantities = {}
    for target in () if predict is None else chosen_targets(predict, observation):
        if not isinstance(target, PopulationTarget):
            raise InputError(
                f"{target} depends on chance as well as on the parameters, so it has no confidence limits.",
                "Ask for LifeQuantile, Reliability or MeanLife, or pass it to fit_and_predict.",
            )
        quantities[repr(target)] = target.of(family)
    return quantities


def _parameter_row(plan: _Plan, name: str) -> list[float]:
    maximum, index = plan.maximum, plan.maximum.log_posterior.free.index(name)
    centre, error = maximum.theta[index], np.linalg.norm(plan.basis[index])
    ends = [_ratio_limit(maximum, index, z) for z in plan.z] if plan.by_ratio else centre + plan.z * error
    with ignore_float_errors():
        estimate, *limits = np.exp([centre, *ends])
    return [estimate, estimate * error, *limits]


def _quantity_row(plan: _Plan, quantity: Quantity) -> list[float]:
    """Wald's limits are on the quantity's position. It has no standard error where that is infinite."""
    region = LikelihoodRegion(plan.maximum)
    with ignore_float_errors():
        centre, error = (
            region.estimate(quantity.position),
            region.standard_error(quantity.position, plan.basis),
        )
        by_ratio = plan.by_ratio or not math.isfinite(error)
        ends = [region.limit(quantity.position, z) for z in plan.z] if by_ratio else centre + plan.z * error
        values = quantity.value_at(np.array([centre, *ends]))
        _, slopes = quantity.position_of(values)
        return [values[0], values[0] * error / slopes[0], *values[1:]]


def _ratio_limit(maximum: Maximum, index: int, z: float) -> float:
    """Where the profile log-likelihood has fallen by z^2 / 2, on the side of z's sign. It may never."""
    from scipy.optimize import brentq

    def excess(log_value: float) -> float:
        return math.sqrt(2 * min(max(maximum.height - maximum.profile(index, log_value), 0), 1e6)) - abs(z)

    inside, step = maximum.theta[index], z * float(np.linalg.norm(maximum.basis[index]))
    if not z:
        return float(inside)
    precision = 1e-9 * abs(step)
    while abs(inside) < _LARGEST_LOG:
        outside = float(np.clip(inside + step, -_LARGEST_LOG, _LARGEST_LOG))
        if excess(outside) > 0:
            return float(brentq(excess, inside, outside, xtol=precision))
        inside, step = outside, 2 * step
    return math.copysign(math.inf, z)


def _expected_basis(maximum: Maximum, scheme: Scheme, regular: int) -> Array:
    log_posterior = maximum.log_posterior
    covariance = (maximum.basis @ maximum.basis.T)[:regular, :regular]
    directions = _STEP * np.linalg.cholesky(covariance)
    steps = np.zeros((regular, len(log_posterior.family.parameters)))
    steps[:, [log_posterior.family.parameters.index(name) for name in log_posterior.free[:regular]]] = (
        directions.T
    )
    point = Point(log_posterior.family, log_posterior.complete(*maximum.theta), steps)
    information = scheme.expected_information(ExpectedInformation(scheme.units, point))
    return np.pad(
        directions @ np.linalg.cholesky(np.linalg.inv(information)), (0, len(maximum.theta) - regular)
    )


def _threshold_row(maximum: Maximum, shares: Array, level: float) -> list[float]:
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
        return [estimate, math.inf, *np.where(shares < 0.5, 0.0, scale_bound)]
    if at_bound:  # the interval ends at the estimate, so all that it leaves out lies below
        shares = np.r_[1 - level, 1 - level, shares[2:]]
    lower, upper, *bound = cast(Quantiles, pivot.quantiles("scale")).solve(special.logit(shares))
    return [estimate, pivot.mean_and_sd("scale")[1], lower, scale_bound if at_bound else upper, *bound]
