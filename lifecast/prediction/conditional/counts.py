"""How many units fail within a window, given the parameters: a sum over independent units."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from lifecast.errors import InputError
from lifecast.models.families.base import Conditions, Family
from lifecast.models.log_posterior import LogPosterior
from lifecast.numerics.backend import Array, Theta, ignore_float_errors
from lifecast.numerics.poisson_binomial import BinomialSum, CountSum, IndependentSum
from lifecast.prediction.conditional.base import Conditional
from lifecast.prediction.conditional.fleet import Fleet, Window
from lifecast.prediction.conditional.fleet_compression import Approximation, Trials, compressed, corners_of
from lifecast.prediction.conditional.renewal import MOST_RENEWALS, Renewals

ROUNDING = 1e-13  # the absolute accuracy of a sum of counts, with room to spare
_LATTICES = (12, 16, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512, 768)  # cells
_LATTICE_ERROR = 1e-7
_REMEMBERED = 8  # sets of points
_SUMMARY_STEPS = 6  # within each, every mode's rate is taken to be steady
_MOST_KEPT = 4_000_000  # chances


@dataclass(frozen=True, eq=False)
class OfFleet(Conditional):
    log_posterior: LogPosterior
    fleet: Fleet
    approximated: Approximation
    oldest: float
    """The greatest age concerned, before any compression."""

    @property
    def approximation(self) -> tuple[float, str | None]:
        return self.approximated


@dataclass(frozen=True, eq=False)
class Count(OfFleet):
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
        floor = ROUNDING + (max(self.approximated.error, _LATTICE_ERROR) / 10 if self.renewals else 0)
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
        (reached, start, end), steps = fleet.span(self.window), _SUMMARY_STEPS if mode or self.renewals else 1
        for _, points in fleet.blocks(theta, steps + 1):
            columns = [values[:, None] for values in points]
            failures, service = _first_lives(fleet.by_group, columns, reached, start, end, mode, steps)
            if self.renewals:  # for the rest of the window, a position fails at a new unit's mean rate
                new, longest = np.zeros(1), (end - reached).max(keepdims=True)
                rate = np.divide(*_first_lives(self.renewals.new, columns, new, new, longest, mode, steps))
                failures += np.nan_to_num((end - start - service) * rate)
            means.append(failures @ fleet.sizes)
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


def _first_lives(
    family: Family, theta: Theta, reached: Array, start: Array, end: Array, mode: str | None, steps: int
) -> tuple[Array, Array]:
    """By point and group, roughly: the chance of a failure that counts, and the mean time in service."""
    ages = np.linspace(start, end, steps + 1)[:, None]
    spent = family.hazard_at(ages, theta)
    alive = np.exp((family.hazard_at(reached, theta) if (start > reached).any() else spent[0]) - spent)
    failing, added = -np.diff(alive, axis=0), np.diff(spent, axis=0)
    service = np.where(added > 1e-8, failing / added, alive[:-1]) * (end - start) / steps
    if mode:
        failing *= np.diff(family.only(mode).hazard_at(ages, theta), axis=0) / added
    return np.nan_to_num(failing).sum(axis=0), np.nan_to_num(service).sum(axis=0)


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
