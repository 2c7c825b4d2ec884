"""Random ordinary problems, judged on a dense grid by a likelihood written with SciPy's distributions."""

from math import inf

import numpy as np
import pytest
from scipy import stats

import lifecast as lc
from tests.examples import exact

STANDARD = {"weibull": stats.gumbel_l, "lognormal": stats.norm, "loglogistic": stats.logistic}
RECORDS = ["fleet", "late entry", "inspections", "mixed"]


def record_of(kind, rng):
    """Simulated Weibull units, with enough failures that the grid below holds the posterior."""
    lives = 100 * rng.weibull(rng.uniform(1, 4), rng.integers(24, 40))
    ages, entry = rng.uniform(80, 200, len(lives)).round(-1), np.zeros(len(lives))
    lower, upper = np.minimum(lives, ages), np.where(lives < ages, lives, inf)
    if kind in ("inspections", "mixed"):
        unseen = (lives < ages) & (rng.random(len(lives)) < (0.5 if kind == "mixed" else 1))
        lower[unseen], upper[unseen] = lives[unseen] // 20 * 20, lives[unseen] // 20 * 20 + 20
    if kind in ("late entry", "mixed"):
        entry = np.where((lower > 40) & (rng.random(len(lives)) < 0.5), 40.0, 0)
    return lc.LifeData(lower, upper, entry=entry)


def dense_grid(law, data):
    """Log life is mu + sigma Z, and the prior is flat in mu and log sigma."""
    sigma = np.exp(np.linspace(-3.2, 2.2, 110))[:, None]
    mu = np.log(100) + (sigma + 0.3) * np.linspace(-3, 3, 301)
    heights = np.log(sigma + 0.3) + 0 * mu
    with np.errstate(all="ignore"):
        for row, count in zip(np.log([data.lower, data.upper, data.entry]).T, data.count, strict=True):
            lower, upper, entry = ((age - mu) / sigma for age in row)
            if row[0] == row[1]:
                term = law.logpdf(lower) - np.log(sigma)
            else:
                term = law.logsf(lower) + np.log1p(-np.exp(law.logsf(upper) - law.logsf(lower)))
            heights += count * (term - law.logsf(entry))
    weights = np.nan_to_num(np.exp(heights - np.nanmax(heights)))
    assert max(weights[[0, -1]].max(), weights[:, [0, -1]].max()) < 1e-6
    return mu, sigma, weights / weights.sum()


@pytest.mark.parametrize(
    "seed", [*range(12), *(pytest.param(n, marks=pytest.mark.long) for n in range(12, 72))]
)
def test_limits_hold_what_they_claim(seed):
    rng, family = np.random.default_rng(seed), list(STANDARD)[seed % 3]
    data, law = record_of(RECORDS[seed % 4], rng), STANDARD[family]
    size, level = int(rng.integers(1, 15)), rng.choice([0.8, 0.95, 0.99])
    rank = int(rng.integers(1, size + 1))
    result = exact(data, family=family, predict=lc.FutureSample(size, rank), level=level)
    limits = result.predictions.iloc[0].to_numpy()
    mu, sigma, weights = dense_grid(law, data)
    with np.errstate(all="ignore"):
        z, order = (np.log(limits)[:, None, None] - mu) / sigma, stats.beta(rank, size - rank + 1)
        cdf = (order.cdf(law.cdf(z)) * weights).sum(axis=(1, 2))
        pdf = (np.exp(order.logpdf(law.cdf(z))) * law.pdf(z) / sigma * weights).sum(axis=(1, 2)) / limits
    assert result.check.passed
    held = [*cdf[:3], cdf[4] - cdf[3]]
    assert held == pytest.approx([0.5, (1 - level) / 2, (1 + level) / 2, level], abs=1e-6)
    assert limits[3] == 0 or pdf[3] == pytest.approx(pdf[4], rel=1e-4)
