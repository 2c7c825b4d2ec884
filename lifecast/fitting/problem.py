"""A user's problem, read and checked, and one family's fit to it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from typing import Any

import numpy as np

from lifecast.data.observation import Observation
from lifecast.data.schemes.base import Scheme
from lifecast.data.schemes.observe import observe, scheme_of
from lifecast.inference.diagnostics import Mixing
from lifecast.inference.draws import Draws
from lifecast.inference.posterior import Posterior
from lifecast.inference.reference import Reference, reference_posterior
from lifecast.models.families.base import Family, Model
from lifecast.models.families.catalogue import find_family
from lifecast.models.log_posterior import LogPosterior
from lifecast.models.prior_density import Prior, resolve_prior
from lifecast.models.replicated_records import Replication, replicate
from lifecast.numerics.backend import Array, Theta
from lifecast.prediction.conditional.base import Conditional
from lifecast.prediction.futures import draw_futures
from lifecast.prediction.predictive.base import Component, Predictive
from lifecast.prediction.targets.base import Target
from lifecast.prediction.targets.choice import checked_target

REFERENCE = "reference_condition"
"""The attribute of ArviZ's posterior that says, in JSON, which condition a regression's scale belongs to."""


@dataclass(frozen=True, eq=False)
class Problem:
    scheme: Scheme | None
    model: Model
    """The family or the model, as it was passed. `log_posterior` has it bound to the data."""
    prior: Prior
    observation: Observation
    log_posterior: LogPosterior
    outside_draws: Draws | None = None
    """Draws made elsewhere, which then stand in for the reference."""
    designed_out: tuple[str, ...] = ()
    """Failure modes that were fitted, but act in no prediction."""

    @classmethod
    def of(cls, data: Any, scheme: Scheme | None, family: str | Model, prior: Prior) -> "Problem":
        return cls.of_observed(observe(data, scheme), scheme, family, prior)

    @classmethod
    def of_observed(
        cls, observation: Observation, scheme: Scheme | None, model: str | Model, prior: Prior
    ) -> "Problem":
        family, kept = (
            find_family(model).bind(observation.data),
            dict(prior) if isinstance(prior, dict) else prior,
        )
        log_posterior = LogPosterior.of(observation.data, family, resolve_prior(prior, family))
        return cls(scheme, find_family(model), kept, observation, log_posterior)

    @cached_property
    def predicting_family(self) -> Family:
        return reduce(lambda family, mode: family.without(mode), self.designed_out, self.log_posterior.family)

    def without(self, mode: str) -> "Problem":
        changed = replace(self, designed_out=(*self.designed_out, mode))
        vars(changed)["reference"] = self.reference  # the posterior is the same, and dear to find
        return changed

    @cached_property
    def reference(self) -> Reference:
        return reference_posterior(self.log_posterior)

    def conditional(self, target: Target) -> Conditional:
        return target.conditional(self.observation, *self._located)

    @property
    def _located(self) -> tuple[LogPosterior, Theta]:
        """The log-posterior to predict with, and some points at which it lives."""
        if self.outside_draws:
            return self.log_posterior, [values[::8] for values in self.outside_draws.typical()]
        log_posterior = self.reference.log_posterior
        if self.designed_out:
            log_posterior = log_posterior.acting_as(self.predicting_family)
        return log_posterior, self.reference.probes()

    def futures(self, targets: Sequence[Target], theta: Theta, rng: np.random.Generator) -> Array:
        """One possible future for each point: the targets' values in it, by point and target."""
        log_posterior, probes = self._located
        return draw_futures(targets, self.observation, log_posterior, theta, rng, probes)

    def replicate(self, theta: Theta, rng: np.random.Generator) -> Replication:
        """The record as it might have been at each point, under the same censoring."""
        scheme = scheme_of(self.observation, self.scheme)
        return replicate(self.observation.data, scheme, self.log_posterior.family, theta, rng)


@dataclass(frozen=True, eq=False)
class Fit:
    """One family, fitted."""

    problem: Problem
    draws: Draws | None = None
    """None if the posterior is exact."""
    mixing: Mapping[str, Mixing] = field(default_factory=dict)
    weight: float = 1.0

    @property
    def family(self) -> Family:
        return self.problem.log_posterior.family

    @property
    def posterior(self) -> Posterior:
        return self.draws or self.problem.reference

    def component(self, target: Target) -> Component[Any]:
        return Component(self.weight, self.problem.conditional(target), self.posterior)


def predictive_of(fits: Sequence[Fit], target: object) -> Predictive[Any]:
    checked = checked_target(target, fits[0].problem.observation)
    return checked.distribution([fit.component(checked) for fit in fits])
