"""Predictions from posterior draws that were made elsewhere."""

import json
import warnings
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifecast.data.life_data import LifeData
from lifecast.data.schemes.base import Scheme
from lifecast.data.schemes.observe import observe
from lifecast.errors import InputError, LifecastWarning
from lifecast.fitting.problem import REFERENCE, Fit, Problem, predictive_of
from lifecast.fitting.remarks import remarks_on
from lifecast.inference.diagnostics import mixing_of, poor_mixing
from lifecast.inference.draws import Draws
from lifecast.inference.max_likelihood import find_maximum
from lifecast.models.families.base import Family, Model
from lifecast.models.families.catalogue import find_family
from lifecast.models.log_posterior import LogPosterior
from lifecast.models.prior_density import independent_priors
from lifecast.numerics.backend import Array
from lifecast.prediction.predictive.answer import Answer, prediction_table
from lifecast.prediction.predictive.base import Predictive
from lifecast.prediction.targets.base import Target
from lifecast.prediction.targets.choice import chosen_targets
from lifecast.support import summary, validation

_WORST_MISFIT = 25.0  # log units below the maximum likelihood; a posterior's draws lie about 1 below


@dataclass(frozen=True, eq=False, repr=False)
class Forecast:
    """What `predict_from_draws` returns. There is no cross-check, since the prior is not known.

    Attributes:
        predictions: As in `Result`.
        warnings: Reasons not to use the limits as they stand. Each was also raised as a warning.
        notes: What else to know before using them.
    """

    predictions: pd.DataFrame
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    _fit: Fit
    _targets: tuple[Target, ...]
    _summary: summary.Summary

    def predictive(self, target: Target) -> Predictive[Any]:
        """The predictive distribution of any target."""
        return predictive_of([self._fit], target)

    @cached_property
    def idata(self) -> Any:
        """The draws as ArviZ data, with each row's log-likelihood, so that `arviz.loo` works."""
        from lifecast.fitting.idata import inference_data_of

        return inference_data_of([self._fit], self._targets, seed=0)

    def __repr__(self) -> str:
        return self._summary.text()

    def _repr_html_(self) -> str:
        return self._summary.html()


def predict_from_draws(
    draws: Any,
    data: ArrayLike | LifeData,
    scheme: Scheme | None = None,
    *,
    family: str | Model = "pareto",
    predict: Target | Iterable[Target] | None = None,
    level: float = 0.95,
) -> Forecast:
    """Predict from your own posterior draws, such as those of a `build_model` that you extended.

    Args:
        draws: What `pymc.sample` returns, or a mapping from each parameter's name to its draws, by chain
            and draw or in one run. A known parameter is a number.
        data: The data that the draws were fitted to. They say which units are still to fail.
        scheme: How the test was censored.
        family: The name of the lifetime distribution.
        predict: One target or several. None asks for what the scheme left unseen.
        level: The probability that each interval holds.

    Warns:
        LifecastWarning: If the chains mixed badly, or the draws are far from fitting the data.

    >>> import numpy as np, lifecast as lc
    >>> rates = np.random.default_rng(1).gamma(3, 1 / 60, size=4000)
    >>> forecast = lc.predict_from_draws({"scale": 1 / rates}, [10, 20, 30], family="exponential")
    >>> round(float(forecast.predictions["median"].iloc[0]))
    16
    """
    level, observation = validation.level(level), observe(data, scheme)
    found = find_family(family).bind(observation.data)
    _require_same_reference(draws, found)
    targets = chosen_targets(predict, observation)
    log_posterior, drawn = _read_draws(draws, observation.data, found)
    fit = Fit(
        Problem(scheme, found, None, observation, log_posterior, drawn),
        drawn,
        mixing_of(drawn, log_posterior),
    )
    answers = [Answer.of(repr(target), predictive_of([fit], target), level) for target in targets]
    doubts = [f"The limits are unreliable: {flaw}" for flaw in [poor_mixing(drawn, fit.mixing)] if flaw]
    on_limits = remarks_on(targets, answers, observation)
    doubts += [*observation.data.warnings, *_misfit(log_posterior, drawn), *on_limits.warnings]
    for message in doubts:
        warnings.warn(message, LifecastWarning, stacklevel=2)
    notes = (*found.notes(drawn.typical(), log_posterior.free), *on_limits.notes)
    table = prediction_table(answers, level)
    facts = {
        "Data": str(observation.data),
        "Model": found.name,
        "Method": f"{drawn.theta[0].size:,} draws made elsewhere, not cross-checked",
    }
    remarks = summary.labelled(doubts, notes)
    printed = summary.Summary(facts, f"Predictions, with {100 * level:g}% limits", table, remarks)
    return Forecast(table, tuple(doubts), notes, fit, targets, printed)


def _require_same_reference(source: Any, family: Family) -> None:
    """A regression's default reference follows the data, so other data would change the scale's meaning."""
    recorded = getattr(getattr(source, "posterior", source), "attrs", {}).get(REFERENCE)
    if recorded and (condition := json.loads(recorded)) != dict(family.reference_condition):
        raise InputError(
            f"The draws' scale is at {condition}, but this model's at {family.reference_condition}.",
            f"Pass a Regression with reference={condition}.",
        )


def _read_draws(source: Any, data: LifeData, family: Family) -> tuple[LogPosterior, Draws]:
    values = {name: _values_of(source, name, family) for name in family.parameters}
    known = {name: float(each.flat[0]) for name, each in values.items() if not np.ptp(each)}
    shapes = {each.shape for each in values.values() if each.size > 1}
    if len(shapes) > 1:
        raise InputError(f"The draws have shapes {sorted(shapes)}.", "Pass as many of each parameter.")
    log_posterior = LogPosterior.of(data, family, replace(independent_priors(known, family), is_stated=False))
    theta = np.array(np.broadcast_arrays(*(family.stored(name, each) for name, each in values.items())))
    for name, each in zip(family.parameters, theta, strict=True):
        if each.max() > log_posterior.upper_bounds[name] + 1e-9:
            raise InputError(
                f"A draw of {name} is {np.exp(each.max()):.6g}, but under {family.name} these data allow at "
                f"most {np.exp(log_posterior.upper_bounds[name]):.6g}.",
                "Bound it in your model, as build_model does.",
            )
    recorded = getattr(source, "sample_stats", {})
    stats = {"diverging": np.asarray(recorded["diverging"])} if "diverging" in recorded else {}
    return log_posterior, Draws(theta, stats)


def _values_of(source: Any, name: str, family: Family) -> Array:
    """One parameter's values, by chain and draw."""
    groups = [getattr(source, "posterior", source), getattr(source, "constant_data", {})]
    try:
        given = next(group[name] for group in groups if name in group)
        by_chain = set(getattr(given, "dims", ())) == {"chain", "draw"}
        values = np.array(given.transpose("chain", "draw") if by_chain else given, float, ndmin=2)
    except (StopIteration, TypeError, ValueError):
        raise InputError(
            f"The draws hold no numbers for {name}.",
            f"Pass what pm.sample returns, or a dict with an array for each of {list(family.parameters)}.",
        ) from None
    if values.ndim > 2 or not values.size:
        raise InputError(f"The draws of {name} have shape {values.shape}.", "Pass them by chain and draw.")
    sound = np.isfinite(values) & ((values > 0) | (name in family.slopes))
    validation.require(sound.ravel(), values.ravel(), name, "Pass the parameter itself, finite and above 0.")
    return values


def _misfit(log_posterior: LogPosterior, drawn: Draws) -> list[str]:
    """Draws of a rate in place of a scale, or in another unit of time, give plausible wrong limits."""
    points = dict(zip(log_posterior.family.parameters, drawn.typical(), strict=True))
    with suppress(InputError):  # with no maximum there is nothing to hold them against
        best = find_maximum(log_posterior.data, log_posterior.family, log_posterior.prior.known).height
        shortfall = best - float(
            np.median(log_posterior.log_density(*(points[name] for name in log_posterior.free)))
        )
        if shortfall > _WORST_MISFIT:
            return [
                f"The draws fit these data badly: their log-likelihood is {shortfall:.3g} below its maximum. "
                f"Check that they are SciPy's parameters of {log_posterior.family.name}, "
                "in the data's unit of time."
            ]
    return []
