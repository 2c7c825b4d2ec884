"""A user's problem, read, checked and surveyed: what every method starts from."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from lifecast.inference.posterior import Posterior
from lifecast.inference.quadrature import PointMass, Quadrature
from lifecast.models.families import find_family
from lifecast.models.families.base import Family
from lifecast.models.model import Model
from lifecast.models.observation import Observation
from lifecast.models.prior_density import Prior, resolve_prior
from lifecast.models.schemes import observe
from lifecast.models.schemes.base import Scheme
from lifecast.models.survey import Survey, survey


@dataclass(frozen=True, eq=False)
class Analysis:
    scheme: Scheme | None
    prior: Prior
    observation: Observation
    model: Model

    @classmethod
    def of(cls, data: Any, scheme: Scheme | None, family: str | Family, prior: Prior) -> "Analysis":
        found = find_family(family)
        density, observation = resolve_prior(prior, found), observe(data, scheme)
        kept = dict(prior) if isinstance(prior, dict) else prior
        return cls(scheme, kept, observation, Model.of(observation.data, found, density))

    @cached_property
    def survey(self) -> Survey:
        return survey(self.model)

    @cached_property
    def quadrature(self) -> Quadrature:
        return Quadrature(self.survey)

    @property
    def exact_posterior(self) -> Posterior:
        return self.quadrature if self.model.free else PointMass(self.model.complete())
