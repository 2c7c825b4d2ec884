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
from lifecast.fitting.fit_check.best_fit import BestFit, Sample, Start
from lifecast.inference.max_likelihood import Maximum, find_maximum, refit
from lifecast.models.batch_likelihood import stack
from lifecast.models.families.base import Family, Model
from lifecast.models.families.catalogue import find_family
from lifecast.models.likelihood import rows_of
from lifecast.models.parameters import all_stated_values
from lifecast.models.replicas import Replicas, fleet_replicas, scheme_replicas
from lifecast.numerics.backend import Array, Theta, ignore_float_errors
from lifecast.support import validation
from lifecast.support.progress import is_interactive, stage

_STATISTICS = ["ks", "ad", "chi2"]
_FEWEST_FOR_CELLS = 6
_MOST_ATTEMPTS = 20  # batches, for each one whose replications all have a fit
_BATCH_ROWS, _BATCH_SAMPLES = 500_000, 250
_MOST_REPLICATIONS = 1_000_000
_SETTLED = 1e-3  # the log-likelihood that a refit may leave to its last step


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
    maximum = find_maximum(rows, found, {} if parameters is None else all_stated_values(parameters, found))
    theta = maximum.log_posterior.complete(*maximum.theta)
    replica = scheme_replicas(test, found, theta, rng) if test else fleet_replicas(rows, found, theta, rng)
    cells = int(np.clip(rows.failures // 5, 3, 20))
    # The data are fitted just as the samples will be, since a bound may hold a refit off the maximum.
    observed = _distances(rows, found, _refits([rows], maximum)[0] or theta, cells, bool(len(maximum.theta)))
    with stage(
        "Simulating samples", is_interactive() if progress is None else progress, replications
    ) as advance:
        simulated = _bootstrap(replica, maximum, cells, replications, advance)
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


def _distances(data: LifeData, family: Family, theta: Theta, cells: int, is_fitted: bool) -> Array:
    if family.covariates:  # units at different conditions share only the law of their cumulative hazard
        each = family.given(family.terms(data.covariates, len(data)))
        entry, lower = np.maximum.accumulate(each.hazard_at(np.array([data.entry, data.lower]), theta))
        data = LifeData.from_times(lower, np.isfinite(data.upper), data.count, entry)
        family, theta = find_family("exponential"), [0.0]
    steps: Any = product_limit(data)
    return distances(steps, data.units, family, theta, cells, family.starts_at_scale and is_fitted)


def _refits(samples: list[LifeData], maximum: Maximum) -> list[Theta | None]:
    """Each sample's own theta, or None where it has none."""
    log_posterior, family = maximum.log_posterior, maximum.log_posterior.family
    if not log_posterior.free:
        return [log_posterior.complete()] * len(samples)
    if family.bases == (family,) and len(family.parameters) <= 2:  # these can all be fitted at once
        fits = refit(log_posterior, stack([rows_of(x) for x in samples]), maximum.theta, maximum.basis)
        return [
            log_posterior.complete(*x) if found else None
            for x, found in zip(fits.theta, fits.found, strict=True)
        ]
    start = Start(maximum.theta, np.linalg.norm(maximum.basis, axis=1).clip(1e-9))
    best = (BestFit.of(Sample.of(x, family, rows_of(x, family)), family, start, _SETTLED) for x in samples)
    with ignore_float_errors():
        return [fit.theta if fit.exists else None for fit in best]


def _bootstrap(
    replica: Replicas, maximum: Maximum, cells: int, size: int, advance: Callable[[int], object]
) -> Array:
    """The data had a failure and a fit, so the comparison is with samples that have them too."""
    kept: list[Array] = []
    family, attempts = maximum.log_posterior.family, 0
    while len(kept) < size:
        wanted = min(
            size - len(kept) + 8, _BATCH_SAMPLES, max(_BATCH_ROWS // len(maximum.log_posterior.data), 1)
        )
        attempts += wanted
        if attempts > _MOST_ATTEMPTS * (size + 8):
            raise InputError(
                f"Only {len(kept)} of {attempts} simulated samples had a failure and a fit, too few for a "
                "p-value.",
                "State other parameters, or test a family with fewer.",
            )
        samples = [sample for _ in range(wanted) if (sample := replica()) is not None and sample.failures]
        fitted = zip(samples, _refits(samples, maximum) if samples else [], strict=True)
        new = [_distances(x, family, theta, cells, bool(len(maximum.theta))) for x, theta in fitted if theta]
        advance(min(len(new), size - len(kept)))
        kept += new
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
