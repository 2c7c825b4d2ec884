"""How far each limit of a continuous distribution may lie from the true one, relative to its size.

Two things move a limit: the error of the curve, and a search that stopped in the wrong place. The second is
measured from the limits' definitions, on fresh evaluations, so that it shares nothing with the search.
"""

import math

import numpy as np

from lifecast.numerics.backend import Array, ignore_float_errors
from lifecast.numerics.inverse_cdf import UNRESOLVED, Curve
from lifecast.prediction.intervals import Limits

_STEP = 5e-6  # relative: half of what an HPD limit may be out by


def limit_errors(curve: Curve, support: tuple[float, float], limits: Limits) -> Array:
    """A limit beyond floating point has no error, and one that is not a number has an infinite one."""
    (low, high), given = support, np.array(limits)
    if np.isnan(given).any():
        return np.where(np.isnan(given), np.inf, 0)
    inside = (given > low) & (given < high)
    # Each HPD limit is evaluated a step to either side, since the density may jump there.
    scales = np.where(given[3:] > 0, given[3:], limits.et_lower)
    with ignore_float_errors():
        steps = np.fmin(_STEP * scales, (limits.hpd_upper - limits.hpd_lower) / 1000)
        times = np.concatenate([given[:3], given[3:] - steps, given[3:] + steps])
    within = (times > max(low, 1e-307)) & (times < high)
    values, errors = np.zeros((2, 3, len(times)))
    values[:2] = times >= high, times < high
    if within.any():
        values[:, within], errors[:, within] = curve(times[within])
    with ignore_float_errors():
        cdf, survival, density = _at_limits(values)
        cdf_error, survival_error, _ = _at_limits(errors)
        misses: Array = np.where(cdf < survival, cdf_error, survival_error) * inside
        # The density in a tail is known no better than the tail itself, and not at all in the thinnest.
        tails = np.minimum(cdf, survival)[3:]
        doubt = np.where(tails < UNRESOLVED, 1, np.minimum(5 * misses[3:] / tails, 1))
        # What an HPD interval holds is mended by moving both of its ends.
        misses[3:], density[3:] = misses[3:].sum(), density[3:].sum()
        found: Array = np.where(inside & (misses > 0), misses / density, 0)
        if inside[0]:
            found[0] += abs(cdf[0] - 0.5) / density[0]
        if inside[1:3].all():
            found[1:3] += abs(cdf[1] - survival[2]) / density[1:3].sum()
        if limits.hpd_upper < math.inf and steps.min() > 16 * math.ulp(limits.hpd_lower):
            slack = errors[2].copy()
            if inside[3:].all():
                slack[3:] += UNRESOLVED + values[2, 3:] * np.tile(doubt, 2)
            densities, slack = (np.where(within, x / times, 0)[3:].reshape(2, 2) for x in (values[2], slack))
            slide = _slide(densities, slack)
            found[3:] += slide * steps / scales if inside[3:].all() else ~inside[3:] * (slide > 1)
    return np.nan_to_num(found, nan=np.inf, posinf=np.inf)


def _at_limits(values: Array) -> Array:
    return np.hstack([values[:, :3], (values[:, 3:5] + values[:, 5:]) / 2])


def _slide(densities: Array, errors: Array) -> float:
    """In steps, how far an interval must slide for its ends to have equal density.

    Arrays are by side and end. The density is 0 beyond the support, so an end at an edge is within a step
    exactly when its density is the greater.
    """
    middles, reaches = densities.mean(axis=0), np.abs(densities[1] - densities[0]) / 2
    gap = abs(middles[0] - middles[1]) - errors.max(axis=0).sum()
    return float(gap / reaches.sum()) if gap > 0 else 0.0
