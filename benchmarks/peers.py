"""lifecast beside what one would use instead. A comparison gives the work, the peer and their times."""

import logging
import os
import tempfile
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np

import lifecast as lc
from benchmarks.reading import reading
from benchmarks.timing import in_turns, python
from lifecast.inference.compat import arviz, silence_dependencies

Row = tuple[str, str, float, float]
DOUBLY = partial(lc.fit_and_predict, *lc.datasets.doubly_censored()[:2], predict=lc.SameSample(15), seed=1)
FIRST_CALL = (
    "import lifecast as lc; lc.fit_and_predict(*lc.datasets.doubly_censored()[:2], predict=lc.SameSample(15))"
)


def weibull_fleet(size: int) -> tuple[Any, Any]:
    """Simulated distinct ages, about two in three of them failures."""
    rng = np.random.default_rng(1)
    lives, ages = 100 * rng.weibull(2, size), rng.uniform(0, 250, size)
    return np.minimum(lives, ages), lives < ages


def nuts() -> Iterator[Row]:
    by_hand = by_hand_module()
    ours, theirs = least_ess(DOUBLY().idata), least_ess(by_hand.sample(1))
    times = in_turns(DOUBLY, lambda: by_hand.limits(by_hand.sample(1)))
    yield f"Repeat NUTS call (bulk ESS {ours:,.0f})", f"`pm.sample` by hand (bulk ESS {theirs:,.0f})", *times


def doubly() -> Iterator[Row]:
    ours = partial(lc.fit_and_predict, *lc.datasets.doubly_censored()[:2], family="pareto", method="exact")
    times = in_turns(ours, partial(by_hand_module().sample, 1), rounds=3)
    yield "The doubly censored example, exact, all 11 unseen failures", "`pm.sample` by hand", *times


def cold_call() -> Iterator[Row]:
    def cold(*arguments: str) -> None:
        with tempfile.TemporaryDirectory() as empty:
            caches = {
                "LIFECAST_CACHE": empty,
                "NUMBA_CACHE_DIR": empty,
                "PYTENSOR_FLAGS": f"base_compiledir={empty}",
            }
            with mock.patch.dict(os.environ, caches):
                python(*arguments)()

    works = partial(cold, "-c", FIRST_CALL), partial(cold, "-m", "benchmarks.by_hand")
    yield (
        "First NUTS call, with empty caches",
        "the script by hand, likewise",
        *in_turns(*works, rounds=1, warm=False),
    )


def first_call() -> Iterator[Row]:
    times = in_turns(python("-c", FIRST_CALL), python("-m", "benchmarks.by_hand"), rounds=3)
    yield "First NUTS call, whole process", "the script by hand", *times


def metropolis() -> Iterator[Row]:
    ours, theirs = partial(DOUBLY, method="metropolis"), partial(by_hand_module().sample, 1, metropolis=True)
    sizes = least_ess(ours().idata), least_ess(theirs())
    times = 1000 * np.array(in_turns(ours, theirs, rounds=3)) / sizes
    yield "Repeat Metropolis call, per 1,000 effective draws", "`pm.Metropolis` by hand", *times


def exact(size: int) -> Iterator[Row]:
    import lifelines
    import surpyval

    # A complete sample is SurPyval's best case: censoring slows it several times over, and lifecast not.
    times, failed = 100 * np.random.default_rng(1).weibull(2, size), np.ones(size, bool)

    def ours() -> Any:
        data = lc.LifeData.from_times(times, failed)
        return lc.fit_and_predict(data, family="weibull", predict=lc.FutureSample(1, 1), method="exact")

    def bayes() -> Any:
        return surpyval.Weibull.fit_bayes(times, 1 - failed).qf([0.5, 0.025, 0.975])

    point_fits = [
        lambda: surpyval.Weibull.fit(times, 1 - failed),
        lambda: lifelines.WeibullFitter().fit(times, failed),
    ]
    np.testing.assert_allclose(ours().predictions.iloc[0, :3], bayes(), rtol=1e-3)  # the same question
    mine, theirs = in_turns(ours, bayes, rounds=5 if size < 1000 else 1, warm=size < 1000)
    yield f"Exact Weibull, {size:,} units", "SurPyval's `fit_bayes` and 3 quantiles", mine, theirs
    mine, *others = in_turns(ours, *point_fits, rounds=3)
    yield "The same", "the faster bare MLE of SurPyval and lifelines", mine, min(others)


def study() -> Iterator[Row]:
    ours = partial(
        lc.study,
        lc.MidCensored(20, 8, 4),
        family="pareto",
        parameters={"shape": 2, "scale": 1},
        prior={"shape": lc.Gamma(2, 1), "scale": 1},
        predict=lc.FutureSample(20, 1),
        replications=5000,
        seed=1,
    )
    whole, limits_only, theirs = in_turns(
        ours, partial(ours, estimates=False), partial(by_hand_module().sample, 1), rounds=3
    )
    yield "Conjugate study, 5,000 replications, one core", "one PyMC fit by hand", whole, theirs
    yield "The same with `estimates=False`", "one PyMC fit by hand", limits_only, theirs


def workers() -> Iterator[Row]:
    import dask
    from distributed import Client

    truth, target = {"shape": 2, "scale": 1}, lc.SameSample(15)
    ours = partial(
        lc.study,
        lc.TypeII(20, 10),
        family="weibull",
        parameters=truth,
        predict=target,
        replications=4000,
        seed=1,
    )
    local = {"host": "127.0.0.1", "dashboard_address": None, "n_workers": 2, "threads_per_worker": 1}
    untrimmed = {"distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": None}  # see docs/studies.md
    with dask.config.set(untrimmed), Client(**local) as client:
        ours(workers=client, replications=500)
        one, two, cluster = in_turns(
            *(partial(ours, workers=w) for w in (1, 2, client)), rounds=2, warm=False
        )
    yield "Weibull study, 4,000 replications, two processes", "one process", two, one
    yield "The same on a `LocalCluster` of two", "one process", cluster, one


def command() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "fleet.csv")
        path.write_text(
            "time,failed\n" + "".join(f"{t},{int(f)}\n" for t, f in zip(*weibull_fleet(50), strict=True))
        )
        ours = python("-m", "lifecast", "predict", str(path), "--family", "weibull", "--method", "exact")
        times = in_turns(ours, python("-c", "import pandas, scipy.stats"))
    yield "`lifecast predict --method exact`, whole process", "`import pandas, scipy.stats`", *times


COMPARISONS: dict[str, Callable[[], Iterator[Row]]] = {
    "nuts": nuts,
    "first-call": first_call,
    "cold-call": cold_call,
    "metropolis": metropolis,
    "doubly": doubly,
    "exact": partial(exact, 50),
    "exact-large": partial(exact, 100_000),
    "study": study,
    "workers": workers,
    "command": command,
    "reading": reading,
}


def by_hand_module() -> Any:
    with silence_dependencies():
        from benchmarks import by_hand
    logging.getLogger("pymc").setLevel(logging.CRITICAL)
    warnings.simplefilter("ignore")
    return by_hand


def least_ess(idata: Any) -> float:
    return min(float(arviz().ess(idata.posterior[name].to_numpy())) for name in ("shape", "scale"))
