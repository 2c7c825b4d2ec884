"""Random-walk Metropolis-Hastings on the PyMC model's log-probability.

As in the Lomax paper, every free parameter moves at once, by one multivariate normal step. Warm-up
learns the step's covariance from the chain and its size from the acceptance rate (Haario, Saksman
and Tamminen, 2001). Both are then frozen, so the kept draws come from a true Markov chain.
"""

import math
import threading
from collections.abc import Callable
from typing import Any

import numpy as np

from lifecast.inference.draws import Draws, Settings
from lifecast.inference.stack import compile_once, hushed
from lifecast.models.ops import Array
from lifecast.models.survey import Survey
from lifecast.progress import stage

DEFAULTS = Settings(draws=6000, tune=1000, chains=4)
_BEST_ACCEPTANCE = {1: 0.44, 2: 0.35}  # for a normal target (Gelman, Roberts and Gilks, 1996)
_WINDOW = 100
_LOCK = threading.Lock()  # a compiled PyTensor function keeps its inputs between calls

LogProbability = Callable[[Array], Array]
"""Takes a point for each chain, indexed by coordinate and chain."""


def sample(survey: Survey, settings: Settings, rng: np.random.Generator, progress: bool) -> Draws:
    with stage("Loading PyMC", progress), hushed():
        from lifecast.models.pymc_model import model_data, pymc_model, structure_of

    function, inputs = compile_once(
        ("metropolis", structure_of(survey)), lambda: _compile(pymc_model(survey)), progress
    )
    start = rng.uniform(-2, 2, (len(survey.model.free), settings.chains))
    label, steps = f"Sampling {settings.chains} chains by Metropolis-Hastings", settings.tune + settings.draws
    with _LOCK, stage(label, progress, steps) as advance:
        for name, values in model_data(survey).items():
            inputs[name].set_value(values)
        start, factor = _warm_up(function, start, settings.tune, rng, advance)
        points, heights, accepted = _walk(function, start, factor, settings.draws, rng, advance)
    return Draws.from_coordinates(
        survey, points.transpose(1, 2, 0), {"lp": heights.T, "accepted": accepted.T}
    )


def _compile(model: Any) -> tuple[LogProbability, dict[str, Any]]:
    import pytensor
    import pytensor.tensor as pt
    from pytensor.graph import vectorize_graph

    points = pt.dmatrix("points")
    across_chains = {variable: points[i] for i, variable in enumerate(model.value_vars)}
    function = pytensor.function([points], vectorize_graph(model.logp(), across_chains), mode="NUMBA")
    function.trust_input = True
    function(np.zeros((len(across_chains), 1)))  # Numba compiles on the first call
    return function, {variable.name: variable for variable in model.data_vars}


def _warm_up(
    log_probability: LogProbability,
    position: Array,
    steps: int,
    rng: np.random.Generator,
    advance: Callable[[int], object],
) -> tuple[Array, Array]:
    """Where the chains end up, and the Cholesky factor of the step's covariance."""
    dimensions = len(position)
    covariance, size = np.eye(dimensions), 2.38 / math.sqrt(dimensions)
    history: list[Array] = []
    for done in range(0, steps, _WINDOW):
        factor = size * np.linalg.cholesky(covariance)
        points, _, accepted = _walk(
            log_probability, position, factor, min(_WINDOW, steps - done), rng, advance
        )
        position = points[-1].copy()
        history.append(np.hstack(list(points)))
        size *= math.exp(2 * (accepted.mean() - _BEST_ACCEPTANCE[dimensions]) / math.sqrt(len(history)))
        recent = np.hstack(history[len(history) // 2 :])
        # Shrunk towards the identity, which keeps it positive definite when few steps were accepted.
        trust = recent.shape[1] / (recent.shape[1] + 50)
        covariance = trust * np.cov(recent, bias=True) + (1 - trust) * np.eye(dimensions)
    return position, size * np.linalg.cholesky(covariance)


def _walk(
    log_probability: LogProbability,
    position: Array,
    factor: Array,
    steps: int,
    rng: np.random.Generator,
    advance: Callable[[int], object],
) -> tuple[Array, Array, Any]:
    """Each step's points, their log-probabilities, and whether the step was accepted."""
    moves = factor @ rng.standard_normal((steps, *position.shape))
    allowances = rng.standard_exponential((steps, position.shape[1]))
    points, heights = np.empty_like(moves), np.empty_like(allowances)
    accepted = np.empty(allowances.shape, bool)
    position, height = position.copy(), np.nan_to_num(log_probability(position), nan=-np.inf)
    for step in range(steps):
        proposal = position + moves[step]
        proposed = log_probability(proposal)
        accepted[step] = accept = proposed + allowances[step] > height
        np.copyto(position, proposal, where=accept)
        np.copyto(height, proposed, where=accept)
        points[step], heights[step] = position, height
        if (step + 1) % _WINDOW == 0:
            advance(_WINDOW)
    return points, heights, accepted
