"""The predictive distribution of one target."""

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from scipy import special

from lifecast.fitting.result import Result
from lifecast.inference.draws import Draws
from lifecast.numerics.backend import Array
from lifecast.plots.canvas import (
    ACCENT,
    DATA,
    MODEL,
    axes_for,
    drawable,
    percent,
    posterior_points,
    set_x_range,
    time_label,
)
from lifecast.prediction.intervals import Limits
from lifecast.prediction.predictive.count import PredictiveCount
from lifecast.prediction.predictive.time import PredictiveTime
from lifecast.prediction.targets.base import Target
from lifecast.support.summary import digits_for, figure

_CELLS = 120
_HEAVY = 12  # how many times further than the median the upper limit may lie on a linear axis


def predictive(result: Result, target: Target | None = None, *, ax: Axes | None = None) -> Axes:
    """The predictive density of a target, by default the first, with its ET and HPD limits.

    Under a heavy tail the axis is logarithmic and the density is per tenfold, so area is still probability.
    """
    ax = axes_for(result, ax)
    target = result.targets[0] if target is None else target
    distribution = result.predictive(target)
    if target in result.targets:
        limits = Limits(*result.predictions.iloc[result.targets.index(target), :5])
    else:
        limits = distribution.limits(result.level)
    if isinstance(distribution, PredictiveCount):
        # In a large fleet each count needs a quadrature of its own, and draws are as good to the eye.
        draws = result.leading.draws or Draws(np.array(posterior_points(result, 20_000))[:, None], {})
        top = _draw_count(
            ax, PredictiveCount([distribution.components[0]._replace(posterior=draws)]), limits, result.level
        )
    elif isinstance(distribution, PredictiveTime):
        top = _draw_time(ax, distribution, limits, result.level)
        ax.set_xlabel(time_label(result, target.quantity))
    _draw_limits(ax, limits, result.level, top)
    ax.set_title(f"{target!r:.70}", loc="left")
    return ax


def _draw_time(ax: Axes, distribution: PredictiveTime, limits: Limits, level: float) -> float:
    low, high = distribution.support()
    if limits.et_lower == limits.et_upper:
        centre = min(limits.median, 1e149) or 1.0
        set_x_range(ax, centre / 2, centre * 1.5, False)
        return 1.0
    odds = float(special.logit((1 - level) / 2))
    left, right = distribution.search().solve(np.array([odds - 2.5, 0.8 - odds]))
    left = min(left, limits.hpd_lower) if limits.hpd_lower > left / 10 else left
    left, right = drawable(np.array([left, right]), min(limits.median, 1e150))
    heavy = limits.et_upper - left > _HEAVY * (limits.median - left)
    if left - low < 0.1 * (right - left) and not (heavy and low < left / 2):
        left = low
    right = high if high < np.inf and not heavy else right
    edges = (np.geomspace if heavy else np.linspace)(left, right, _CELLS + 1)
    positions = np.log10(edges) if heavy else edges
    heights, middles = (
        np.diff(distribution.cdf(edges)) / np.diff(positions),
        (positions[1:] + positions[:-1]) / 2,
    )
    times = np.r_[left, 10**middles if heavy else middles, right]
    heights = np.r_[heights[0], heights, heights[-1]]
    ax.plot(times, heights, color=MODEL)
    ax.fill_between(times, heights, color=MODEL, alpha=0.15, linewidth=0)
    set_x_range(ax, left, right, heavy)
    ax.set_ylabel("Probability per tenfold" if heavy else "Density")
    return float(heights.max())


def _draw_count(ax: Axes, distribution: PredictiveCount, limits: Limits, level: float) -> float:
    first, last = distribution.ppf([(1 - level) / 20, 1 - (1 - level) / 6])
    first, last = min(first, limits.hpd_lower), max(last, first + 3)
    heavy = last > _CELLS and limits.et_upper - first > _HEAVY * (limits.median - first + 1)
    edges: Array
    if heavy:
        edges = np.unique(np.geomspace(first + 1, last + 2, _CELLS // 3).round()) - 1.5
    else:
        step = 2 * (last - first) // _CELLS + 1
        edges = np.arange(first - 0.5, last + step, step)
    heights = np.diff(distribution.cdf(edges)) / np.diff(np.log10(edges + 1.5) if heavy else edges)
    ax.bar(
        edges[:-1], heights, np.diff(edges), align="edge", color=MODEL, alpha=0.55, edgecolor="white", lw=0.4
    )
    set_x_range(ax, edges[0], edges[-1], False)
    if heavy:
        ax.set_xscale(
            "function", functions=(lambda x: np.log10(np.fmax(x + 1.5, 0.1)), lambda y: 10**y - 1.5)
        )
        ticks = np.r_[0, 10 ** np.arange(17)]
        ticks = ticks[(ticks >= first) & (ticks <= last)]
        ax.set_xticks(ticks, [f"{tick:,}" for tick in ticks])
    else:
        ax.xaxis.set_major_locator(ticker.MaxNLocator(6, integer=True))
    ax.set(xlabel="Number of failures", ylabel="Probability per tenfold" if heavy else "Probability")
    return float(heights.max())


def _draw_limits(ax: Axes, limits: Limits, level: float, top: float) -> None:
    shown = np.clip(limits, *ax.get_xlim())
    median, *ends = (figure(value, digits_for(limits)) for value in limits)
    ax.plot([shown[0]] * 2, [0, top], color=DATA, linestyle=":", linewidth=1.2, label=f"median {median}")
    for i, (name, colour) in enumerate([("ET", DATA), ("HPD", ACCENT)]):
        label = f"{percent(level)} {name}: {ends[2 * i]} to {ends[2 * i + 1]}"
        height = [-0.055 * (i + 1) * top] * 2
        ax.plot(shown[2 * i + 1 : 2 * i + 3], height, "|-", color=colour, lw=2.5, ms=8, mew=2, label=label)
    ax.set_ylim(-0.165 * top, 1.4 * top)
    ax.set_yticks([tick for tick in ax.get_yticks() if 0 <= tick <= 1.4 * top])
    across = (ax.transScale + ax.transLimits).transform((shown[0], 0))[0]
    ax.legend(frameon=False, loc="upper left" if across > 0.55 else "upper right")
