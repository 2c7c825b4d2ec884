"""Does the prior, or a known value, contradict the data?

The test asks how much the likelihood and the prior, each at its own peak, must give up to meet at the
posterior's. Where both are normal that is Box's (1980) check against the prior predictive distribution.
"""

import math
from typing import NamedTuple

import numpy as np

from lifecast.errors import Phrase
from lifecast.fitting.fit_check.best_fit import BestFit, Start
from lifecast.fitting.fit_check.peaks import climb
from lifecast.fitting.fit_check.verdict import (
    FALSE_ALARMS,
    REMARK,
    Deviance,
    Finding,
    note,
    p_words,
    roughly,
    warning,
)
from lifecast.models.likelihood import log_likelihood
from lifecast.models.log_posterior import LogPosterior
from lifecast.models.prior_density import log_prior, resolve_prior
from lifecast.numerics.backend import NUMPY, Array

_OTHER_UNITS = math.log(10)
_UNMOVED = 0.5  # the log-likelihood lost in one standard error
_GENTLE = 2.5  # a slope of the log prior. A uniform one's is 1, however far its limit lies from the data


class _Claim(NamedTuple):
    """What was stated of one parameter, in theta."""

    name: str
    centre: float
    spread: float


def stated_names(log_posterior: LogPosterior) -> list[str]:
    """The parameters with a known value, or a proper prior that is not the family's default."""
    prior = log_posterior.prior
    if not prior.is_stated:
        return []
    default = resolve_prior(None, log_posterior.family)
    return [
        name
        for name, kernel in prior.kernels.items()
        if name in prior.known
        or (
            (kernel != default.kernels[name] or prior.coupling != default.coupling)
            and (kernel.upper < math.inf or prior.marginals[name](np.zeros(1)) is not None)
        )
    ]


def prior_findings(
    log_posterior: LogPosterior, stated: list[str], own: BestFit, near: Start
) -> list[Finding]:
    """`near` places the posterior roughly."""
    names = own.family.parameters
    met = _posterior_mode(log_posterior, near)
    prior_loss, claims = _prior_loss(
        log_posterior, own, met, [name for name in stated if name in log_posterior.free]
    )
    claims += [_Claim(name, value, 0.0) for name, value in log_posterior.known_theta.items()]
    data_loss = own.peak.height - float(log_likelihood(own.family, own.sample.rows, list(met)))
    deviance, failures = Deviance(2 * (data_loss + prior_loss), len(stated)), own.sample.failures
    if deviance.p_value >= REMARK:
        return []

    def distance(claim: _Claim) -> float:
        index = names.index(claim.name)
        return abs(own.peak.point[index] - claim.centre) / math.hypot(own.peak.spread[index], claim.spread)

    claim = max(claims, key=distance)
    value = roughly(own.family.reported(claim.name, claim.centre))
    if claim.name in log_posterior.prior.known:
        subject = f"The known {claim.name} of {value}"
    else:
        subject = f"The prior, with {claim.name} {'near' if claim.spread else 'at most'} {value},"
    evidence = f"{_what_data_say(own, claim)} ({p_words(deviance.p_value)})"
    is_clear = deviance.p_value < FALSE_ALARMS["prior"]
    if deviance.is_slight(failures) and Deviance(2 * prior_loss, len(stated)).p_value > 0.01:
        slight = note(f"{subject} is slightly out for these data: {evidence}. That is too little to matter.")
        return [slight] * is_clear
    index = names.index(claim.name)
    apart = abs(own.peak.point[index] - claim.centre)
    if data_loss < _UNMOVED and prior_loss < _GENTLE * apart / own.sample.units(own.family)[index]:
        vague = note(
            f"{subject} is far from the data: {evidence}. But it is too vague to move the answer much."
        )
        return [vague] * is_clear
    if not is_clear:
        return [note(f"{subject} sits badly with the data: {evidence}. Chance could do that, but check it.")]
    return [
        warning(
            f"{subject} contradicts the data: {evidence}. ",
            "Check that it is in the same units as the ages. "
            * bool(claim.name.endswith("scale") and apart > _OTHER_UNITS),
            "Correct ",
            Phrase("the prior", "--prior"),
            ", give it a wider range, or leave it out.",
        )
    ]


def _what_data_say(own: BestFit, claim: _Claim) -> str:
    index = own.family.parameters.index(claim.name)
    found, unit = own.peak.point[index], own.sample.units(own.family)[index]
    if not own.sample.failures:
        return "too many units have lasted with no failure"
    if own.peak.spread[index] < 1.5 * unit:
        return f"alone they put it near {roughly(own.family.reported(claim.name, found), 2)}"
    return f"they call for a {'larger' if found > claim.centre else 'smaller'} one"


def _bounds(log_posterior: LogPosterior) -> Array:
    return np.array(list(log_posterior.upper_bounds.values()))


def _posterior_mode(log_posterior: LogPosterior, near: Start) -> Array:
    free = [name in log_posterior.free for name in log_posterior.family.parameters]
    if not any(free):
        return near.point
    point, spread, bounds = (values[free] for values in (*near, _bounds(log_posterior)))
    peak = climb(lambda x: log_posterior.log_density(*x), point, spread, bounds)
    return np.array(log_posterior.complete(*peak.point))


def _prior_loss(
    log_posterior: LogPosterior, own: BestFit, met: Array, names: list[str]
) -> tuple[float, list[_Claim]]:
    """How far the prior has fallen from its peak at `met`, along these parameters."""
    prior, family = log_posterior.prior, log_posterior.family
    tops = {
        name: float(family.stored(name, min(prior.kernels[name].upper, family.ceilings.get(name, math.inf))))
        for name in names
    }
    # A mere upper bound has no peak, and costs the prior nothing.
    bounded = [name for name in names if prior.marginals[name](np.zeros(1)) is None]
    claims = [_Claim(name, tops[name], 0.0) for name in bounded]
    shaped = [name for name in names if name not in bounded]
    if not shaped:
        return 0.0, claims
    moved = [family.parameters.index(name) for name in shaped]

    def density(points: Array) -> Array:
        theta = np.repeat(met[:, None], points.shape[1], axis=1)
        theta[moved] = points
        return np.fmax(log_prior(NUMPY, prior.constants, list(theta)), -np.inf)

    units = own.sample.units(family)[moved]
    peak = climb(density, met[moved], 0.3 * units, np.array([tops[x] for x in shaped]))
    claims += map(_Claim, shaped, peak.point, peak.spread)
    return max(peak.height - float(density(met[moved, None])[0]), 0.0), claims
