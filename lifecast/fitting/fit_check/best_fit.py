"""A family at its best: fitted to the data alone, so that no fault of the prior is laid on it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lifecast.fitting.fit_check.peaks import Peak, climb
from lifecast.fitting.fit_check.residuals import Residuals
from lifecast.inference.reference import Reference
from lifecast.models.families.base import Family
from lifecast.models.log_posterior import LogPosterior
from lifecast.models.prior_density import independent_priors
from lifecast.numerics.backend import Array

# A faint normal prior about the start keeps a fit to one or two failures from running away.
_FAINT, _FAINT_FOR_SCALE = 2.0, 30.0
_RESTARTS = 3  # each moves that prior to the peak, lest a poor start hold the fit back


@dataclass(frozen=True, eq=False)
class BestFit:
    likelihood: LogPosterior
    """Its prior is flat, and no parameter is known."""
    peak: Peak

    @classmethod
    def of(cls, rows_from: LogPosterior, family: Family, start: Array, spread: Array) -> "BestFit":
        likelihood = replace(rows_from, family=family, prior=independent_priors({}, family))
        faint = np.array(
            [_FAINT_FOR_SCALE if name.endswith("scale") else _FAINT for name in family.parameters]
        )

        def density(points: Array) -> Array:
            return likelihood.log_density(*points) - 0.5 / faint**2 @ (points - start[:, None]) ** 2

        for _ in range(_RESTARTS if likelihood.data.failures > 2 else 1):
            peak = climb(density, start, spread, bounds_of(likelihood))
            if np.abs((peak.point - start) / faint).max() < 0.25:
                break
            start, spread = peak.point, np.fmin(peak.spread, 1)
        return cls(likelihood, peak)

    @property
    def family(self) -> Family:
        return self.likelihood.family

    @property
    def theta(self) -> list[float]:
        return self.peak.point.tolist()

    @cached_property
    def residuals(self) -> Residuals:
        return Residuals.of(self.likelihood.data, self.family, self.theta)


def bounds_of(log_posterior: LogPosterior) -> Array:
    return np.array([log_posterior.upper_bounds[name] for name in log_posterior.free])


def centre_and_spread(reference: Reference) -> tuple[Array, Array]:
    """A point near the posterior's mode and its rough widths, for every parameter, known or not."""
    log_posterior, probes = reference.log_posterior, np.array(reference.probes())
    free = [name in log_posterior.free for name in log_posterior.family.parameters]
    best = np.argmax(log_posterior.log_density(*probes[free]))
    spread = np.fmin(probes.std(axis=1) / 3, 1)  # the rim of a long ridge may be absurdly far
    return probes[:, best], np.where(spread > 1e-12, spread, 0.1 / np.sqrt(log_posterior.data.failures + 1))
