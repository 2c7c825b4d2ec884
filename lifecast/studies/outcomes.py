"""What each simulated test gave."""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifecast.numerics.backend import Array
from lifecast.studies.scenario import Scenario

ESTIMATORS = ("maximum likelihood", "posterior mean", "posterior median")


class Status(IntEnum):
    """The name of each failure, in lower case, is its reason in the table."""

    ANSWERED = 0
    PENDING = 1
    NO_FAILURE_SEEN = 2
    IMPROPER_POSTERIOR = 3
    NO_MAXIMUM = 4
    TARGET_NOT_LEFT_UNSEEN = 5
    CHECK_FAILED = 6
    TIME_BEYOND_FLOATING_POINT = 7
    DATA_IMPOSSIBLE_UNDER_THE_PRIOR = 8


class Outcomes(NamedTuple):
    """Every array is indexed first by test."""

    durations: Array
    failures: Array
    happened: Array
    """By target."""
    limits: Array
    """By target: the ET limits and then the HPD limits."""
    prediction_status: NDArray[np.int8]
    estimates: Array
    """By estimator and free parameter: the estimate and its two limits."""
    estimate_status: NDArray[np.int8]
    """By estimator."""

    @classmethod
    def pending(cls, scenario: Scenario, tests: int) -> "Outcomes":
        targets, estimators = (
            len(scenario.targets),
            len(ESTIMATORS) * (scenario.estimates and bool(scenario.free)),
        )
        return cls(
            np.zeros(tests),
            np.zeros(tests),
            np.full((tests, targets), np.nan),
            np.full((tests, targets, 4), np.nan),
            np.full((tests, targets), Status.PENDING, np.int8),
            np.full((tests, estimators, len(scenario.free), 3), np.nan),
            np.full((tests, estimators), Status.PENDING, np.int8),
        )

    @classmethod
    def joined(cls, chunks: Sequence["Outcomes"]) -> "Outcomes":
        return cls(*map(np.concatenate, zip(*chunks, strict=True)))
