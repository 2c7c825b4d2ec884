"""SciPy's version of each family: the independent source of most expected values."""

import numpy as np
from scipy import stats


class _Reciprocal:
    """The law of 1 / X."""

    def __init__(self, law):
        self.conditional = law

    def logsf(self, t):
        return self.conditional.logcdf(1 / t)

    def sf(self, t):
        return self.conditional.cdf(1 / t)

    def cdf(self, t):
        with np.errstate(divide="ignore"):
            return self.conditional.sf(1 / np.asarray(t, float))

    def logpdf(self, t):
        return self.conditional.logpdf(1 / t) - 2 * np.log(t)

    def ppf(self, q):
        return 1 / self.conditional.isf(q)

    def isf(self, q):
        return 1 / self.conditional.ppf(q)


SCIPY = {
    "pareto": lambda shape, scale: stats.pareto(shape, scale=scale),
    "lomax": lambda shape, scale: stats.lomax(shape, scale=scale),
    "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "lognormal": lambda shape, scale: stats.lognorm(shape, scale=scale),
    "loglogistic": lambda shape, scale: stats.fisk(shape, scale=scale),
    "exponential": lambda scale: stats.expon(scale=scale),
    "gamma": lambda shape, scale: stats.gamma(shape, scale=scale),
    "inverse_weibull": lambda shape, scale: stats.invweibull(shape, scale=scale),
    "burr12": lambda c, k: stats.burr12(c, k),
    "inverted_exponential": lambda scale: stats.invweibull(1, scale=scale),
    "generalized_inverted_exponential": lambda shape, scale: _Reciprocal(
        stats.exponweib(shape, 1, scale=1 / scale)
    ),
}


def scipy_log_likelihood(law, data):
    """The likelihood of LifeData, written with probabilities and not with hazards."""
    total = 0.0
    for lower, upper, count, entry in zip(data.lower, data.upper, data.count, data.entry, strict=True):
        survived = law.sf(max(lower, entry)) if max(lower, entry) else 1.0
        if lower == upper:
            term = law.logpdf(lower)
        else:
            term = np.log(survived - (law.sf(upper) if upper < np.inf else 0))
        total = total + count * (term - (law.logsf(entry) if entry else 0))
    return total
