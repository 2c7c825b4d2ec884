"""How many units fail within a window, and the wait for the k-th, given the parameters.

The count is a sum over independent units, and the k-th failure comes within a time exactly when the count up
to that time is at least k.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from lifecast.errors import InputError
from lifecast.models.families.base import Conditions, Family
from lifecast.models.log_posterior import LogPosterior
from lifecast.numerics.backend import Array, Tensor, Theta, ignore_float_errors
from lifecast.numerics.poisson_binomial import BinomialSum, CountSum, IndependentSum
from lifecast.numerics.roots import log_time_where
from lifecast.prediction.conditional.base import Conditional, ConditionalTime
from lifecast.prediction.conditional.fleet import Fleet, Window
from lifecast.prediction.conditional.fleet_compression import Approximation, Trials, compressed, corners_of
from lifecast.prediction.conditional.order_statistics import Ordinary
from lifecast.prediction.conditional.renewal import MOST_RENEWALS, Renewals

_ROUNDING = 1e-13  # the absolute accuracy of a sum of counts, with room to spare
_LATTICES = (12, 16, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512, 768)  # cells
_LATTICE_ERROR = 1e-7
_REMEMBERED = 8  # sets of points
_SUMMARY_STEPS = 6  # within each, the modes are taken to keep their shares
_MOST_KEPT = 4_000_000  # chances


@dataclass(frozen=True, eq=False)
class _OfFleet(Conditional):
    log_posterior: LogPosterior
    fleet: Fleet
    approximated: Approximation
    oldest: float
    """The greatest age concerned, before any compression."""

    @property
    def approximation(self) -> tuple[float, str | None]:
        return self.approximated


@dataclass(frozen=True, eq=False)
class Wait(_OfFleet, ConditionalTime):
    rank: int

    @classmethod
    def of(cls, log_posterior: LogPosterior, whole: Fleet, rank: int, probes: Theta) -> "Wait":
        trials = Trials.of(log_posterior, probes)
        waits = cache(lambda: whole.typical_waits(trials.theta, rank).clip(1e-290, 1e290))

        def chances(fleet: Fleet) -> list[Array]:
            return [-np.expm1(-fleet.exposure(trials.theta, factor * waits())) for factor in (0.03, 1, 4)]

        fleet, approximated = compressed(whole, corners_of(log_posterior), trials, chances)
        return cls(log_posterior, fleet, approximated, float(whole.ages.max()), rank)

    @property
    def support(self) -> tuple[float, float]:
        return max(self.log_posterior.earliest_failure - self.oldest, 0.0), math.inf

    @property
    def last_at_risk(self) -> int:
        return self.fleet.units - self.rank + 1

    def age_reached(self, value: float) -> float:
        return self.oldest + value

    def breakpoints(self, query: float) -> Array:
        return self.fleet.breakpoints(Window(query))

    def tolerance(self, averages: Array, queries: Array) -> Array:
        return super().tolerance(averages, queries) + (0 if self._is_order_statistic else _ROUNDING)

    def evaluate(self, theta: Theta, queries: Array) -> Array:
        values = np.empty((3, len(queries), len(theta[0])))
        waits, groups = queries[:, None], len(self.fleet.ages)
        for block, points in self.fleet.blocks(theta, len(queries)):
            parts = np.broadcast_arrays(
                self.fleet.exposure(points, waits), self.fleet.dh_dlogt(points, waits)
            )
            found = self._given(*(part.reshape(-1, groups) for part in parts))
            values[..., block] = np.reshape(found, (3, len(queries), -1))
        values[2] = np.where(values[2] < np.inf, values[2], 0)
        return values

    def draw(self, theta: Theta, rng: np.random.Generator) -> Array:
        levels, waits = rng.random(len(theta[0])), np.empty(len(theta[0]))
        for block, points in self.fleet.blocks(theta):

            def has_come(log_waits: Array, points: Theta = points, levels: Array = levels[block]) -> Tensor:
                return self._given(self.fleet.exposure(points, np.exp(log_waits)), None)[0] >= levels

            waits[block] = np.exp(log_time_where(has_come, points[0].shape, halvings=42))
        return waits

    def summary(self, theta: Theta) -> Array:
        """A cheap number that nearly fixes the distribution, by which points can be thinned."""
        return np.concatenate([self.fleet.typical_waits(x, self.rank) for _, x in self.fleet.blocks(theta)])

    @property
    def _is_order_statistic(self) -> bool:
        return self.rank == 1 or len(self.fleet.ages) == 1

    def _given(self, exposure: Array, dh_dlogt: Array | None) -> tuple[Array, Array, Array]:
        sizes = self.fleet.sizes
        if self._is_order_statistic:
            shares = sizes / self.fleet.units
            cdf, survival, density = Ordinary(self.fleet.units, self.rank).evaluate(exposure @ shares)
            return cdf, survival, density if dh_dlogt is None else density * (dh_dlogt @ shares)
        growth = None if dh_dlogt is None else np.nan_to_num(dh_dlogt * np.exp(-exposure), copy=False)
        count = BinomialSum(-np.expm1(-exposure), sizes, growth)
        survival = count.at(np.array([self.rank - 1.0]))[0, 0]
        return 1 - survival, survival, survival if growth is None else count.decline(self.rank - 1)


@dataclass(frozen=True, eq=False)
class Count(_OfFleet):
    """As an integrand, its functions are the CDF and the probability of each count."""

    window: Window
    renewals: Renewals | None = None
    _recent: list[tuple[Theta, list[IndependentSum]]] = field(default_factory=list)

    @classmethod
    def of(
        cls, log_posterior: LogPosterior, whole: Fleet, window: Window, at: Conditions | None, probes: Theta
    ) -> "Count":
        """`at` is the condition of any replacements."""
        if window.mode is not None:
            whole.family.only(window.mode)  # refuses a mode that is not the family's
        whole, trials = whole.exposed(window), Trials.of(log_posterior, probes)
        if window.replace:
            trials = trials._replace(aim=max(trials.aim, _LATTICE_ERROR))
        # How many replacements follow depends on when the first failure comes, as well as whether.
        windows = [window, *(Window(window.within / part) for part in (3, 10, 30) if window.replace)]
        fleet, approximated = compressed(
            whole,
            corners_of(log_posterior, window),
            trials,
            lambda fleet: [fleet.chances(trials.theta, each) for each in windows],
        )
        oldest, renewals = float(whole.span(window)[2].max(initial=0)), None
        new = fleet.family.at(at) if window.replace else None
        if new and fleet.units:
            renewals, rounded = _fine_enough(fleet, window, new, trials)
            notes = " ".join(filter(None, [approximated.note, rounded.note]))
            approximated = Approximation(approximated.error + rounded.error, notes or None)
        return cls(log_posterior, fleet, approximated, oldest, window, renewals)

    @property
    def most(self) -> float:
        """The greatest possible count."""
        return math.inf if self.renewals else self.fleet.units

    def age_reached(self, value: float) -> float:
        return self.oldest

    def breakpoints(self, query: float) -> Array:
        return self.fleet.breakpoints(self.window)

    def tolerance(self, averages: Array, queries: Array) -> Array:
        cdf, pmf = averages
        # A lattice's error varies irregularly with the parameters, and there is no integrating past it.
        floor = _ROUNDING + (max(self.approximated.error, _LATTICE_ERROR) / 10 if self.renewals else 0)
        return np.array([1e-7 * np.minimum(cdf, 1 - cdf).clip(0), 1e-6 * pmf]) + floor

    def evaluate(self, theta: Theta, queries: Array) -> Array:
        return np.concatenate([block.at(queries) for block in self.sums(theta)], axis=-1)

    def draw(self, theta: Theta, rng: np.random.Generator) -> Array:
        drawn = []
        with ignore_float_errors():
            for block in self._fresh_sums(theta):
                levels = rng.random(len(block.mean))
                below = np.maximum(np.floor(block.mean - block.reach), 0) - 1
                above = np.minimum(np.ceil(block.mean + block.reach), self.most)
                while (open_ := above - below > 1).any():
                    middle = (below + above) // 2
                    enough = block.cdf_each(middle[None])[0] >= levels
                    below, above = (
                        np.where(open_ & ~enough, middle, below),
                        np.where(open_ & enough, middle, above),
                    )
                drawn.append(above)
        return np.concatenate(drawn).astype(np.int64)

    def summary(self, theta: Theta) -> Array:
        """A cheap number that nearly fixes the distribution: roughly, the expected count."""
        fleet, mode, means = self.fleet, self.window.mode, []
        reached, start, end = fleet.span(self.window)
        ages = np.linspace(start, end, _SUMMARY_STEPS + 1 if mode else 2)[:, None]
        for _, points in fleet.blocks(theta, len(ages)):
            family, columns = fleet.by_group, [values[:, None] for values in points]
            spent = family.hazard_at(ages, columns)
            spent = spent - (family.hazard_at(reached, columns) if self.window.after else spent[0])
            failing = np.diff(spent if self.renewals else -np.exp(-spent), axis=0)
            if mode:
                failing *= np.diff(family.only(mode).hazard_at(ages, columns), axis=0) / np.diff(
                    spent, axis=0
                )
            means.append(np.nan_to_num(failing).sum(axis=0) @ fleet.sizes)
        return np.concatenate(means)

    def sums(self, theta: Theta) -> list[IndependentSum]:
        """For each block of points. They are kept, since a search asks for many counts at each."""
        for points, sums in self._recent:
            if all(map(np.array_equal, points, theta)):
                return sums
        large = self.renewals or len(theta[0]) * len(self.fleet.ages) > _MOST_KEPT
        with ignore_float_errors():
            sums = [block.settled() if large else block for block in self._fresh_sums(theta)]
        self._recent[:] = [(theta, sums), *self._recent[: _REMEMBERED - 1]]
        return sums

    def _fresh_sums(self, theta: Theta) -> Iterator[IndependentSum]:
        fleet = self.fleet
        for _, points in fleet.blocks(theta, 8 if self.renewals else 1):
            if self.renewals:
                yield CountSum(self.renewals.tails(points), fleet.sizes)
            else:
                yield BinomialSum(fleet.chances(points, self.window), fleet.sizes)


def _fine_enough(fleet: Fleet, window: Window, new: Family, trials: Trials) -> tuple[Renewals, Approximation]:
    """The coarsest lattice that one twice as fine agrees with."""
    aim, matter = trials.aim, trials.weights > trials.aim
    trials = Trials([values[matter] for values in trials.theta], trials.weights[matter], aim)

    @cache
    def tails(cells: int) -> Array:
        return Renewals(fleet, window, new, cells).tails(trials.theta)

    with ignore_float_errors():
        for cells in _LATTICES:
            # Halving the step removes at least three quarters of the error.
            error = 4 / 3 * trials.discrepancy(*(CountSum(tails(n), fleet.sizes) for n in (2 * cells, cells)))
            endless = tails(2 * cells)[..., MOST_RENEWALS - 2 :].max(axis=(1, 2), initial=0)
            if error <= aim:
                break
    if (endless * trials.weights).max() > aim:
        raise InputError(
            f"A unit may be replaced more than {MOST_RENEWALS} times within {window.within:,.12g}, "
            "which is past the limit.",
            "Ask about a shorter time.",
        )
    note = (
        f"The lives of replacements were rounded to {cells} steps. "
        f"That moves no probability by more than about {max(error, 1e-15):.0e}, which the check counts."
    )
    return Renewals(fleet, window, new, cells), Approximation(error, note if error > aim else None)


@dataclass(frozen=True, eq=False)
class ExpectedCount:
    """An integrand that has no use for its query."""

    count: Count

    def evaluate(self, theta: Theta, queries: Array) -> Array:
        means = np.concatenate([block.mean for block in self.count.sums(theta)])
        return np.broadcast_to(means, (1, len(queries), len(means)))

    def summary(self, theta: Theta) -> Array:
        return self.count.summary(theta)

    def breakpoints(self, query: float) -> Array:
        return self.count.breakpoints(query)

    def tolerance(self, averages: Array, queries: Array) -> Array:
        return (1e-7 + self.count.approximated.error) * averages + 1e-17
