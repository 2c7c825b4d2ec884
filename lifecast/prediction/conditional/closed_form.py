"""The papers' closed forms: a route to the predictive distribution that shares no likelihood code.

Write H(t) = shape * (L(t) + d). With the scale known, d is 0. For Pareto with it unknown,
L(t) = log(t / w) and d = log(w / scale), where w bounds the scale. Expanding each gap binomially turns
the likelihood into a signed sum of terms exp(-shape * (x_i + n_i d)), and the target's survival
function is a signed sum of terms c_j exp(-g_j H). Every product then integrates to a value of

    phi(x) = (1 + x / A)^-p     for a gamma prior on the shape,
    phi(x) = exp(-shape * x)    for a known shape.

The sums cancel, so their rounding error is tracked and the precision raised until it is small.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from lifecast.data.life_data import row_kinds
from lifecast.models.log_posterior import LogPosterior
from lifecast.numerics.backend import NUMPY, Array, ignore_float_errors
from lifecast.prediction.conditional.base import time_tolerance
from lifecast.prediction.conditional.order_statistics import ExponentialOrder

_MOST_TERMS = 256  # beyond this, quadrature is faster than extended precision
_MOST_DIGITS_LOST = 120
_HARDWARE = {np.finfo(kind).precision + 1: kind for kind in (np.longdouble, np.float64)}
_PRECISIONS = (*sorted(digits for digits in _HARDWARE if digits < 40), 40, 80, 160, 320)


class _Arithmetic(NamedTuple):
    numbers: Callable[[Any], Any]
    exp: Callable[[Any], Any]
    power: Callable[[Any, float], Any]
    """(1 + x) to a power."""


@cache
def _arithmetic(digits: int) -> _Arithmetic:
    if kind := _HARDWARE.get(digits):
        return _Arithmetic(lambda x: np.asarray(x, kind), np.exp, lambda x, p: np.exp(p * np.log1p(x)))
    import mpmath

    context = mpmath.MPContext()  # a context of our own leaves the user's precision alone
    context.dps = digits
    convert = np.frompyfunc(context.mpf, 1, 1)
    return _Arithmetic(convert, np.frompyfunc(context.exp, 1, 1), lambda x, p: (x + 1) ** context.mpf(p))


class _Gap(NamedTuple):
    size: int
    length: float
    """The growth of L across it."""
    from_zero: bool


@dataclass(frozen=True)
class _Conjugate:
    """The posterior, as the constants in the formulas above."""

    baseline: Callable[[Array], Array]
    """L, at positive times."""
    dh_dlogt: Callable[[Array], Array]
    """t dL/dt."""
    gaps: tuple[_Gap, ...]
    units: float | None
    """n_i before any gap is expanded, or None if the scale is known."""
    shape: float | None
    power: float
    rate: float


def closed_form(log_posterior: LogPosterior, order: ExponentialOrder, age: float) -> "ClosedForm | None":
    """For a failure among units of this age, if there is a closed form of a practical size."""
    posterior = _conjugate(log_posterior) if order.rank <= _MOST_TERMS else None
    if posterior is None:
        return None
    rank, size = order.rank, order.at_risk[0]
    if math.prod(gap.size + 1 for gap in posterior.gaps[:9]) * rank > _MOST_TERMS:
        return None
    shape = posterior.shape or posterior.power / posterior.rate
    lost = rank * math.log10(2 * size / rank + 2) + sum(
        gap.size * math.log10(2 / max(-math.expm1(-shape * gap.length), 0.01 if gap.from_zero else 1e-300))
        for gap in posterior.gaps
    )
    start = float(posterior.baseline(np.array(age))) if age > 0 else None
    if lost > _MOST_DIGITS_LOST or (start is not None and start < 0):
        return None
    return ClosedForm(posterior, order.at_risk, start)


def _conjugate(log_posterior: LogPosterior) -> _Conjugate | None:
    """The constants, or None if the family, the prior or the data are not of the conjugate form."""
    family, prior, data = log_posterior.family, log_posterior.prior, log_posterior.data
    if family.multiplier is None or prior.coupling.rate or not log_posterior.free:
        return None
    kernel, shape = prior.kernels[family.multiplier], prior.known.get(family.multiplier)
    if kernel.precision or kernel.upper < math.inf:
        return None
    seen, _, unseen = row_kinds(data)
    aged, entered = (data.lower > 0) & (data.count > 0), (data.entry > 0) & (data.count > 0)
    power, rate, units = kernel.power + data.count[seen].sum(), kernel.rate, None
    if log_posterior.free == (family.multiplier,):
        unit_shape = log_posterior.complete(0.0)

        def baseline(times: Array) -> Array:
            return family.cumulative_hazard(NUMPY, np.log(times), unit_shape)

        def dh_dlogt(times: Array) -> Array:
            return np.exp(family.log_hazard(NUMPY, np.log(times), unit_shape) + np.log(times))
    else:
        bound = prior.kernels[family.parameters[-1]]
        scale_bound = min(bound.upper, data.upper[data.count > 0].min())
        if not (family.starts_at_scale and prior.is_conjugate_for_threshold and scale_bound < math.inf):
            return None
        if entered.any() or (data.lower[aged] < scale_bound).any():
            return None

        def baseline(times: Array) -> Array:
            near = np.abs(times - scale_bound) < scale_bound / 2
            return np.where(
                near, np.log1p((times - scale_bound) / scale_bound), np.log(times) - math.log(scale_bound)
            )

        def dh_dlogt(times: Array) -> Array:
            return np.ones_like(times)

        units = data.count[aged].sum() + (bound.power / shape if shape else prior.coupling.weight)
        power, rate = (
            power - 1,
            rate + prior.coupling.weight * (prior.coupling.origin - math.log(scale_bound)),
        )
    with ignore_float_errors():
        starts = np.maximum(data.lower, data.entry)
        levels = np.where(starts > 0, baseline(starts), 0)
        rate += float(data.count @ levels - data.count[entered] @ baseline(data.entry[entered]))
        lengths = baseline(data.upper[unseen]) - levels[unseen]
    if (shape is None and min(power, rate) <= 0) or units == 0:
        return None
    gaps = map(_Gap, data.count[unseen].tolist(), lengths.tolist(), (starts[unseen] == 0).tolist())
    return _Conjugate(
        baseline, dh_dlogt, tuple(gaps), units and float(units), shape, float(power), float(rate)
    )


class _Series(NamedTuple):
    """The sum of weight * phi(offset + rate * v), over the posterior's total."""

    weight: Any
    offset: Any
    rate: Any


class ClosedForm:
    """Evaluates as a `Curve`."""

    def __init__(self, posterior: _Conjugate, at_risk: Array, start: float | None) -> None:
        self._posterior, self._at_risk, self._start = posterior, at_risk, start
        self._expansions: dict[int, tuple[_Series, _Series, _Series]] = {}

    def __call__(self, times: Array) -> tuple[Array, Array]:
        with ignore_float_errors():
            distance = self._posterior.baseline(times) - (self._start or 0.0)
            dh_dlogt = self._posterior.dh_dlogt(times)
            values, errors = np.zeros((2, 3, len(times)))
            pending = np.ones(len(times), bool)
            for digits in _PRECISIONS:
                for early in (True, False):
                    if (chosen := pending & ((distance < 0) == early)).any():
                        values[:, chosen], errors[:, chosen] = self._evaluate(
                            np.abs(distance[chosen]), early, digits
                        )
                values[2, pending] *= dh_dlogt[pending]
                errors[2, pending] *= dh_dlogt[pending]
                pending[:] = ~(errors <= time_tolerance(values.clip(0), times) / 10).all(axis=0)
                if not pending.any():
                    break
        return values.clip(0), errors

    def _evaluate(self, distance: Array, early: bool, digits: int) -> tuple[Array, Array]:
        """Before the bound the series gives the CDF, and after it the survival function."""
        if digits not in self._expansions:
            self._expansions[digits] = self._expand(_arithmetic(digits))
        whole, before, after = self._expansions[digits]
        (total, _), (total_error, _) = self._sums(whole, np.zeros(1), digits)
        if not total[0] > 0:
            return np.zeros((3, len(distance))), np.full((3, len(distance)), np.inf)
        (tail, density), errors = self._sums(before if early else after, distance, digits)
        tail, density, scale = tail / total, density / total, float(total[0])
        values = np.array([tail, 1 - tail, density] if early else [1 - tail, tail, density], float)
        errors = (errors + total_error * np.abs(values[[0 if early else 1, 2]])) / scale
        return values, errors[[0, 0, 1]]

    def _sums(self, series: _Series, distance: Array, digits: int) -> tuple[Any, Array]:
        """The series and minus its derivative, with a bound on the rounding error of each."""
        posterior, arithmetic = self._posterior, _arithmetic(digits)
        x = series.offset + series.rate * arithmetic.numbers(distance)[:, None]
        if posterior.shape is None:
            phi = arithmetic.power(x / posterior.rate, -posterior.power)
            decay = posterior.power / (x + posterior.rate)
        else:
            phi, decay = arithmetic.exp(x * -posterior.shape), posterior.shape
        terms = series.weight * phi
        terms = np.array([terms, terms * series.rate * decay])
        roundings = 4 + len(self._at_risk) + np.abs(np.log(np.asarray(phi, float).clip(1e-300)))
        errors = (np.abs(terms.astype(float)) * roundings).sum(axis=-1) * 2 * 10.0 ** -min(digits, 300)
        return terms.sum(axis=-1), errors

    def _expand(self, arithmetic: _Arithmetic) -> tuple[_Series, _Series, _Series]:
        """The series for the posterior's total, for the CDF before the bound and for the survival after it.

        The target's coefficients are c_j = prod over i != j of g_i / (g_i - g_j).
        """
        posterior, numbers = self._posterior, arithmetic.numbers
        weight, offset, units = numbers([1]), numbers([0]), numbers([posterior.units or 0])
        for gap in posterior.gaps:
            taken = numbers(list(range(gap.size + 1)))
            binomials = np.array([(-1) ** g * math.comb(gap.size, g) for g in range(gap.size + 1)], object)
            weight = np.multiply.outer(weight, numbers(binomials)).ravel()
            offset = np.add.outer(offset, taken * gap.length).ravel()
            units = np.add.outer(units, taken * int(gap.from_zero)).ravel()
        if posterior.units is not None:
            weight = weight / units
        rates = numbers(self._at_risk)
        others = [np.delete(rates, j) for j in range(len(rates))]
        mixture = numbers([np.prod(rest / (rest - rate)) for rest, rate in zip(others, rates, strict=True)])

        def product(weights: Any, slopes: Any) -> _Series:
            return _Series(*(part.ravel() for part in np.broadcast_arrays(weights, offset[:, None], slopes)))

        whole, pairs, units = _Series(weight, offset, offset * 0), weight[:, None] * mixture, units[:, None]
        if posterior.units is None or self._start is not None:
            return whole, whole, product(pairs, rates)
        return (
            whole,
            product(pairs * rates / (units + rates), units),
            product(pairs * units / (units + rates), rates),
        )
