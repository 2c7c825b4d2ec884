"""What lies ahead for the units that are running now, and for those that will join them."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar, Self

import numpy as np

from lifecast.data.observation import CensoredUnits, Observation
from lifecast.errors import InputError, Option, TargetName
from lifecast.models.log_posterior import LogPosterior
from lifecast.numerics.backend import Array, Theta
from lifecast.prediction.conditional.base import Conditional
from lifecast.prediction.conditional.counts import Count
from lifecast.prediction.conditional.fleet import Fleet, Shipments, Window
from lifecast.prediction.conditional.order_statistics import ExponentialOrder, Ordinary
from lifecast.prediction.conditional.waits import Wait
from lifecast.prediction.events.base import Event
from lifecast.prediction.events.in_service import InService, Until
from lifecast.prediction.events.record import Tally
from lifecast.prediction.events.replacements import failures_of_known_lives
from lifecast.prediction.intervals import Limits
from lifecast.prediction.predictive.count import PredictiveCount
from lifecast.prediction.targets.base import Place, Sequel, Target
from lifecast.prediction.targets.conditions import Conditions, call_of, checked_conditions, in_words
from lifecast.prediction.words import chance_of, count_in_words, ordinal, the_units
from lifecast.support import validation
from lifecast.support.summary import figure

_FEW_COVERED = 0.1  # below this share, the warranty is likely to be in the wrong unit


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
        return Wait.of(log_posterior, Fleet.running(observation, log_posterior.family), self.rank, probes)

    def event(self, observation: Observation) -> Event:
        return Event(InService(), Until(self.rank))

    def subject(self, observation: Observation) -> str:
        which = "next failure" if self.rank == 1 else f"{ordinal(self.rank)} failure from now"
        return f"the wait for the {which} of {the_units(observation.running, 'running')}"

    def outcome(self, sequel: Sequel) -> Array:
        return sequel.failure_times - sequel.now

    def exponential_order(self, size: int, rank: int) -> ExponentialOrder:
        return Ordinary(size, rank)


@dataclass(frozen=True, repr=False)
class FailureCount(Target):
    """How many failures there will be `within` that further time.

    Args:
        within: The time from now at which the count ends.
        after: The time from now at which it begins.
        warranty: Only failures up to this age count.
        shipments: New units that will enter service, as ``{time from now: units}``.
        replace: A failed unit is at once replaced by a new one, which may fail too. The warranty is not
            renewed: it ends when the first unit's would have.
        mode: Only failures of this mode count, while all modes go on acting.
        at: For a `Regression`, the condition of shipments and replacements. Running units keep their own.

    >>> FailureCount(12, warranty=24, shipments={0: 1000, 1: 1200})
    FailureCount(within=12, warranty=24, shipments={0: 1000, 1: 1200})
    """

    within: float
    _: KW_ONLY
    after: float = 0.0
    warranty: float | None = None
    shipments: Mapping[float, int] | Shipments | None = None
    replace: bool = False
    mode: str | None = None
    at: Conditions | None = None
    flags: ClassVar = {"--within TIME": "how many running units fail within this further time"}
    options: ClassVar = {
        "--after TIME": "count only failures later than this time from now",
        "--warranty AGE": "count only failures up to this age",
        "--shipments TIME=UNITS,...": "new units that enter service at these times from now",
        "--replace": "each failed unit is replaced by a new one, which may fail too",
        "--only-mode MODE": "count only failures of this mode",
    }
    distribution, quantity = PredictiveCount, "Number of failures"

    def __post_init__(self) -> None:
        if not isinstance(self.replace, bool | np.bool_):
            raise InputError(f"replace is {validation.show(self.replace)}.", "Pass True or False.")
        validation.set_fields(
            self,
            within=validation.positive(self.within, "within"),
            after=validation.number(self.after, "after", minimum=0),
            warranty=None if self.warranty is None else validation.positive(self.warranty, "warranty"),
            shipments=_checked_shipments(self.shipments),
            replace=bool(self.replace),
            mode=_checked_mode(self.mode),
            at=checked_conditions(self.at),
        )
        if self.after >= self.within:
            raise InputError(
                f"after is {self.after:.12g}, which is not before the end of the count, {self.within:.12g}.",
                "Both are times from now. For that long a time after it, pass ",
                Option("within", self.after + self.within),
                ".",
            )
        if self.at and not (self.shipments or self.replace):
            raise InputError(
                "at is given, but there are no new units: running units keep their own covariates.",
                "Leave it out, or add ",
                Option("shipments"),
                " or ",
                Option("replace", True),
                ".",
            )

    @classmethod
    def from_flag(cls, flag: str, *values: Any, **options: Any) -> Self:
        if not (options.get("shipments") or options.get("replace")):
            options.pop("at", None)  # it is meant for the command's other targets
        return cls(*values, **options)

    def place(self, observation: Observation) -> Place:
        if self.shipments and not observation.running:
            return Place()
        return Place(_running_units(self, observation))

    def conditional(
        self, observation: Observation, log_posterior: LogPosterior, probes: Theta
    ) -> Conditional:
        window, shipments, at = self._tally
        fleet = Fleet.running(observation, log_posterior.family).with_shipments(shipments, dict(at))
        return Count.of(log_posterior, fleet, window, dict(at), probes)

    def event(self, observation: Observation) -> Event:
        return Event(InService(), self._tally)

    def subject(self, observation: Observation) -> str:
        added = ["shipments"] * bool(self.shipments) + ["replacements"] * self.replace
        counting = f", counting {' and '.join(added)}{in_words(self.at)}," if added else ""
        return f"the number of failures{counting} {self._which}"

    def sentence(self, observation: Observation, limits: Limits, level: float, held: float) -> str:
        if not (self.shipments or self.replace):
            return count_in_words(observation.running, self._which, limits, level, held)
        median, lower, upper = map(int, limits[:3])
        chance = chance_of(max(min(math.floor(1000 * held), 999) / 1000, level), at_least=held > 0.999)
        shipped = sum(units for time, units in self._tally.shipments if time < self.within)
        among = [the_units(observation.running, "running")] * bool(observation.running)
        among += [f"{the_units(shipped)} to be shipped{in_words(self.at)}"] * bool(shipped)
        among += [f"their replacements{in_words(self.at)}"] * (self.replace and bool(among))
        whose = " among " + " and ".join(filter(None, [", ".join(among[:-1]), *among[-1:]])) if among else ""
        if lower == upper:
            number = {0: "no failure", 1: "exactly one failure"}.get(upper, f"exactly {upper:,} failures")
            return f"There is {chance} of {number} {self._which}{whose}."
        return (
            f"There is {chance} of between {lower:,} and {upper:,} failures {self._which}{whose}; "
            f"the median is {median:,}."
        )

    def bound_sentence(self, observation: Observation, side: str, value: float, level: float) -> str:
        return super().bound_sentence(observation, side, int(value), level)

    def cautions(self, observation: Observation) -> tuple[list[str], list[str]]:
        doubts: list[str] = []
        notes: list[str] = []
        if late := sum(units for time, units in self._tally.shipments if time >= self.within):
            doubts.append(
                f"Of the units to be shipped, {late:,} enter service too late to count, since the count ends "
                f"at {self.within:,.12g}. A shipment's time is from now, in the data's unit, and not a date."
            )
        if self.warranty and observation.running:
            covered = int(observation.running_counts[observation.running_ages < self.warranty].sum())
            number = f"{covered:,}" if covered else "none"
            cover = (
                f"The warranty to age {self.warranty:,.12g} still covers {number} "
                f"of {the_units(observation.running, 'running')}."
            )
            if covered < _FEW_COVERED * observation.running:
                oldest = figure(observation.running_ages[-1])
                doubts.append(
                    f"{cover} Check that it is in the data's unit of time: their ages reach {oldest}."
                )
            else:
                notes.append(cover)
        return doubts, notes

    def span(self, observation: Observation, limits: Limits) -> None:
        """A count is not a time."""

    def outcome(self, sequel: Sequel) -> Array:
        return failures_of_known_lives(
            self._tally, sequel.lives, sequel.now, sequel.family, sequel.theta, sequel.rng
        )

    @property
    def window(self) -> float | None:
        return self.within if self == FailureCount(self.within) else None

    @property
    def _tally(self) -> Tally:
        window = Window(self.within, self.after, self.warranty or math.inf, self.mode, self.replace)
        return Tally(window, tuple(dict(self.shipments or ()).items()), tuple(dict(self.at or ()).items()))

    @property
    def _which(self) -> str:
        parts = [f"by mode {self.mode!r}"] * (self.mode is not None)
        if self.warranty:
            parts.append(f"under a warranty to age {self.warranty:,.12g}")
        if self.after:
            return " ".join([*parts, f"between {self.after:,.12g} and {self.within:,.12g} from now"])
        return " ".join([*parts, f"within a further time of {self.within:,.12g}"])

    def __repr__(self) -> str:
        return call_of(self)


def _checked_shipments(given: Any) -> Shipments | None:
    """Pairs in order of time. A Series will do for a dict, and so will the pairs of a saved target."""
    if given is None:
        return None
    try:
        pairs = [(time, units) for time, units in (given.items() if hasattr(given, "items") else given)]
    except (TypeError, ValueError):
        raise InputError(
            f"shipments is {validation.show(given)}.",
            "Give the units that enter service at each time from now, as in ",
            Option("shipments", {0: 1000, 1: 1200}),
            ".",
        ) from None
    totals: dict[float, int] = {}
    for time, units in pairs:
        when = validation.number(time, "A shipment's time from now", minimum=0)
        when = int(when) if when.is_integer() and when < 1e15 else when
        totals[when] = totals.get(when, 0) + validation.whole(
            units, f"The shipment at {when:.12g}", minimum=0
        )
    return tuple(sorted(totals.items())) or None


def _checked_mode(given: Any) -> str | None:
    if given is not None and not (
        (isinstance(given, str) or validation.is_number(given)) and validation.label(given)
    ):
        raise InputError(f"mode is {validation.show(given)}.", "Pass the name of one failure mode.")
    return validation.label(given) or None


def _running_units(target: Target, observation: Observation) -> CensoredUnits:
    if not observation.running:
        other = TargetName("Withdrawn" if observation.withdrawn else "FutureSample")
        raise InputError(f"{target} is about running units, but none is running.", "Ask for ", other, ".")
    return CensoredUnits(observation.running, float(observation.running_ages[-1]))
