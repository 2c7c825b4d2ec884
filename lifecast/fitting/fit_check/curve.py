"""Does the fitted curve follow the failures? Two kinds of test look for ages at which it does not.

One gives each of a few cells of age its own failure rate. The other finds the longest wait with no failure,
which is what shows two humps in a small sample.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from lifecast.fitting.fit_check.residuals import Rates, Residuals
from lifecast.fitting.fit_check.verdict import FALSE_ALARMS, REMARK, Deviance, strongest
from lifecast.numerics.backend import Array

_FEWEST_FOR_CELLS = 6
_QUARTERS, _FINEST = np.array([0.25, 0.5, 0.75]), 12
_GROSS = 1.5  # the ratio of failures seen to those expected, or its inverse


class Stray(NamedTuple):
    """The stretch of life, from one cumulative hazard to another, in which the fit is furthest out."""

    deviance: Deviance
    start: float
    end: float
    observed: float
    expected: float

    @property
    def is_clear(self) -> bool:
        return self.deviance.p_value < FALSE_ALARMS["curve"]

    def is_slight(self, failures: float) -> bool:
        """A misfit that is small over all may still be gross where it is, as a few early failures are."""
        return self.deviance.is_slight(failures) and 1 / _GROSS < self.observed / self.expected < _GROSS


class Curve(NamedTuple):
    stray: Stray | None
    """None unless it is worth a remark."""
    hump: float
    """By how many standard errors the middle half of life outdoes its ends in failures, against the fit."""


def look_at_curve(residuals: Residuals, tries: int) -> Curve:
    """`tries` is how many such looks share the false alarms allowed."""
    failures, residuals = residuals.failures, residuals.merged
    if not residuals.time_on_test[1][-1] > 0:
        return Curve(None, 0.0)
    wait, layouts = _longest_wait(residuals), [_QUARTERS] * (failures >= _FEWEST_FOR_CELLS)
    if (count := min(int(math.sqrt(failures)) + 1, _FINEST)) > len(_QUARTERS) + 1:
        # These are narrower at both ends, where families differ most.
        layouts.append(np.sin(np.pi / 2 * np.arange(1, count) / count) ** 2)
    cuts = [cuts_at(residuals, shares) for shares in layouts]
    rates = [residuals.rates(each) for each in cuts]
    # The fit has matched the overall rate already, which leaves one degree of freedom for each cut.
    tests = [*(Deviance(2 * each.gain, len(each.observed) - 1) for each in rates), wait.deviance]
    worst, hump = strongest(tests), _hump(rates[0]) if rates else 0.0
    deviance = tests[worst].among(len(tests) * tries)
    if deviance.p_value >= REMARK:
        return Curve(None, hump)
    if worst == len(rates):
        return Curve(wait._replace(deviance=deviance), hump)
    return Curve(_worst_run(deviance, cuts[worst], rates[worst]), hump)


def cuts_at(residuals: Residuals, shares: Array) -> Array:
    """Where these shares of the failures are expected, or the nearest place at which the data can tell."""
    cuts = residuals.hazards_by(shares)
    unseen = residuals.failed & (residuals.dead > residuals.alive)
    if unseen.any():
        starts, ends = np.sort(residuals.alive[unseen]), np.sort(residuals.dead[unseen])
        hidden = np.searchsorted(starts, cuts) > np.searchsorted(ends, cuts, "right")
        looks = np.unique(np.concatenate([starts, ends, [residuals.alive.max()]]))
        cuts = np.where(hidden, looks[np.searchsorted((looks[1:] + looks[:-1]) / 2, cuts)], cuts)
    return np.unique(cuts[(cuts > residuals.entered.min()) & (cuts <= residuals.alive.max())])


def _hump(rates: Rates) -> float:
    middle, total = rates.expected[1:-1].sum(), rates.expected.sum()
    excess = rates.observed[1:-1].sum() - middle * rates.observed.sum() / total
    return float(excess / np.sqrt(middle * (1 - middle / total))) if middle else 0.0


def _worst_run(deviance: Deviance, cuts: Array, rates: Rates) -> Stray:
    """The neighbouring cells whose count of failures is the least likely."""
    totals = np.zeros((2, len(rates.observed) + 1))
    totals[:, 1:] = np.cumsum([rates.observed, rates.expected], axis=1)
    observed, expected = (totals[:, None] - totals[:, :, None]).clip(1e-12)
    run = np.unravel_index(special.kl_div(observed, expected).argmax(), observed.shape)
    edges = np.concatenate([[0], cuts, [np.inf]])
    return Stray(deviance, edges[run[0]], edges[run[1]], observed[run], expected[run])


def _longest_wait(residuals: Residuals) -> Stray:
    """Waits are exponential in time on test, so the longest one's share follows Fisher's (1929) law."""
    failed, (knots, expected) = residuals.failed, residuals.time_on_test
    # The k-th end and the next start, each in order, bound a wait wherever no interval covers them.
    starts = np.concatenate([[0], np.sort(residuals.dead[failed])])
    ends = np.concatenate([np.sort(residuals.alive[failed]), [np.inf]])
    waits = np.interp(ends, knots, expected) - np.interp(starts, knots, expected)
    longest = waits.argmax()
    count = residuals.failures + (knots[-1] > starts[-1])
    log_p = math.log(count) + (count - 1) * np.log1p(-np.clip(waits[longest] / expected[-1], 0, 1 - 1e-12))
    # With two degrees of freedom, the p-value is exp(-deviance / 2).
    return Stray(Deviance(-2 * log_p, 2), starts[longest], ends[longest], 0, waits[longest])
