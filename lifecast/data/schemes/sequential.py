"""Tests that see every failure until they end, and may withdraw survivors on the way."""

import math
from abc import abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, Literal

import numpy as np

from lifecast.data.observation import CensoredUnits, Observation
from lifecast.data.schemes.base import Information, Scheme
from lifecast.data.schemes.runs import SEEN, Runs, first_of, ranks_of
from lifecast.errors import InputError
from lifecast.numerics.backend import Array, Tensor
from lifecast.support import validation

StopAt = Literal["earlier", "later"]
STOP_RULES: dict[str, Callable[[Tensor, Tensor], Tensor]] = {"earlier": np.minimum, "later": np.maximum}


def failure(times: Array, rank: int) -> Tensor:
    """The time of a failure, or infinity if it has not come. `times` may have a column for each test."""
    if rank == 0:
        return 0.0
    return times[rank - 1] if rank <= len(times) else math.inf


class Sequential(Scheme):
    """A subclass says when the test ends and, if it withdraws units before that, how many."""

    @abstractmethod
    def end_time(self, times: Array) -> Tensor:
        """When the test ends, if these are all its failures."""

    def deadlines(self) -> dict[str, float]:
        """The fixed times at which the test may end, by the names of their arguments."""
        return {}

    def most_failures(self) -> int:
        return self.units

    def withdrawals(self) -> Sequence[int]:
        """How many survivors are withdrawn at each of the first failures."""
        return ()

    def withdrawals_lapse(self) -> float:
        """The time after which a failure no longer brings its planned withdrawal."""
        return math.inf

    def observe(self, record: Any) -> Observation:
        times = np.sort(validation.times(record, "data"))
        end = self._checked_end(times)
        ends_at_failure = end not in self.deadlines().values()
        withdrawn: dict[int | str, CensoredUnits] = {
            stage: CensoredUnits(size, float(time))
            for stage, (size, time) in enumerate(zip(self.withdrawals(), times, strict=False), start=1)
            if size and time <= self.withdrawals_lapse()
        }
        running = self.units - len(times) - sum(group.size for group in withdrawn.values())
        if running < 0:
            raise InputError(
                f"The data hold {len(times)} times, {-running} more than {validation.show(self)} leaves on "
                "test.",
                "Pass only the failures of units on test, or correct the scheme.",
            )
        rest = {len(times) + 1: CensoredUnits(running, end)} if running else {}
        unseen = None if withdrawn else rest
        if running:
            withdrawn[len(times) if ends_at_failure else "end"] = CensoredUnits(running, end)
        return Observation.of_test(
            times, times, list(withdrawn.values()), end, unseen=unseen, withdrawn=withdrawn, running=running
        )

    def expected_information(self, information: Information) -> Array:
        return information.of_sequence(self)

    def _checked_end(self, times: Array) -> float:
        end, scheme = float(self.end_time(times)), validation.show(self)
        if len(times) > self.most_failures():
            raise InputError(
                f"{scheme} sees at most {self.most_failures()} failures, but the data hold {len(times)} "
                "times.",
                "Pass only the failure times that were seen, or correct the scheme.",
            )
        if math.isinf(end):
            raise InputError(
                f"The data hold {len(times)} times, too few for {scheme} to have ended.",
                "Pass every failure that was seen, or correct the scheme.",
            )
        if len(times) and times[-1] > end:
            names = [name for name, deadline in self.deadlines().items() if deadline == end]
            ending = f"{names[0]}={end:.12g}" if names else f"the failure at {end:.12g}"
            raise InputError(
                f"There is a failure at {times[-1]:.12g}, after {ending}, which ended the test.",
                "Pass only the failures seen before the end, or correct the scheme.",
            )
        return end

    def follow(self, lifetimes: Array) -> Runs:
        """Make every planned withdrawal, find the end, and then undo whatever came after it."""
        (tests, units), ranks = lifetimes.shape, ranks_of(lifetimes)
        ordered, groups = np.sort(lifetimes), np.full(lifetimes.shape, SEEN)
        plan = {stage: size for stage, size in enumerate(self.withdrawals()) if size}
        starts = np.empty((tests, len(plan) + 1))
        for group, (stage, size) in enumerate(plan.items()):
            failing = np.partition(ranks, stage)[:, stage, None]
            starts[:, group] = np.take_along_axis(ordered, failing, axis=1)[:, 0]
            survivors = (ranks > failing) & (groups == SEEN)
            withdrawn = first_of(survivors, size * (starts[:, group] <= self.withdrawals_lapse()))
            groups[withdrawn], ranks[withdrawn] = group, units
        places = np.sort(ranks)[:, : self.most_failures()]
        times = np.take_along_axis(ordered, places, axis=1)
        starts[:, -1] = self.end_time(times.T)
        seen = (times <= starts[:, -1:]).sum(axis=1, keepdims=True)
        last_seen = np.where(seen, np.take_along_axis(places, seen - 1, axis=1), -1)
        left = np.where(groups == SEEN, ranks > last_seen, np.array([*plan, 0])[groups] >= seen)
        groups[left] = len(plan)
        return Runs(lifetimes, groups, starts, np.full(starts.shape, math.inf))
