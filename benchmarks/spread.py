"""A fixed spread of ordinary problems, since the slow ones matter as much as the median.

Each is simulated, and fitted by its own family. Times are of the processor, as multiples of the exact
50-unit Weibull fit, which is timed between the problems.
"""

import statistics
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import lifecast as lc

PROBLEMS = 220
SHAPES = {
    "weibull": (0.7, 4),
    "lognormal": (0.3, 1.5),
    "loglogistic": (1.5, 5),
    "gamma": (1, 5),
    "exponential": None,
    "pareto": (1, 5),
    "lomax": (1.5, 4),
    "inverse_weibull": (1, 4),
    "inverted_exponential": None,
    "generalized_inverted_exponential": (0.7, 4),
    "burr12": (1.5, 4),
}


class Problem(NamedTuple):
    family: str
    data: Any
    scheme: Any
    target: Any

    def __str__(self) -> str:
        record = repr(self.data) if self.scheme is None else type(self.scheme).__name__
        return f"{self.family}, {record}, `{self.target}`"


def problem(number: int) -> Problem:
    """The families take turns, and so do life tests and fleets."""
    rng, family = np.random.default_rng([1, number]), list(SHAPES)[number % len(SHAPES)]
    shape = {"shape": rng.uniform(*ends)} if (ends := SHAPES[family]) else {}
    truth = {"c": shape["shape"], "k": 1.5} if family == "burr12" else {**shape, "scale": 1000}
    simulate = partial(lc.simulate, family=family, parameters=truth, seed=rng)
    typical = float(np.median(simulate(lc.Complete(99))))
    data, scheme, own = (_fleet if number % 2 else _life_test)(simulate, typical, rng)
    of_new_units = [
        lc.FutureSample(1, 1),
        lc.FutureSample(20, int(rng.integers(1, 21))),
        lc.FutureSample(1000, 10),
        lc.LifeQuantile(0.1),
        lc.Reliability(typical),
        lc.RemainingLife(typical),
    ]
    targets = own if own and rng.random() < 0.6 else of_new_units
    return Problem(family, data, scheme, targets[rng.integers(len(targets))])


def _life_test(simulate: Any, typical: float, rng: np.random.Generator) -> tuple[Any, Any, list[Any]]:
    units = int(rng.integers(16, 61))
    half, last = units // 2, lc.SameSample(units)
    plan = [2, *[0] * (half - 2), units - half - 2]
    scheme, targets = [
        (lc.Complete(units), []),
        (lc.TypeI(units, typical), [lc.NextFailure(), lc.FailureCount(typical / 2)]),
        (lc.TypeII(units, half), [lc.SameSample(half + 1), last]),
        (lc.DoublyCensored(units, 3, half), [lc.SameSample(1), last]),
        (lc.MidCensored(units, 4, 4), [lc.SameSample(6)]),
        (lc.Hybrid(units, half, typical), [last]),
        (lc.Progressive(plan), [lc.Withdrawn(1, 1), lc.Withdrawn(half, 2)]),
        (lc.Inspections(units, typical * np.array([0.6, 0.8, 0.95, 1.1])), [lc.FailureCount(typical)]),
    ][rng.integers(8)]
    return simulate(scheme), scheme, targets


def _fleet(simulate: Any, typical: float, rng: np.random.Generator) -> tuple[Any, Any, list[Any]]:
    """Units of distinct ages, or more of them in a dozen cohorts."""
    if rng.random() < 0.5:
        ages = rng.uniform(0.1, 1.5, rng.integers(40, 300)) * typical
    else:
        ages = np.repeat(np.linspace(0.1, 1, 12) * typical, rng.integers(10, 300))
    lives = rng.permutation(simulate(lc.Complete(len(ages))))
    targets = [lc.FailureCount(typical / 4), lc.NextFailure(), lc.NextFailure(5)]
    return lc.LifeData.from_times(np.minimum(lives, ages), lives < ages), None, targets


def rare_failures() -> Any:
    """5 failures among 10,500 units, in 21 cohorts."""
    ages = [120, 340, 560, 700, 910, *range(50, 1051, 50)]
    return lc.LifeData.from_times(ages, [1] * 5 + [0] * 21, [1] * 5 + [500] * 20 + [495])


def _seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", lc.LifecastWarning)
        work()
    return time.process_time() - start


def _fit(one: Problem) -> object:
    return lc.fit_and_predict(one.data, one.scheme, family=one.family, predict=one.target, method="exact")


def lines() -> Iterator[str]:
    sample = 100 * np.random.default_rng(1).weibull(2, 50)
    yardstick = partial(_fit, Problem("weibull", sample, None, lc.FutureSample(1, 1)))
    problems = [problem(number) for number in range(PROBLEMS)]
    lc.compare(sample, families=["weibull"], seed=1)  # loads ArviZ
    timed = [(_seconds(partial(_fit, one)), _seconds(yardstick)) for one in problems]
    unit = statistics.median(each for _, each in timed)
    ratios = np.array([each for each, _ in timed]) / unit
    yield "| Work | Seconds | Times the 50-unit fit |\n| --- | --- | --- |"
    rows = {
        f"Median of {PROBLEMS} ordinary problems": np.median(ratios),
        "Their 95th percentile": np.quantile(ratios, 0.95),
        f"The worst: {problems[ratios.argmax()]}": ratios.max(),
    }
    for name, data in ("50 failures", sample), ("5 failures among 10,500 units", rare_failures()):
        rows[f"`compare` of every family, {name}"] = _seconds(partial(lc.compare, data, seed=1)) / unit
        test = partial(lc.goodness_of_fit, data, family="weibull", seed=1)
        rows[f"`goodness_of_fit`, {name}"] = _seconds(test) / unit
    for work, ratio in rows.items():
        yield f"| {work} | {ratio * unit:.2g} | {ratio:.3g} |"
