"""A user's problem, read and checked, and one family's fit to it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from lifecast.data.observation import Observation
from lifecast.data.schemes.base import Scheme
from lifecast.data.schemes.observe import observe
from lifecast.inference.diagnostics import Mixing
from lifecast.inference.draws import Draws
from lifecast.inference.posterior import Posterior
from lifecast.inference.reference import Reference, reference_posterior
from lifecast.models.families.base import Family
from lifecast.models.families.catalogue import find_family
from lifecast.models.log_posterior import LogPosterior
from lifecast.models.prior_density import Prior, resolve_prior
from lifecast.prediction.conditional.base import Conditional
from lifecast.prediction.predictive.base import Component
from lifecast.prediction.targets.base import Target


@dataclass(frozen=True, eq=False)
class Problem:
    scheme: Scheme | None
    prior: Prior
    observation: Observation
    log_posterior: LogPosterior

    @classmethod
    def of(cls, data: Any, scheme: Scheme | None, family: str | Family, prior: Prior) -> "Problem":
        found = find_family(family)
        density, observation = resolve_prior(prior, found), observe(data, scheme)
        kept = dict(prior) if isinstance(prior, dict) else prior
        return cls(scheme, kept, observation, LogPosterior.of(observation.data, found, density))

    @cached_property
    def reference(self) -> Reference:
        return reference_posterior(self.log_posterior)

    def conditional(self, target: Target) -> Conditional:
        return target.conditional(self.observation, self.reference.log_posterior, self.reference.probes())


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
