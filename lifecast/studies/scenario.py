"""One cell of a study, checked, and the grid of cells that a call describes."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from lifecast.data.observation import Observation
from lifecast.data.schemes.base import Scheme
from lifecast.data.schemes.observe import checked
from lifecast.data.schemes.runs import Runs
from lifecast.errors import InputError
from lifecast.models.families.base import Family
from lifecast.models.families.catalogue import find_family
from lifecast.models.parameters import all_stated_values
from lifecast.models.prior_density import Prior, PriorDensity, resolve_prior
from lifecast.numerics.backend import Theta, ignore_float_errors
from lifecast.prediction.targets.base import Target
from lifecast.prediction.targets.choice import chosen_targets
from lifecast.support import validation

_PILOT_TESTS = 101
_MOST_LIFETIMES = 2_000_000  # simulated at once


@dataclass(frozen=True)
class Scenario:
    scheme: Scheme
    family: Family
    parameters: Mapping[str, float]
    prior: Prior
    level: float
    method: str
    estimates: bool
    targets: tuple[Target, ...] = ()

    @cached_property
    def density(self) -> PriorDensity:
        return resolve_prior(self.prior, self.family)

    @property
    def free(self) -> list[str]:
        return [name for name in self.family.parameters if name not in self.density.known]

    @property
    def labels(self) -> dict[str, Any]:
        return {
            "scheme": repr(self.scheme),
            "family": self.family.name,
            **self.parameters,
            "prior": self.density.description,
            "level": self.level,
        }

    @property
    def chunk_size(self) -> int:
        """It depends on nothing but the scenario, so that a seed gives the same figures on any workers."""
        lone = len(self.free) - self.family.starts_at_scale < 2
        most = 20 if self.method != "exact" else 1000 if lone else 125
        return int(np.clip(_MOST_LIFETIMES // self.scheme.units, 1, most))

    @property
    def theta(self) -> Theta:
        return list(np.log(list(self.parameters.values())))

    def run(self, tests: int, rng: np.random.Generator) -> Runs:
        hazards = rng.standard_exponential((tests, self.scheme.units))
        with ignore_float_errors():
            lifetimes = np.exp(self.family.log_time_at(hazards, self.theta))
        return self.scheme.follow(lifetimes)

    def observe(self, runs: Runs, test: int) -> Observation:
        return self.scheme.observe(self.scheme.record_of(runs, test))


def grid(predict: Any, method: str, estimates: bool, **axes: Any) -> list[Scenario]:
    """Every combination of the axes: scheme, family, parameters, prior and level. Each may be a list."""
    validation.choice(method, ["exact", "nuts", "metropolis"], "method")
    values = {
        name: list(given) if isinstance(given, list | tuple) else [given] for name, given in axes.items()
    }
    if empty := [name for name, listed in values.items() if not listed]:
        raise InputError(f"{empty[0]} is an empty list.", "Pass one value, or several.")
    if np.iterable(predict) and not isinstance(predict, str):
        predict = list(predict)
    scenarios = []
    for scheme, name, parameters, prior, level in itertools.product(*values.values()):
        family = find_family(name)
        truth = all_stated_values(parameters, family)
        resolve_prior(prior, family)
        cell = (checked(scheme), family, truth, prior, validation.level(level), method, bool(estimates))
        scenarios.append(Scenario(*cell, _targets(Scenario(*cell), predict)))
    return scenarios


def _targets(scenario: Scenario, predict: Any) -> tuple[Target, ...]:
    """The default targets are those of a typical test. A target that no pilot test has is an error."""
    runs = scenario.run(
        min(_PILOT_TESTS, max(_MOST_LIFETIMES // scenario.scheme.units, 1)), np.random.default_rng(0)
    )
    typical_first = np.argsort(np.abs(runs.seen - np.median(runs.seen)), kind="stable")

    def found(wanted: Any) -> tuple[Target, ...]:
        errors = []
        for test in typical_first:
            try:
                return chosen_targets(wanted, scenario.observe(runs, test))
            except InputError as error:
                errors.append(error)
        raise InputError(
            f"In every simulated test of {validation.show(scenario.scheme)}: {errors[0].cause}",
            errors[0].cure,
        )

    several = isinstance(predict, list) and predict
    return tuple(dict.fromkeys(t for one in (predict if several else [predict]) for t in found(one)))
