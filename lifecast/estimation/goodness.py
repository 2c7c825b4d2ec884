"""Goodness of fit, with p-values from a parametric bootstrap through the same censoring."""

import warnings
from collections.abc import Callable, Mapping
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
from lifecast.inference.max_likelihood import Maximum, find_maximum, refit
from lifecast.models.batch_likelihood import stack
from lifecast.models.families.base import Family
from lifecast.models.families.catalogue import find_family
from lifecast.models.likelihood import rows_of
from lifecast.models.parameters import all_stated_values
from lifecast.models.replicas import fleet_replicas, scheme_replicas
from lifecast.numerics.backend import Array
from lifecast.support import validation

_STATISTICS = ["ks", "ad", "chi2"]
_FEWEST_FOR_CELLS = 6
_MOST_ATTEMPTS = 20  # batches, for each one whose replications all have a fit
_BATCH_ROWS = 500_000


def goodness_of_fit(
    data: ArrayLike | LifeData,
    scheme: Scheme | None = None,
    *,
    family: str | Family = "pareto",
    parameters: Mapping[str, float] | None = None,
    seed: int | np.random.Generator | None = None,
    replications: int = 999,
) -> pd.DataFrame:
    """Test whether the data could have come from a family, or from one stated distribution.

    Args:
        data: The failure times that were seen, or a `LifeData` of seen failures and running units.
        scheme: How the test was censored. Times with no scheme are a complete sample.
        family: The name of the lifetime distribution.
        parameters: The distribution to test. None fits one, and refits it to every bootstrap sample.
        seed: Fixes the p-values.
        replications: The number of bootstrap samples. No p-value is below 1 / (replications + 1).

    Returns:
        The `statistic` and `p_value` of the Kolmogorov-Smirnov (`ks`), Anderson-Darling (`ad`) and Pearson
        (`chi2`) tests. One that is undefined for the data is NaN; a warning and `attrs["notes"]` say why.

    >>> import lifecast as lc
    >>> table = lc.goodness_of_fit(lc.datasets.repair_times().times, family="lomax", seed=1, replications=99)
    >>> round(float(table.loc["ks", "statistic"]), 3)
    0.136
    """
    found, rng = find_family(family), validation.generator(seed)
    replications = validation.whole(replications, "replications", maximum=1_000_000)
    observation = observe(data, scheme)
    rows, test = observation.data, scheme_of(observation, scheme)
    if not rows.failures:
        raise InputError(
            f"None of the {rows.units:,} units has failed, so there is no fit to test.", "Wait for a failure."
        )
    maximum = find_maximum(rows, found, {} if parameters is None else all_stated_values(parameters, found))
    theta = maximum.log_posterior.complete(*maximum.theta)
    replica = scheme_replicas(test, found, theta, rng) if test else fleet_replicas(rows, found, theta, rng)
    cells = int(np.clip(rows.failures // 5, 3, 20))
    observed = _distances(rows, maximum, maximum.theta, cells)
    simulated = _bootstrap(replica, maximum, cells, replications)
    # Pearson's statistic is discrete, so a tie counts half.
    tied = np.isclose(simulated, observed, rtol=1e-9, atol=0)
    p_values = (1 + ((simulated > observed) & ~tied).sum(axis=0) + tied.sum(axis=0) / 2) / (1 + replications)
    table = pd.DataFrame(
        {"statistic": observed, "p_value": p_values}, index=pd.Index(_STATISTICS, name="test")
    )
    undefined = _undefined(rows, len(maximum.theta))
    table.loc[list(undefined)] = np.nan
    table.attrs["notes"] = tuple(f"{name} is undefined, since {why}." for name, why in undefined.items())
    for note in table.attrs["notes"]:
        warnings.warn(note, LifecastWarning, stacklevel=2)
    return table


def _distances(data: LifeData, maximum: Maximum, free_theta: Array, cells: int) -> Array:
    log_posterior = maximum.log_posterior
    steps: Any = product_limit(data)
    skip_first = log_posterior.family.starts_at_scale and bool(log_posterior.free)
    return distances(
        steps, data.units, log_posterior.family, log_posterior.complete(*free_theta), cells, skip_first
    )


def _bootstrap(replica: Callable[[], LifeData | None], maximum: Maximum, cells: int, size: int) -> Array:
    """The data had a failure and a fit, so the comparison is with samples that have them too."""
    kept: list[Array] = []
    attempts = 0
    while len(kept) < size:
        wanted = min(size - len(kept) + 8, max(_BATCH_ROWS // len(maximum.log_posterior.data), 1))
        attempts += wanted
        if attempts > _MOST_ATTEMPTS * (size + 8):
            raise InputError(
                f"Only {len(kept)} of {attempts} simulated samples had a failure and a fit, too few for a "
                "p-value.",
                "State other parameters, or test a family with fewer.",
            )
        samples = [sample for _ in range(wanted) if (sample := replica()) is not None and sample.failures]
        if samples:
            fits = refit(
                maximum.log_posterior,
                stack([rows_of(sample) for sample in samples]),
                maximum.theta,
                maximum.basis,
            )
            kept += [
                _distances(samples[i], maximum, fits.theta[i], cells) for i in np.flatnonzero(fits.found)
            ]
    return np.array(kept[:size])


def _undefined(data: LifeData, fitted: int) -> dict[str, str]:
    seen, running, unseen = row_kinds(data)
    if not seen.any() and unseen.sum() + running.any() <= fitted + 1 and fitted:
        return dict.fromkeys(_STATISTICS, "the fit has as many parameters as the data have free counts")
    reasons = {}
    if not seen.any():
        reasons["ad"] = "no failure time was seen, and it integrates between them"
    if data.failures < _FEWEST_FOR_CELLS:
        reasons["chi2"] = (
            f"it needs {_FEWEST_FOR_CELLS} failures to fill its cells, and there are {data.failures}"
        )
    return reasons
