"""Life against a stress or a group, from the conditions tested to those of use."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from scipy import interpolate

from lifecast.data.life_data import LifeData, oldest_age, row_kinds
from lifecast.errors import InputError
from lifecast.fitting.problem import Fit
from lifecast.fitting.result import Result
from lifecast.models.families.base import Conditions, Family
from lifecast.models.structures.competing_risks import as_seen_by
from lifecast.numerics.backend import Array, Theta
from lifecast.plots.bands import Points
from lifecast.plots.canvas import (
    ACCENT,
    DATA,
    MODEL,
    MUTED,
    axes_for,
    drawable,
    percent,
    plain,
    set_title,
    spaced,
    time_label,
)
from lifecast.plots.curves import Curve, conditions_in_words, equivalent_ages, use_conditions
from lifecast.support import validation

_SHARES = {0.5: MODEL, 0.1: ACCENT}
_VALUES, _MOST_TICKS, _MOST_MARKS = 40, 12, 2000


def life_stress(
    result: Result,
    column: str | None = None,
    *,
    at: Conditions | None = None,
    mode: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The B10 and median lives against one column of a regression, by default the first, over the data.

    The axis makes the fitted relation straight, and reaches the condition `at`, which defaults to those of
    the targets. Any other column is held at that condition, and the data's ages are moved there by the fit.
    """
    ax, family = axes_for(result, ax, height=4.4), result.leading.family
    if not family.covariates:
        raise InputError(f"Under {family.name} life depends on no stress or group.", "Fit a Regression.")
    column = validation.choice(
        family.covariates[0] if column is None else column, family.covariates, "covariate"
    )
    uses, data = use_conditions(result, at), result.data
    held = {
        name: x for name, x in (uses[0] if uses else family.reference_condition).items() if name != column
    }
    if mode is not None:
        family.only(mode)
        data = as_seen_by(mode, data)
    if held:
        data = equivalent_ages(result, data, held, mode)
    is_factor = isinstance(family.reference_condition[column], str)
    values: Sequence[Any]
    if is_factor:
        values, places = _set_levels(ax, data.covariates[column])
    else:
        places, asked = data.covariates[column], [float(use[column]) for use in uses]
        values = _set_stresses(ax, family, column, places[data.count > 0], asked)
        for value, label in zip(asked, ["asked about", None, None], strict=False):
            ax.axvline(value, color=DATA, linestyle="--", linewidth=1, label=label)
    ages = _draw_data(ax, data, places)
    curves = [Curve("", None, {**held, column: value}, mode) for value in values]
    lives = _draw_lives(ax, result, curves, None if is_factor else np.array(values))
    shown = drawable(np.r_[ages, lives[np.isfinite(lives)]], oldest_age(data) or 1.0)
    ax.set(yscale="log", ylim=(shown.min() / 2, shown.max() * 2))
    ax.set(xlabel=plain(column), ylabel=time_label(result, "Life"))
    about = [f"Mode {mode} alone"] * (mode is not None) + [f"At {conditions_in_words(held)}"] * bool(held)
    set_title(ax, ". ".join(about))
    ax.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1), fontsize="small")
    return ax


def _set_levels(ax: Axes, column: Any) -> tuple[list[Any], Array]:
    """The levels, and each row's place: a little to the left of its level's limits."""
    levels, places = np.unique(column, return_inverse=True)
    names = [plain(validation.label(level), 20) for level in levels.tolist()]
    ax.set_xticks(range(len(levels)), names, rotation=90 if sum(map(len, names)) > 40 else 0)
    ax.set_xlim(-0.6, len(levels) - 0.4)
    return levels.tolist(), places.astype(float) - 0.15


def _set_stresses(ax: Axes, family: Family, column: str, tested: Array, asked: list[float]) -> list[float]:
    """Values across an axis that is linear in the column's term."""
    marked = np.r_[asked, np.unique(tested)]
    low, high = marked.min(), marked.max()
    if low == high:  # a prior or a known slope allows one stress alone
        high += abs(high) / 10 or 1.0
    values = np.unique(np.r_[np.linspace(low, high, _VALUES), marked[:_MOST_TICKS]])
    if low > 0:
        values = np.unique(np.r_[values, np.geomspace(low, high, _VALUES)[1:-1]])
    values = values[np.r_[True, np.diff(values) > 1e-9 * np.abs(values[1:])]]
    columns = {name: np.full(len(values), x) for name, x in family.reference_condition.items()}
    terms = family.terms(columns | {column: values}, len(values))
    term = terms[np.ptp(terms, axis=1).argmax()]
    places = (term - term[0]) / (term[-1] - term[0])
    place_of, value_at = (
        interpolate.make_interp_spline(*pair, k=1) for pair in [(values, places), (places, values)]
    )
    ax.set_xscale("function", functions=(place_of, value_at))
    ax.set_xlim(*value_at([-0.05, 1.05]))
    if len(marked) > _MOST_TICKS:
        marked = np.r_[asked, np.clip(ticker.MaxNLocator(6).tick_values(low, high)[1:-1], low, high)]
    ticks = value_at(spaced(place_of(marked), 0.08))
    ax.set_xticks(ticks, [f"{tick:,.6g}" for tick in ticks.round(12)])
    return values.tolist()


def _draw_data(ax: Axes, data: LifeData, places: Array) -> Array:
    """Returns the ages drawn."""
    seen, running, unseen = row_kinds(data)
    kinds = [
        ("failed", seen, data.upper, "x", DATA),
        ("failed by then", unseen, data.upper, "v", DATA),
        ("still working", running, data.lower, "^", MUTED),
    ]
    drawn = [np.array([oldest_age(data) or 1.0])]
    for label, mask, ages, marker, colour in kinds:
        if len(rows := np.flatnonzero(mask & (ages > 0))):
            rows = rows[:: len(rows) // _MOST_MARKS + 1]
            ax.plot(places[rows], ages[rows], marker, color=colour, ms=5, fillstyle="none", label=label)
            drawn.append(ages[rows])
    return np.concatenate(drawn)


def _draw_lives(ax: Axes, result: Result, curves: list[Curve], stresses: Array | None) -> Array:
    """Lines through the stresses, or with None a bar for each level. Returns the lives to keep in view."""
    points, hazards, kept = Points(result), -np.log1p(-np.array(list(_SHARES)))[:, None], []

    def lives(fit: Fit, theta: Theta) -> Array:
        return np.exp(np.stack([curve.family(fit).log_time_at(hazards, theta) for curve in curves], axis=1))

    bands = points.band(lives).swapaxes(0, 1)  # by share, limit and curve
    for i, ((share, colour), band) in enumerate(zip(_SHARES.items(), bands, strict=True)):
        name = f"B{100 * share:g} life"
        label = (
            f"{name},\n{percent(result.level)} limits"
            if np.isfinite(band[1]).any()
            else f"{name}:\nnot reached"
        )
        lower, upper = band[[0, 2]].clip(1e-200, 1e200)
        if stresses is None:
            places = np.arange(len(curves)) + 0.12 * i
            ax.plot(places, band[1], "o", color=colour, label=label)
            ax.vlines(places, lower, upper, color=colour, linewidth=2)
        else:
            ax.plot(stresses, band[1], color=colour, label=label)
            ax.fill_between(stresses, lower, upper, color=colour, alpha=0.15, linewidth=0)
        kept.append(np.clip(band, band[1] / 30, band[1] * 30).ravel())
    return np.concatenate(kept)
