"""Leave-one-out cross-validation by ArviZ's smoothed importance sampling, a unit at a time."""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy import special

from lifecast.inference.compat import silence_dependencies
from lifecast.inference.posterior import Posterior
from lifecast.models.likelihood import pointwise_log_likelihood
from lifecast.models.log_posterior import LogPosterior
from lifecast.numerics.backend import Array

_DRAWS, _FEWEST_DRAWS, _MOST_TERMS = 4000, 400, 2e6  # 400 draws fix the total score to about 0.05
_ROWS_AT_ONCE = 500
_STEADY = 0.1  # weights whose logarithms vary less than this need no smoothing


class Score(NamedTuple):
    elpd_loo: float
    loo_se: float
    pareto_k: float


def leave_one_out(log_posterior: LogPosterior, posterior: Posterior, rng: np.random.Generator) -> Score:
    """A row with a count is that many observations: leaving out any one of them gives the same score."""
    data = log_posterior.data
    theta = posterior.sample(int(np.clip(_MOST_TERMS / len(data), _FEWEST_DRAWS, _DRAWS)), rng)
    scores: list[Array] = []
    worst, counts = 0.0, data.count[data.count > 0]
    for rows in np.array_split(np.flatnonzero(data.count), math.ceil(len(counts) / _ROWS_AT_ONCE)):
        block = data.take(rows)
        terms = pointwise_log_likelihood(log_posterior.family, block, theta)
        scores.append(math.log(len(terms)) - special.logsumexp(-terms, axis=0))
        for row in np.flatnonzero(terms.std(axis=0) > _STEADY):
            with suppress(ValueError):  # the largest weights are all equal, so there is no tail to smooth
                scores[-1][row], shape = _smoothed(terms[:, row])
                worst = max(worst, shape if math.isfinite(shape) else 0)
    each = np.concatenate(scores)
    total = float(counts @ each)
    return Score(total, math.sqrt(counts @ (each - total / data.units) ** 2), float(worst))


def _smoothed(terms: Array) -> tuple[float, float]:
    """One observation's score and Pareto k, from independent draws of its log-likelihood."""
    with silence_dependencies():
        from arviz_stats.base import array_stats  # a third of the time that importing all ArviZ takes

        score, shape, _ = array_stats.loo(terms[None])
    return float(score), float(shape)
