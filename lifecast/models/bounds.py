"""Coordinates for the free parameters that have no edge, in which to search and to sample.

Far below its upper bound a coordinate is theta itself. Near it, it is the log-odds of parameter / bound.
A slope that its prior keeps above 0 is first replaced by its logarithm.
"""

from typing import NamedTuple

import numpy as np

from lifecast.models.log_posterior import LogPosterior
from lifecast.numerics.backend import NUMPY, Array, Ops, Tensor, ignore_float_errors

NO_BOUND = 1e100  # finite, so that gradients through it are 0 and not NaN


class Bounds(NamedTuple):
    """Each field, like the last axis of a point, is indexed by free parameter."""

    upper: Tensor
    is_logged: Tensor

    @classmethod
    def of(cls, log_posterior: LogPosterior) -> "Bounds":
        is_logged = np.array([name in log_posterior.prior.positive_slopes for name in log_posterior.free])
        upper = np.array([log_posterior.upper_bounds[name] for name in log_posterior.free])
        upper[is_logged] = np.log(upper[is_logged])
        return cls(np.minimum(upper, NO_BOUND), is_logged.astype(float))

    def theta(self, xp: Ops, points: Tensor) -> tuple[Tensor, Tensor]:
        """The free parameters' theta at these coordinates, and the logarithm of each one's slope."""
        if xp is NUMPY and (self.upper == NO_BOUND).all() and not self.is_logged.any():
            return points, np.zeros_like(points)
        apart = xp.minimum(abs(points - self.upper), 300.0)  # exp is slow where it underflows
        below = xp.minimum(points, self.upper) - xp.log1p(xp.exp(-apart))
        logged = self.is_logged * below
        return xp.where(self.is_logged > 0, xp.exp(logged), below), below - points + logged

    def coordinates(self, theta: Array, margin: float = 0.05) -> Array:
        """The inverse of `theta`. A value that is out of bounds, or within the margin, is moved inside."""
        with ignore_float_errors():
            below = np.where(self.is_logged > 0, np.log(np.where(theta != 0, abs(theta), margin)), theta)
            below = np.minimum(below, self.upper - margin)
            return below - NUMPY.log1mexp(below - self.upper)
