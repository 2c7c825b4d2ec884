"""Tables 1-4 of the progressive hybrid Pareto paper: the estimates' errors, and the worked example."""

import math
from typing import Any

import pandas as pd

import lifecast as lc
from tables.cells import AGREES, Findings, printed, recompute, span

PRIORS = {"informative": lc.PowerGamma.from_lwin(1.78, 0.33, 3.48, 11.4), "vague": None}
TRUTH = {"shape": 4, "scale": 6}
PAPERS_REPLICATIONS, REPLICATIONS = 1000, 10_000
LAST_DIGIT = 1.1e-3


def printed_limits() -> pd.DataFrame:
    return printed("pareto_hybrid_limits")


def target_of(row: Any) -> lc.FutureSample | lc.Withdrawn:
    if row.table == 4:
        return lc.FutureSample(20, row.rank, [2, 0] * 5)
    return lc.Withdrawn(row.stage if row.stage == "end" else int(row.stage), row.rank)


def findings() -> Findings:
    errors, limits = printed("pareto_hybrid_errors"), printed_limits()
    by_setting = errors.groupby(["stop_time", "n", "m", "plan", "estimator"])
    errors = errors.join(
        recompute(_errors, (cells for _, cells in by_setting), "Pareto errors"), lsuffix="_printed"
    )
    by_example = limits.groupby(["stop_time", "prior"])
    limits = limits.join(
        recompute(_limits, (rows for _, rows in by_example), "Pareto limits"), lsuffix="_printed"
    )
    for name in ("bias", "rmse"):  # the paper prints a bias without its sign
        error = errors[f"{name}_se"] * math.sqrt(1 + REPLICATIONS / PAPERS_REPLICATIONS)
        errors[f"{name}_z"] = (errors[f"{name}_printed"] - errors[name].abs()) / error
    summary = {}
    for table, name in ((1, "shape"), (2, "scale")):
        rows = errors[errors["parameter"] == name]
        summary[f"{table}"] = summary(rows[["bias_z", "rmse_z"]].abs() <= AGREES, rows["coverage"])
    for table, rows in limits.groupby("table"):
        for kind in ("et", "hpd"):
            ends = [
                (rows[f"{kind}_{end}"] - rows[f"{kind}_{end}_printed"]).abs() for end in ("lower", "upper")
            ]
            summary[f"{table}, {kind.upper()}"] = summary(
                pd.concat(ends) <= LAST_DIGIT, rows[f"{kind}_coverage"]
            )
    tables = {"pareto_hybrid_errors": errors, "pareto_hybrid_limits": limits}
    return tables, pd.DataFrame.from_dict(summary, orient="index").rename_axis("table")


def summary(agree: Any, coverage: pd.Series) -> dict[str, Any]:
    return {
        "cells": agree.size,
        "agree": agree.sum(axis=None),
        "mean_coverage": coverage.mean(),
        "coverage": span(coverage),
    }


def _errors(seed: int, cells: pd.DataFrame) -> pd.DataFrame:
    cell = next(cells.itertuples())
    n, m, each = cell.n, cell.m, 2 * (cell.n - cell.m) // cell.m
    plan = {1: [each, 0] * (m // 2), 2: [0, each] * (m // 2), 3: [1] * (m - 1) + [n - 2 * m + 1]}[cell.plan]
    found = lc.study(
        lc.ProgressiveHybrid(plan, cell.stop_time),
        family="pareto",
        parameters=TRUTH,
        prior=PRIORS.get(cell.estimator),
        predict=lc.FutureSample(1, 1),
        replications=REPLICATIONS,
        seed=seed,
    ).estimates.xs("maximum likelihood" if cell.estimator == "ml" else "posterior mean", level="estimator")
    return found.loc[
        cells["parameter"], ["bias", "bias_se", "rmse", "rmse_se", "coverage", "unanswered"]
    ].set_axis(cells.index)


def _limits(seed: int, rows: pd.DataFrame) -> pd.DataFrame:
    times, scheme, _ = lc.datasets.progressive_hybrid(rows["stop_time"].iloc[0])
    prior, targets = PRIORS[rows["prior"].iloc[0]], list(map(target_of, rows.itertuples()))
    result = lc.fit_and_predict(times, scheme, prior=prior, predict=targets, method="exact")
    repeated = lc.study(
        scheme,
        family="pareto",
        parameters=TRUTH,
        prior=prior,
        predict=targets,
        replications=REPLICATIONS,
        seed=seed,
    ).predictions
    found = result.predictions.assign(
        mean_to_1000=[result.predictive(target).mean(1000) for target in targets]
    )
    return found.join(repeated[["et_coverage", "hpd_coverage", "unanswered"]]).set_axis(rows.index)
