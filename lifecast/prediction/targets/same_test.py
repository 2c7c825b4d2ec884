"""Failures of the test itself that were not seen."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Literal

from lifecast.data.observation import CensoredUnits, Observation
from lifecast.errors import InputError, Message, Phrase, TargetName
from lifecast.models.log_posterior import LogPosterior
from lifecast.numerics.backend import Array, Theta
from lifecast.prediction.conditional.base import Conditional
from lifecast.prediction.conditional.order_statistics import ExponentialOrder, Ordinary
from lifecast.prediction.conditional.times import OrderStatistic
from lifecast.prediction.events.base import Event
from lifecast.prediction.events.batch import unseen_failure
from lifecast.prediction.targets.base import Place, Sequel, Target
from lifecast.prediction.words import ordinal, the_units
from lifecast.support import validation


class _InGroup(Target):
    @abstractmethod
    def _find(self, observation: Observation) -> tuple[CensoredUnits, int]:
        """The group, and the failure's rank within it."""

    def place(self, observation: Observation) -> Place:
        return Place(*self._find(observation))

    def conditional(
        self, observation: Observation, log_posterior: LogPosterior, probes: Theta
    ) -> Conditional:
        group, rank = self._find(observation)
        return OrderStatistic(log_posterior, Ordinary(group.size, rank), group.start, group.end)

    def event(self, observation: Observation) -> Event:
        return unseen_failure(observation, *self._find(observation))

    def outcome(self, sequel: Sequel) -> Array:
        return sequel.failure_times

    def exponential_order(self, size: int, rank: int) -> ExponentialOrder:
        return Ordinary(size, rank)


@dataclass(frozen=True)
class SameSample(_InGroup):
    """The time of an unseen failure of the test itself: later, in a gap, or before the first seen."""

    rank: int
    flags: ClassVar = {"--rank RANK": "the time of an unseen failure of the test itself"}

    def __post_init__(self) -> None:
        validation.set_fields(self, rank=validation.whole(self.rank, "rank"))

    def subject(self, observation: Observation) -> str:
        return (
            f"the time of the {ordinal(self.rank)} failure among the {observation.data.units:,} units on test"
        )

    def _find(self, observation: Observation) -> tuple[CensoredUnits, int]:
        if observation.unseen is None:
            if not observation.withdrawn:
                raise InputError(
                    Message(
                        f"{self} needs a scheme, since ",
                        Phrase("LifeData has", "the file's rows have"),
                        " no ranks.",
                    ),
                    Phrase(
                        "Pass the failure times with their scheme",
                        "Pass --scheme with a file of the failure times",
                    ),
                    ", or ask for ",
                    TargetName("NextFailure"),
                    " or ",
                    TargetName("FutureSample"),
                    ".",
                )
            raise InputError(
                f"{self} has no meaning once units have been withdrawn, since the whole sample has no ranks.",
                "Ask for ",
                Phrase("Withdrawn(stage, rank)", "--withdrawn STAGE RANK"),
                f" at stage {_stages(observation)}.",
            )
        for first, group in observation.unseen.items():
            if first <= self.rank < first + group.size:
                return group, self.rank - first + 1
        units = observation.data.units
        fault = "was already seen" if self.rank <= units else f"is out of range for {units} units"
        runs = [f"{r}" if g.size == 1 else f"{r} to {r + g.size - 1}" for r, g in observation.unseen.items()]
        none_left = Message("Every failure was seen: ask for ", TargetName("FutureSample"), ".")
        raise InputError(
            f"Rank {self.rank} {fault}.", f"The unseen ranks are {_some(runs)}." if runs else none_left
        )


@dataclass(frozen=True)
class Withdrawn(_InGroup):
    """The time of the `rank`-th failure among the units withdrawn at a stage.

    `stage="end"` means the units still running at `stop_time`.
    """

    stage: int | Literal["end"]
    rank: int
    flags: ClassVar = {
        "--withdrawn STAGE RANK": "a failure among the units withdrawn at a stage, or at the end"
    }

    def __post_init__(self) -> None:
        if isinstance(self.stage, str):
            validation.choice(self.stage, ["end"], "stage")
        else:
            validation.set_fields(self, stage=validation.whole(self.stage, "stage"))
        validation.set_fields(self, rank=validation.whole(self.rank, "rank"))

    def subject(self, observation: Observation) -> str:
        which = "still running at the end" if self.stage == "end" else f"withdrawn at stage {self.stage}"
        units = the_units(observation.withdrawn[self.stage].size)
        return f"the time of the {ordinal(self.rank)} failure of {units} {which}"

    def _find(self, observation: Observation) -> tuple[CensoredUnits, int]:
        group = observation.withdrawn.get(self.stage)
        if observation.record is None:
            raise InputError(
                "LifeData, joined tests among them, does not record the stages of a test.",
                "Pass one test's failure times with its scheme, or ask for ",
                TargetName("RemainingLife"),
                " at the age of withdrawal.",
            )
        if group is None:
            other = Message(
                "Ask for ", TargetName("SameSample" if observation.unseen else "FutureSample"), "."
            )
            cure = f"Choose stage {_stages(observation)}." if observation.withdrawn else other
            raise InputError(f"No unit was withdrawn at stage {self.stage!r}.", cure)
        if self.rank > group.size:
            raise InputError(
                f"Rank {self.rank} is out of range: stage {self.stage!r} withdrew {group.size}.",
                f"Pass a rank of at most {group.size}.",
            )
        return group, self.rank


def _stages(observation: Observation) -> str:
    return _some([repr(stage) for stage in observation.withdrawn])


def _some(words: list[str]) -> str:
    return ", ".join(words if len(words) <= 12 else [*words[:10], "...", words[-1]])
