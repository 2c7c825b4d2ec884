"""A defective fraction p: S(t) = 1 - p F(t), so that H is bounded by -log(1 - p)."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lifecast.data.life_data import LifeData
from lifecast.errors import InputError
from lifecast.models.families.base import Family, Model, TailPowers
from lifecast.models.families.catalogue import find_family
from lifecast.models.structures.base import Description, Extension, checked_model
from lifecast.numerics.backend import NUMPY, Array, Ops, Tensor, Theta, ignore_float_errors, log_add
from lifecast.support import validation

_STILL_PLAUSIBLE = 0.05  # of the greatest density


@dataclass(frozen=True, eq=False, repr=False)
class Defective(Description):
    """Only a `fraction` of units can ever fail, and `family` is the distribution of their lives.

    >>> Defective("weibull")
    Defective('weibull')
    """

    family: str | Model

    def __post_init__(self) -> None:
        validation.set_fields(self, family=checked_model(self.family))

    def bind(self, data: LifeData) -> Family:
        return PartlyImmune(find_family(self.family).bind(data))

    def planned(self, design: LifeData, names: Sequence[str]) -> Family:
        return PartlyImmune(find_family(self.family).planned(design, names))


class PartlyImmune(Extension):
    def __init__(self, base: Family) -> None:
        super().__init__(base, ("fraction",))

    @property
    def description(self) -> Model:
        return Defective(self.described_base)

    def around(self, base: Family) -> Family:
        return PartlyImmune(base)

    def cumulative_hazard(self, xp: Ops, log_time: Tensor, theta: Theta) -> Tensor:
        inner, (log_fraction,) = self.split(theta)
        hazard = self.base.cumulative_hazard(xp, log_time, inner)
        failed = -xp.exp(log_fraction) * xp.expm1(-hazard)
        # Each form keeps its digits on its own side of a half.
        late = -log_add(xp, xp.log1mexp(log_fraction), log_fraction - hazard)
        return xp.where(failed < 0.5, -xp.log1p(-xp.minimum(failed, 0.5)), late)

    def log_density(self, xp: Ops, log_time: Tensor, theta: Theta) -> Tensor:
        inner, (log_fraction,) = self.split(theta)
        return log_fraction + self.base.log_density(xp, log_time, inner)

    def log_hazard(self, xp: Ops, log_time: Tensor, theta: Theta) -> Tensor:
        return self.log_density(xp, log_time, theta) + self.cumulative_hazard(xp, log_time, theta)

    def log_time_at(self, hazard: Array, theta: Theta) -> Array:
        inner, (log_fraction,) = self.split(theta)
        with ignore_float_errors():
            total, failed = self.total_hazard(theta), -np.expm1(-hazard) * np.exp(-log_fraction)
            late = hazard + log_fraction - NUMPY.log1mexp(hazard - total)
            spent = np.where(hazard < total, np.where(failed < 0.5, -np.log1p(-failed), late), 1.0)
            return np.where(hazard < total, self.base.log_time_at(spent, inner), np.inf)

    def total_hazard(self, theta: Theta) -> Array | float:
        with ignore_float_errors():
            return -NUMPY.log1mexp(theta[-1])

    def log_mean(self, theta: Theta) -> Array | None:
        inner, (log_fraction,) = self.split(theta)
        if np.all(log_fraction < 0):
            return np.full(np.broadcast(*theta).shape, np.inf)
        mean = self.base.log_mean(inner)
        return None if mean is None else np.where(log_fraction < 0, np.inf, mean)

    def tail_powers(self, *unscaled: float) -> TailPowers | None:
        tails = self.base.tail_powers(*unscaled[:-1])
        return tails if unscaled[-1] >= 1 else TailPowers(tails.early if tails else 0.0, 0.0)

    @property
    def ceilings(self) -> dict[str, float]:
        return self.base.ceilings | {"fraction": 1.0}

    def checked(self, name: str, value: Any, what: str) -> float:
        if name == "fraction" and not (validation.is_number(value) and 0 < value <= 1):
            raise InputError(f"{what} is {validation.show(value)}.", "Pass a number above 0 and at most 1.")
        return self.base.checked(name, value, what)

    def notes(self, theta: Theta, free: Collection[str]) -> tuple[str, ...]:
        inner = super().notes(theta, free)
        if "fraction" not in free or not _may_be_one(np.exp(theta[-1])):
            return inner
        return (
            *inner,
            "The data cannot tell the fraction from 1: they do not show failures levelling off, so every "
            "unit may fail in the end. Any answer beyond the ages observed leans on the fraction's prior.",
        )

    def guesses(self, data: LifeData) -> Array:
        """Half suppose that the failures are nearly over, and half that they have hardly begun."""
        guesses, failed = self.base.guesses(data), np.isfinite(data.upper) & (data.count > 0)
        if failed.any():
            guesses[:, ::2] = self.base.guesses(data.take(failed))[:, ::2]
        share = (data.failures + 1) / (data.units + 2)
        return np.vstack([guesses, np.resize([math.log(share), math.log((1 + share) / 2)], guesses.shape[1])])


def _may_be_one(fractions: Array) -> bool:
    """Whether the density of log fraction near 1 is more than a little of its greatest."""
    if np.size(fractions) == 1:
        return bool(np.all(fractions > 0.999))
    logs = np.sort(np.log(fractions))
    width = float(logs.std()) / 2
    most = (np.searchsorted(logs, logs + width, "right") - np.arange(len(logs))).max()
    return bool(np.count_nonzero(logs >= -width) > _STILL_PLAUSIBLE * most)
