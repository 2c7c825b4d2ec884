"""Goodness of fit, with p-values from a parametric bootstrap through the same censoring."""

import warnings
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifecast.data.life_data import LifeData, row_kinds
from lifecast.data.nonparametric import product_limit
from lifecast.data.schemes.base import Scheme
from lifecast.data.schemes.observe import observe, scheme_of
from lifecast.errors import InputError, LifecastWarning
from lifecast.estimation.distances import distances
from lifecast.estimation.refitting import Fitted, fitted
from lifecast.models.families.base import Family, Model
from lifecast.models.families.catalogue import find_family
from lifecast.models.parameters import all_stated_values
from lifecast.models.replicas import Replicas, fleet_replicas, scheme_replicas
from lifecast.numerics.backend import Array, Theta
from lifecast.support import validation
from lifecast.support.progress import is_interactive, stage

_STATISTICS = ["ks", "ad", "chi2"]
_FEWEST_FOR_CELLS = 6
_MOST_ATTEMPTS = 20  # batches, for each one whose replications all have a fit
_BATCH_ROWS, _BATCH_SAMPLES = 500_000, 250
_MOST_REPLICATIONS = 1_000_000


def goodness_of_fit(
    data: ArrayLike | LifeData,
    scheme: Scheme | None = None,
    *,
    family: str | Model = "pareto",
    parameters: Mapping[str, float] | None = None,
    seed: int | np.random.Generator | None = None,
    replications: int = 999,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Test whether the data could have come from a family, or from one stated distribution.

    Args:
        data: The failure times that were seen, or a `LifeData` of seen failures and running units.
        scheme: How the test was censored. Times with no scheme are a complete sample.
        family: The name of the lifetime distribution, or a model such as `Regression`.
        parameters: The distribution to test. None fits one, and refits it to every bootstrap sample.
        seed: Fixes the p-values.
        replications: The number of bootstrap samples. No p-value is below 1 / (replications + 1).
        progress: Whether to show progress. By default, only in a terminal or a notebook.

    Returns:
        The `statistic` and `p_value` of the Kolmogorov-Smirnov (`ks`), Anderson-Darling (`ad`) and Pearson
        (`chi2`) tests. One that is undefined for the data is NaN; a warning and `attrs["notes"]` say why.

    >>> import lifecast as lc
    >>> table = lc.goodness_of_fit(lc.datasets.repair_times().times, family="lomax", seed=1, replications=99)
    >>> round(float(table.loc["ks", "statistic"]), 3)
    0.136
    """
    model, rng = find_family(family), validation.generator(seed)
    replications = validation.whole(replications, "replications", maximum=_MOST_REPLICATIONS)
    observation = observe(data, scheme)
    rows, test = observation.data, scheme_of(observation, scheme)
    if not rows.failures:
        raise InputError(
            f"None of the {rows.units:,} units has failed, so there is no fit to test.", "Wait for a failure."
        )
    found = model.bind(rows)
    fit = fitted(rows, found, {} if parameters is None else all_stated_values(parameters, found))
    replica = (
        scheme_replicas(test, found, fit.theta, rng) if test else fleet_replicas(rows, found, fit.theta, rng)
    )
    measure = partial(_distances, found, int(np.clip(rows.failures // 5, 3, 20)), bool(fit.free))
    observed, shown = measure(rows, fit.theta), is_interactive() if progress is None else progress
    simulated: list[Array] = []
    with stage("Simulating samples", shown, replications) as advance:
        for sample, theta in _bootstrap(replica, fit, replications, len(rows)):
            simulated.append(measure(sample, theta))
            advance(1)
    # Pearson's statistic is discrete, so a tie counts half.
    tied = np.isclose(simulated, observed, rtol=1e-9, atol=0)
    p_values = (1 + (np.greater(simulated, observed) & ~tied).sum(axis=0) + tied.sum(axis=0) / 2) / (
        1 + replications
    )
    table = pd.DataFrame(
        {"statistic": observed, "p_value": p_values}, index=pd.Index(_STATISTICS, name="test")
    )
    undefined = _undefined(rows, fit.free)
    table.loc[list(undefined)] = np.nan
    table.attrs["notes"] = tuple(f"{name} is undefined, since {why}." for name, why in undefined.items())
    for note in table.attrs["notes"]:
        warnings.warn(note, LifecastWarning, stacklevel=2)
    return table


def _distances(family: Family, cells: int, is_fitted: bool, data: LifeData, theta: Theta) -> Array:
    if family.covariates:  # units at different conditions share only the law of their cumulative hazard
        each = family.given(family.terms(data.covariates, len(data)))
        entry, lower = np.maximum.accumulate(each.hazard_at(np.array([data.entry, data.lower]), theta))
        data = LifeData.from_times(lower, np.isfinite(data.upper), data.count, entry)
        family, theta = find_family("exponential"), [0.0]
    steps: Any = product_limit(data)
    return distances(steps, data.units, family, theta, cells, family.starts_at_scale and is_fitted)


def _bootstrap(replica: Replicas, fit: Fitted, size: int, rows: int) -> Iterator[tuple[LifeData, Theta]]:
    """The data had a failure and a fit, so the comparison is with samples that have them too."""
    kept = attempts = 0
    while kept < size:
        wanted = min(size - kept + 8, _BATCH_SAMPLES, max(_BATCH_ROWS // rows, 1))
        attempts += wanted
        if attempts > _MOST_ATTEMPTS * (size + 8):
            raise InputError(
                f"Only {kept} of {attempts} simulated samples had a failure and a fit, too few for a "
                "p-value.",
                "State other parameters, or test a family with fewer.",
            )
        samples = [sample for _ in range(wanted) if (sample := replica()) is not None and sample.failures]
        for sample, theta in zip(samples, fit.again(samples) if samples else [], strict=True):
            if theta and kept < size:
                kept += 1
                yield sample, theta


def _undefined(data: LifeData, free: int) -> dict[str, str]:
    seen, running, unseen = row_kinds(data)
    if not seen.any() and unseen.sum() + running.any() <= free + 1 and free:
        return dict.fromkeys(_STATISTICS, "the fit has as many parameters as the data have free counts")
    reasons = {}
    if not seen.any():
        reasons["ad"] = "no failure time was seen, and it integrates between them"
    if data.failures < _FEWEST_FOR_CELLS:
        reasons["chi2"] = (
            f"it needs {_FEWEST_FOR_CELLS} failures to fill its cells, and there are {data.failures}"
        )
    return reasons
