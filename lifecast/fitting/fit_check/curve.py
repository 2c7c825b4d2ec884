"""Does the fitted curve follow the failures? Two kinds of test look for ages at which it does not.

One gives each of a few cells of age its own failure rate. The other finds the longest wait with no failure,
which is what shows two humps in a small sample.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from lifecast.fitting.fit_check.residuals import Rates, Residuals
from lifecast.fitting.fit_check.verdict import Deviance, strongest
from lifecast.numerics.backend import Array

_FEWEST_FOR_CELLS = 6
_COARSE, _FINEST = 4, 12


class Stray(NamedTuple):
    """The stretch of life, from one cumulative hazard to another, in which the fit is furthest out."""

    deviance: Deviance
    start: float
    end: float
    observed: float
    expected: float


def worst_stray(residuals: Residuals) -> Stray | None:
    """None if there are too few failures to test."""
    failures = residuals.failures
    if failures < 2 or not residuals.time_on_test[1][-1] > 0:
        return None
    strays = [_longest_wait(residuals)]
    if failures >= _FEWEST_FOR_CELLS:
        strays.append(_among_cells(residuals, np.arange(1, _COARSE) / _COARSE))
    if (cells := min(int(math.sqrt(failures)) + 1, _FINEST)) > _COARSE:
        # These are narrower at both ends, where families differ most.
        strays.append(_among_cells(residuals, np.sin(np.pi / 2 * np.arange(1, cells) / cells) ** 2))
    worst = strays[strongest([stray.deviance for stray in strays])]
    return worst._replace(deviance=worst.deviance._replace(tries=len(strays)))


def cuts_at(residuals: Residuals, shares: Array) -> Array:
    """Where these shares of the failures are expected, or the nearest place at which the data can tell."""
    cuts = residuals.hazards_by(shares)
    unseen = residuals.failed & (residuals.dead > residuals.alive)
    if unseen.any():
        starts, ends = np.sort(residuals.alive[unseen]), np.sort(residuals.dead[unseen])
        hidden = np.searchsorted(starts, cuts) > np.searchsorted(ends, cuts, "right")
        looks = np.unique(np.concatenate([residuals.alive, ends]))
        cuts = np.where(hidden, looks[np.searchsorted((looks[1:] + looks[:-1]) / 2, cuts)], cuts)
    return np.unique(cuts[(cuts > residuals.entered.min()) & (cuts <= residuals.alive.max())])


def _among_cells(residuals: Residuals, shares: Array) -> Stray:
    cuts = cuts_at(residuals, shares)
    rates = residuals.rates(cuts)
    first, last = _worst_run(rates)
    edges = np.concatenate([[0], cuts, [np.inf]])
    # The fit has matched the overall rate already, which leaves one degree of freedom for each cut.
    return Stray(
        Deviance(2 * rates.gain, len(cuts)),
        edges[first],
        edges[last],
        rates.observed[first:last].sum(),
        rates.expected[first:last].sum(),
    )


def _worst_run(rates: Rates) -> tuple[int, int]:
    """The slice of neighbouring cells whose count of failures is the least likely."""
    totals = np.zeros((2, len(rates.observed) + 1))
    totals[:, 1:] = np.cumsum([rates.observed, rates.expected], axis=1)
    observed, expected = (totals[:, None] - totals[:, :, None]).clip(1e-12)
    first, last = divmod(int(special.kl_div(observed, expected).argmax()), totals.shape[1])
    return first, last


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
