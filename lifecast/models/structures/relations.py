"""How a column of covariates becomes the terms of a regression. Each term is 0 at a reference value."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from lifecast.errors import InputError
from lifecast.numerics.backend import Array
from lifecast.support import validation

_KELVIN_PER_EV = 11604.518
_ZERO_CELSIUS = 273.15
_OTHER_UNIT = re.compile(r"kelvin|fahrenheit|(^|[\W_]|deg(rees?)?|temp)[kf]\W*$", re.IGNORECASE)


class _Curve(NamedTuple):
    term: Callable[[Array], Array]
    inverse: Callable[[Array], Array]
    floor: float
    cure: str = ""


_CURVES = {
    "arrhenius": _Curve(
        lambda celsius: _KELVIN_PER_EV / (celsius + _ZERO_CELSIUS),
        lambda term: _KELVIN_PER_EV / term - _ZERO_CELSIUS,
        -_ZERO_CELSIUS,
        "Give degrees Celsius, above absolute zero at -273.15.",
    ),
    "power": _Curve(np.log, np.exp, 0.0, 'A power law needs values above 0: use "linear" otherwise.'),
    "linear": _Curve(np.positive, np.positive, -np.inf),
}
RELATIONS = (*_CURVES, "factor")


@dataclass(frozen=True)
class Covariate(ABC):
    column: str
    relation: str
    reference: Any

    @property
    @abstractmethod
    def slopes(self) -> tuple[str, ...]: ...

    @abstractmethod
    def terms(self, values: Any) -> Array:
        """By term and row."""

    def note_at(self, value: Any) -> str | None:
        return None

    @property
    def doubt(self) -> str | None:
        """A reason to think that the column does not hold what its relation needs."""
        return None


def covariate(
    column: str, relation: str, values: Any, counts: Any, reference: Any, names: Sequence[str] | None = None
) -> Covariate:
    """With no reference, that is the first level, or the units' mean term as a round value.

    With the `names` of the parameters, a factor with a reference takes its levels from those.
    """
    if relation == "factor":
        levels = tuple(np.unique(_labels(values, column)).tolist())
        if names is not None and reference is not None:
            named = [x[len(column) + 1 : -1] for x in names if x.startswith(f"{column}[")]
            levels = tuple(sorted({*named, validation.label(reference)}))
        if values.dtype.kind == "f" and all(map(_looks_numeric, levels)):
            levels = tuple(sorted(levels, key=float))
        if len(levels) == 1 and names is None:
            raise InputError(
                f"Every unit has {column} = {levels[0]}, so its effect cannot be seen.",
                f"Leave {column!r} out of the model, or add units at another level.",
            )
        first = levels[0] if reference is None else _level(validation.label(reference), levels, column)
        return Factor(column, relation, first, levels)
    if relation == "arrhenius" and _OTHER_UNIT.search(column):
        raise InputError(
            f"{column!r} is named as if in kelvins or Fahrenheit, but arrhenius needs degrees Celsius.",
            "Convert it, and give it a name such as 'temp_c'. If it is in Celsius already, only rename it.",
        )
    curve, numbers = _CURVES[relation], _numbers(values, column, relation)
    low, high = (float(end(numbers[counts > 0])) for end in (np.min, np.max))
    if reference is None:
        mean = float(curve.inverse(curve.term(numbers) @ counts / counts.sum()))
        rounded = round(mean, 1 - int(np.floor(np.log10(high - low)))) if high > low else low
        reference = rounded if low <= rounded <= high else mean
    return Stress(column, relation, float(_numbers([reference], column, relation)[0]), low, high)


@dataclass(frozen=True)
class Stress(Covariate):
    lowest: float
    highest: float

    @property
    def slopes(self) -> tuple[str, ...]:
        return (self.column,)

    def terms(self, values: Any) -> Array:
        term = _CURVES[self.relation].term
        return (term(_numbers(values, self.column, self.relation)) - term(np.array(self.reference)))[None]

    @property
    def doubt(self) -> str | None:
        if self.relation != "arrhenius" or self.lowest <= _ZERO_CELSIUS:
            return None
        return (
            f"{self.column}, from {self.lowest:g} to {self.highest:g}, is read as degrees Celsius. If it is "
            "in kelvins or degrees Fahrenheit, the answers are wrong: convert it first."
        )

    def note_at(self, value: Any) -> str | None:
        if self.lowest <= value <= self.highest:
            return None
        return (
            f"{self.column} = {value:g} lies outside the conditions tested, {self.lowest:g} to "
            f"{self.highest:g}. The answer rests on the {self.relation} relation holding there, which these "
            "data cannot test."
        )


@dataclass(frozen=True)
class Factor(Covariate):
    levels: tuple[str, ...]

    @property
    def others(self) -> list[str]:
        return [level for level in self.levels if level != self.reference]

    @property
    def slopes(self) -> tuple[str, ...]:
        return tuple(f"{self.column}[{level}]" for level in self.others)

    def terms(self, values: Any) -> Array:
        labels = _labels(values, self.column)
        for label in np.unique(labels).tolist():
            _level(label, self.levels, self.column)
        return (labels == np.array(self.others, str)[:, None]).astype(float)


def _level(label: str, levels: tuple[str, ...], column: str) -> str:
    return validation.choice(label, levels, f"{column} level")


def _labels(values: Any, column: str) -> Any:
    labels = validation.labels(values, column)
    if (labels == "").any():
        raise InputError(f"{column}[{np.argmax(labels == '')}] is missing.", "Give every row a level.")
    return labels


def _numbers(values: Any, column: str, relation: str) -> Array:
    numbers = np.asarray(values)
    if numbers.dtype.kind not in "iuf":
        text = next((x for x in numbers.tolist() if not _looks_numeric(x)), numbers.tolist()[0])
        raise InputError(
            f"{column} holds {validation.show(text)}, and the {relation} relation needs numbers.",
            'Correct it, or use "factor" for a column of names.',
        )
    curve = _CURVES[relation]
    for sound, cure in (
        (np.isfinite(numbers), "Give every unit a finite number."),
        (numbers > curve.floor, curve.cure),
    ):
        if len(numbers) == 1 and not sound[0]:
            raise InputError(f"{column} is {numbers[0]:.12g}.", cure)
        validation.require(sound, numbers, column, cure)
    return numbers.astype(float)


def _looks_numeric(value: Any) -> bool:
    try:
        float(value)
    except (TypeError, ValueError):
        return False
    return True
