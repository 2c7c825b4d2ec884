"""The design of the progressive hybrid Lomax paper, with the right lengths in place of its tables'."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

import lifecast as lc
from tables.cells import Findings, printed, recompute, span

PLANS = {10: list(map(int, "1100110141")), 15: list(map(int, "020110024101310"))}
REPLICATIONS = {True: 10_000, False: 1000}  # by whether the scale is known; 10,000 of both take an hour
REPAIR_SAMPLES = 100
KNOWN_SCALE_TABLES, ASYMPTOTIC_TABLE, REPAIR_TABLES = (1, 2, 8), 6, (8, 9)


def findings() -> Findings:
    cells = printed("lomax_lengths")
    # The asymptotic intervals need no prior, and share the simulated tests of this one.
    jobs = cells.assign(known=cells["table"].isin(KNOWN_SCALE_TABLES), alpha=cells["alpha"].fillna(1.1))
    real, setting = cells["table"].isin(REPAIR_TABLES), ["known", "m", "stop_time", "scale", "alpha"]
    simulated = recompute(_simulate, (rows for _, rows in jobs[~real].groupby([*setting, "level"])), "Lomax")
    repairs = recompute(_repairs, (rows for _, rows in jobs[real].groupby(setting)), "Repair times")
    cells = cells.join(pd.concat([simulated, repairs]))
    summary = (
        cells[cells["level"] == 0.95]
        .groupby(["table", "quantity"])
        .agg(printed=("printed", span), median_length=("median_length", span), coverage=("coverage", span))
    )
    return {"lomax_hybrid": cells}, summary


def _design(cells: pd.DataFrame) -> tuple[Any, lc.ProgressiveHybrid, Any, dict[str, lc.FutureSample]]:
    cell = next(cells.itertuples())
    known = {"shape": lc.Gamma(cell.alpha, cell.scale), "scale": cell.scale}
    prior = known if cell.known else lc.GammaGamma(cell.alpha, 1, 1)  # the paper gives no beta or gamma
    targets = {
        "one": lc.FutureSample(1, 1),
        "first": lc.FutureSample(cell.m, 1),
        "last": lc.FutureSample(cell.m, cell.m),
    }
    return cell, lc.ProgressiveHybrid(PLANS[cell.m], cell.stop_time), prior, targets


def _simulate(seed: int, cells: pd.DataFrame) -> pd.DataFrame:
    cell, scheme, prior, targets = _design(cells)
    found = lc.study(
        scheme,
        family="lomax",
        parameters={"shape": 2, "scale": cell.scale},
        prior=prior,
        predict=targets.values(),
        level=cell.level,
        replications=REPLICATIONS[cell.known],
        seed=seed,
        estimates=ASYMPTOTIC_TABLE in cells["table"].to_numpy(),
    )
    rows = found.predictions.set_axis(list(targets)).rename(columns=lambda name: name.removeprefix("et_"))
    if len(found.estimates):
        rows = pd.concat([rows, found.estimates.xs("maximum likelihood", level="estimator")])
    return rows.loc[cells["quantity"], ["median_length", "coverage", "unanswered"]].set_axis(cells.index)


def _repairs(seed: int, cells: pd.DataFrame) -> pd.DataFrame:
    """The paper does not say which times it took, so they are drawn at random, and the rest are predicted."""
    trials = pd.DataFrame(
        list(_repair_trials(cells, np.random.default_rng(seed))), columns=["cell", "length", "held"]
    )
    return trials.groupby("cell").agg(median_length=("length", "median"), coverage=("held", "mean"))


def _repair_trials(cells: pd.DataFrame, rng: np.random.Generator) -> Iterator[tuple[int, float, bool]]:
    _, scheme, prior, targets = _design(cells)
    for _ in range(REPAIR_SAMPLES):
        tested, spare = np.split(rng.permutation(lc.datasets.repair_times().times), [scheme.units])
        seen = scheme.run(tested, rng)
        result = lc.fit_and_predict(
            seen, scheme, family="lomax", prior=prior, predict=targets["one"], method="exact"
        )
        for quantity, rows in cells.groupby("quantity"):
            target = targets[quantity]
            happened = np.sort(spare[: target.size])[target.rank - 1]
            lower, upper = result.predictive(target).interval(rows["level"])
            yield from zip(rows.index, upper - lower, (lower <= happened) & (happened <= upper), strict=True)
