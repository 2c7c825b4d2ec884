"""The papers' closed forms: a route to the predictive distribution that shares no likelihood code.

Write H(t) = shape * (L(t) + d). With the scale known, d is 0. For Pareto with it unknown,
L(t) = log(t / w) and d = log(w / scale), where w bounds the scale. Expanding each gap binomially turns
the likelihood into a signed sum of terms exp(-shape * (x_i + n_i d)), and the target's survival
function is a signed sum of terms c_j exp(-g_j H). Every product then integrates to a value of

    phi(x) = (1 + x / A)^-p     for a gamma prior on the shape,
    phi(x) = exp(-shape * x)    for a known shape.

A failure inside a gap (a, b) of l units takes that gap's place in the likelihood: the k-th comes after t with
a share of it that is the sum over j < k of C(l, j) (S(a) - S(t))^j (S(t) - S(b))^(l - j).

The sums cancel, so their rounding error is tracked and the precision raised until it is small.
"""

import itertools
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from lifecast.data.life_data import row_kinds
from lifecast.models.log_posterior import LogPosterior
from lifecast.numerics.backend import NUMPY, Array, ignore_float_errors
from lifecast.prediction.conditional.base import Tolerance, time_tolerance
from lifecast.prediction.conditional.order_statistics import ExponentialOrder

_MOST_TERMS = 256  # beyond this, quadrature is faster than extended precision
_MOST_DIGITS_LOST = 120
_MOST_LOST_IN_GAP = 7  # its series is long, so it is used only where hardware precision will do
_TOLERANCE = partial(time_tolerance, floor=1e-60)  # an HPD limit can lie that far out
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
    ends: tuple[float, float]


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


def closed_form(
    log_posterior: LogPosterior, order: ExponentialOrder, age: float, end: float = math.inf
) -> "ClosedForm | None":
    """For one of the units that fail between these ages, if there is a closed form of a practical size."""
    posterior = _conjugate(log_posterior) if order.rank <= _MOST_TERMS else None
    if posterior is None:
        return None
    rank, size = order.rank, int(order.at_risk[0])
    own = next((gap for gap in posterior.gaps if gap.size == size and gap.ends == (age, end)), None)
    terms = math.prod(gap.size + 1 for gap in posterior.gaps[:9]) * (size / 2 + 1 if own else rank)
    if terms > _MOST_TERMS or (end < math.inf and own is None):
        return None
    shape = posterior.shape or posterior.power / posterior.rate
    lost = rank * math.log10(2 * size / rank + 2) + sum(
        gap.size * math.log10(2 / max(-math.expm1(-shape * gap.length), 1e-300 if gap.ends[0] else 0.01))
        for gap in posterior.gaps
    )
    start = float(posterior.baseline(np.array(age))) if age > 0 else None
    if lost > (_MOST_LOST_IN_GAP if own else _MOST_DIGITS_LOST) or (start is not None and start < 0):
        return None
    return ClosedForm(posterior, order.at_risk, start, own)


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
    ends = zip(starts[unseen].tolist(), data.upper[unseen].tolist(), strict=True)
    gaps = map(_Gap, data.count[unseen].tolist(), lengths.tolist(), ends)
    return _Conjugate(
        baseline, dh_dlogt, tuple(gaps), units and float(units), shape, float(power), float(rate)
    )


class _Series(NamedTuple):
    """The sum of weight * phi(offset + rate * v), over the posterior's total."""

    weight: Any
    offset: Any
    rate: Any


class ClosedForm:
    """Evaluates as a `Curve`. `gap` is the one that the failure lies in, if any."""

    def __init__(self, posterior: _Conjugate, at_risk: Array, start: float | None, gap: _Gap | None) -> None:
        self._posterior, self._at_risk, self._start, self._gap = posterior, at_risk, start, gap
        self._expansions: dict[int, tuple[_Series, _Series, Any, float]] = {}

    def __call__(self, times: Array, tolerance: Tolerance = _TOLERANCE) -> tuple[Array, Array]:
        with ignore_float_errors():
            distance = self._posterior.baseline(times) - (self._start or 0.0)
            dh_dlogt = self._posterior.dh_dlogt(times)
            found, pending = np.zeros((2, 3, len(times))), np.ones(len(times), bool)
            for digits in _PRECISIONS:
                for early in (True, False):
                    if (chosen := pending & ((distance < 0) == early)).any():
                        found[..., chosen] = self._evaluate(np.abs(distance[chosen]), early, digits)
                found[:, 2] *= np.where(pending, dh_dlogt, 1)
                values, errors = np.maximum(found, 0)
                if not (pending := ~(errors <= tolerance(values, times)).all(axis=0)).any():
                    break
        return values, errors

    def _evaluate(self, distance: Array, early: bool, digits: int) -> tuple[Array, Array]:
        """Before the bound the series gives the CDF, and after it the survival function."""
        if digits not in self._expansions:
            whole, before, after = self._expand(_arithmetic(digits).numbers)
            ((total,), _), ((total_error,), _) = self._sums(whole, np.zeros(1), digits)
            self._expansions[digits] = before, after, total, total_error
        before, after, total, total_error = self._expansions[digits]
        if not total > 10 * total_error:  # dividing by mere rounding would shrink the errors too
            return np.zeros((3, len(distance))), np.full((3, len(distance)), np.inf)
        sums, errors = self._sums(before if early else after, distance, digits)
        tail, density = sums = sums / total
        errors = (errors + total_error * np.abs(sums.astype(float))) / float(total)
        values = np.array([tail, 1 - tail, density] if early else [1 - tail, tail, density], float)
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

    def _expand(self, numbers: Callable[[Any], Any]) -> tuple[_Series, _Series, _Series]:
        """The series for the posterior's total, the CDF before the bound and the survival after it."""
        posterior, gap = self._posterior, self._gap
        weight, offset, units = _likelihood_terms(posterior, posterior.gaps, numbers)
        whole = _Series(weight if posterior.units is None else weight / units, offset, offset * 0)
        # Whether the target's own units bear on the scale, as they do if they start from age 0.
        is_new = posterior.units is not None and self._start is None
        if gap is None:
            # c_j is the product over i != j of g_i / (g_i - g_j).
            rates, is_other = numbers(self._at_risk), 1 - np.eye(len(self._at_risk), dtype=int)
            late = (rates / (rates - rates[:, None] * is_other)).prod(axis=1)
            weight, offset, units = whole.weight[:, None], offset[:, None], units[:, None]
            if not is_new:
                return whole, whole, _flat(weight * late, offset, rates)
            shares = weight * late / (units + rates)
            return whole, _flat(shares * rates, offset, units), _flat(shares * units, offset, rates)
        others = [each for each in posterior.gaps if each is not gap]
        weight, offset, units = (part[:, None] for part in _likelihood_terms(posterior, others, numbers))
        early, late, at_time, at_end = map(numbers, _gap_terms(gap.size, len(self._at_risk)))
        offset = offset + at_end * gap.length
        if posterior.units is not None:
            weight = weight / (units + (at_time + at_end) * int(is_new))
        return whole, _flat(weight * early, offset, units + at_end), _flat(weight * late, offset, at_time)


def _flat(weight: Any, offset: Any, rate: Any) -> _Series:
    return _Series(*(part.ravel() for part in np.broadcast_arrays(weight, offset, rate)))


def _likelihood_terms(
    posterior: _Conjugate, gaps: Iterable[_Gap], numbers: Callable[[Any], Any]
) -> tuple[Any, Any, Any]:
    """The weight, x_i and n_i of each term, with these gaps expanded."""
    weight, offset, units = numbers([1]), numbers([0]), numbers([posterior.units or 0])
    for gap in gaps:
        taken = numbers(list(range(gap.size + 1)))
        binomials = np.array([(-1) ** g * math.comb(gap.size, g) for g in range(gap.size + 1)], object)
        weight = np.multiply.outer(weight, numbers(binomials)).ravel()
        offset = np.add.outer(offset, taken * gap.length).ravel()
        units = np.add.outer(units, taken * int(gap.ends[0] == 0)).ravel()
    return weight, offset, units


def _gap_terms(size: int, rank: int) -> list[list[int]]:
    """By term S(t)^q S(b)^r: its coefficient in the CDF and in the survival function, then q and r."""
    terms = []
    for q, r in (pair for pair in itertools.product(range(size + 1), repeat=2) if sum(pair) <= size):
        # With j units failed by t, S(t) comes g times from their factor and the rest from the others'.
        by_failed = [
            math.comb(size, j) * math.comb(j, g) * math.comb(size - j, r) * (-1) ** (g + r)
            if (g := q + r + j - size) >= 0
            else 0
            for j in range(size + 1)
        ]
        terms.append((sum(by_failed[rank:]), sum(by_failed[:rank]), q, r))
    return [list(column) for column in zip(*terms, strict=True)]
