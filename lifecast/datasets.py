"""The three small data sets of the papers behind lifecast, each with its scheme and source."""

from typing import NamedTuple

import numpy as np

from lifecast.data.schemes.base import Scheme
from lifecast.data.schemes.progressive import ProgressiveHybrid
from lifecast.data.schemes.ranked import Complete, DoublyCensored
from lifecast.numerics.backend import Array

__all__ = ["Dataset", "doubly_censored", "progressive_hybrid", "repair_times"]


class Dataset(NamedTuple):
    """Failure times in increasing order, the scheme that recorded them, and where they come from."""

    times: Array
    scheme: Scheme
    source: str


def _times(values: str) -> Array:
    return np.array(values.split(), float)


def doubly_censored() -> Dataset:
    """The 3rd to 11th failures of 20 Pareto units: the worked example of the doubly censored paper."""
    return Dataset(
        _times("10.425 10.757 10.946 11.433 11.663 11.945 14.712 15.279 16.121"),
        DoublyCensored(n=20, first=3, last=11),
        "Table 1 of Amin (2002), Bayesian prediction of future lifetimes from the Pareto model with "
        "incomplete data, The Egyptian Statistical Journal 46(1). The paper gives it as an illustration.",
    )


def progressive_hybrid(stop_time: float = 10.0) -> Dataset:
    """A simulated progressive test of 25 Pareto units, up to `stop_time`. The paper uses 6.5 and 10."""
    times = _times(
        "6.0034 6.0641 6.2204 6.2437 6.2638 6.2939 6.3944 6.3949 6.5048 6.5280 "
        "6.7037 6.7572 7.9157 8.5940 9.1067"
    )
    scheme = ProgressiveHybrid([1, 0, 0, 0, 0, 3, 0, 0, 0, 3, 0, 0, 0, 0, 3], stop_time)
    return Dataset(
        times[times <= scheme.stop_time],
        scheme,
        "Simulated data from section 6.2 of the paper on estimation and prediction for the Pareto "
        "distribution under progressive Type-I hybrid censoring.",
    )


def repair_times() -> Dataset:
    """The 46 real repair times of an airborne communication transceiver.

    These follow the Lomax paper, which lists five times of 1.0 and one of 5.4. Another public copy
    has four and two.
    """
    return Dataset(
        _times(
            "0.2 0.3 0.5 0.5 0.5 0.5 0.6 0.6 0.7 0.7 0.7 0.8 0.8 1.0 1.0 1.0 1.0 1.0 1.1 1.3 1.5 1.5 1.5 "
            "1.5 2.0 2.0 2.2 2.5 2.7 3.0 3.0 3.3 3.3 4.0 4.0 4.5 4.7 5.0 5.4 7.0 7.5 8.8 9.0 10.3 22.0 24.5"
        ),
        Complete(46),
        "Chhikara and Folks (1977), as listed in Table 7 of the paper on Bayes prediction for the Lomax "
        "distribution under Type-I progressive hybrid censoring.",
    )
