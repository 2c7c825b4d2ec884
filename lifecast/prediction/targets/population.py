"""Quantities of the whole population. Their limits carry the doubt about the parameters, and no chance."""

from abc import abstractmethod
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar, Self

import numpy as np

from lifecast.data.observation import Observation
from lifecast.errors import InputError, Phrase
from lifecast.models.families.base import Family
from lifecast.models.log_posterior import LogPosterior
from lifecast.numerics.backend import Array, Theta, as_points
from lifecast.prediction.conditional import quantities
from lifecast.prediction.conditional.base import Conditional
from lifecast.prediction.conditional.population import Population
from lifecast.prediction.intervals import Limits
from lifecast.prediction.predictive.base import Predictive
from lifecast.prediction.predictive.population import PredictivePopulation
from lifecast.prediction.targets.base import Place, Sequel, Target
from lifecast.prediction.targets.conditions import (
    Conditions,
    call_of,
    checked_conditions,
    family_at,
    in_words,
)
from lifecast.prediction.words import bound_in_words, estimated_chance, percentages, share_in_words
from lifecast.support import validation


class PopulationTarget(Target):
    """A function of the parameters alone, so that maximum likelihood can estimate it too."""

    distribution = PredictivePopulation

    @abstractmethod
    def of(self, family: Family) -> quantities.Quantity: ...

    def place(self, observation: Observation) -> Place:
        return Place()

    def conditional(
        self, observation: Observation, log_posterior: LogPosterior, probes: Theta
    ) -> Conditional:
        return Population(log_posterior, self.of(log_posterior.family))

    def outcome(self, sequel: Sequel) -> Array:
        return np.repeat(self.of(sequel.family).value(as_points(sequel.theta)), len(sequel.now))

    def __repr__(self) -> str:
        return call_of(self)


@dataclass(frozen=True, repr=False)
class LifeQuantile(PopulationTarget):
    """The age by which that `fraction` of all units fail. B10 is `LifeQuantile(0.1)`."""

    fraction: float
    _: KW_ONLY
    at: Conditions | None = None
    flags: ClassVar = {
        "--life-quantile FRACTION": "the age by which this share of all units fail: 0.1 for B10"
    }
    quantity = "Life"

    def __post_init__(self) -> None:
        validation.set_fields(self, fraction=_fraction(self.fraction), at=checked_conditions(self.at))

    def of(self, family: Family) -> quantities.Quantity:
        return quantities.Percentile(family_at(family, self.at), self.fraction)

    def subject(self, observation: Observation) -> str:
        percent = f"{100 * self.fraction:.12g}"
        return f"the B{percent} life (the age by which {percent}% of units fail){in_words(self.at)}"


@dataclass(frozen=True, repr=False)
class Reliability(PopulationTarget):
    """The share of units that outlive `age`, of those that reached the age `survived`."""

    age: float
    survived: float = 0
    _: KW_ONLY
    at: Conditions | None = None
    flags: ClassVar = {"--reliability AGE": "the share of units that outlive this age"}
    options: ClassVar = {"--survived AGE": "with --reliability: of the units that reached this age"}
    quantity, is_time = "Reliability", False

    def __post_init__(self) -> None:
        age, survived = (
            validation.positive(self.age, "age"),
            validation.number(self.survived, "survived", minimum=0),
        )
        validation.set_fields(self, age=age, survived=survived, at=checked_conditions(self.at))
        if survived >= age:
            raise InputError(
                f"age is {age:.12g}, which is not past the age survived, {survived:.12g}.",
                f"Both count from new: for a further {age:.12g}, pass an age of {survived + age:.12g}.",
            )

    def of(self, family: Family) -> quantities.Quantity:
        return quantities.SurvivingShare(family_at(family, self.at), self.age, self.survived)

    def subject(self, observation: Observation) -> str:
        units = f"units aged {self.survived:,.12g}" if self.survived else "units"
        return f"the share of {units}{in_words(self.at)} that outlive age {self.age:,.12g}"

    def sentence(self, observation: Observation, limits: Limits, level: float, held: float) -> str:
        return share_in_words(self.subject(observation), limits, level)

    def bound_sentence(self, observation: Observation, side: str, value: float, level: float) -> str:
        return bound_in_words(self.subject(observation), side, value, level, *percentages([value]))

    def span(self, observation: Observation, limits: Limits) -> None:
        """A share is not a time."""


@dataclass(frozen=True, repr=False)
class MeanLife(PopulationTarget):
    """The mean life of all units, or MTTF."""

    _: KW_ONLY
    at: Conditions | None = None
    flags: ClassVar = {"--mean-life": "the mean life of all units (MTTF)"}
    quantity = "Mean life"

    def __post_init__(self) -> None:
        validation.set_fields(self, at=checked_conditions(self.at))

    def of(self, family: Family) -> quantities.Quantity:
        return quantities.Mean(family_at(family, self.at))

    def subject(self, observation: Observation) -> str:
        return f"the mean life (MTTF){in_words(self.at)}"


@dataclass(frozen=True, repr=False)
class LifeRatio(PopulationTarget):
    """How many times as long units last `at` one condition as `against` another, such as two designs.

    It is the ratio of the ages by which that `fraction` of them fail. Under a plain regression every
    fraction gives the same ratio, which is also the acceleration factor.
    """

    at: Conditions
    against: Conditions
    fraction: float = 0.5
    flags: ClassVar = {
        "--life-ratio": "how many times as long units last --at one condition as --against another"
    }
    options: ClassVar = {"--against NAME=VALUE,...": "with --life-ratio: the condition to compare with"}
    quantity, is_time = "Ratio of lives", False

    def __post_init__(self) -> None:
        at, against = checked_conditions(self.at), checked_conditions(self.against, "against")
        validation.set_fields(self, at=at, against=against, fraction=_fraction(self.fraction))
        if at is None or against is None or dict(at) == dict(against):
            raise InputError(
                "A ratio of lives needs two different conditions.",
                "Pass both, as in ",
                Phrase(
                    'at={"design": "new"}, against={"design": "old"}.',
                    "--at design=new --against design=old.",
                ),
            )

    @classmethod
    def from_flag(cls, flag: str, *values: Any, **options: Any) -> Self:
        missing: dict[str, Any] = {"at": None, "against": None}  # so that the refusal names the flags
        return cls(**missing | options)

    def of(self, family: Family) -> quantities.Quantity:
        return quantities.PercentileRatio(
            family_at(family, self.at), family_at(family, self.against), self.fraction
        )

    def subject(self, observation: Observation) -> str:
        life = "life" if self.fraction == 0.5 else f"B{100 * self.fraction:.12g} life"
        return f"the ratio of the {life}{in_words(self.at)} to that{in_words(self.against)}"

    def remark(self, predictive: Predictive[Any]) -> str:
        chance = estimated_chance(float(predictive.sf(1.0)))
        return f"There is {chance} that units last longer{in_words(self.at)} than{in_words(self.against)}."

    def span(self, observation: Observation, limits: Limits) -> None:
        """A ratio is not a time."""


def _fraction(value: Any) -> float:
    if validation.is_number(value) and 0 < float(value) < 1:
        return float(value)
    percent = float(value) if validation.is_number(value) and 1 <= float(value) < 100 else 10
    raise InputError(
        f"fraction is {validation.show(value)}.",
        f"Pass a share between 0 and 1, such as {percent / 100:.12g} for B{percent:.12g}.",
    )
