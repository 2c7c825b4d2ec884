"""Leave-one-out cross-validation by ArviZ's smoothed importance sampling, a unit at a time."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from lifecast.inference.compat import smoothed_loo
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
        if (unsteady := terms.std(axis=0) > _STEADY).any():
            scores[-1][unsteady], shapes = smoothed_loo(terms[:, unsteady])
            worst = max(worst, shapes[np.isfinite(shapes)].max(initial=0))
    each = np.concatenate(scores)
    total = float(counts @ each)
    return Score(total, math.sqrt(counts @ (each - total / data.units) ** 2), float(worst))
