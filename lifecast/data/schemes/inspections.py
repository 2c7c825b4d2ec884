"""Units that are looked at only now and then."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from lifecast.data.observation import CensoredUnits, Observation
from lifecast.data.schemes.base import MOST_UNITS, Information, Scheme
from lifecast.data.schemes.runs import Runs, first_of
from lifecast.errors import InputError
from lifecast.numerics.backend import Array
from lifecast.support import validation


@dataclass(frozen=True)
class Inspections(Scheme):
    """`n` units were inspected at `times`. The data are the new failures counted at each inspection.

    After the i-th count, `removals[i - 1]` survivors were withdrawn, or all if fewer were left.
    """

    n: int
    times: Sequence[float]
    removals: Sequence[int] = ()
    flags: ClassVar = {"times": "the times of the inspections, as 100,200,400"}
    records_counts = True

    def __post_init__(self) -> None:
        n, times = validation.whole(self.n, "n", maximum=MOST_UNITS), validation.times(self.times, "times")
        if not len(times):
            raise InputError("times is empty.", "Give the time of each inspection.")
        rising = np.diff(times, prepend=0) > 0
        validation.require(rising, times, "times", "Give the inspections in increasing order, after time 0.")
        given = validation.counts(() if self.removals is None else self.removals, "removals").tolist()
        removals = given or [0] * len(times)
        if len(removals) != len(times):
            raise InputError(
                f"There are {len(times)} times but {len(removals)} removals.", "Give one for each."
            )
        if sum(removals) > n:
            raise InputError(
                f"removals withdraws {sum(removals)} units of n={n}.", "Correct one or the other."
            )
        validation.set_fields(self, n=n, times=tuple(times.tolist()), removals=tuple(removals))

    @property
    def units(self) -> int:
        return self.n

    def observe(self, record: Any) -> Observation:
        counts = validation.counts(record, "data").tolist()
        if len(counts) != len(self.times):
            raise InputError(
                f"There are {len(self.times)} inspections, but the data hold {len(counts)} values.",
                "Pass the number of new failures found at each, zeros included.",
            )
        found: dict[int, CensoredUnits] = {}
        withdrawn: dict[int | str, CensoredUnits] = {}
        notes, on_test, rank, start = [], self.n, 1, 0.0
        for stage, (time, count, planned) in enumerate(
            zip(self.times, counts, self.removals, strict=True), 1
        ):
            if count > on_test:
                raise InputError(
                    f"Inspection {stage} found {count} failures, but only {on_test} units were on test.",
                    "Count new failures, not running totals, or correct n and removals.",
                )
            if count:
                found[rank] = CensoredUnits(count, start, time)
            survivors = on_test - count
            if planned > survivors:
                notes.append(f"Inspection {stage} was to withdraw {planned} units of {survivors} left.")
            if removed := min(planned, survivors):
                withdrawn[stage] = CensoredUnits(removed, time)
            on_test, rank, start = survivors - removed, rank + count, time
        earlier = [group for stage, group in withdrawn.items() if stage != len(self.times)]
        last = [CensoredUnits(survivors, start)] if survivors else []
        return Observation.of_test(
            np.array(counts),
            np.empty(0),
            [*found.values(), *earlier, *last],
            start,
            unseen=None
            if earlier
            else found | dict.fromkeys([rank] * len(last), CensoredUnits(survivors, start)),
            withdrawn=withdrawn | {"end": last[0]} if last else withdrawn,
            running=survivors,
            notes=tuple(notes),
        )

    def follow(self, lifetimes: Array) -> Runs:
        """The groups are those found failed at each inspection, and then those that left at each."""
        stages = len(self.times)
        running = 2 * stages - 1
        groups = np.full(lifetimes.shape, running)
        for stage, (time, planned) in enumerate(zip(self.times, self.removals, strict=True)):
            groups[(groups == running) & (lifetimes <= time)] = stage
            groups[first_of(groups == running, planned)] = stages + stage
        starts, ends = [0, *self.times[:-1], *self.times], [*self.times, *[np.inf] * stages]
        return Runs(lifetimes, groups, *(np.tile(row, (len(lifetimes), 1)) for row in (starts, ends)))

    def expected_information(self, information: Information) -> Array:
        return information.of_inspections(self.times, self.removals)

    def record_of(self, runs: Runs, test: int) -> Array:
        return runs.sizes[test, : len(self.times)]  # type: ignore[return-value]
