"""Questions about a fleet: a count beside SurPyval, and its neighbours beside lifecast's own smallest fit."""

import warnings
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

import lifecast as lc
from benchmarks.peers import Row, weibull_fleet
from benchmarks.timing import in_turns


def fit(rows: tuple[Any, ...], target: Any, family: str = "weibull") -> lc.Result:
    with warnings.catch_warnings(action="ignore", category=lc.LifecastWarning):  # of a family that misfits
        return lc.fit_and_predict(
            lc.LifeData.from_times(*rows), family=family, predict=target, method="exact"
        )


def young_fleet(size: int) -> tuple[Any, Any]:
    """Simulated distinct ages, about one in thirty of them failures."""
    rng = np.random.default_rng(1)
    ages, lives = rng.uniform(0, 100, size), 300 * rng.weibull(2, size)
    return np.minimum(ages, lives), lives < ages


def warranty_record(cohorts: int, units: int) -> lc.LifeData:
    """Simulated monthly cohorts, with their returns counted by month."""
    ages = np.arange(1, cohorts + 1)
    lives = 400 * np.random.default_rng(1).weibull(1.5, (units // cohorts, cohorts))
    months, returns = np.unique(np.ceil(lives[lives <= ages]), return_counts=True)
    counts = np.r_[returns, (lives > ages).sum(axis=0)]
    return lc.LifeData(np.r_[months - 1, ages], np.r_[months, ages * np.inf], counts)


def count() -> Iterator[Row]:
    import surpyval

    for kind, (times, failed) in {"most": weibull_fleet(400), "few": young_fleet(400)}.items():
        yield (
            f"`FailureCount`, exact, Weibull, 400 distinct ages, {kind} failed",
            "SurPyval's `fit_bayes` and 3 quantiles",
            *in_turns(
                partial(fit, (times, failed), lc.FailureCount(20)),
                lambda x=times, c=1 - failed: surpyval.Weibull.fit_bayes(x, c).qf([0.5, 0.025, 0.975]),
                rounds=3,
            ),
        )


def lines() -> Iterator[str]:
    fleet, soon = young_fleet(400), lc.FailureCount(20)
    million = lc.fit_and_predict(warranty_record(60, 10**6), family="weibull", method="exact")
    works = {
        "`FailureCount`, Weibull, 400 distinct ages": partial(fit, fleet, soon),
        "The same, 4,000 ages": partial(fit, young_fleet(4000), soon),
        **{
            f"The same, 400 ages, `{name}`": partial(fit, fleet, soon, name)
            for name in ("lognormal", "auto", "pareto")
        },
        "Weibull, with replacement": partial(fit, fleet, lc.FailureCount(100, replace=True)),
        **{f"`NextFailure({rank})`": partial(fit, fleet, lc.NextFailure(rank)) for rank in (10, 380)},
        **{
            f"`forecast` of {periods} periods, a million units in 60 cohorts": partial(
                million.forecast, periods
            )
            for periods in (4, 36)
        },
    }
    smallest = partial(fit, (100 * np.random.default_rng(1).weibull(2, 50),), lc.FutureSample(1, 1))
    yield "| Exact work on a fleet | Time | Times the 50-unit fit |\n| --- | --- | --- |"
    for name, work in works.items():
        ours, unit = in_turns(work, smallest, rounds=2)
        yield f"| {name} | {ours:.3g} s | {ours / unit:.3g} |"
