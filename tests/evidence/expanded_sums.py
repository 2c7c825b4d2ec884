"""Pareto's predictive survival function as the papers' signed sums, in 150-digit arithmetic.

It shares no code with lifecast. The likelihood is a sum of terms k shape^D scale^(m shape) exp(-shape W).
"""

import mpmath
from mpmath import log, mpf


def survival(data, prior, at_risk, start, t):
    """P(Y > t), where Y is the last failure with these numbers at risk, among units of age `start`."""
    with mpmath.workdps(150):
        rows = list(zip(data.lower.tolist(), data.upper.tolist(), data.count.tolist(), strict=True))
        wall = mpf(min(prior.scale_max, data.upper.min()))
        power = prior.shape + sum(count for lower, upper, count in rows if lower == upper)
        base = prior.rate + (prior.weight * log(prior.scale_max) if prior.weight else 0)
        terms = [
            (k, m + mpf(prior.weight), w + base - (m + mpf(prior.weight)) * log(wall))
            for k, m, w in _expand(rows)
        ]
        rates = [mpf(rate) for rate in at_risk]
        mixture = [(mpmath.fprod(g / (g - r) for g in rates if g != r), r) for r in rates]
        pairs = [(k * c, n, a, g) for k, n, a in terms for c, g in mixture]
        total, v = sum(k / n * a**-power for k, n, a in terms), log(mpf(t) / (start or wall))
        if start:
            return float(sum(k / n * (a + g * v) ** -power for k, n, a, g in pairs) / total)
        if v >= 0:
            return float(sum(k / (n + g) * (a + g * v) ** -power for k, n, a, g in pairs) / total)
        return float(1 - sum(k * g / (n * (n + g)) * (a - n * v) ** -power for k, n, a, g in pairs) / total)


def _expand(rows):
    terms = [(mpf(1), 0, mpf(0))]
    for lower, upper, count in rows:
        if upper in (lower, mpmath.inf):
            factor = [(1, count, count * log(lower))]
        else:
            units, level = (1, log(lower)) if lower else (0, 0)
            factor = [
                (
                    (-1) ** g * mpmath.binomial(count, g),
                    (count - g) * units + g,
                    (count - g) * level + g * log(upper),
                )
                for g in range(count + 1)
            ]
        terms = [(k * k2, m + m2, w + w2) for k, m, w in terms for k2, m2, w2 in factor]
    return terms
