"""Simulated studies for the fit check. Lives are drawn by NumPy's own generators, not by lifecast's."""

from math import inf

import numpy as np

import lifecast as lc
from lifecast.fitting.fit_check.check import check_model
from lifecast.models.families.catalogue import find_family
from lifecast.models.log_posterior import LogPosterior
from lifecast.models.prior_density import resolve_prior

LIVES = {
    "weibull": lambda rng, n: 100 * rng.weibull(2, n),
    "lognormal": lambda rng, n: rng.lognormal(np.log(80), 0.6, n),
    "loglogistic": lambda rng, n: np.exp(rng.logistic(np.log(80), 0.35, n)),
    "pareto": lambda rng, n: 60 * (1 + rng.pareto(2.5, n)),
    "exponential": lambda rng, n: rng.exponential(110, n),
    "lomax": lambda rng, n: 300 * rng.pareto(3, n),
}


def two_humps(rng, n):
    return np.where(np.arange(n) % 2, 100, 400) * rng.lognormal(0, 0.12, n)


def complete(lives, rng, **more):
    return lc.LifeData.from_times(lives, **more)


def stopped(lives, rng, at=80.0, **more):
    return lc.LifeData.from_times(np.minimum(lives, at), lives <= at, **more)


def stopped_at_a_rank(lives, rng):
    return stopped(lives, rng, np.sort(lives)[len(lives) // 2 - 1])


def with_a_gap(lives, rng):
    lower, upper, first, last = np.sort(lives), np.sort(lives), len(lives) // 3, len(lives) // 2
    lower[first:last], upper[first:last] = lower[first - 1], upper[last]
    return lc.LifeData(lower, upper)


def fleet(lives, rng, **more):
    return stopped(lives, rng, rng.uniform(0, 120, len(lives)), **more)


def young_fleet(lives, rng):
    return stopped(lives, rng, np.ceil(rng.uniform(0, 6, len(lives))) * 3)


def entered_late(lives, rng):
    entry = rng.uniform(-30, 90, len(lives)).clip(0)
    lives, entry = lives[lives > entry], entry[lives > entry]
    return stopped(lives, rng, entry + 60, entry=entry)


def inspected(lives, rng, **more):
    looks = np.array([0, 40, 65, 80, 100, 125, 150, inf])
    after = np.searchsorted(looks, lives.clip(max=200))
    return lc.LifeData(looks[after - 1], looks[after], **more)


def looked_at_once(lives, rng, **more):
    looks = rng.choice(np.arange(30.0, 160, 15), len(lives))
    return lc.LifeData(np.where(lives < looks, 0, looks), np.where(lives < looks, looks, inf), **more)


def rounded(lives, rng):
    return lc.LifeData.from_times(np.round(lives / 5).clip(1) * 5)


def plain(family, watch, units, truth=None):
    """Each design takes a generator, and gives the data, the model and the prior."""
    return lambda rng: (watch((truth or LIVES[family])(rng, units), rng), family, None)


def with_prior(units, wrong_by=1.0):
    """The truth is drawn from the prior, unless that is then moved."""

    def design(rng):
        shape, scale = rng.gamma(8, 1 / 4), rng.lognormal(np.log(100), 0.3)
        prior = {"shape": lc.Gamma(8, 4), "scale": lc.LogNormal(100 * wrong_by, 0.3)}
        return fleet(scale * rng.weibull(shape, units), rng), "weibull", prior

    return design


def with_known_shape(units, shape=2.0):
    return lambda rng: (stopped(LIVES["weibull"](rng, units), rng), "weibull", {"shape": shape})


def with_columns(units, ratio=1.0):
    """Two pooled columns. One vendor's lives are `ratio` times the other's."""

    def design(rng):
        pooled = {"vendor": rng.choice(["a", "b"], units), "load": rng.random(units)}
        lives = LIVES["weibull"](rng, units) * np.where(pooled["vendor"] == "a", 1, ratio)
        return stopped(lives, rng, 120.0, pooled=pooled), "weibull", None

    return design


def accelerated(family, units, watch=stopped, stray=1.0, power=1.0):
    """A power law over four voltages. At the highest, lives may stray from it or have another spread."""

    def design(rng):
        volts, lives = np.resize([10.0, 14, 20, 28], units), LIVES[family](rng, units)
        lives = np.where(volts == 28, stray * 80 * (lives / 80) ** power, lives) * (12 / volts)
        data = watch(lives, rng, covariates={"volts": volts})
        return data, lc.Regression(family, {"volts": "power"}), None

    return design


def two_modes(units, watch=fleet, wear=lambda rng, n: 90 * rng.weibull(4, n)):
    def design(rng):
        surges, worn = rng.exponential(250, units), wear(rng, units)
        data = watch(np.minimum(surges, worn), rng)
        mode = np.where(np.isinf(data.upper), "", np.where(surges < worn, "surge", "wear"))
        return data.take(slice(None), mode=mode), lc.CompetingRisks("weibull"), None

    return design


def defective(units, model):
    def design(rng):
        lives = np.where(rng.random(units) < 0.1, 30 * rng.weibull(1.2, units), inf)
        return stopped(lives, rng), model, None

    return design


def delayed(units):
    return lambda rng: (complete(50 + LIVES["weibull"](rng, units), rng), lc.Threshold("weibull"), None)


def verdict(data, model, prior=None):
    """The check alone, started from the family's rough guesses so that no posterior need be found."""
    family = find_family(model).bind(data)
    log_posterior = LogPosterior.of(data, family, resolve_prior(prior, family))
    guesses = dict(zip(family.parameters, family.guesses(data), strict=True))
    free = [np.minimum(guesses[name], log_posterior.upper_bounds[name] - 0.05) for name in log_posterior.free]
    return check_model(log_posterior, np.broadcast_arrays(*log_posterior.complete(*free)), [family])


def verdicts(design, runs):
    rng = np.random.default_rng(11)
    return [verdict(*design(rng)) for _ in range(runs)]
