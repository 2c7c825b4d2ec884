"""What was asked for, checked."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from lifecast.data.observation import Observation
from lifecast.errors import InputError, Option
from lifecast.inference.draws import Settings
from lifecast.inference.mcmc import metropolis, nuts
from lifecast.prediction.targets.base import Target
from lifecast.prediction.targets.choice import chosen_targets
from lifecast.support import validation

SAMPLERS = {"nuts": nuts, "metropolis": metropolis}
METHODS = (*SAMPLERS, "exact")
MOST_DRAWS = 10_000_000
"""In all the chains together, warm-up included."""
MOST_CHAINS = 256


class Request(NamedTuple):
    targets: tuple[Target, ...]
    level: float
    method: str
    seed: int
    settings: Settings | None = None
    """None if the method is exact."""
    bound: str | None = None
    """The side of a one-sided bound, if one is wanted."""
    checks_fit: bool = True
    """False leaves `fit_check` until it is read, and out of the warnings."""

    @classmethod
    def of(
        cls,
        observation: Observation,
        predict: Target | Iterable[Target] | None,
        level: float,
        method: str,
        seed: int | np.random.Generator | None,
        *,
        draws: int | None = None,
        tune: int | None = None,
        chains: int | None = None,
        bound: str | None = None,
    ) -> "Request":
        sampler = SAMPLERS.get(validation.choice(method, METHODS, "method"))
        settings = _settings((sampler or nuts).DEFAULTS, draws, tune, chains)
        return cls(
            chosen_targets(predict, observation),
            validation.level(level),
            method,
            validation.seed(seed),
            settings if sampler else None,
            bound if bound is None else validation.choice(bound, ["lower", "upper"], "bound"),
        )


def _settings(defaults: Settings, draws: int | None, tune: int | None, chains: int | None) -> Settings:
    settings = Settings(
        draws=defaults.draws if draws is None else validation.whole(draws, "draws", maximum=MOST_DRAWS),
        tune=defaults.tune if tune is None else validation.whole(tune, "tune", minimum=0, maximum=MOST_DRAWS),
        chains=defaults.chains if chains is None else validation.whole(chains, "chains", maximum=MOST_CHAINS),
    )
    if (steps := (settings.draws + settings.tune) * settings.chains) > MOST_DRAWS:
        raise InputError(
            f"{settings.chains} chains of {settings.draws:,} draws and {settings.tune:,} of warm-up make "
            f"{steps:,} steps, past the limit of {MOST_DRAWS:,}.",
            "Ask for fewer, or for more digits use ",
            Option("method", "exact"),
            ".",
        )
    return settings
