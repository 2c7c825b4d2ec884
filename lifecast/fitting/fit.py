"""The two ways in: a whole analysis in one call, or the PyMC model alone."""

import warnings
from collections.abc import Iterable
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from lifecast.data.life_data import LifeData
from lifecast.data.schemes.base import Scheme
from lifecast.errors import LifecastWarning
from lifecast.fitting.conclusion import build_result
from lifecast.fitting.problem import Problem
from lifecast.fitting.result import Request, Result
from lifecast.inference.compat import silence_dependencies
from lifecast.inference.draws import Settings
from lifecast.inference.mcmc import metropolis, nuts
from lifecast.models.families.base import Family
from lifecast.models.prior_density import Prior
from lifecast.prediction.targets.base import Target
from lifecast.prediction.targets.choice import chosen_targets
from lifecast.support import validation
from lifecast.support.progress import is_interactive

_SAMPLERS = {"nuts": nuts, "metropolis": metropolis}


def fit_and_predict(
    data: ArrayLike | LifeData,
    scheme: Scheme | None = None,
    *,
    family: str | Family = "pareto",
    prior: Prior = None,
    predict: Target | Iterable[Target] | None = None,
    level: float = 0.95,
    method: Literal["nuts", "metropolis", "exact"] = "nuts",
    draws: int | None = None,
    tune: int | None = None,
    chains: int | None = None,
    seed: int | np.random.Generator | None = None,
    progress: bool | None = None,
) -> Result:
    """Fit a lifetime distribution to censored data, and predict the failures not yet seen.

    Args:
        data: The failure times that were seen, in any order, or a `LifeData`.
        scheme: How the test was censored. Times with no scheme are a complete sample.
        family: The name of the lifetime distribution.
        prior: A joint prior, or a dict that gives each parameter a prior or its known value.
            A parameter left out keeps the family's default.
        predict: One target or several. None asks for what the scheme left unseen.
        level: The probability that each interval holds.
        method: "nuts" or "metropolis" to sample, or "exact" for a closed form or quadrature.
        draws: Draws kept from each chain: by default 1,000 for NUTS and 6,000 for Metropolis.
        tune: Warm-up steps in each chain: by default 500 and 1,000.
        chains: The number of chains: by default 4.
        seed: Fixes the result. If None, the seed that was drawn is kept as `Result.seed`.
        progress: Whether to show progress. By default, only in a terminal or a notebook.

    Raises:
        InputError: Before any sampling, if the input cannot give a sound answer.

    Warns:
        LifecastWarning: If the check fails, or a limit is rough or beyond floating point.

    >>> import lifecast as lc
    >>> times = [10.425, 10.757, 10.946, 11.433, 11.663, 11.945, 14.712, 15.279, 16.121]
    >>> scheme = lc.DoublyCensored(n=20, first=3, last=11)
    >>> result = lc.fit_and_predict(times, scheme, predict=lc.SameSample(rank=15), method="exact")
    >>> result.predictions.iloc[0].round(2).tolist()
    [23.08, 17.66, 52.46, 16.6, 42.96]
    """
    shown = is_interactive() if progress is None else progress
    result = fit(data, scheme, family, prior, predict, level, method, seed, (draws, tune, chains), shown)
    for message in result.warnings:
        warnings.warn(message, LifecastWarning, stacklevel=2)
    return result


def fit(
    data: ArrayLike | LifeData,
    scheme: Scheme | None,
    family: str | Family,
    prior: Prior,
    predict: Target | Iterable[Target] | None,
    level: float,
    method: str,
    seed: int | np.random.Generator | None,
    run: tuple[int | None, int | None, int | None] = (None, None, None),
    progress: bool = False,
) -> Result:
    """`fit_and_predict`, with its warnings left on the result."""
    sampler = _SAMPLERS.get(validation.choice(method, [*_SAMPLERS, "exact"], "method"))
    settings = _settings((sampler or nuts).DEFAULTS, *run)
    level, seed = validation.level(level), validation.seed(seed)
    problem = Problem.of(data, scheme, family, prior)
    targets = chosen_targets(predict, problem.observation)
    if sampler is None or not problem.log_posterior.free:
        return build_result(problem, Request(targets, level, "exact", seed, None), None)
    reference = problem.reference
    posterior = sampler.sample(
        reference.log_posterior, reference.transform(), settings, np.random.default_rng(seed), progress
    )
    return build_result(problem, Request(targets, level, method, seed, settings), posterior)


def build_model(
    data: ArrayLike | LifeData,
    scheme: Scheme | None = None,
    *,
    family: str | Family = "pareto",
    prior: Prior = None,
) -> Any:
    """The `pymc.Model` that `fit_and_predict` samples, to sample or extend yourself.

    `model["shape"]` and `model["scale"]` are the parameters. They are functions of the free variables
    `z_shape` and `z_scale`, in which the posterior is close to standard normal and has no edge. The prior
    and each kind of row in the likelihood are a `pymc.Potential`.
    """
    problem = Problem.of(data, scheme, family, prior)
    transform = problem.reference.transform()
    with silence_dependencies():
        from lifecast.models.pymc_model import pymc_model

        return pymc_model(problem.log_posterior, transform)  # every row, none compressed


def _settings(defaults: Settings, draws: int | None, tune: int | None, chains: int | None) -> Settings:
    return Settings(
        draws=defaults.draws if draws is None else validation.whole(draws, "draws"),
        tune=defaults.tune if tune is None else validation.whole(tune, "tune", minimum=0),
        chains=defaults.chains if chains is None else validation.whole(chains, "chains"),
    )
