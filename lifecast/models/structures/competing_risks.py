"""Independent failure modes, of which the first to strike ends the unit: H is the sum of theirs."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from typing import Any

import numpy as np

from lifecast.data.life_data import LifeData
from lifecast.errors import InputError, Option
from lifecast.models.families.base import Conditions, Family, Model, TailPowers
from lifecast.models.families.catalogue import find_family
from lifecast.models.priors import Marginal
from lifecast.models.structures.base import Description, checked_model, described
from lifecast.models.structures.incidence import cumulative_incidence, incidence_by_steps, shares
from lifecast.numerics.backend import NUMPY, Array, Ops, Tensor, Theta, ignore_float_errors, log_add
from lifecast.support import validation

_ROUNDS = 80


@dataclass(frozen=True, eq=False, repr=False)
class CompetingRisks(Description):
    """Independent failure modes, of which the first to strike ends the unit.

    Args:
        family: One family for every mode in the data, or a dict from each mode to its own. The parameters
            are named as in `wear.shape`.

    >>> CompetingRisks({"surge": "weibull", "wear": "lognormal"})
    CompetingRisks({'surge': 'weibull', 'wear': 'lognormal'})
    """

    family: str | Model | Mapping[str, str | Model]

    def __post_init__(self) -> None:
        if not isinstance(self.family, Mapping):
            validation.set_fields(self, family=checked_model(self.family))
            return
        families = {validation.label(mode): checked_model(family) for mode, family in self.family.items()}
        if not families or "" in families:
            raise InputError(
                f"The modes are {validation.show(self.family)}.", 'Name each, as in {"wear": "weibull"}.'
            )
        validation.set_fields(self, family=families)

    def bind(self, data: LifeData) -> Family:
        failed = np.isfinite(data.upper) & (data.count > 0)
        if (unnamed := failed & (data.mode == "")).any():
            some, row = (data.mode != "").any(), unnamed.argmax()
            # A column that was left unused, and is blank for just the running units, is likely to be the one.
            likely = (k for k, x in data.pooled.items() if np.array_equal(x != "", np.isfinite(data.upper)))
            raise InputError(
                f"The failure at {data.upper[row]:.12g} has no mode." if some else "No failure has a mode.",
                "Give every failure one, with ",
                Option("mode", None if some else next(likely, None)),
                '. Those whose cause is not known can share a mode such as "other".',
            )
        seen = np.unique(data.mode[failed]).tolist()
        families = self.family if isinstance(self.family, Mapping) else dict.fromkeys(seen, self.family)
        if not families:
            raise InputError(
                "No unit has failed, so the data name no mode.", "Name the modes in a dict, and give priors."
            )
        for mode in seen:
            if mode not in families:
                raise InputError(
                    f"Some units failed by {mode!r}, but the model has only {list(families)}.",
                    "Give every mode a family.",
                )
        return self._of({mode: find_family(x).bind(as_seen_by(mode, data)) for mode, x in families.items()})

    def planned(self, design: LifeData, names: Sequence[str]) -> Family:
        if isinstance(self.family, Mapping):
            families = self.family
        else:
            ending = "." + find_family(self.family).planned(design, []).parameters[0]
            families = {name.removesuffix(ending): self.family for name in names if name.endswith(ending)}
            if not families:
                raise InputError(
                    f"The parameters, {validation.show(names)}, name no failure mode.",
                    f"Name each after its mode, as in 'wear{ending}'.",
                )
        return self._of(
            {
                mode: find_family(family).planned(design, [name.removeprefix(f"{mode}.") for name in names])
                for mode, family in families.items()
            }
        )

    def _of(self, own: Mapping[str, Family]) -> Family:
        if any(family.modes for family in own.values()):
            raise InputError(f"{self.name} has modes within a mode.", "List all the modes in one dict.")
        return Competing(own, tuple(own), is_shared=not isinstance(self.family, Mapping))


def as_seen_by(mode: str, data: LifeData) -> LifeData:
    """The data of one mode alone: a unit lost to another is censored at the last age at which it worked."""
    lost = np.isfinite(data.upper) & (data.mode != mode)
    return data.take(
        slice(None),
        lower=np.where(lost, np.maximum(data.lower, data.entry), data.lower),
        upper=np.where(lost, np.inf, data.upper),
        mode=None,
    )


class Competing(Family):
    """It holds the parameters and terms of all its `families`, though only its `modes` act."""

    def __init__(self, families: Mapping[str, Family], modes: tuple[str, ...], is_shared: bool) -> None:
        self.families, self.modes, self._is_shared = families, modes, is_shared
        self._owners = {
            f"{mode}.{name}": (mode, name) for mode, x in families.items() for name in x.parameters
        }
        self.parameters = tuple(self._owners)
        self.slopes = tuple(f"{mode}.{name}" for mode, x in families.items() for name in x.slopes)
        self.covariates = tuple(dict.fromkeys(name for x in families.values() for name in x.covariates))
        self.can_fail_at_zero = all(families[mode].can_fail_at_zero for mode in modes)
        self.caveat = next((x.caveat for x in families.values() if x.caveat), None)
        if len(modes) == 1 and (onset := families[modes[0]].onset):
            self.onset = f"{modes[0]}.{onset}"

    @property
    def name(self) -> str:  # type: ignore[override]
        gone = [repr(mode) for mode in self.families if mode not in self.modes]
        return f"{self.description.name} without {' and '.join(gone)}" if gone else self.description.name

    @property
    def description(self) -> Model:
        each = {mode: described(family) for mode, family in self.families.items()}
        return CompetingRisks(each[self.modes[0]] if self._is_shared else each)

    def _own(self, mode: str, theta: Theta) -> Theta:
        return [x for x, (owner, _) in zip(theta, self._owners.values(), strict=True) if owner == mode]

    def _acting(self, theta: Theta) -> list[tuple[Family, Theta]]:
        return [(self.families[mode], self._own(mode, theta)) for mode in self.modes]

    def _prefixed(self, read: Any) -> dict[str, Any]:
        """The dicts that `read` gives for each mode and its family, under this family's names."""
        return {f"{mode}.{k}": v for mode, x in self.families.items() for k, v in read(mode, x).items()}

    def cumulative_hazard(self, xp: Ops, log_time: Tensor, theta: Theta) -> Tensor:
        first, *rest = (family.cumulative_hazard(xp, log_time, own) for family, own in self._acting(theta))
        return sum(rest, first)

    def log_hazard(self, xp: Ops, log_time: Tensor, theta: Theta) -> Tensor:
        rates = (family.log_hazard(xp, log_time, own) for family, own in self._acting(theta))
        return reduce(partial(log_add, xp), rates)

    def log_density(self, xp: Ops, log_time: Tensor, theta: Theta) -> Tensor:
        if len(self.modes) > 1:
            return super().log_density(xp, log_time, theta)
        ((family, own),) = self._acting(theta)
        return family.log_density(xp, log_time, own)

    def log_time_at(self, hazard: Array, theta: Theta) -> Array:
        """By Newton's steps on log H, between the ages at which any one mode has its share of it, and all."""
        with ignore_float_errors():
            low, high = (
                reduce(np.minimum, (family.log_time_at(spent, own) for family, own in self._acting(theta)))
                for spent in (hazard / len(self.modes), hazard)
            )
            never, settled = hazard >= self.total_hazard(theta), ~np.isfinite(low) | (low == high)
            edge, here, reach = low, np.where(np.isfinite(high), high, low), 1.0
            for _ in range(_ROUNDS):
                spent = self.cumulative_hazard(NUMPY, here, theta)
                miss = np.log(spent / hazard)
                low, high = np.where(miss < 0, here, low), np.where(miss < 0, high, here)
                there = here - miss * spent * np.exp(-self.log_hazard(NUMPY, here, theta) - here)
                otherwise, reach = np.where(high < np.inf, (low + high) / 2, low + reach), 2 * reach
                there = np.where(
                    (there >= low) & (there <= np.minimum(high, low + 99 * reach)), there, otherwise
                )
                moving, here = np.abs(there - here) > 1e-13 * (1 + np.abs(here)), there
                if not (moving & ~never & ~settled).any():
                    break
        return np.where(never, np.inf, np.where(settled, edge, here))

    def total_hazard(self, theta: Theta) -> Array | float:
        return sum(family.total_hazard(own) for family, own in self._acting(theta))

    def log_mean(self, theta: Theta) -> Array | None:
        (family, own), *others = self._acting(theta)
        return None if others else family.log_mean(own)

    def tail_powers(self, *unscaled: float) -> TailPowers | None:
        # Doubt about the scales is not analysed, so only a tail that is already too heavy is known.
        tails = [
            family.tail_powers(
                *(x for x, name in zip(own, family.parameters, strict=True) if name != "scale")
            )
            for family, own in self._acting(unscaled)
        ]
        return TailPowers(0.0, 0.0) if all(each and each.late == 0 for each in tails) else None

    def only(self, mode: str) -> Family:
        return Competing(self.families, (validation.choice(mode, self.modes, "mode"),), self._is_shared)

    def alone(self, mode: str) -> Family:
        return self.families[validation.choice(mode, self.modes, "mode")]

    def without(self, mode: str) -> Family:
        validation.choice(mode, self.modes, "mode")
        if len(self.modes) == 1:
            raise InputError(f"{mode!r} is the only mode left, so nothing would fail.", "Keep one mode.")
        return Competing(self.families, tuple(x for x in self.modes if x != mode), self._is_shared)

    def incidence(self, mode: str, start: Array | float, end: Array | float, theta: Theta) -> Array:
        index = self.modes.index(validation.choice(mode, self.modes, "mode"))
        with ignore_float_errors():
            ages = np.asarray(start, float), np.asarray(end, float)
            return cumulative_incidence([self.only(each) for each in self.modes], index, *ages, theta)

    def incidence_by_steps(self, mode: str, ages: Array, theta: Theta) -> Array:
        with ignore_float_errors():
            return incidence_by_steps([self.only(x) for x in self.modes], self.modes.index(mode), ages, theta)

    def log_share(self, xp: Ops, mode: str, log_start: Tensor, log_end: Tensor, theta: Theta) -> Tensor:
        each = shares(xp, [self.only(one) for one in self.modes], log_start, log_end, theta)
        return xp.log(each[self.modes.index(mode)])

    def bind(self, data: LifeData) -> Family:
        return self.description.bind(data)

    @property
    def bases(self) -> tuple[Family, ...]:
        return tuple(dict.fromkeys(base for family in self.families.values() for base in family.bases))

    def over(self, plain: Family) -> Family:
        return Competing(
            {mode: x.over(plain) for mode, x in self.families.items()}, self.modes, self._is_shared
        )

    @property
    def structure(self) -> str:
        return "+".join(["modes", *(family.structure for family in self.families.values())])

    @property
    def default_measure(self) -> Hashable | None:
        measures = {mode: family.default_measure for mode, family in self.families.items()}
        return frozenset(measures.items()) if all(measures.values()) else None

    def default_prior(self) -> Mapping[str, Marginal]:
        return self._prefixed(lambda _, family: family.default_prior())

    def customary(self, *values: float) -> dict[str, float]:
        return self._prefixed(lambda mode, family: family.customary(*self._own(mode, values)))

    def checked(self, name: str, value: Any, what: str) -> float:
        mode, own = self._owners[name]
        return self.families[mode].checked(own, value, what)

    @property
    def ceilings(self) -> dict[str, float]:
        return self._prefixed(lambda _, family: family.ceilings)

    def upper_bounds(self, data: LifeData) -> dict[str, float]:
        return self._prefixed(lambda mode, family: family.upper_bounds(as_seen_by(mode, data)))

    @property
    def _idle_condition(self) -> dict[str, Any]:
        """Any value will do for a covariate that bears only on modes that were designed out."""
        acting = {column for mode in self.modes for column in self.families[mode].covariates}
        return {column: x for column, x in self.reference_condition.items() if column not in acting}

    def at(self, conditions: Conditions | None) -> Family:
        return super().at(self._idle_condition | dict(conditions or {}))

    def terms(self, covariates: Mapping[str, Any], rows: int) -> Array:
        columns = {column: [x] * rows for column, x in self._idle_condition.items()} | dict(covariates)
        return np.vstack([family.terms(columns, rows) for family in self.families.values()])

    def given(self, terms: Any) -> Family:
        if not self.covariates or terms is None:
            return self
        given, first = {}, 0
        for mode, family in self.families.items():
            own = [terms[first + i] for i in range(len(family.slopes))]
            given[mode], first = family.given(own), first + len(own)
        return Competing(given, self.modes, self._is_shared)

    @property
    def reference_condition(self) -> Conditions:
        return {k: v for family in self.families.values() for k, v in family.reference_condition.items()}

    def notes_at(self, conditions: Conditions | None) -> tuple[str, ...]:
        return tuple(
            dict.fromkeys(x for mode in self.modes for x in self.families[mode].notes_at(conditions))
        )

    def notes(self, theta: Theta, free: Collection[str]) -> tuple[str, ...]:
        return tuple(
            f"Mode {mode}: {note[0].lower()}{note[1:]}"
            for mode, (family, own) in zip(self.modes, self._acting(theta), strict=True)
            for note in family.notes(own, [name for name in family.parameters if f"{mode}.{name}" in free])
        )

    def guesses(self, data: LifeData) -> Array:
        return np.vstack([family.guesses(as_seen_by(mode, data)) for mode, family in self.families.items()])

    def locations(self) -> dict[str, tuple[str, int]]:
        return self._prefixed(
            lambda mode, x: {name: (f"{mode}.{shape}", sign) for name, (shape, sign) in x.locations().items()}
        )

    def __repr__(self) -> str:
        return self.name
