"""The two ways in: a whole analysis in one call, or the PyMC model alone."""

import warnings
from collections.abc import Iterable
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from lifecast.data.life_data import LifeData
from lifecast.data.observation import Observation
from lifecast.data.schemes.base import Scheme
from lifecast.data.schemes.observe import observe
from lifecast.errors import LifecastWarning
from lifecast.fitting import averaging
from lifecast.fitting.averaging import DEFAULT_FAMILY, Families, Priors
from lifecast.fitting.conclusion import build_result
from lifecast.fitting.problem import Fit, Problem
from lifecast.fitting.remarks import Remarks
from lifecast.fitting.request import SAMPLERS, Request
from lifecast.fitting.result import Result
from lifecast.inference.compat import silence_dependencies
from lifecast.inference.diagnostics import mixing_of, poor_mixing
from lifecast.models.families.base import Model
from lifecast.models.prior_density import Prior
from lifecast.prediction.targets.base import Target
from lifecast.support.progress import is_interactive, stage


def fit_and_predict(
    data: ArrayLike | LifeData,
    scheme: Scheme | None = None,
    *,
    family: Families = DEFAULT_FAMILY,
    prior: Priors = None,
    predict: Target | Iterable[Target] | None = None,
    level: float = 0.95,
    method: Literal["nuts", "metropolis", "exact"] = "nuts",
    draws: int | None = None,
    tune: int | None = None,
    chains: int | None = None,
    seed: int | np.random.Generator | None = None,
    progress: bool | None = None,
    bound: Literal["lower", "upper"] | None = None,
) -> Result:
    """Fit a lifetime distribution to censored data, and predict the failures not yet seen.

    Args:
        data: The failure times that were seen, in any order, or a `LifeData`.
        scheme: How the test was censored. Times with no scheme are a complete sample.
        family: The name of the lifetime distribution, or a model such as `Regression`. A list gives the
            Bayesian average over its families, and "auto" is weibull, lognormal and loglogistic.
        prior: A joint prior, or a dict that gives each parameter a prior or its known value.
            A parameter left out keeps the family's default. For a list, a dict may give each family its own.
        predict: One target or several. None asks for what the scheme left unseen.
        level: The probability that each interval holds.
        method: "nuts" or "metropolis" to sample, or "exact" for a closed form or quadrature.
        draws: Draws kept from each chain: by default 1,000 for NUTS and 6,000 for Metropolis.
        tune: Warm-up steps in each chain: by default 500 and 1,000.
        chains: The number of chains: by default 4.
        seed: Fixes the result. If None, the seed that was drawn is kept as `Result.seed`.
        progress: Whether to show progress. By default, only in a terminal or a notebook.
        bound: Adds a one-sided bound at the same level, as the column `lower_bound` or `upper_bound`.

    Raises:
        InputError: Before any sampling, if the input cannot give a sound answer.

    Warns:
        LifecastWarning: If the model does not suit the data, the computation fails its check, or a limit is
            rough or beyond floating point.

    >>> import lifecast as lc
    >>> times = [10.425, 10.757, 10.946, 11.433, 11.663, 11.945, 14.712, 15.279, 16.121]
    >>> scheme = lc.DoublyCensored(n=20, first=3, last=11)
    >>> result = lc.fit_and_predict(times, scheme, family="pareto", predict=lc.SameSample(15), method="exact")
    >>> result.predictions.iloc[0].round(2).tolist()
    [23.08, 17.66, 52.46, 16.6, 42.96]
    """
    observation = observe(data, scheme)
    request = Request.of(
        observation, predict, level, method, seed, draws=draws, tune=tune, chains=chains, bound=bound
    )
    result = fit(
        observation, scheme, family, prior, request, is_interactive() if progress is None else progress
    )
    for message in result.warnings:
        warnings.warn(message, LifecastWarning, stacklevel=2)
    return result


def fit(
    observation: Observation,
    scheme: Scheme | None,
    family: Families,
    prior: Priors,
    request: Request,
    progress: bool = False,
) -> Result:
    """`fit_and_predict`, with its warnings left on the result."""
    problems = averaging.problems_of(observation, scheme, family, prior)
    if not any(problem.log_posterior.free for problem in problems):
        request = request._replace(method="exact", settings=None)
    with stage("Finding the posterior", progress, delay=2):
        weights, rng = averaging.weights_of(problems), np.random.default_rng(request.seed)
        # Made now, so that whatever is refused is refused before any sampling.
        conditionals = [[problem.conditional(target) for target in request.targets] for problem in problems]
    fits = [
        _fit_one(problem, weight, request, rng, progress)
        for problem, weight in zip(problems, weights, strict=True)
    ]
    remarks = Remarks(
        averaging.cautions_on(problems, prior), [averaging.UNNAMED_NOTE] * (family is DEFAULT_FAMILY)
    )
    with stage("Finding the limits", progress, delay=2):
        return build_result(fits, conditionals, request, remarks)


def _fit_one(
    problem: Problem, weight: float, request: Request, rng: np.random.Generator, progress: bool
) -> Fit:
    if request.settings is None or not problem.log_posterior.free:
        return Fit(problem, weight=weight)
    reference, sampler = problem.reference, SAMPLERS[request.method]
    arguments = reference.log_posterior, reference.transform(), request.settings, rng, progress
    for care in sampler.ATTEMPTS:
        draws = sampler.sample(*arguments, **care)
        if not poor_mixing(draws, mixing := mixing_of(draws, problem.log_posterior)):
            break
    return Fit(problem, draws, mixing, weight)


def build_model(
    data: ArrayLike | LifeData,
    scheme: Scheme | None = None,
    *,
    family: str | Model = "pareto",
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
