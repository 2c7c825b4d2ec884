"""Does the prior, or a known value, contradict the data?

The test asks how much the likelihood and the prior, each at its own peak, must give up to meet at the
posterior's. Where both are normal that is Box's (1980) check against the prior predictive distribution.
"""

import math
from typing import NamedTuple

import numpy as np

from lifecast.errors import Option
from lifecast.fitting.fit_check.best_fit import BestFit, bounds_of
from lifecast.fitting.fit_check.peaks import Peak, climb
from lifecast.fitting.fit_check.verdict import (
    FALSE_ALARMS,
    Deviance,
    Finding,
    note,
    p_words,
    roughly,
    warning,
)
from lifecast.models.log_posterior import LogPosterior
from lifecast.models.prior_density import log_prior, resolve_prior
from lifecast.numerics.backend import NUMPY, Array

_OTHER_UNITS = math.log(10)


class _Claim(NamedTuple):
    """What was stated of one parameter, in theta."""

    name: str
    centre: float
    spread: float


def stated_names(log_posterior: LogPosterior) -> list[str]:
    """The parameters with a known value, or a proper prior that is not the family's default."""
    prior, default = log_posterior.prior, resolve_prior(None, log_posterior.family)
    return [
        name
        for name, kernel in prior.kernels.items()
        if name in prior.known
        or (
            (kernel != default.kernels[name] or prior.coupling != default.coupling)
            and (kernel.upper < math.inf or prior.marginals[name](np.zeros(1)) is not None)
        )
    ]


def prior_findings(log_posterior: LogPosterior, own: BestFit, start: Array, spread: Array) -> list[Finding]:
    """`start` and `spread` place the posterior roughly, for every parameter."""
    stated = stated_names(log_posterior)
    if not stated:
        return []
    names = log_posterior.family.parameters
    met = _posterior_mode(log_posterior, start, spread)
    prior_loss, claims = _prior_loss(
        log_posterior, met, [name for name in stated if name in log_posterior.free]
    )
    claims += [_Claim(name, value, 0.0) for name, value in log_posterior.known_theta.items()]
    data_loss = own.peak.height - float(own.likelihood.log_density(*met))
    deviance = Deviance(2 * (data_loss + prior_loss), len(stated))
    if deviance.p_value >= FALSE_ALARMS["prior"]:
        return []

    def distance(claim: _Claim) -> float:
        index = names.index(claim.name)
        return abs(own.peak.point[index] - claim.centre) / math.hypot(own.peak.spread[index], claim.spread)

    claim = max(claims, key=distance)
    index, known = names.index(claim.name), claim.name in log_posterior.prior.known
    found, stated_value = own.peak.point[index], roughly(np.exp(claim.centre))
    subject = (
        f"The known {claim.name} of {stated_value}"
        if known
        else f"The prior, with {claim.name} near {stated_value},"
    )
    if own.residuals.failures and own.peak.spread[index] < 1.5:
        verdict = f"alone they put it near {roughly(np.exp(found), 2)}"
    else:
        verdict = f"they call for a {'larger' if found > claim.centre else 'smaller'} one"
    if not own.residuals.failures:
        verdict = "far too many units have lasted with no failure"
    evidence = f"{verdict} ({p_words(deviance.p_value)})"
    if deviance.is_slight(own.residuals.failures) and Deviance(2 * prior_loss, len(stated)).p_value > 0.01:
        return [note(f"{subject} is slightly out for these data: {evidence}. That is too little to matter.")]
    units = claim.name.endswith("scale") and abs(found - claim.centre) > _OTHER_UNITS
    return [
        warning(
            f"{subject} contradicts the data: {evidence}. ",
            "Check that it is in the same units as the ages. " * bool(units),
            "Correct ",
            Option("prior"),
            ", give it a wider range, or leave it out.",
        )
    ]


def _posterior_mode(log_posterior: LogPosterior, start: Array, spread: Array) -> Array:
    free = [name in log_posterior.free for name in log_posterior.family.parameters]
    if not any(free):
        return start
    peak = climb(lambda x: log_posterior.log_density(*x), start[free], spread[free], bounds_of(log_posterior))
    return np.array(log_posterior.complete(*peak.point))


def _prior_loss(log_posterior: LogPosterior, met: Array, names: list[str]) -> tuple[float, list[_Claim]]:
    """How far the prior has fallen from its peak at `met`, along these parameters."""
    prior = log_posterior.prior
    parameters = log_posterior.family.parameters
    # A mere upper bound has no peak, and costs the prior nothing.
    bounds = [name for name in names if prior.marginals[name](np.zeros(1)) is None]
    claims = [_Claim(name, math.log(prior.kernels[name].upper), 0.0) for name in bounds]
    moved = [parameters.index(name) for name in names if name not in bounds]
    if not moved:
        return 0.0, claims

    def density(points: Array) -> Array:
        theta = np.repeat(met[:, None], points.shape[1], axis=1)
        theta[moved] = points
        return np.fmax(log_prior(NUMPY, prior.constants, list(theta)), -np.inf)

    upper_bounds = np.log([prior.kernels[parameters[index]].upper for index in moved])
    peak: Peak = climb(density, met[moved], np.full(len(moved), 0.3), upper_bounds)
    claims += [_Claim(parameters[i], *at) for i, *at in zip(moved, peak.point, peak.spread, strict=True)]
    return max(peak.height - float(density(met[moved, None])[0]), 0.0), claims
