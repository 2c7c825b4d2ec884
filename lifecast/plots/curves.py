"""The curves that a plot of the fit has: one, or one for each condition, or one for each failure mode."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from lifecast.data.life_data import LifeData, oldest_age
from lifecast.fitting.problem import Fit
from lifecast.fitting.result import Result
from lifecast.models.families.base import Conditions, Family
from lifecast.models.structures.competing_risks import as_seen_by
from lifecast.numerics.backend import Array, ignore_float_errors
from lifecast.plots.bands import centre_of
from lifecast.plots.canvas import COLOURS, DATA, MARKERS, percent, plain
from lifecast.prediction.targets.conditions import checked_conditions
from lifecast.support import validation
from lifecast.support.summary import in_words

_MOST_BANDS, _MOST_USES = 3, 3
_DASHES = ("--", "-.", ":")
_SHOWN_OF_USE = 0.1  # the axis reaches the age by which this share fail at a use condition


class Curve(NamedTuple):
    label: str
    data: LifeData | None
    """The units that it was fitted to. None where nothing was tested."""
    conditions: Conditions = MappingProxyType({})
    mode: str | None = None
    colour: str = COLOURS[0]
    marker: str = MARKERS[0]
    dashes: str = "-"
    has_band: bool = True
    is_use: bool = False

    def family(self, fit: Fit) -> Family:
        """A mode that was designed out still acted on the units in the data."""
        if self.mode is not None:
            return at_conditions(fit.family.only(self.mode), self.conditions)
        return at_conditions(
            fit.problem.predicting_family if self.data is None else fit.family, self.conditions
        )

    def draw(self, ax: Axes, x: Array, band: Array, level: float | None = None) -> None:
        """With a level, the band is named in the legend."""
        ax.plot(x, band[1], self.dashes, color=self.colour, label=self.label)
        if self.has_band:
            label, alpha = (f"{percent(level)} limits", 0.18) if level else (None, 0.1)
            ax.fill_between(x, band[0], band[2], color=self.colour, alpha=alpha, linewidth=0, label=label)


class Curves(NamedTuple):
    each: list[Curve]
    title: str | None = None
    """What their labels are values of."""

    def legend(self, ax: Axes, place: str = "best") -> None:
        if len(self.each) == 1:
            ax.legend(frameon=False, loc=place, title=self.title)  # type: ignore[call-overload]
        else:  # from the lines themselves, since Matplotlib skips a label that starts with an underscore
            lines = [next(x for x in ax.lines if x.get_label() == curve.label) for curve in self.each]
            labels = [curve.label for curve in self.each]
            beside: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1, 1), "fontsize": "small"}
            ax.legend(lines, labels, frameon=False, title=self.title, alignment="left", **beside)

    def ages(self, result: Result) -> tuple[float, float]:
        """From the first failure to the oldest unit, and on until some units fail at each use condition."""
        seen = [curve.data for curve in self.each if curve.data is not None] or [result.data]
        last = max(map(oldest_age, seen)) or 1.0
        failed = np.concatenate([data.upper[(data.upper > 0) & (data.count > 0)] for data in seen])
        first = min(failed.min(initial=np.inf), last / 1.1 if np.isfinite(failed).any() else last / 10)
        for curve in self.each:
            if curve.is_use:
                family, centre = curve.family(result.leading), centre_of(result.leading)
                hazard = min(-np.log1p(-_SHOWN_OF_USE), float(family.total_hazard(centre)) / 2)
                with ignore_float_errors():
                    age = float(np.exp(family.log_time_at(np.array(hazard), centre)).clip(1e-100, 1e100))
                first, last = min(first, age), max(last, age)
        return first, last


def curves_of(result: Result, at: Conditions | None = None, mode: str | None = None) -> Curves:
    """A regression is split by condition, and else competing risks by mode."""
    family, data = result.leading.family, result.data
    if mode is not None:
        family.only(mode)
        data = as_seen_by(mode, data)
    uses = use_conditions(result, at)
    if family.covariates:
        return _by_condition(result, data, uses, mode)
    if mode is not None:
        return Curves([Curve(f"mode {plain(mode, 30)} alone", data, mode=mode)])
    if modes := shared_modes(result):
        return _by_mode(result, modes)
    name = "average" if result.fits[1:] else family.name if family.bases == (family,) else "model"
    return Curves([Curve(plain(f"fitted {name}", 44), data)])


def shared_modes(result: Result) -> tuple[str, ...]:
    modes = result.leading.family.modes
    return modes if all(set(fit.family.modes) == set(modes) for fit in result.fits) else ()


def use_conditions(result: Result, at: Conditions | None = None) -> list[Conditions]:
    """The one given, or else those that the targets ask about."""
    if at is not None:
        given = dict(checked_conditions(at) or ())
        result.leading.family.at(given)
        return [given]
    asked = [each for target in result.targets for each in target.conditions]
    distinct: dict[Any, Conditions] = {_values(result, each): each for each in asked}
    return list(distinct.values())[:_MOST_USES]


def tested_conditions(result: Result) -> list[tuple[Conditions, Any]]:
    """Each distinct condition in order, with a mask of its rows. None if there are too many to tell apart."""
    columns = {name: result.data.covariates[name] for name in result.leading.family.covariates}
    codes = np.array([np.unique(column, return_inverse=True)[1] for column in columns.values()])
    present = result.data.count > 0
    distinct = np.unique(codes[:, present], axis=1).T
    masks = [(code == codes.T).all(axis=1) & present for code in distinct if len(distinct) <= len(COLOURS)]
    return [({name: x[rows.argmax()].item() for name, x in columns.items()}, rows) for rows in masks]


def at_conditions(family: Family, conditions: Conditions) -> Family:
    """The families of an average need not share their columns, so each takes those that it has."""
    return family.at({name: conditions.get(name, x) for name, x in family.reference_condition.items()})


def conditions_in_words(conditions: Conditions) -> str:
    return in_words([f"{name} = {validation.label(value)}" for name, value in conditions.items()])


def equivalent_ages(
    result: Result, data: LifeData, conditions: Mapping[str, Any], mode: str | None
) -> LifeData:
    """The rows as they would be at other conditions: each age keeps its fitted cumulative hazard."""
    family, centre = result.leading.family, centre_of(result.leading)
    family = family if mode is None else family.only(mode)
    moved = data.covariates | {name: np.full(len(data), value) for name, value in conditions.items()}
    actual, wanted = (family.given(family.terms(each, len(data))) for each in (data.covariates, moved))
    most = np.minimum(family.total_hazard(centre) * (1 - 1e-12), 1e300)

    def equivalent(ages: Array) -> Array:
        hazard = np.minimum(actual.hazard_at(ages, centre), most)
        with ignore_float_errors():
            found = np.exp(wanted.log_time_at(hazard, centre)).clip(max=1e300)
        return np.where((hazard > 0) & np.isfinite(ages), found, ages)

    lower = equivalent(data.lower)
    entry = np.where(data.lower > 0, np.minimum(equivalent(data.entry), lower), 0)
    return data.take(slice(None), lower=lower, upper=np.maximum(equivalent(data.upper), lower), entry=entry)


def _by_mode(result: Result, modes: tuple[str, ...]) -> Curves:
    each = [
        _numbered(Curve(plain(mode, 24), as_seen_by(mode, result.data), mode=mode), i, len(modes))
        for i, mode in enumerate(modes)
    ]
    each.append(Curve("all together", result.data, colour=DATA, marker="", has_band=False))
    if gone := result.leading.problem.designed_out:
        each.append(
            Curve(plain(f"without {in_words(gone)}", 24), None, colour=DATA, dashes="--", has_band=False)
        )
    return Curves(each, "Failure mode")


def _by_condition(result: Result, data: LifeData, uses: list[Conditions], mode: str | None) -> Curves:
    family, tested = result.leading.family, tested_conditions(result)
    if not tested:
        shown = uses[0] if uses else family.reference_condition
        curve = Curve("fitted", equivalent_ages(result, data, shown, mode), shown, mode)
        return Curves([curve], plain(f"Every unit as if at {conditions_in_words(shown)}", 64))
    asked, each = {_values(result, conditions): conditions for conditions in uses}, []
    for i, (conditions, rows) in enumerate(tested):
        values, own = _values(result, conditions), data.take(rows)
        is_use = not result.leading.problem.designed_out and asked.pop(values, None) is not None
        remark = "" if own.failures else " (asked)" if is_use else " (none failed)"
        curve = _numbered(Curve(plain(", ".join(values), 24) + remark, own, conditions, mode), i, len(tested))
        each.append(curve._replace(has_band=is_use or (curve.has_band and not uses), is_use=is_use))
    for (values, conditions), dashes in zip(asked.items(), _DASHES, strict=False):
        label = f"{plain(', '.join(values), 24)} (asked)"
        each.append(Curve(label, None, conditions, mode, DATA, "", dashes, is_use=True))
    return Curves(each, plain(", ".join(family.covariates), 30))


def _numbered(curve: Curve, number: int, among: int) -> Curve:
    number %= len(COLOURS)
    return curve._replace(colour=COLOURS[number], marker=MARKERS[number], has_band=among <= _MOST_BANDS)


def _values(result: Result, conditions: Conditions) -> tuple[str, ...]:
    return tuple(validation.label(conditions[name]) for name in result.leading.family.covariates)
