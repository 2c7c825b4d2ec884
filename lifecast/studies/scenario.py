"""One cell of a study, checked, and the grid of cells that a call describes."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from lifecast.data.observation import Observation
from lifecast.data.schemes.base import MOST_SIMULATED, Scheme
from lifecast.data.schemes.observe import checked, observe
from lifecast.data.schemes.runs import Runs
from lifecast.errors import InputError, Option
from lifecast.fitting.averaging import listed_families, problems_of
from lifecast.fitting.request import METHODS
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
_ONE_LATE_FAILURE = observe([1e30], None)  # data that no plain family or prior rules out


@dataclass(frozen=True)
class Scenario:
    scheme: Scheme
    family: Family
    parameters: Mapping[str, float]
    prior: Prior
    level: float
    method: str
    estimates: bool
    fitted: tuple[Any, ...] = ()
    """The families that are fitted, and averaged, if they are not the one that is simulated."""
    targets: tuple[Target, ...] = ()

    @cached_property
    def density(self) -> PriorDensity:
        return resolve_prior(None if self.fitted else self.prior, self.family)

    @property
    def free(self) -> list[str]:
        return [name for name in self.family.parameters if name not in self.density.known]

    @property
    def labels(self) -> dict[str, Any]:
        return {
            "scheme": repr(self.scheme),
            "family": self.family.name,
            **self.parameters,
            "fit": ", ".join(each.name for each in self.fitted or [self.family])
            if self.fitted
            else "the same",
            "prior": str(self.prior or "default") if self.fitted else self.density.description,
            "level": self.level,
        }

    @property
    def in_batches(self) -> bool:
        """Whether many tests can be solved at once."""
        return self.method == "exact" and not self.fitted and len(self.family.parameters) <= 2

    @property
    def chunk_size(self) -> int:
        """It depends on nothing but the scenario, so that a seed gives the same figures on any workers."""
        lone = len(self.free) - self.family.starts_at_scale < 2
        most = 20 if not self.in_batches else 1000 if lone else 125
        return int(np.clip(_MOST_LIFETIMES // self.scheme.units, 1, most))

    @property
    def theta(self) -> Theta:
        return [self.family.stored(name, value) for name, value in self.parameters.items()]

    def run(self, tests: int, rng: np.random.Generator) -> Runs:
        hazards = rng.standard_exponential((tests, self.scheme.units))
        with ignore_float_errors():
            lifetimes = np.exp(self.family.log_time_at(hazards, self.theta))
        return self.scheme.follow(lifetimes)

    def observe(self, runs: Runs, test: int) -> Observation:
        return self.scheme.observe(self.scheme.record_of(runs, test))


def grid(predict: Any, method: str, estimates: bool, fit: Any = None, **axes: Any) -> list[Scenario]:
    """Every combination of the axes: scheme, family, parameters, prior, level and fit. Each may be a list."""
    validation.choice(method, METHODS, "method")
    values = {
        name: list(given) if isinstance(given, list | tuple) else [given]
        for name, given in (axes | {"fit": fit}).items()
    }
    if empty := [name for name, listed in values.items() if not listed]:
        raise InputError(f"{empty[0]} is an empty list.", "Pass one value, or several.")
    if np.iterable(predict) and not isinstance(predict, str):
        predict = list(predict)
    scenarios = []
    for scheme, name, parameters, prior, level, fit in itertools.product(*values.values()):
        if name == "auto":
            raise InputError(
                "A study simulates one family.", "Name it, and pass ", Option("fit", "auto"), "."
            )
        family = _simulated(name)
        if fit is None and family.bases != (family,):  # a larger model goes one test at a time
            fit = family
        fitted = () if fit is None else tuple(map(find_family, listed_families(fit, "fit")))
        truth = all_stated_values(parameters, family)
        validation.whole(checked(scheme).units, "The number of units", maximum=MOST_SIMULATED)
        scenario = Scenario(
            scheme,
            family,
            truth,
            prior,
            validation.level(level),
            method,
            bool(estimates) and not fitted,
            fitted,
        )
        scenarios.append(replace(scenario, targets=_targets(scenario, predict)))
        _require_fittable(scenario)
    return scenarios


def _simulated(name: Any) -> Family:
    model = find_family(name)
    try:
        return model.bind(_ONE_LATE_FAILURE.data)
    except InputError:
        raise InputError(
            f"A study's tests have no covariates or failure modes, which {model.name} needs.",
            "Call lc.simulate and lc.fit_and_predict in a loop of your own.",
        ) from None


def _require_fittable(scenario: Scenario) -> None:
    """A prior that suits no test is an error, and not a reason for every test to go unanswered."""
    resolve_prior(None if scenario.fitted else scenario.prior, scenario.family)
    if scenario.fitted:
        problems_of(_ONE_LATE_FAILURE, None, scenario.fitted, scenario.prior)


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
