"""A user's problem, read, checked and surveyed: what every method starts from."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from lifecast.inference.posterior import Posterior
from lifecast.inference.quadrature import PointMass, Quadrature
from lifecast.models.families.base import Family
from lifecast.models.families.catalogue import find_family
from lifecast.models.model import Model
from lifecast.models.observation import Observation
from lifecast.models.prior_density import Prior, resolve_prior
from lifecast.models.schemes.base import Scheme
from lifecast.models.schemes.observe import observe
from lifecast.models.survey import Survey, survey
from lifecast.prediction.fleet_laws import Count
from lifecast.prediction.targets import Target
from lifecast.prediction.time_laws import TimeLaw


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

    def law(self, target: Target) -> TimeLaw | Count:
        return target._law(self.observation, self.survey)

    @cached_property
    def quadrature(self) -> Quadrature:
        return Quadrature(self.survey)

    @property
    def exact_posterior(self) -> Posterior:
        return self.quadrature if self.model.free else PointMass(self.model.complete())
