"""Random-walk Metropolis-Hastings on the PyMC model's log-probability.

As in the Lomax paper, every free parameter moves at once, by one multivariate normal step. Warm-up
learns the step's covariance from the chain and its size from the acceptance rate (Haario, Saksman
and Tamminen, 2001). Both are then frozen, so the kept draws come from a true Markov chain.

A walk in d dimensions needs about d times the steps, so above two it takes d of them for each draw.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from lifecast.inference.compat import silence_dependencies
from lifecast.inference.draws import Draws, Settings
from lifecast.inference.mcmc import fallback
from lifecast.models.log_posterior import LogPosterior
from lifecast.models.model_data import Transform
from lifecast.numerics.backend import Array
from lifecast.support.progress import stage

DEFAULTS = Settings(draws=6000, tune=1000, chains=4)
ATTEMPTS: tuple[dict[str, float]] = ({},)  # it has no more careful way to run
_BEST_ACCEPTANCE = (0.44, 0.35, 0.32, 0.28, 0.25)  # by dimension (Gelman, Roberts and Gilks, 1996)
_WINDOW = 100
_STRETCH = 2000  # steps between two looks at the progress display and at Ctrl-C

Walk = Callable[[Array, Array, int], tuple[Array, Array, Any]]
"""From each chain's start, the step's Cholesky factor and a number of steps: the points, their
log-probabilities, and whether each step was accepted. All are indexed first by chain and step."""


def sample(
    log_posterior: LogPosterior,
    transform: Transform,
    settings: Settings,
    rng: np.random.Generator,
    progress: bool,
) -> Draws:
    def compiled() -> Any:
        with stage("Loading the sampler", progress), silence_dependencies():
            from lifecast.inference.mcmc.random_walk import random_walk

        return random_walk(log_posterior, transform, progress)

    walk_from = fallback.first_that_works(compiled, lambda: fallback.random_walk(log_posterior, transform))
    position = rng.uniform(-2, 2, (settings.chains, len(log_posterior.free)))
    thinning = len(log_posterior.free) if len(log_posterior.free) > 2 else 1
    label = f"Sampling {settings.chains} chains by Metropolis-Hastings"
    with stage(label, progress, settings.tune + settings.draws) as advance:

        def walk(start: Array, factor: Array, steps: int) -> tuple[Array, Array, Any]:
            moves = rng.standard_normal((len(start), steps * thinning, len(factor))) @ factor.T
            points, heights, accepted = walk_from(start, moves, rng.standard_exponential(moves.shape[:2]))
            advance(steps)
            kept = slice(thinning - 1, None, thinning)
            return points[:, kept], heights[:, kept], accepted[:, kept]

        position, factor = _warm_up(walk, position, settings.tune)
        stretches = []
        for done in range(0, settings.draws, _STRETCH):
            stretches.append(walk(position, factor, min(_STRETCH, settings.draws - done)))
            position = stretches[-1][0][:, -1]
    points, heights, accepted = (np.concatenate(parts, axis=1) for parts in zip(*stretches, strict=True))
    return Draws.from_coordinates(
        log_posterior, transform, points.transpose(2, 0, 1), {"lp": heights, "accepted": accepted}
    )


def _warm_up(walk: Walk, position: Array, steps: int) -> tuple[Array, Array]:
    """Where the chains end up, and the Cholesky factor of the step's covariance."""
    dimensions = position.shape[1]
    covariance, size = np.eye(dimensions), 2.38 / math.sqrt(dimensions)
    history: list[Array] = []
    for done in range(0, steps, _WINDOW):
        points, _, accepted = walk(
            position, size * np.linalg.cholesky(covariance), min(_WINDOW, steps - done)
        )
        position = points[:, -1]
        history.append(points.reshape(-1, dimensions))
        size *= math.exp(2 * (accepted.mean() - _BEST_ACCEPTANCE[:dimensions][-1]) / math.sqrt(len(history)))
        recent = np.vstack(history[len(history) // 2 :])
        # Shrunk towards the identity, which keeps it positive definite when few steps were accepted.
        trust = len(recent) / (len(recent) + 50)
        covariance = trust * np.cov(recent.T, bias=True) + (1 - trust) * np.eye(dimensions)
    return position, size * np.linalg.cholesky(covariance)
