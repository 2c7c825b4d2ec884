"""Schemes that record a set of ranks fixed in advance."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from lifecast.data.observation import CensoredUnits, Observation
from lifecast.data.schemes.base import MOST_UNITS, Information, Scheme
from lifecast.data.schemes.runs import SEEN, Runs, ranks_of
from lifecast.errors import InputError
from lifecast.numerics.backend import Array
from lifecast.support import validation


class Ranked(Scheme):
    n: int

    @property
    def units(self) -> int:
        return self.n

    @abstractmethod
    def runs_seen(self) -> Sequence[range]:
        """The runs of ranks that are seen, in increasing order."""

    @property
    def failures_seen(self) -> int:
        return sum(map(len, self.runs_seen()))

    def ranks_seen(self) -> NDArray[np.int64]:
        return np.concatenate([np.arange(run.start, run.stop) for run in self.runs_seen()])

    def observe(self, record: Any) -> Observation:
        times = np.sort(validation.times(record, "data"))
        if len(times) != self.failures_seen:
            raise InputError(
                f"{validation.show(self)} sees {self.failures_seen} failures, "
                f"but the data hold {len(times)} times.",
                "Pass only the failure times that were seen, or correct the scheme.",
            )
        rank_ends = np.concatenate([[0], self.ranks_seen(), [self.n + 1]])
        time_ends = np.concatenate([[0], times, [math.inf]]).tolist()
        sizes = np.diff(rank_ends) - 1
        unseen = {
            int(rank_ends[gap]) + 1: CensoredUnits(int(sizes[gap]), time_ends[gap], time_ends[gap + 1])
            for gap in np.flatnonzero(sizes)
        }
        return Observation.of_test(
            times,
            times,
            list(unseen.values()),
            times[-1],
            unseen=unseen,
            withdrawn={},
            running=int(sizes[-1]),
        )

    def follow(self, lifetimes: Array) -> Runs:
        return _follow_ranks(self.ranks_seen(), lifetimes)

    def expected_information(self, information: Information) -> Array:
        return information.of_ranks(self.ranks_seen())


def _follow_ranks(ranks: NDArray[np.int64], lifetimes: Array) -> Runs:
    gaps = np.flatnonzero(np.diff(ranks, prepend=0) > 1)
    firsts = np.append(0, ranks)[np.append(gaps, len(ranks))]  # the rank seen before each group
    group_of_rank = np.searchsorted(firsts, np.arange(lifetimes.shape[1]), side="right") - 1
    group_of_rank[ranks - 1] = SEEN
    times = np.pad(np.sort(lifetimes), [(0, 0), (1, 1)], constant_values=(0, math.inf))
    return Runs(
        lifetimes, group_of_rank[ranks_of(lifetimes)], times[:, firsts], times[:, np.append(ranks[gaps], -1)]
    )


def rank_within(rank: Any, name: str, n: int) -> int:
    checked = validation.whole(rank, name)
    if checked > n:
        raise InputError(f"{name} is {checked}, but only n={n} units are on test.", f"Pass at most {n}.")
    return checked


@dataclass(frozen=True)
class Complete(Scheme):
    """Every failure was seen. `n` is needed only to simulate."""

    n: int | None = None
    flags: ClassVar = {"n": "the number of units on test"}

    def __post_init__(self) -> None:
        if self.n is not None:
            validation.set_fields(self, n=validation.whole(self.n, "n", maximum=MOST_UNITS))

    @property
    def units(self) -> int:
        if self.n is None:
            raise InputError("Complete() has no size.", "Say how many units there are, as in Complete(20).")
        return self.n

    def observe(self, record: Any) -> Observation:
        times = np.sort(validation.times(record, "data"))
        if not len(times):
            raise InputError(
                "The data are empty.", "If units ran without failing, say so with TypeI(n, stop_time)."
            )
        if self.n not in (None, len(times)):
            raise InputError(
                f"{self} sees {self.n} failures, but the data hold {len(times)} times.",
                "Correct n, or pass the scheme that censored the rest.",
            )
        return Observation.of_test(times, times, [], times[-1], unseen={}, withdrawn={}, running=0)

    def follow(self, lifetimes: Array) -> Runs:
        return _follow_ranks(np.arange(1, lifetimes.shape[1] + 1), lifetimes)

    def expected_information(self, information: Information) -> Array:
        return information.of_ranks(np.arange(1, self.units + 1))

    def sized(self, units: int) -> Scheme:
        return Complete(units)


@dataclass(frozen=True)
class TypeII(Ranked):
    """Of `n` units, the first `failures` were seen."""

    n: int
    failures: int
    flags: ClassVar = {"failures": "the number of failures planned"}

    def __post_init__(self) -> None:
        n = validation.whole(self.n, "n", maximum=MOST_UNITS)
        validation.set_fields(self, n=n, failures=rank_within(self.failures, "failures", n))

    def runs_seen(self) -> Sequence[range]:
        return [range(1, self.failures + 1)]


@dataclass(frozen=True)
class DoublyCensored(Ranked):
    """Of `n` units, ranks `first` to `last` were seen."""

    n: int
    first: int
    last: int
    flags: ClassVar = {"first": "the first rank seen", "last": "the last rank seen"}

    def __post_init__(self) -> None:
        n = validation.whole(self.n, "n", maximum=MOST_UNITS)
        first, last = rank_within(self.first, "first", n), rank_within(self.last, "last", n)
        if first > last:
            raise InputError(f"first is {first}, after last={last}.", "Pass the lowest rank seen as first.")
        validation.set_fields(self, n=n, first=first, last=last)

    def runs_seen(self) -> Sequence[range]:
        return [range(self.first, self.last + 1)]


@dataclass(frozen=True)
class MidCensored(Ranked):
    """Of `n` units, the first `before` were seen, the next `unseen` were not, and the rest were."""

    n: int
    before: int
    unseen: int
    flags: ClassVar = {
        "before": "the number of failures seen before the gap",
        "unseen": "the number of failures in the gap",
    }

    def __post_init__(self) -> None:
        n = validation.whole(self.n, "n", maximum=MOST_UNITS)
        before = validation.whole(self.before, "before", minimum=0)
        unseen = validation.whole(self.unseen, "unseen", minimum=0)
        if before + unseen >= n:
            raise InputError(
                f"before={before} and unseen={unseen} leave none of n={n} failures to be seen after the gap.",
                "Correct the counts, or use TypeII if nothing was seen after it.",
            )
        validation.set_fields(self, n=n, before=before, unseen=unseen)

    def runs_seen(self) -> Sequence[range]:
        return [range(1, self.before + 1), range(self.before + self.unseen + 1, self.n + 1)]


@dataclass(frozen=True)
class MultiplyTypeII(Ranked):
    """Of `n` units, any set of `ranks` was seen."""

    n: int
    ranks: Sequence[int]
    flags: ClassVar = {"ranks": "the ranks seen, as 3,4,6,7"}

    def __post_init__(self) -> None:
        n = validation.whole(self.n, "n", maximum=MOST_UNITS)
        given = validation.counts(self.ranks, "ranks")
        validation.require((given >= 1) & (given <= n), given, "ranks", f"Ranks run from 1 to n={n}.")
        ranks = tuple(sorted(given.tolist()))
        if not ranks:
            raise InputError("ranks is empty.", "List the rank of each failure that was seen.")
        for rank, following in pairwise(ranks):
            if rank == following:
                raise InputError(f"ranks holds {rank} twice.", "Give tied times consecutive ranks.")
        validation.set_fields(self, n=n, ranks=ranks)

    def runs_seen(self) -> Sequence[range]:
        return [range(rank, rank + 1) for rank in self.ranks]
