"""Is another common family far more probable?

Between families of the form log life = mu + sigma Z, the default priors give a true Bayes factor. Laplace's
method estimates it, and quadrature decides close cases. Any other family has no such factor, and takes
O'Hagan's (1995) fractional one, in which two failures' worth of the likelihood stands in for the prior.
"""

import math
from typing import NamedTuple

import numpy as np

from lifecast.data.life_data import oldest_age
from lifecast.errors import InputError
from lifecast.fitting.fit_check.best_fit import BestFit
from lifecast.fitting.fit_check.verdict import ODDS, Deviance
from lifecast.inference.reference import reference_posterior
from lifecast.models.families.base import Family
from lifecast.models.families.catalogue import find_family

COMMON = ("weibull", "lognormal", "loglogistic")
_TRAINING = 2  # failures
_QUARTILES = np.array([0.25, 0.75])


class Rival(NamedTuple):
    fit: BestFit
    log_odds: float
    is_slight: bool
    """It would forecast much the same."""


def can_be_ranked(own: BestFit) -> bool:
    data = own.likelihood.data
    return data.failures > _TRAINING and not data.count[data.upper == 0].any()


def best_rival(own: BestFit, tried: list[Family]) -> Rival | None:
    """The most probable common family not yet tried, if it is at least `ODDS` times as probable."""
    if not can_be_ranked(own):
        return None
    others = [family for family in map(find_family, COMMON) if family not in tried]
    fits = [fit for family in others if np.isfinite((fit := _fitted_like(own, family)).peak.height)]
    if not fits:
        return None
    if _is_location_scale(own.family):
        best = max(fits, key=lambda fit: fit.peak.log_mass)
        log_odds = _bayes_factor(own, best)
    else:
        best = max(fits, key=lambda fit: fit.peak.height)
        log_odds = _fractional_odds(own, best)
    return Rival(best, log_odds, _is_slight(own, best)) if log_odds >= math.log(ODDS) else None


def _is_location_scale(family: Family) -> bool:
    return family.name in (*COMMON, "pareto", "inverse_weibull")


def _fitted_like(own: BestFit, family: Family) -> BestFit:
    """Start from the member that agrees with our own fit at the quartiles of the failures."""
    hazards = own.residuals.hazards_by(_QUARTILES)
    early, late = own.family.log_time_at(hazards, own.theta)
    narrow, wide = (np.diff(family.log_time_at(hazards, [log_shape, 0.0]))[0] for log_shape in (0.0, 1.0))
    log_shape = np.log((late - early) / narrow) / np.log(wide / narrow)
    start = np.array([log_shape, early - family.log_time_at(hazards, [log_shape, 0.0])[0]])
    spread = np.array([0.8, (late - early) / 1.5]) / math.sqrt(own.residuals.failures)
    return BestFit.of(own.likelihood, family, start, spread)


def _bayes_factor(own: BestFit, rival: BestFit) -> float:
    """Its logarithm. Quadrature costs more than the fit, so it is kept for close cases."""
    laplace = rival.peak.log_mass - own.peak.log_mass
    if abs(laplace - math.log(ODDS)) > 0.15 + 4 / own.residuals.failures:
        return laplace
    try:
        ours, theirs = (reference_posterior(fit.likelihood).log_integral for fit in (own, rival))
    except InputError:
        return _fractional_odds(own, rival)
    return theirs - ours


def _fractional_odds(own: BestFit, rival: BestFit) -> float:
    share = _TRAINING / own.residuals.failures
    extra = len(rival.theta) - len(own.theta)
    # A rival gets no credit for having fewer parameters: that ours has one to spare is no misfit.
    return (1 - share) * (rival.peak.height - own.peak.height) + max(extra, 0) * math.log(share) / 2


def _is_slight(own: BestFit, rival: BestFit) -> bool:
    """Where few units have failed, families that agree on the record may still part soon after it."""
    data = own.likelihood.data
    if not Deviance(2 * (rival.peak.height - own.peak.height), 0).is_slight(data.failures):
        return False
    ours, theirs = (-np.expm1(-fit.family.hazard_at(2 * oldest_age(data), fit.theta)) for fit in (own, rival))
    return bool(abs(theirs / ours - 1) < 0.1)
