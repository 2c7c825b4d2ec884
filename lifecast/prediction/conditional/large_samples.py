"""A failure among so many units that chance matters little beside the doubt about the parameters.

Its conditional CDF is then nearly a step in the parameters, and dear to average. So the order is swapped.
The failure comes when some hazard h has been spent, and for a fixed h its time is a plain function of the
parameters, whose distribution the posterior gives. A Gauss rule averages that over the narrow law of h.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from lifecast.inference.posterior import Posterior
from lifecast.numerics.backend import Array, Theta, ignore_float_errors
from lifecast.numerics.gauss_rule import gauss_rule
from lifecast.numerics.inverse_cdf import Curve
from lifecast.prediction.conditional.order_statistics import ExponentialOrder

_MOST_CHANCE = 0.2  # as a share of the doubt, in standard deviations of log time
_FEWEST_FAILURES = 30  # below which it is not worth measuring that
_FEWEST_FOR_QUADRATURE = 2000  # whose panels find a gentler step sooner than the swap does
_TOLERANCE = 2e-7  # relative, in the smaller tail and in the time
_FLOOR = 1e-11
_REACH = np.linspace(-25, 25, 501)  # in standard deviations of log h


@ignore_float_errors()
def swapped(
    order: ExponentialOrder,
    log_time: Callable[[Array, Theta], Array],
    breakpoints: Array,
    posterior: Posterior,
    otherwise: Curve,
) -> Curve | None:
    """The average over the posterior, where `log_time` gives the failure's time from h and the parameters.

    None if chance matters too much. `otherwise` averages directly, at any time where the rule is inaccurate.
    """
    if order.rank < (_FEWEST_FAILURES if posterior.accuracy else _FEWEST_FOR_QUADRATURE):
        return None
    drawn, typical = np.log(order.draw(256, np.random.default_rng(0))), posterior.typical()
    centre, width = drawn.mean(), drawn.std()
    early, middle, late = log_time(np.exp(centre + width * np.array([[-1], [0], [1]])), typical)
    chance = np.median(late - early) / np.ptp(np.quantile(middle, [0.16, 0.84]))
    if not 0 < chance < _MOST_CHANCE:
        return None

    # A rule of n nodes errs by about chance^(2n). One with a node fewer measures that.
    tolerance = max(_TOLERANCE, posterior.accuracy)
    size = math.ceil(math.log(tolerance) / math.log(chance) / 2)
    points = centre + width * _REACH
    masses = np.nan_to_num(order.evaluate(np.exp(points))[2] * np.exp(points))
    rules = [gauss_rule(points, masses / masses.sum(), nodes) for nodes in (size + 1, size)]
    marginals = [
        [posterior.marginal(partial(log_time, np.exp([node])), breakpoints) for node in nodes]
        for nodes, _ in rules
    ]

    def curve(times: Array) -> tuple[Array, Array]:
        (values, errors), (coarse, _) = (
            np.tensordot(weights, [each.evaluate(np.log(times), np.ones(len(times))) for each in own], 1)
            for (_, weights), own in zip(rules, marginals, strict=True)
        )
        missed = np.abs(values - coarse)
        is_rough = missed[:2].min(axis=0) > tolerance * values.min(axis=0) + 4 * errors[0] + _FLOOR
        errors += missed
        if is_rough.any():
            values[:, is_rough], errors[:, is_rough] = otherwise(times[is_rough])
        return values, errors

    return curve
