"""What the fit check adds to an exact fit with limits for one new unit, on simulated Weibull lives."""

import warnings
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

import lifecast as lc
from benchmarks.timing import in_turns
from lifecast.fitting.fit_check import check_fit


def _cases() -> Iterator[tuple[str, lc.LifeData, dict[str, Any]]]:
    rng = np.random.default_rng(1)
    lives, ages = 100 * rng.weibull(2, 1_000_000), rng.uniform(0, 200, 1_000_000)
    small, volts = lc.LifeData.from_times(lives[:50]), np.resize([1.0, 2, 3, 4], 80)
    yield "50 units", small, {}
    yield "The same with a known shape", small, {"prior": {"shape": 2}}
    yield "The same under Pareto, which it warns of", small, {"family": "pareto"}
    yield (
        "A regression of 80 units at 4 stresses",
        lc.LifeData.from_times(lives[:80] / volts, covariates={"volts": volts}),
        {
            "family": lc.Regression("weibull", {"volts": "power"}),
            "predict": lc.FutureSample(1, 1, at={"volts": 1}),
        },
    )
    yield "A fleet of a million rows", lc.LifeData.from_times(np.minimum(lives, ages), lives < ages), {}


def lines() -> Iterator[str]:
    yield "| Fit | Whole call | Of which the check | It adds |\n| --- | --- | --- | --- |"
    for name, data, options in _cases():
        chosen = {"family": "weibull", "predict": lc.FutureSample(1, 1), "method": "exact"} | options
        call = partial(lc.fit_and_predict, data, **chosen)
        with warnings.catch_warnings(action="ignore", category=lc.LifecastWarning):
            whole, check = in_turns(call, partial(check_fit, call().fits), rounds=3)
        yield f"| {name} | {1e3 * whole:,.0f} ms | {1e3 * check:.3g} ms | {check / (whole - check):.0%} |"
