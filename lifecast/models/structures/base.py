"""What the descriptions share, and what the families that are built around one other family share."""

import copy
import dataclasses
from abc import abstractmethod
from collections.abc import Collection, Hashable, Mapping
from typing import Any, Self

from lifecast.data.life_data import LifeData
from lifecast.errors import InputError
from lifecast.models.families.base import Conditions, Family, Model
from lifecast.models.families.catalogue import FAMILIES, find_family
from lifecast.models.priors import Marginal
from lifecast.numerics.backend import Array, Theta


class Description(Model):
    """A frozen dataclass of plain data, which prints as the call that makes it."""

    @property
    def name(self) -> str:  # type: ignore[override]
        return repr(self)

    def __repr__(self) -> str:
        fields = [(field, getattr(self, field.name)) for field in dataclasses.fields(self)]  # type: ignore[arg-type]
        shown = [
            repr(value) if field.default is dataclasses.MISSING else f"{field.name}={value!r}"
            for field, value in fields
            if value is not None
        ]
        return f"{type(self).__name__}({', '.join(shown)})"

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and vars(other) == vars(self) and other.name == self.name

    def __hash__(self) -> int:
        return hash(self.name)


class Extension(Family):
    """A family built around another, whose parameters come first. It defers to that one by default."""

    def __init__(self, base: Family, own: tuple[str, ...]) -> None:
        self.base, self._own = base, own
        if base.modes:
            raise InputError(
                f"{self.name} puts {type(self.description).__name__} around the failure modes.",
                "Put CompetingRisks outermost, so that each mode has its own.",
            )
        self.parameters = (*base.parameters, *own)
        for name in own:
            if self.parameters.count(name) > 1:
                raise InputError(
                    f"{self.name} would have two parameters named {name!r}.",
                    "Rename the column, or use each kind of model once.",
                )
        self.slopes, self.covariates, self.onset = base.slopes, base.covariates, base.onset
        self.can_fail_at_zero, self.caveat = base.can_fail_at_zero, base.caveat

    @property
    def name(self) -> str:  # type: ignore[override]
        return self.description.name

    @abstractmethod
    def around(self, base: Family) -> Family:
        """The same extension of another family."""

    @property
    def described_base(self) -> str | Model:
        return described(self.base)

    def split(self, theta: Theta) -> tuple[Theta, Theta]:
        """The base's parameters, and its own."""
        return theta[: len(self.base.parameters)], theta[len(self.base.parameters) :]

    def bind(self, data: LifeData) -> Family:
        return self.description.bind(data)

    @property
    def bases(self) -> tuple[Family, ...]:
        return self.base.bases

    def over(self, plain: Family) -> Family:
        return self.around(self.base.over(plain))

    @property
    def structure(self) -> str:
        return f"{type(self.description).__name__.lower()}{len(self._own)}.{self.base.structure}"

    @property
    def default_measure(self) -> Hashable | None:
        shared = self.base.default_measure
        return shared and (shared, self._own)

    @property
    def ceilings(self) -> dict[str, float]:
        return self.base.ceilings

    def default_prior(self) -> Mapping[str, Marginal]:
        return self.base.default_prior()

    def customary(self, *values: float) -> dict[str, float]:
        return self.base.customary(*self.split(values)[0])

    def checked(self, name: str, value: Any, what: str) -> float:
        return self.base.checked(name, value, what)

    def terms(self, covariates: Mapping[str, Any], rows: int) -> Array:
        return self.base.terms(covariates, rows)

    def given(self, terms: Any) -> Family:
        return self.with_base_given(terms) if self.covariates else self

    def with_base_given(self, terms: Any) -> Self:
        given = copy.copy(self)
        given.base, given.covariates = self.base.given(terms), ()
        return given

    @property
    def reference_condition(self) -> Conditions:
        return self.base.reference_condition

    def notes_at(self, conditions: Conditions | None) -> tuple[str, ...]:
        return self.base.notes_at(conditions)

    def notes(self, theta: Theta, free: Collection[str]) -> tuple[str, ...]:
        return self.base.notes(self.split(theta)[0], free)

    def locations(self) -> dict[str, tuple[str, int]]:
        return self.base.locations()

    def __repr__(self) -> str:
        return self.name


def described(family: Family) -> str | Model:
    """What a user would pass for it."""
    return family.name if family is FAMILIES.get(family.name) else family.description


def checked_model(family: Any) -> str | Model:
    find_family(family)
    return described(family) if isinstance(family, Family) else family
