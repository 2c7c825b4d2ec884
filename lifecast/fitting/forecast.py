"""Failures and their cost, period by period and in total."""

import dataclasses
import warnings
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from lifecast.data.life_data import Calendar, oldest_age
from lifecast.errors import LifecastWarning
from lifecast.fitting.problem import Fit
from lifecast.fitting.remarks import FAR
from lifecast.prediction.predictive.count import PredictiveCount
from lifecast.prediction.targets.running_units import FailureCount
from lifecast.support import validation
from lifecast.support.progress import is_interactive, stage
from lifecast.support.summary import figure

MOST_PERIODS = 1000
_ROUGH = 1e-3  # an approximation that moves a probability by more is worth a warning
_MONTHS = {"month": 1, "quarter": 3, "year": 12}
_NAMES = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_DAYS = {"day": 1, "week": 7, "month": 365.25 / 12, "quarter": 365.25 / 4, "year": 365.25}


def forecast(
    fits: Sequence[Fit],
    periods: int,
    length: float = 1,
    *,
    level: float = 0.95,
    bound: str | None = None,
    cost: float | None = None,
    warranty: float | None = None,
    shipments: Mapping[float, int] | None = None,
    replace: bool = False,
    mode: str | None = None,
    at: Mapping[str, float | str] | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """A row for each period, from 1. Its `attrs` hold the "arguments", "warnings" and "notes"."""
    periods = validation.whole(periods, "periods", maximum=MOST_PERIODS)
    length, level = validation.positive(length, "length"), validation.level(level)
    cost = None if cost is None else validation.number(cost, "cost", minimum=0)
    horizon = validation.positive(periods * length, "periods times length")
    whole = FailureCount(horizon, warranty=warranty, shipments=shipments, replace=replace, mode=mode, at=at)
    observation = fits[0].problem.observation
    whole.place(observation)
    limits = {"median": 0.5, "et_lower": (1 - level) / 2, "et_upper": (1 + level) / 2}
    if bound is not None:
        bound = validation.choice(bound, ["lower", "upper"], "bound")
        limits[f"{bound}_bound"] = level if bound == "upper" else 1 - level
    levels, rows, error, oldest = list(limits.values()), {}, 0.0, np.zeros(periods)
    with stage("Forecasting", is_interactive() if progress is None else progress, periods) as advance:
        # The last is the one that might be refused, so it goes first.
        for period in range(periods, 0, -1):
            so_far = dataclasses.replace(whole, within=period * length)
            total = own = _predictive(fits, so_far)
            if period > 1:
                own = _predictive(fits, dataclasses.replace(so_far, after=(period - 1) * length))
            rows[period] = own.mean(), *own.ppf(levels), *total.ppf(levels)
            error = max(error, own.approximation_error, total.approximation_error)
            oldest[period - 1] = total.components[0].conditional.oldest
            advance(1)
    table = _table([rows[period] for period in sorted(rows)], list(limits), cost)
    if labels := period_labels(observation.data.calendar, periods, length):
        table.insert(0, "label", labels)
    given = {
        "warranty": whole.warranty,
        "shipments": whole.shipments and dict(whole.shipments),
        "replace": whole.replace,
        "mode": whole.mode,
        "at": whole.at and dict(whole.at),
    }
    (doubts, notes), observed = whole.cautions(observation), oldest_age(observation.data)
    said = [
        _extrapolation(oldest, observed),
        *notes,
        *(note for fit in fits if whole.at for note in fit.family.notes_at(dict(whole.at))),
    ]
    table.attrs = {
        "arguments": {
            "periods": periods,
            "length": length,
            "level": level,
            "bound": bound,
            "cost": cost,
            **given,
        },
        "warnings": (*doubts, _approximation(error)) if error > _ROUGH else tuple(doubts),
        "notes": tuple(dict.fromkeys(filter(None, said))),
    }
    for warning in table.attrs["warnings"]:
        warnings.warn(warning, LifecastWarning, stacklevel=3)
    return table


def period_labels(calendar: Calendar | None, periods: int, length: float, first: int = 1) -> list[str]:
    """Months, quarters or years by name where the periods are those, and otherwise by their days.

    They run from period `first`, where 0 is the one just ended.
    """
    if calendar is None or not calendar.now or calendar.unit not in _DAYS:
        return []
    steps, months = np.arange(first - 1, periods + 1), length * _MONTHS.get(calendar.unit, np.nan)
    if periods * length * _DAYS[calendar.unit] > 1000 * _DAYS["year"]:
        return []
    if calendar.now.startswith("--"):
        return [] if months % 1 else _month_names(int(calendar.now[2:4]), steps * int(months))
    now = np.datetime64(calendar.now, "D")
    month = now.astype("M8[M]")
    if months % 1:
        return _ranges(
            now + np.floor(steps * length * _DAYS[calendar.unit] + 1e-9).astype(int).astype("m8[D]")
        )
    edges = month + steps * np.timedelta64(int(months), "M")
    if now > month:
        last_days = edges + np.timedelta64(1, "M") - np.timedelta64(1, "D")
        return _ranges(np.minimum(edges + (now - month), last_days))
    if months == 12 and month.astype(int) % 12 == 0:
        return _ranges(edges.astype("M8[Y]"))
    if months == 3 and month.astype(int) % 3 == 0:
        return [f"{start.astype('M8[Y]')} Q{start.astype(int) % 12 // 3 + 1}" for start in edges[:-1]]
    return _ranges(edges)


def _month_names(first_month: int, edges: Any) -> list[str]:
    """For a record that names no year. `edges` are in months from now, and years are counted from now too."""

    def name(edge: int) -> str:
        return _NAMES[(first_month - 1 + edge) % 12] + f" of year {edge // 12 + 1}" * (edge >= 12)

    pairs = pairwise(edges.tolist())
    return [name(start) + f" to {name(end - 1)}" * (end - start > 1) for start, end in pairs]


def _ranges(edges: Any) -> list[str]:
    unit: Any = np.datetime_data(edges.dtype)[0]
    pairs = zip(edges[:-1], edges[1:] - np.timedelta64(1, unit), strict=True)
    return [f"{first} to {last}" if last > first else str(first) for first, last in pairs]


def _predictive(fits: Sequence[Fit], target: FailureCount) -> PredictiveCount:
    return PredictiveCount([fit.component(target) for fit in fits])


def _table(rows: list[tuple[float, ...]], limits: list[str], cost: float | None) -> pd.DataFrame:
    index = pd.RangeIndex(1, len(rows) + 1, name="period")
    table = pd.DataFrame(rows, index, ["mean", *limits, *(f"total_{name}" for name in limits)])
    table.insert(len(limits) + 1, "total_mean", table["mean"].cumsum())
    if cost is not None:
        for prefix in ("", "total_"):
            for name in ("mean", *limits):
                table[f"{prefix}cost_{name}"] = cost * table[prefix + name]
    return table


def _extrapolation(ages: Any, observed: float) -> str | None:
    """`ages` are the greatest that count, by the end of each period."""
    if ages[-1] <= FAR * observed:
        return None
    return (
        f"From period {np.argmax(ages > FAR * observed) + 1} the forecast is about ages far past the oldest "
        f"observed, {figure(observed)}, and it reaches {figure(ages[-1])}. That is extrapolation: it rests "
        "on the family's tail, which these data cannot test."
    )


def _approximation(error: float) -> str:
    return (
        "Compressing many ages, or rounding the lives of replacements, moves no probability in the forecast "
        f"by more than about {max(error, 1e-15):.0e}."
    )
