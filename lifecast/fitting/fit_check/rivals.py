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
from lifecast.fitting.fit_check.best_fit import BestFit, Start
from lifecast.fitting.fit_check.verdict import ODDS, Deviance
from lifecast.inference.reference import reference_posterior
from lifecast.models.families.base import Family
from lifecast.models.families.catalogue import find_family
from lifecast.models.log_posterior import LogPosterior
from lifecast.models.prior_density import independent_priors
from lifecast.numerics.backend import Array

COMMON = ("weibull", "lognormal", "loglogistic")
_TRAINING = 2  # failures
_MARGIN = math.log(2)
_QUARTILES = np.array([0.25, 0.75])
_TWO_SHAPES = np.array([[0.0], [1.0]])
_GLANCE = 1.0  # in log units: how rough a first look may be, and how near it must come to earn a second


class Rival(NamedTuple):
    fit: BestFit
    log_odds: float
    is_slight: bool
    """It would forecast much the same."""
    is_clear: bool
    """False for fractional odds that another choice of the fraction could bring below `ODDS`."""


def can_be_ranked(own: BestFit) -> bool:
    data = own.sample.data
    return own.sample.failures > _TRAINING + len(own.family.slopes) and not data.count[data.upper == 0].any()


def best_rival(own: BestFit, tried: list[Family]) -> Rival | None:
    """The same model over the most probable common family not yet tried, if that is `ODDS` times ours."""
    if not can_be_ranked(own):
        return None
    needed, known = math.log(ODDS * own.sample.tries), [family.name for family in tried]
    others = [other for name in COMMON if (other := own.family.over(find_family(name))).name not in known]
    quartiles = _quartiles(own)
    glances = [BestFit.of(own.sample, x, _start_like(own, x.bases[0], *quartiles), _GLANCE) for x in others]
    odds = {glance: _rough_odds(own, glance) for glance in glances if glance.exists}
    bar = max([needed - _doubt(own), *odds.values()]) - _GLANCE
    fits = [BestFit.of(own.sample, glance.family, glance.start) for glance in odds if odds[glance] > bar]
    if not (fits := [fit for fit in fits if fit.exists]):
        return None
    best = max(fits, key=lambda fit: _rough_odds(own, fit))
    log_odds = _rough_odds(own, best)
    if abs(log_odds - needed) < _doubt(own) and _has_bayes_factor(own, best) and not own.family.slopes:
        log_odds = _by_quadrature(own, best)
    is_clear = _has_bayes_factor(own, best) or log_odds >= needed + _MARGIN
    return Rival(best, log_odds, _is_slight(own, best), is_clear) if log_odds >= needed else None


def fitted_like(own: BestFit, plain: Family) -> BestFit:
    return BestFit.of(own.sample, own.family.over(plain), _start_like(own, plain, *_quartiles(own)))


def _quartiles(own: BestFit) -> tuple[Array, Array]:
    """At the quartiles of the failures, the cumulative hazard and log-age of the plain family within."""
    (plain,), hazards = own.family.bases, own.residuals.merged.hazards_by(_QUARTILES)
    if (total := own.family.total_hazard(own.theta)) < math.inf:
        hazards = -np.log1p(-np.expm1(-hazards) / np.expm1(-total))
    return hazards, plain.log_time_at(hazards, own.theta[: len(plain.parameters)])


def _start_like(own: BestFit, plain: Family, hazards: Array, log_ages: Array) -> Start:
    """The member of `plain` that agrees with ours at two ages, and then the model's other parameters."""
    early, late = log_ages.tolist()
    (low, high), (next_low, next_high) = plain.log_time_at(hazards, [_TWO_SHAPES, 0.0])
    power = np.log((next_high - next_low) / (high - low))
    sigma = (late - early) / (high - low)
    rest, root = slice(len(own.family.bases[0].parameters), None), math.sqrt(own.sample.failures)
    return Start(
        np.concatenate([[np.log(sigma) / power, early - sigma * low], own.peak.point[rest]]),
        np.concatenate([[0.8 / root, (late - early) / 1.5 / root], own.peak.spread[rest]]),
    )


def _has_bayes_factor(own: BestFit, rival: BestFit) -> bool:
    """A fraction or a threshold bends the posterior too much for Laplace's method."""
    family = own.family
    has_two = len(family.parameters) - len(family.slopes) == 2
    return has_two and family.default_measure == rival.family.default_measure


def _doubt(own: BestFit) -> float:
    """A bound on the error of Laplace's method."""
    return 0.15 + 4 / own.sample.failures


def _rough_odds(own: BestFit, rival: BestFit) -> float:
    if _has_bayes_factor(own, rival):
        return rival.peak.log_mass - own.peak.log_mass
    return _fractional_odds(own, rival)


def _by_quadrature(own: BestFit, rival: BestFit) -> float:
    """It costs as much as the fit, so it is kept for close cases."""
    data, rows = own.sample.data, own.sample.rows
    try:
        ours, theirs = (
            reference_posterior(LogPosterior(data, family, independent_priors({}, family), rows)).log_integral
            for family in (own.family, rival.family)
        )
    except InputError:
        return _fractional_odds(own, rival)
    return theirs - ours


def _fractional_odds(own: BestFit, rival: BestFit) -> float:
    share = _TRAINING / own.sample.failures
    extra = len(rival.theta) - len(own.theta)
    # A rival gets no credit for having fewer parameters: that ours has one to spare is no misfit.
    return (1 - share) * (rival.peak.height - own.peak.height) + max(extra, 0) * math.log(share) / 2


def _is_slight(own: BestFit, rival: BestFit) -> bool:
    deviance = Deviance(2 * (rival.peak.height - own.peak.height), 0)
    return deviance.is_slight(own.sample.failures) and agree_beyond(own, rival)


def agree_beyond(own: BestFit, other: BestFit) -> bool:
    """Where few units have failed, models that agree on the record may still part soon after it."""
    age = 2 * oldest_age(own.sample.data)
    ours, theirs = (-np.expm1(-fit.at_reference.hazard_at(age, fit.theta)) for fit in (own, other))
    return bool(abs(theirs / ours - 1) < 0.1)
