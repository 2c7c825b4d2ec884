"""Maximum-likelihood estimates, with confidence intervals."""

import math
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from lifecast.data.life_data import LifeData
from lifecast.data.observation import Observation
from lifecast.data.schemes.base import Scheme
from lifecast.data.schemes.observe import observe, scheme_of
from lifecast.errors import InputError, LifecastWarning, Option
from lifecast.estimation.information import ExpectedInformation, Point
from lifecast.estimation.likelihood_region import LikelihoodRegion
from lifecast.inference.max_likelihood import Maximum, find_maximum
from lifecast.inference.reference import reference_posterior
from lifecast.models.families.base import Model
from lifecast.models.families.catalogue import find_family
from lifecast.models.parameters import stated_values
from lifecast.models.propriety import ImproperPosteriorError
from lifecast.numerics.backend import Array, as_points, ignore_float_errors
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
_FAR, _ROOM = 4.0, 0.01  # in a log-parameter, and in the log-likelihood
_STEP = 3e-4  # of a standard error, for the derivatives in the expected information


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
    family: str | Model = "pareto",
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
    model, level = find_family(family), validation.level(level)
    validation.choice(interval, _INTERVALS, "interval")
    if interval == "expected" and isinstance(data, LifeData):
        raise InputError(
            'interval="expected" needs a scheme, and LifeData has none.', 'Pass interval="observed".'
        )
    observation, shares = observe(data, scheme), _shares_below(level, bound)
    found = model.bind(observation.data)
    known, targets = stated_values(known or {}, found, "known"), _targets(predict, observation)
    quantities = {repr(target): target.of(found) for target in targets}
    maximum = find_maximum(observation.data, found, known)
    log_posterior, basis = maximum.log_posterior, maximum.basis
    free, is_regular = log_posterior.free, not log_posterior.has_free_threshold
    regular = [name for name in free if is_regular or name != "scale"]
    if interval == "expected" and regular and (test := scheme_of(observation, scheme)):
        basis = _expected_basis(maximum, test, len(regular))
    below = np.array(list(shares.values()))
    confidence = _Confidence(maximum, basis, special.ndtri(below), by_ratio=interval == "likelihood")

    rows = {name: [value, 0.0, *[value] * len(shares)] for name, value in known.items()}
    rows |= {name: confidence.on_parameter(name) for name in regular}
    if not is_regular:
        rows["scale"] = _threshold_row(maximum, below, level)
    table = _table({name: rows[name] for name in found.parameters}, "parameter", shares)
    predictions = _table({k: confidence.on_quantity(x) for k, x in quantities.items()}, "target", shares)
    notes = _notes(observation, maximum, table["upper"], targets, is_wald=interval != "likelihood")
    facts = {"Data": str(observation.data), "Model": f"{found.name}; log-likelihood {maximum.height:.6g}"}
    title = f"Maximum likelihood, with {100 * level:g}% {_INTERVALS[interval]} limits"
    shown = pd.concat([table, predictions]) if targets else table
    printed = summary.Summary(facts, title, shown, summary.labelled(observation.data.warnings, notes))
    for message in observation.data.warnings:
        warnings.warn(message, LifecastWarning, stacklevel=2)
    return MLE(table, maximum.height, 2 * len(free) - 2 * maximum.height, notes, printed, predictions)


def _shares_below(level: float, bound: str | None) -> dict[str, float]:
    """For each column of limits, the confidence that the truth lies below it."""
    shares = {"lower": (1 - level) / 2, "upper": (1 + level) / 2}
    if bound is None:
        return shares
    side = validation.choice(bound, shares, "bound")
    return shares | {f"{side}_bound": level if side == "upper" else 1 - level}


def _targets(predict: Any, observation: Observation) -> list[PopulationTarget]:
    targets = []
    for target in () if predict is None else chosen_targets(predict, observation):
        if not isinstance(target, PopulationTarget):
            raise InputError(
                f"{target} depends on chance as well as on the parameters, so it has no confidence limits.",
                "Ask for LifeQuantile, Reliability, MeanLife or LifeRatio, or pass it to fit_and_predict.",
            )
        targets.append(target)
    return targets


def _table(rows: Mapping[str, list[float]], name: str, limits: Iterable[str]) -> pd.DataFrame:
    index = pd.Index(list(rows), name=name)
    return pd.DataFrame(list(rows.values()), index, ["estimate", "se", *limits], float)


def _notes(
    observation: Observation, maximum: Maximum, upper: pd.Series, targets: Sequence[Target], is_wald: bool
) -> tuple[str, ...]:
    log_posterior, family = maximum.log_posterior, maximum.log_posterior.family
    notes = [
        *observation.notes,
        family.caveat,
        *family.notes(as_points([family.stored(name, x) for name, x in upper.items()]), log_posterior.free),
        *(note for target in targets for stated in target.conditions for note in family.notes_at(stated)),
    ]
    if log_posterior.has_free_threshold:
        notes.append("The scale is not a regular parameter, so its se and limits come from its pivot.")
    held = [name for name, row in zip(log_posterior.free, maximum.basis, strict=True) if not row.any()]
    if held and (targets or not log_posterior.has_free_threshold):
        notes.append(
            f"The {summary.in_words(held)} lies at the edge of its range, where the usual theory does not "
            f"hold. Limits that depend on it are rough{', and by the likelihood ratio' * is_wald}."
        )
    return tuple(dict.fromkeys(filter(None, notes)))


class _Confidence:
    """Rows of an estimate, its standard error, and limits that lie `z` standard errors above it.

    The `basis` times its own transpose is the covariance of the free parameters. Wald's limits need a finite
    standard error that leaves out no parameter, and give way to the likelihood ratio's without one.
    """

    def __init__(self, maximum: Maximum, basis: Array, z: Array, by_ratio: bool) -> None:
        self._maximum, self._basis, self._z, self._by_ratio = maximum, basis, z, by_ratio
        self._region = LikelihoodRegion(maximum)

    def on_parameter(self, name: str) -> list[float]:
        log_posterior = self._maximum.log_posterior
        family, index = log_posterior.family, log_posterior.free.index(name)
        centre, error = self._maximum.theta[index], float(np.linalg.norm(self._basis[index]))
        ends = centre + self._z * error
        if self._by_ratio or not error:
            # A slope has the user's unit, so it is in standard errors that a large one counts as infinite.
            origin, unit = (centre, error) if name in family.slopes else (0.0, 1.0)
            place = family.parameters.index(name)
            ends = origin + unit * self._region.limits(lambda theta: (theta[place] - origin) / unit, self._z)
            ends = np.array([self._unless_level(index, *pair) for pair in zip(ends, self._z, strict=True)])
        estimate, *limits = family.reported(
            name, np.r_[centre, ends].clip(max=log_posterior.upper_bounds[name])
        )
        return [estimate, error * (1 if name in family.slopes else estimate) or math.nan, *limits]

    def _unless_level(self, index: int, end: float, z: float) -> float:
        """On a ridge that curves away for ever the search stalls, where the profile has long been level."""
        maximum, side = self._maximum, math.copysign(1, z)
        if len(maximum.theta) != 2 or not _FAR < abs(end - maximum.theta[index]) < math.inf:
            return end
        # Just short of the stall, since that is where floating point gives out.
        inner, outer = (maximum.profile(index, end - side * back) for back in (2, 1))
        room = outer - (maximum.height - z**2 / 2)
        is_level = room > _ROOM and abs(inner - outer) < room / 100
        return side * math.inf if is_level else end

    @ignore_float_errors()
    def on_quantity(self, quantity: Quantity) -> list[float]:
        """Wald's limits are on the quantity's position."""
        centre = self._region.estimate(quantity.position)
        is_regular = self._basis.any(axis=1).all()
        error = self._region.standard_error(quantity.position, self._basis) if is_regular else math.nan
        is_wald = not self._by_ratio and math.isfinite(error)
        ends = centre + self._z * error if is_wald else self._region.limits(quantity.position, self._z)
        values = quantity.value_at(np.r_[centre, ends])
        _, slopes = quantity.position_of(values)
        return [values[0], values[0] * error / slopes[0], *values[1:]]


def _expected_basis(maximum: Maximum, scheme: Scheme, regular: int) -> Array:
    log_posterior = maximum.log_posterior
    for name, row in zip(log_posterior.free[:regular], maximum.basis, strict=False):
        if name == log_posterior.family.onset or not row.any():
            raise InputError(
                f"The {name} is not a regular parameter here, so the expected information does not apply.",
                "Leave out ",
                Option("interval"),
                ", for likelihood-ratio limits.",
            )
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
