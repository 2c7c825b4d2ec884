"""What lies ahead for the units that are running now."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from lifecast.data.observation import CensoredUnits, Observation
from lifecast.errors import InputError, TargetName
from lifecast.models.log_posterior import LogPosterior
from lifecast.numerics.backend import Array, Theta
from lifecast.prediction.conditional.base import Conditional
from lifecast.prediction.conditional.counts import Count, Wait, typical_waits
from lifecast.prediction.conditional.fleet import Fleet
from lifecast.prediction.conditional.order_statistics import ExponentialOrder, Ordinary
from lifecast.prediction.intervals import Limits
from lifecast.prediction.predictive.count import PredictiveCount
from lifecast.prediction.targets.base import Place, Sequel, Target
from lifecast.prediction.words import count_in_words, ordinal, the_units
from lifecast.support import validation


@dataclass(frozen=True)
class NextFailure(Target):
    """The wait from now until the `rank`-th failure among the running units, whatever their ages."""

    rank: int = 1
    flags: ClassVar = {"--next RANK": "the wait for the RANK-th failure among running units"}
    quantity, counts_from_now = "Wait", True

    def __post_init__(self) -> None:
        validation.set_fields(self, rank=validation.whole(self.rank, "rank"))

    def place(self, observation: Observation) -> Place:
        running = _running_units(self, observation)
        if self.rank > running.size:
            raise InputError(
                f"Rank {self.rank} is out of range: {running.size:,} are running.", "Pass at most that."
            )
        return Place(running, self.rank)

    def conditional(
        self, observation: Observation, log_posterior: LogPosterior, probes: Theta
    ) -> Conditional:
        fleet = Fleet.of(
            observation,
            log_posterior.family,
            probes,
            lambda fleet, theta: typical_waits(fleet, theta, self.rank),
        )
        return Wait(log_posterior, fleet, self.rank)

    def subject(self, observation: Observation) -> str:
        which = "next failure" if self.rank == 1 else f"{ordinal(self.rank)} failure from now"
        return f"the wait for the {which} of {the_units(observation.running, 'running')}"

    def outcome(self, sequel: Sequel) -> Array:
        return sequel.failure_times - sequel.now

    def exponential_order(self, size: int, rank: int) -> ExponentialOrder:
        return Ordinary(size, rank)


@dataclass(frozen=True, repr=False)
class FailureCount(Target):
    """How many of the running units fail `within` that further time."""

    within: float
    flags: ClassVar = {"--within TIME": "how many running units fail within this further time"}
    distribution, quantity = PredictiveCount, "Number of failures"

    def __post_init__(self) -> None:
        validation.set_fields(self, within=validation.positive(self.within, "within"))

    def place(self, observation: Observation) -> Place:
        return Place(_running_units(self, observation))

    def conditional(
        self, observation: Observation, log_posterior: LogPosterior, probes: Theta
    ) -> Conditional:
        fleet = Fleet.of(
            observation, log_posterior.family, probes, lambda fleet, theta: np.array([self.within])
        )
        return Count(log_posterior, fleet, self.within)

    def subject(self, observation: Observation) -> str:
        return f"the number of failures {self._when}"

    def sentence(self, observation: Observation, limits: Limits, level: float, held: float) -> str:
        return count_in_words(observation.running, self._when, limits, level, held)

    def span(self, observation: Observation, limits: Limits) -> None:
        """A count is not a time."""

    def outcome(self, sequel: Sequel) -> Array:
        return (sequel.lives <= sequel.now[:, None] + self.within).sum(axis=1, dtype=float)

    @property
    def window(self) -> float:
        return self.within

    @property
    def _when(self) -> str:
        return f"within a further time of {self.within:,.12g}"

    def __repr__(self) -> str:
        return f"FailureCount(within={repr(self.within).removesuffix('.0')})"


def _running_units(target: Target, observation: Observation) -> CensoredUnits:
    if not observation.running:
        other = TargetName("Withdrawn" if observation.withdrawn else "FutureSample")
        raise InputError(f"{target} is about running units, but none is running.", "Ask for ", other, ".")
    return CensoredUnits(observation.running, float(observation.running_ages[-1]))
