"""Accelerated life: H(t) = H0(t / exp(slopes . terms)), where H0 belongs to the reference condition."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lifecast.data.life_data import LifeData
from lifecast.errors import InputError, Option
from lifecast.models.families.base import GUESSES, Conditions, Family, Model, TailPowers
from lifecast.models.families.catalogue import find_family
from lifecast.models.structures.base import Description, Extension, checked_model
from lifecast.models.structures.relations import RELATIONS, Covariate, covariate
from lifecast.numerics.backend import Array, Ops, Tensor, Theta
from lifecast.support import validation


@dataclass(frozen=True, eq=False, repr=False)
class Regression(Description):
    """Life depends on stresses or groups: the log scale is linear in their terms, and the shape is shared.

    Args:
        family: The distribution of life at any one condition.
        terms: For each column of the data's covariates, its relation to life: "arrhenius" for degrees
            Celsius, whose slope is an activation energy in eV; "power"; "linear"; or "factor" for levels.
        reference: The condition that `scale` belongs to. By default that is the units' mean
            condition, rounded, and a factor's first level in sorted order.

    >>> Regression("lognormal", {"temp_c": "arrhenius"})
    Regression('lognormal', {'temp_c': 'arrhenius'})
    """

    family: str | Model
    terms: Mapping[str, str]
    reference: Conditions | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.terms, Mapping) or not self.terms:
            raise InputError(
                f"terms is {validation.show(self.terms)}.",
                'Pass a dict from each column to its relation, such as {"temp_c": "arrhenius"}.',
            )
        terms = {str(key): validation.choice(x, RELATIONS, "relation") for key, x in self.terms.items()}
        if not isinstance(self.reference, Mapping | None):
            raise InputError(
                f"reference is {validation.show(self.reference)}.", 'Pass a dict such as {"temp_c": 25}.'
            )
        reference = {
            validation.choice(str(key), terms, "covariate"): x.item() if isinstance(x, np.generic) else x
            for key, x in (self.reference or {}).items()
        }
        validation.set_fields(
            self, family=checked_model(self.family), terms=terms, reference=reference or None
        )

    def bind(self, data: LifeData) -> Family:
        if unused := [name for name in self.terms if name in data.pooled and name not in data.covariates]:
            raise InputError(
                f"{self.name} needs the column {unused[0]!r}, which was not read as a covariate.",
                "Read the data with ",
                Option("covariates", list(self.terms)),
                ".",
            )
        if not data.covariates:
            raise InputError(
                f"{self.name} needs the column {next(iter(self.terms))!r}, but the data have no covariates.",
                "Name their columns with ",
                Option("covariates"),
                ".",
            )
        return Accelerated(find_family(self.family).bind(data), self._columns(data, None), self.reference)

    def planned(self, design: LifeData, names: Sequence[str]) -> Family:
        if not design.covariates:
            raise InputError(
                f"Life depends on {' and '.join(map(repr, self.terms))}, and no value is given.",
                "Say at what condition the test runs, with ",
                Option("at"),
                ".",
            )
        base = find_family(self.family).planned(design, names)
        return Accelerated(base, self._columns(design, names), self.reference)

    def _columns(self, data: LifeData, names: Sequence[str] | None) -> tuple[Covariate, ...]:
        columns = []
        for column, relation in self.terms.items():
            values = data.covariates[validation.choice(column, data.covariates, "covariate")]
            reference = (self.reference or {}).get(column)
            # The slopes' names show a factor's reference. A stress's default would move with the test plan.
            is_shown = relation == "factor" and len(np.unique(values)) > 1
            if names is not None and reference is None and not is_shown:
                raise InputError(
                    f"Nothing says at which {column} the stated scale holds.",
                    f"Give the Regression a reference for {column!r}. A fit's notes state the one it used.",
                )
            columns.append(covariate(column, relation, values, data.count, reference, names))
        return tuple(columns)


class Accelerated(Extension):
    def __init__(self, base: Family, columns: tuple[Covariate, ...], stated: Conditions | None) -> None:
        self.columns, self._stated = columns, stated
        self._terms: Any = None
        slopes = tuple(slope for column in columns for slope in column.slopes)
        super().__init__(base, slopes)
        if base.covariates:
            raise InputError(f"{self.name} has one Regression inside another.", "List all the terms in one.")
        if base.onset:
            raise InputError(
                f"Under {base.name} no unit fails before the {base.onset}, and a Regression cannot move it.",
                'Use a family such as "weibull" or "lognormal". For one threshold at every condition, put '
                "Threshold around the Regression.",
            )
        self.slopes, self.covariates = slopes, tuple(column.column for column in columns)

    @property
    def description(self) -> Model:
        terms = {column.column: column.relation for column in self.columns}
        return Regression(self.described_base, terms, self._stated)

    def around(self, base: Family) -> Family:
        return Accelerated(base, self.columns, self._stated)

    @property
    def default_measure(self) -> Hashable | None:
        shared = self.base.default_measure
        return shared and (shared, frozenset((column.column, column.relation) for column in self.columns))

    def _shifted(self, theta: Theta) -> tuple[Theta, Tensor]:
        """The base's parameters, and how much longer log life is than at the reference condition."""
        if self._terms is None:
            self.at(None)
        inner, slopes = self.split(theta)
        if len(slopes) > 2 and _is_table(slopes, self._terms):  # one product serves a factor's many levels
            return inner, np.hstack(slopes) @ np.asarray(self._terms)
        products = [slope * self._terms[index] for index, slope in enumerate(slopes)]
        return inner, sum(products[1:], products[0]) if products else 0.0

    def cumulative_hazard(self, xp: Ops, log_time: Tensor, theta: Theta) -> Tensor:
        inner, shift = self._shifted(theta)
        return self.base.cumulative_hazard(xp, log_time - shift, inner)

    def log_hazard(self, xp: Ops, log_time: Tensor, theta: Theta) -> Tensor:
        inner, shift = self._shifted(theta)
        return self.base.log_hazard(xp, log_time - shift, inner) - shift

    def log_density(self, xp: Ops, log_time: Tensor, theta: Theta) -> Tensor:
        inner, shift = self._shifted(theta)
        return self.base.log_density(xp, log_time - shift, inner) - shift

    def log_time_at(self, hazard: Array, theta: Theta) -> Array:
        inner, shift = self._shifted(theta)
        return self.base.log_time_at(hazard, inner) + shift

    def total_hazard(self, theta: Theta) -> Array | float:
        return self.base.total_hazard(self.split(theta)[0])

    def log_mean(self, theta: Theta) -> Array | None:
        inner, shift = self._shifted(theta)
        mean = self.base.log_mean(inner)
        return None if mean is None else mean + shift

    def tail_powers(self, *unscaled: float) -> TailPowers | None:
        # Doubt about a slope can make a tail heavier, so only one that is already too heavy is known.
        tails = self.base.tail_powers(*unscaled[: len(unscaled) - len(self.slopes)])
        return tails if tails and min(tails) == 0 else None

    def checked(self, name: str, value: Any, what: str) -> float:
        return validation.number(value, what) if name in self.slopes else self.base.checked(name, value, what)

    def terms(self, covariates: Mapping[str, Any], rows: int) -> Array:
        if not self.covariates:
            return np.empty((0, rows))
        for name in self.covariates:
            validation.choice(name, covariates, "covariate")
        return np.vstack([column.terms(covariates[column.column]) for column in self.columns])

    def given(self, terms: Any) -> Family:
        if not self.covariates or terms is None:
            return self
        given = self.with_base_given(None)
        vars(given).update(_terms=terms)
        return given

    @property
    def reference_condition(self) -> Conditions:
        return {column.column: column.reference for column in self.columns}

    def notes_at(self, conditions: Conditions | None) -> tuple[str, ...]:
        stated = dict(conditions or {})
        notes = (column.note_at(stated[column.column]) for column in self.columns if column.column in stated)
        return tuple(filter(None, notes))

    def notes(self, theta: Theta, free: Collection[str]) -> tuple[str, ...]:
        condition = ", ".join(
            f"{column} = {value if isinstance(value, str) else format(value, '.12g')}"
            for column, value in self.reference_condition.items()
        )
        owner = "The scale belongs" if "scale" in self.parameters else "The parameters belong"
        doubts = filter(None, (column.doubt for column in self.columns))
        return (f"{owner} to the reference condition, {condition}.", *doubts, *super().notes(theta, free))

    def guesses(self, data: LifeData) -> Array:
        """Slopes by least squares through the failures, taken whole, halved or not at all."""
        failed = (data.upper < np.inf) & (data.upper > 0) & (data.count > 0)
        terms, root = self.terms(data.covariates, len(data))[:, failed].T, np.sqrt(data.count[failed])
        centre = np.average(terms, axis=0, weights=root**2) if failed.any() else np.zeros(len(self.slopes))
        slopes = np.linalg.lstsq((terms - centre) * root[:, None], np.log(data.upper[failed]) * root, 1e-9)[0]
        guesses = np.vstack([self.base.guesses(data), np.outer(slopes, np.resize([1, 1, 0, 0.5], GUESSES))])
        if "scale" in self.base.parameters:
            guesses[self.parameters.index("scale")] -= centre @ guesses[len(self.base.parameters) :]
        return guesses

    def locations(self) -> dict[str, tuple[str, int]]:
        inner = self.base.locations()
        return inner | dict.fromkeys(self.slopes, inner["scale"]) if inner else {}


def _is_table(slopes: Theta, terms: Any) -> bool:
    """Whether each slope is a column of as many points, and each term a plain row."""
    shapes = {x.shape if isinstance(x, np.ndarray) else () for x in slopes}
    return (
        len(shapes) == 1
        and shapes.pop()[1:] == (1,)
        and isinstance(terms[0], np.ndarray)
        and terms[0].ndim == 1
    )
