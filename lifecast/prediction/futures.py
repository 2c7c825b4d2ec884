"""One possible future for each point of the posterior, and the value that every target takes in it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lifecast.data.observation import Observation
from lifecast.models.log_posterior import LogPosterior
from lifecast.numerics.backend import Array, Theta, ignore_float_errors
from lifecast.prediction.events.base import Source
from lifecast.prediction.targets.base import Target


def draw_futures(
    targets: Sequence[Target],
    observation: Observation,
    log_posterior: LogPosterior,
    theta: Theta,
    rng: np.random.Generator,
    probes: Theta,
) -> Array:
    """The values, by point and target. Targets that are about the same units agree with each other.

    A target with no `event` shares only the parameters with the rest. So does a count with replacement when
    tens of millions of replacements would have to be followed.
    """
    questions: dict[Source, dict[Target, Any]] = {}
    for target in targets:
        if event := target.event(observation):
            questions.setdefault(event.source, {})[target] = event.question
    values: dict[Target, Array | None] = {}
    for source, asked in questions.items():
        with ignore_float_errors():
            answers = source.draw(list(asked.values()), observation, log_posterior.family, theta, rng)
        values.update(zip(asked, answers, strict=True))
    for target in targets:
        if values.get(target) is None:
            values[target] = target.conditional(observation, log_posterior, probes).draw(theta, rng)
    return np.array([values[target] for target in targets], float).T
