"""Each larger model written again from SciPy's distributions, with probabilities and not with hazards."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import integrate, stats

import lifecast as lc


class Law(NamedTuple):
    """A distribution of which only this `fraction` of units ever fail."""

    of: object
    fraction: float = 1.0

    def cdf(self, t):
        return self.fraction * self.of.cdf(t)

    def sf(self, t):
        return 1 - self.fraction + self.fraction * self.of.sf(t)

    def pdf(self, t):
        return self.fraction * self.of.pdf(t)


class Case(NamedTuple):
    model: object
    parameters: dict
    laws: object
    """From the parameters in order and a condition, the `Law` of each mode. A model without modes has ""."""
    conditions: tuple = ({},)

    def at(self, condition, values=None):
        return self.laws(*(self.parameters.values() if values is None else values), **condition)

    def bound(self):
        """The family and its theta, bound to data as in a fit."""
        family = self.model.bind(self.simulated(lc.TypeI(200, 100.0), 0))
        assert family.parameters == tuple(self.parameters)
        return family, [np.float64(family.stored(name, x)) for name, x in self.parameters.items()]

    def simulated(self, scheme, seed):
        at = list(self.conditions)
        data = lc.simulate(scheme, family=self.model, parameters=self.parameters, at=at, seed=seed)
        return data if isinstance(data, lc.LifeData) else scheme.observe(data).data


def survival(laws, t):
    return np.prod([law.sf(t) for law in laws.values()], axis=0)


def density(laws, mode, t):
    return laws[mode].pdf(t) * np.prod([law.sf(t) for other, law in laws.items() if other != mode], axis=0)


def incidence(laws, mode, start, end):
    """The chance that a new unit fails by this mode between two ages."""
    if len(laws) == 1:
        return laws[mode].sf(start) - laws[mode].sf(end)
    onsets = [law.of.support()[0] for law in laws.values()]
    edges = np.unique(np.clip([start, end, *onsets, 1, 100, 1e3], start, end))
    pieces = (
        integrate.tanhsinh(lambda t: density(laws, mode, t), a, b, rtol=1e-10) for a, b in pairwise(edges)
    )
    return sum(piece.integral for piece in pieces)


def log_likelihood(case, data, values):
    """Each value may be a column of many, unless modes failed unseen."""
    total = 0.0
    for condition in case.conditions:
        here = np.all([data.count > 0, *(data.covariates[k] == x for k, x in condition.items())], axis=0)
        laws, running, seen = case.at(condition, values), data.upper == np.inf, data.lower == data.upper
        total += np.log(survival(laws, data.lower[here & running])) @ data.count[here & running]
        for mode in laws:
            own = here & (data.mode == mode) & ~running
            total += np.log(density(laws, mode, data.lower[own & seen])) @ data.count[own & seen]
            for row in np.flatnonzero(own & ~seen):
                total += data.count[row] * np.log(incidence(laws, mode, data.lower[row], data.upper[row]))
    return total


def weibull(shape, scale, threshold=0.0, fraction=1.0):
    return Law(stats.weibull_min(shape, threshold, scale), fraction)


def lognormal(shape, scale, threshold=0.0, fraction=1.0):
    return Law(stats.lognorm(shape, threshold, scale), fraction)


def arrhenius(energy, temp_c):
    """Life relative to that at 80 degrees, with Boltzmann's constant in eV/K."""
    return np.exp(energy * 11604.518 * (1 / (temp_c + 273.15) - 1 / 353.15))


def heated(family):
    return lc.Regression(family, {"temp_c": "arrhenius"}, {"temp_c": 80})


HOT = ({"temp_c": 70}, {"temp_c": 95})
CASES = {
    "regression": Case(
        heated("lognormal"),
        {"shape": 0.7, "scale": 60.0, "temp_c": 0.6},
        lambda shape, scale, energy, temp_c: {"": lognormal(shape, scale * arrhenius(energy, temp_c))},
        HOT,
    ),
    "three_relations": Case(
        lc.Regression(
            "gamma", {"kv": "power", "wet": "linear", "lot": "factor"}, {"kv": 10, "wet": 0, "lot": "b"}
        ),
        {"shape": 2.5, "scale": 30.0, "kv": -1.5, "wet": -0.01, "lot[a]": 0.4},
        lambda shape, scale, power, slope, effect, kv, wet, lot: {
            "": Law(
                stats.gamma(
                    shape, 0, scale * (kv / 10) ** power * np.exp(slope * wet + effect * (lot == "a"))
                )
            )
        },
        tuple(
            {"kv": kv, "wet": wet, "lot": lot}
            for kv, wet, lot in [(10, 20, "a"), (20, 20, "a"), (10, 80, "b"), (15, 20, "b")]
        ),
    ),
    "modes": Case(
        lc.CompetingRisks("weibull"),
        {"surge.shape": 0.7, "surge.scale": 200.0, "wear.shape": 4.0, "wear.scale": 90.0},
        lambda a, s, b, t: {"surge": weibull(a, s), "wear": weibull(b, t)},
    ),
    "defective": Case(
        lc.Defective("weibull"),
        {"shape": 1.6, "scale": 30.0, "fraction": 0.3},
        lambda shape, scale, fraction: {"": weibull(shape, scale, fraction=fraction)},
    ),
    "threshold": Case(
        lc.Threshold("weibull"),
        {"shape": 2.2, "scale": 50.0, "threshold": 25.0},
        lambda *values: {"": weibull(*values)},
    ),
    "heated_mode": Case(
        lc.CompetingRisks({"surge": "exponential", "wear": heated("lognormal")}),
        {"surge.scale": 300.0, "wear.shape": 0.5, "wear.scale": 70.0, "wear.temp_c": 0.5},
        lambda mean, shape, scale, energy, temp_c: {
            "surge": weibull(1, mean),
            "wear": lognormal(shape, scale * arrhenius(energy, temp_c)),
        },
        HOT,
    ),
    "defects_and_wear": Case(
        lc.CompetingRisks({"flaw": lc.Defective("lognormal"), "wear": lc.Threshold("weibull")}),
        {"flaw.shape": 0.8, "flaw.scale": 6.0, "flaw.fraction": 0.2}
        | {"wear.shape": 2.0, "wear.scale": 50.0, "wear.threshold": 35.0},
        lambda shape, scale, p, *wear: {"flaw": lognormal(shape, scale, fraction=p), "wear": weibull(*wear)},
    ),
    "all_wrappers": Case(
        lc.Defective(lc.Threshold(heated("weibull"))),
        {"shape": 2.0, "scale": 25.0, "temp_c": 0.4, "threshold": 8.0, "fraction": 0.6},
        lambda shape, scale, energy, threshold, p, temp_c: {
            "": weibull(shape, scale * arrhenius(energy, temp_c), threshold, p)
        },
        HOT,
    ),
}
