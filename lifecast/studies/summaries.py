"""From each test's outcome to a setting's figures, with their Monte Carlo errors."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from lifecast.numerics.backend import Array, ignore_float_errors
from lifecast.studies.outcomes import ESTIMATORS, Outcomes, Status
from lifecast.studies.scenario import Scenario

Row = dict[str, Any]


def prediction_rows(scenario: Scenario, outcomes: Outcomes) -> Iterator[Row]:
    for i, target in enumerate(scenario.targets):
        answered = outcomes.prediction_status[:, i] == Status.ANSWERED
        happened, limits = outcomes.happened[answered, i], outcomes.limits[answered, i].T
        yield {
            "target": repr(target),
            **_intervals("et_", happened, *limits[:2]),
            **_intervals("hpd_", happened, *limits[2:]),
            **_tally(answered),
        }


def estimate_rows(scenario: Scenario, outcomes: Outcomes) -> Iterator[Row]:
    for i, name in enumerate(scenario.free):
        for j, estimator in enumerate(ESTIMATORS[: outcomes.estimates.shape[1]]):
            answered, truth = outcomes.estimate_status[:, j] == Status.ANSWERED, scenario.parameters[name]
            estimate, lower, upper = outcomes.estimates[answered, j, i].T
            with ignore_float_errors():
                square, square_se = _mean("", (estimate - truth) ** 2).values()
                rmse = {"rmse": np.sqrt(square), "rmse_se": square_se / (2 * np.sqrt(square))}
            yield {
                "parameter": name,
                "estimator": estimator,
                **_mean("bias", estimate - truth),
                **rmse,
                **_intervals("", np.array(truth), lower, upper),
                **_tally(answered),
            }


def duration_rows(scenario: Scenario, outcomes: Outcomes) -> Iterator[Row]:
    for name, values in (("duration", outcomes.durations), ("failures", outcomes.failures)):
        quantiles = np.quantile(values, [0.05, 0.5, 0.95], method="inverted_cdf")
        yield {
            "quantity": name,
            **_mean("mean", values),
            **dict(zip(["q05", "median", "q95"], quantiles, strict=True)),
        }


def unanswered_rows(scenario: Scenario, outcomes: Outcomes) -> Iterator[Row]:
    questions = [*map(repr, scenario.targets), *ESTIMATORS]
    statuses = np.hstack([outcomes.prediction_status, outcomes.estimate_status])
    for question, column in zip(questions, statuses.T, strict=False):
        for code, count in zip(
            *np.unique(column[column != Status.ANSWERED], return_counts=True), strict=True
        ):
            yield {
                "question": question,
                "reason": Status(code).name.lower().replace("_", " "),
                "replications": count,
            }


def _intervals(prefix: str, truth: Array, lower: Array, upper: Array) -> Row:
    with ignore_float_errors():
        lengths = np.where(np.isinf(upper), np.inf, upper - lower)
    median = np.quantile(lengths, 0.5, method="inverted_cdf") if len(lengths) else math.nan
    return {
        **_mean(f"{prefix}coverage", ((lower <= truth) & (truth <= upper)).astype(float)),
        **_mean(f"{prefix}length", lengths),
        f"{prefix}median_length": median,
    }


def _mean(name: str, values: Array) -> Row:
    with ignore_float_errors():
        mean = values.mean() if len(values) else np.float64(math.nan)
        error = values.std(ddof=1) / math.sqrt(len(values)) if len(values) > 1 else math.nan
    return {name: mean, f"{name}_se": math.inf if np.isinf(mean) else error}


def _tally(answered: np.typing.NDArray[np.bool_]) -> Row:
    return {"answered": int(answered.sum()), "unanswered": int((~answered).sum())}
