"""An accelerated test: B10 at the use condition from an Arrhenius regression."""

import itertools
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import lifecast as lc
from benchmarks.peers import Row, by_hand_module, least_ess
from benchmarks.timing import in_turns

MODEL, B10 = lc.Regression("lognormal", {"temp_c": "arrhenius"}), lc.LifeQuantile(0.1, at={"temp_c": 10})
UNITS, SIZES = 165, (100, 1000, 10_000)


def accelerated_test(units: int, temperatures: int = 4) -> tuple[Any, Any, Any]:
    """Simulated hours, whether each unit failed before the test stopped, and its temperature."""
    rng, celsius = np.random.default_rng(1), np.resize(np.linspace(30, 80, temperatures), units)
    lives = np.exp(-13.5 + 0.63 * 11604.518 / (celsius + 273.15) + rng.normal(size=units))
    return np.minimum(lives, 5000), lives < 5000, celsius


def fit(test: tuple[Any, Any, Any], method: Any) -> lc.Result:
    data = lc.LifeData.from_times(*test[:2], covariates={"temp_c": test[2]})
    return lc.fit_and_predict(data, family=MODEL, predict=B10, method=method, seed=1)


def nuts() -> Iterator[Row]:
    test = accelerated_test(UNITS)
    ours, theirs = partial(fit, test, "nuts"), partial(by_hand_module().arrhenius_b10, *test, 1)
    result, (trace, limits) = ours(), theirs()
    np.testing.assert_allclose(result.predictions.iloc[0, :3], limits, rtol=0.1)  # the same question
    yield (
        f"Repeat NUTS call on an Arrhenius regression (bulk ESS {least_ess(result.idata):,.0f})",
        f"`pm.sample` by hand (bulk ESS {least_ess(trace):,.0f})",
        *in_turns(ours, theirs, rounds=2),
    )


def exact() -> Iterator[Row]:
    import lifelines

    hours, failed, celsius = test = accelerated_test(UNITS)
    table = pd.DataFrame({"hours": hours, "failed": failed, "term": 11604.518 / (celsius + 273.15)})
    times = in_turns(
        partial(fit, test, "exact"), lambda: lifelines.LogNormalAFTFitter().fit(table, "hours", "failed")
    )
    yield "Exact Arrhenius regression, with B10", "lifelines' maximum-likelihood AFT fit", *times


def lines() -> Iterator[str]:
    yield f"| Method | Temperatures | {' | '.join(f'{size:,} units' for size in SIZES)} | Steepest tenfold |"
    yield "| --- " * (len(SIZES) + 3) + "|"
    for method, is_distinct in itertools.product(("exact", "nuts"), (False, True)):
        tests = [accelerated_test(size, size if is_distinct else 4) for size in SIZES]
        times = in_turns(*(partial(fit, test, method) for test in tests), rounds=1)
        steepest = max(later / earlier for earlier, later in itertools.pairwise(times))
        cells = " | ".join(f"{each:.2f} s" for each in times)
        yield f"| `{method}` | {'one for each unit' if is_distinct else 4} | {cells} | {steepest:.1f}x |"
