"""The predictive mean of a time: whether it is finite, by analysis, and then its value, by integration."""

import math

import numpy as np

from lifecast.errors import InputError
from lifecast.models.propriety import heaviest_tails, scale_moment_limit
from lifecast.numerics.backend import Array, Index
from lifecast.numerics.clenshaw_curtis import integrate
from lifecast.numerics.inverse_cdf import Curve, Quantiles
from lifecast.prediction.conditional.base import ConditionalTime

_LOG_ODDS = np.array([-18.0, -5, 0, 5, 14, 25])


def tail_power(conditional: ConditionalTime) -> float:
    """The predictive survival function falls like 1/t to this power. The mean is finite above 1."""
    tails = heaviest_tails(conditional.log_posterior)
    if tails is None or not conditional.log_posterior.prior.is_stated:
        unknown = (
            f"the {conditional.log_posterior.family.name} family"
            if tails is None
            else "the prior behind these draws"
        )
        raise InputError(
            f"The tails of {unknown} are not known, so neither is whether the mean is finite.",
            "Use the median, or mean(horizon).",
        )
    return min(tails.late * conditional.last_at_risk, scale_moment_limit(conditional.log_posterior))


def finite_mean(curve: Curve, quantiles: Quantiles, horizon: float, power: float) -> float:
    """E min(T, horizon) = low + the integral of the survival function S from low to the horizon.

    It is taken over log(t - low). Past the last quantile t, a tail of this `power` adds t S(t) / (power - 1).
    """
    low, high = quantiles.support
    stop = min(horizon, high) - low
    marks = (quantiles.approach(_LOG_ODDS) - low).clip(1e-300, 1e307)
    if math.isinf(stop):
        stop = marks[-1]
    typical = min(marks[2], stop)
    start = min(max(marks[0], typical * 1e-6), stop / 2)
    edges = np.log(np.r_[start, stop, marks].clip(start, stop))

    def survival(excess: Array) -> Array:
        return curve(low + excess.ravel())[0][1].reshape(excess.shape)

    def integrand(_: Index, log_excess: Array) -> Array:
        return (survival(np.exp(log_excess)) * np.exp(log_excess))[None]

    heights = integrand(np.zeros(1, int), np.unique(edges)[None])
    tolerance = 1e-6 * max(heights.max(), 1e-6 * low)
    body = integrate(integrand, edges[None], np.array([tolerance])).integrals.sum()
    before, after = survival(np.array([start / 2, stop]))
    tail = (low + stop) * after / (power - 1) if math.isinf(min(horizon, high)) else 0.0
    return float(low + start * before + body + tail)
