"""A user's problem, read, checked and surveyed: what every method starts from."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lifecast.inference.posterior import Posterior
from lifecast.inference.quadrature import PointMass, Quadrature
from lifecast.models.families.base import Family
from lifecast.models.families.catalogue import find_family
from lifecast.models.model import Model
from lifecast.models.observation import Observation
from lifecast.models.prior_density import Prior, resolve_prior
from lifecast.models.schemes.base import Scheme
from lifecast.models.schemes.inspections import Inspections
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

    @property
    def record(self) -> NDArray[Any] | None:
        """What the scheme was given: failure times, or counts at inspections. None for `LifeData`."""
        scheme, unseen, data = self.scheme, self.observation.unseen, self.observation.data
        if scheme is None and unseen is None:
            return None
        if isinstance(scheme, Inspections):
            found = dict(zip(data.upper.tolist(), data.count.tolist(), strict=True))
            return np.array([found.get(time, 0) for time in scheme.times], np.int64)
        # Failures missed between two tied times look like seen ones, but their rows come last.
        seen = data.lower[data.lower == data.upper]
        return seen[: len(seen) - sum(group.start == group.end for group in (unseen or {}).values())]
