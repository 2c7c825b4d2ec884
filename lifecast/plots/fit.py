"""The fitted distribution, with its credible band, over the nonparametric estimate."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes

from lifecast.data.life_data import LifeData
from lifecast.data.nonparametric import Steps, nonparametric
from lifecast.fitting.problem import Fit
from lifecast.fitting.result import Result
from lifecast.models.families.base import Conditions
from lifecast.numerics.backend import Array, Theta, ignore_float_errors
from lifecast.plots.bands import Points, centre_of
from lifecast.plots.canvas import (
    COLOURS,
    DATA,
    axes_for,
    percent,
    plain,
    set_title,
    set_x_range,
    spaced,
    time_label,
)
from lifecast.plots.curves import Curve, curves_of
from lifecast.plots.parameters import parameters_in_brief

_MOST_STEPS, _TIMES = 1500, 160
_PAPER_LINES = np.array(
    [
        *10.0 ** -np.arange(1, 13),
        0.5,
        0.9,
        0.99,
        0.002,
        0.005,
        0.02,
        0.05,
        0.2,
        0.3,
        0.7,
        5e-4,
        2e-4,
        0.999,
        0,
    ]
)
_ESTIMATE = "data, with no model"


def survival(
    result: Result, *, at: Conditions | None = None, mode: str | None = None, ax: Axes | None = None
) -> Axes:
    """The share surviving by age. If every unit entered late, it is of those alive at the first entry.

    Its curves, `at` and `mode` are as in `probability`.
    """
    ax = axes_for(result, ax)
    curves, points = curves_of(result, at, mode), Points(result)
    estimates = [None if curve.data is None else _steps(curve.data) for curve in curves.each]
    entries = [steps.start[0] if steps else 0.0 for steps in estimates]
    ages = np.concatenate([steps.start[1:] for steps in estimates if steps])
    (first, last), alone = curves.ages(result), len(curves.each) == 1
    left = max(min(entries), first * 0.6 if first > last / 2 and result.data.lower.all() else 0)
    heavy = len(ages) > 2 and last > 30 * float(np.median(ages))
    times = np.geomspace(first / 1.5, last * 1.5, _TIMES) if heavy else np.linspace(left, last * 1.15, _TIMES)
    for curve, steps, entry in zip(curves.each, estimates, entries, strict=True):
        band = np.exp(-points.band(_hazard_since(curve, entry, times)))
        curve.draw(ax, times, band, result.level if alone else None)
        if steps:
            _draw_steps(ax, steps, times, DATA if alone else curve.colour)
    set_x_range(ax, times[0], times[-1], heavy)
    ax.yaxis.set_major_formatter(lambda share, _: percent(round(share, 12)))
    ax.set(xlabel=time_label(result), ylabel="Share surviving")
    curves.legend(ax)
    return ax


def probability(
    result: Result, *, at: Conditions | None = None, mode: str | None = None, ax: Axes | None = None
) -> Axes:
    """The share failed by age, on the probability paper of the most probable family, with the parameters.

    A regression has a line for each condition tested, and for the condition `at`, which defaults to those
    of the targets. Otherwise competing risks have a line for each mode. `mode` shows one mode alone.
    """
    ax = axes_for(result, ax, height=4.4)
    curves, points, centre = curves_of(result, at, mode), Points(result), centre_of(result.leading)
    (first, last), alone, height = curves.ages(result), len(curves.each) == 1, _paper(result.leading, centre)
    times = np.geomspace(first / 1.3, last * 1.5, _TIMES)
    shown: list[Array] = []
    for curve in curves.each:
        band = height(points.band(_hazard_since(curve, 0.0, times)))
        curve.draw(ax, times, band, result.level if alone else None)
        if alone or curve.is_use:
            shown.append(band[1, [0, -1] if alone else [-1]])
        if curve.data is not None and curve.marker:
            ages, hazards = _plotting_positions(curve, _steps(curve.data), result.leading, centre)
            colour, label = (DATA, _ESTIMATE) if alone else (curve.colour, None)
            ax.plot(ages, height(hazards), curve.marker, color=colour, markersize=3.5, label=label)
            shown.append(height(hazards))
    if alone and result.fits[1:]:
        for fit, colour in zip(result.fits, COLOURS[1:], strict=False):
            own = height(curves.each[0].family(fit).hazard_at(times, centre_of(fit)))
            ax.plot(times, own, "--", color=colour, linewidth=1, label=plain(fit.family.bases[0].name, 30))
    _rule_paper(ax, height, np.concatenate(shown))
    set_x_range(ax, times[0], times[-1], True)
    ax.set(xlabel=time_label(result), ylabel="Share failed")
    set_title(ax, *parameters_in_brief(result), size="small" if result.fits[1:] else "medium")
    curves.legend(ax, "upper left")
    return ax


def _paper(fit: Fit, centre: Theta) -> Callable[[Array], Array]:
    """The height of a cumulative hazard: the log-age at which the plain family reaches it.

    A larger model has the paper of the family inside it, so a threshold or a fraction bends the line.
    """
    base = fit.family.bases[0]

    def height(hazard: Array) -> Array:
        with ignore_float_errors():
            return base.log_time_at(np.clip(hazard, 1e-300, 1e3), centre[: len(base.parameters)])

    return height


def _rule_paper(ax: Axes, height: Callable[[Array], Array], shown: Array) -> None:
    """`shown` are the heights to take in, though one far beyond the rest may be cut off."""
    lines = height(-np.log1p(-_PAPER_LINES))
    least, most = lines[11], lines[-2]
    shown = shown[shown > least] if (shown > least).sum() > 1 else height(np.array([1e-3, 1.0]))
    low, high = shown.min(), min(shown.max(), max(most, np.sort(shown)[-2]))
    margin = 0.08 * (high - low) or 0.1
    low, high = low - margin, high + margin
    labels = dict(zip(lines[::-1], map(percent, _PAPER_LINES[::-1]), strict=True))
    ticks = spaced([line for line in lines if low < line < high], (high - low) / 14)
    ax.set_yticks(ticks, [labels[tick] for tick in ticks])
    ax.set_ylim(low, high)
    ax.grid(alpha=0.25)


def _plotting_positions(curve: Curve, steps: Steps, fit: Fit, centre: Theta) -> tuple[Array, Array]:
    """Ages, and cumulative hazards. The fit gives the hazard before the data's first entry."""
    # A failure that was timed is drawn half way up its step.
    timed = steps.end[:-1] >= steps.start[1:] * (1 - 1e-12)
    shares = np.where(timed, (steps.cdf[1:] + steps.cdf[:-1]) / 2, steps.cdf[1:])
    kept = (np.diff(steps.cdf) > 1e-4 * steps.cdf[1:]) & (shares < 1 - 1e-9) & (steps.start[1:] > 0)
    return steps.start[1:][kept], curve.family(fit).hazard_at(steps.start[0], centre) - np.log1p(
        -shares[kept]
    )


def _hazard_since(curve: Curve, entry: float, times: Array) -> Callable[[Fit, Theta], Array]:
    def hazard(fit: Fit, theta: Theta) -> Array:
        hazards = curve.family(fit).hazard_at(np.r_[entry, times][:, None], theta)
        return np.fmax(hazards[1:] - hazards[0], 0)

    return hazard


def _steps(data: LifeData) -> Steps:
    steps = nonparametric(data)
    if len(steps.cdf) <= _MOST_STEPS:
        return steps
    middle = np.linspace(0, len(steps.cdf) - 1, _MOST_STEPS).astype(int)
    kept = np.unique(np.r_[:100, middle, len(steps.cdf) - 100 : len(steps.cdf)])
    return Steps(steps.start[kept], np.r_[steps.start[kept[1:]], steps.end[-1]], steps.cdf[kept])


def _draw_steps(ax: Axes, steps: Steps, times: Array, colour: str) -> None:
    corners = np.c_[steps.start, steps.end].clip(times[0], times[-1])
    levels = np.repeat(1 - steps.cdf, 2)
    ax.plot(
        corners.ravel(), levels, color=colour, linewidth=0.8, linestyle=":"
    )  # across gaps it is not known
    jumps = np.r_[steps.end[:-1] >= steps.start[1:] * (1 - 1e-12), False]
    known = np.c_[corners, np.where(jumps, corners[:, 1], np.nan)].ravel()
    ax.plot(known, np.repeat(1 - steps.cdf, 3), color=colour, linewidth=1.1, label=_ESTIMATE)
    pinned = (steps.start == steps.end) & (steps.start > 0) & ~jumps
    ax.plot(steps.start[pinned], 1 - steps.cdf[pinned], "o", color=colour, markersize=3.5)
