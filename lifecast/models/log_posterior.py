"""Data, family and prior together: the posterior density that every method starts from."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lifecast.data.life_data import LifeData, row_kinds
from lifecast.errors import InputError, Message, Phrase
from lifecast.models.families.base import Family
from lifecast.models.likelihood import Rows, log_likelihood, rows_of
from lifecast.models.prior_density import PriorDensity, log_prior
from lifecast.numerics.backend import NUMPY, Array, Tensor, Theta, ignore_float_errors


@dataclass(frozen=True, eq=False)
class LogPosterior:
    data: LifeData
    family: Family
    prior: PriorDensity
    rows: Rows

    @classmethod
    def of(cls, data: LifeData, family: Family, prior: PriorDensity) -> "LogPosterior":
        _require_possible(data, family, prior)
        return cls(data, family, prior, rows_of(data, family))

    @cached_property
    def free(self) -> tuple[str, ...]:
        """The parameters that are not known."""
        return tuple(name for name in self.family.parameters if name not in self.prior.known)

    @cached_property
    def upper_bounds(self) -> dict[str, float]:
        """The greatest possible theta of each parameter."""
        own = self.family.upper_bounds(self.data)
        return {
            name: min(float(self.family.stored(name, kernel.upper)), own.get(name, math.inf))
            for name, kernel in self.prior.kernels.items()
        }

    @cached_property
    def known_theta(self) -> dict[str, float]:
        # A known scale may equal the first failure, and must not pass it by rounding.
        known, stored = self.prior.known, self.family.stored
        return {name: min(float(stored(name, x)), self.upper_bounds[name]) for name, x in known.items()}

    @cached_property
    def breakpoints(self) -> Array:
        """The log-scales at which the density has a corner."""
        if not self.family.starts_at_scale:
            return np.empty(0)
        rows = self.rows
        ages = np.r_[rows["running"].log_time, rows["entered"].log_time, rows["failed_unseen"].log_start]
        return np.unique(ages[np.isfinite(ages) & (ages < self.upper_bounds["scale"])])

    @property
    def has_free_threshold(self) -> bool:
        """The scale is unknown, and cannot lie above the first failure."""
        return self.family.starts_at_scale and "scale" in self.free

    @property
    def earliest_failure(self) -> float:
        """The age before which no unit can fail."""
        return self.prior.known.get(self.family.onset or "", 0.0)

    def complete(self, *free_theta: Tensor) -> Theta:
        """The whole of theta, given its free parameters."""
        values = {**self.known_theta, **dict(zip(self.free, free_theta, strict=True))}
        return [values[name] for name in self.family.parameters]

    def log_density(self, *free_theta: Tensor) -> Array:
        """The posterior density of the free log-parameters, up to a constant, below the upper bounds."""
        theta = self.complete(*free_theta)
        total = log_likelihood(self.family, self.rows, theta)
        if self.prior.is_flat:
            return total
        with ignore_float_errors():
            total = total + log_prior(NUMPY, self.prior.constants, theta)
        return np.where(total < np.inf, total, -np.inf)

    def tilted(self, name: str, power: float) -> "LogPosterior":
        """The model whose density is this one's times a power of a parameter."""
        kernel = self.prior.kernels[name]
        kernels = {**self.prior.kernels, name: kernel._replace(power=kernel.power + power)}
        return replace(self, prior=replace(self.prior, kernels=kernels))

    def acting_as(self, family: Family) -> "LogPosterior":
        """The same density, for predicting with another family that takes the same theta."""
        return _Redesigned(self.data, family, self.prior, self.rows, self)


@dataclass(frozen=True, eq=False)
class _Redesigned(LogPosterior):
    fitted: LogPosterior

    def log_density(self, *free_theta: Tensor) -> Array:
        return replace(self.fitted, prior=self.prior).log_density(*free_theta)


def _require_possible(data: LifeData, family: Family, prior: PriorDensity) -> None:
    """Refuse data that have no finite, positive likelihood under any parameters."""
    seen, _, unseen = row_kinds(data)
    if (data.upper[seen] == 0).any() and not family.can_fail_at_zero:
        raise InputError(
            f"There is a failure at time 0, where the {family.name} density is zero or infinite.", ZERO_CURE
        )
    for mode in family.modes or [None]:
        own, name = (data.mode == mode, family.only(mode).onset) if mode else (True, family.onset)
        if name is None or name not in prior.known:
            continue
        onset = prior.known[name]
        # Pareto's density is positive at its scale itself.
        too_soon = data.upper < onset if name.endswith("scale") else data.upper <= onset
        early = data.upper[own & ((seen & too_soon) | (unseen & (data.upper <= onset)))]
        if len(early) and onset:
            raise InputError(
                f"A unit had failed by {early.min():.12g}, but under {family.name} none fails below the "
                f"known {name} of {onset:.12g}.",
                f"Lower the {name}, or leave it unknown.",
            )


ZERO_CURE = Message(
    "If it came too early to be timed, ",
    Phrase("pass LifeData", "give the file lower and upper columns,"),
    " with the interval (0, resolution) for it: lower 0, and upper the smallest time that can be recorded.",
)
