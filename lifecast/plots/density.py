"""The predictive distribution of one target."""

from typing import Any, TypeVar

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from scipy import ndimage, special

from lifecast.fitting.result import Result
from lifecast.inference.draws import Draws
from lifecast.numerics.backend import Array
from lifecast.plots.canvas import (
    ACCENT,
    COLOURS,
    DATA,
    MODEL,
    axes_for,
    capitalised,
    drawable,
    percent,
    set_title,
    set_x_range,
    time_label,
)
from lifecast.prediction.intervals import Limits
from lifecast.prediction.predictive.base import Predictive
from lifecast.prediction.predictive.count import PredictiveCount
from lifecast.prediction.predictive.population import PredictivePopulation
from lifecast.prediction.predictive.time import PredictiveTime
from lifecast.prediction.targets.base import Target
from lifecast.prediction.words import estimated_chance
from lifecast.support.summary import digits_for, figure

_CELLS, _DRAWS = 120, 16_000
_BLUR = 3  # cells over which the noise of draws is smoothed
Drawn = TypeVar("Drawn", bound=Predictive[Any])
_HEAVY = 12  # how many times further than the median the upper limit may lie on a linear axis
_UNSEEN = 1e-6  # a probability too small to draw or mention


def predictive(result: Result, target: Target | None = None, *, ax: Axes | None = None) -> Axes:
    """The predictive density of a target, by default the first, with its equal-tailed and shortest limits.

    Under a heavy tail the axis is logarithmic and the density is per tenfold, so area is still probability.
    """
    ax = axes_for(result, ax)
    target = result.targets[0] if target is None else target
    distribution, lines = result.predictive(target), [capitalised(target.subject(result.observation))]
    if result.data.label and not target.is_time:  # the axis will not say so
        lines[0] += f" (times in {result.data.label})"
    if target in result.targets:
        limits = Limits(*result.predictions.iloc[result.targets.index(target), :5])
    else:
        limits = distribution.limits(result.level)
    if isinstance(distribution, PredictiveCount):
        top = _draw_count(ax, _by_draws(distribution, result.seed), limits, result.level)
        ax.set_xlabel(target.quantity)
    elif isinstance(distribution, PredictiveTime):
        if is_rough := isinstance(distribution, PredictivePopulation):
            distribution = _by_draws(distribution, result.seed)
        top = _draw_density(ax, distribution, limits, result.level, is_rough)
        ax.set_xlabel(time_label(result, target.quantity) if target.is_time else target.quantity)
        if distribution.never > _UNSEEN:
            lines.append(
                f"Not drawn: {estimated_chance(distribution.never)} that {distribution.when_infinite}"
            )
    if (side := result.request.bound) and target in result.targets:
        bound = result.predictions[f"{side}_bound"].iloc[result.targets.index(target)]
        label = f"{percent(result.level)} {side} bound {figure(bound, digits_for(limits))}"
        ax.plot([bound] * 2, [0, top], color=COLOURS[2], linestyle="--", label=label)
    _draw_limits(ax, limits, result.level, top)
    set_title(ax, *lines)
    return ax


def _by_draws(distribution: Drawn, seed: int) -> Drawn:
    """For where each value needs an integral of its own, since draws are as good to the eye."""
    rng, components = np.random.default_rng([seed, 2]), []
    for each in distribution.components:
        theta = np.array(each.posterior.sample(max(round(_DRAWS * each.weight), 100), rng))[:, None]
        components.append(each if each.posterior.is_sampled else each._replace(posterior=Draws(theta, {})))
    return type(distribution)(components)


def _draw_density(
    ax: Axes, distribution: PredictiveTime, limits: Limits, level: float, is_rough: bool
) -> float:
    (low, high), finite, tail = distribution.support(), 1 - distribution.never, (1 - level) / 2
    if limits.et_lower == limits.et_upper < np.inf or finite < _UNSEEN:
        centre = limits.median if 0 < limits.median < 1e149 else 1.0
        set_x_range(ax, centre / 2, centre * 1.5, False)
        ax.set(yticks=[], **{} if limits.median < np.inf else {"xticks": []})
        return 1.0
    chances = finite * np.array([tail / 12, 0.5, 1 - tail, 1 - tail / 2.2])  # of the values that are finite
    quantiles = distribution.search().solve(special.logit(chances))
    left, median, upper, right = drawable(quantiles, min(quantiles[1], 1e150))
    left = min(left, limits.hpd_lower) if limits.hpd_lower > left / 10 else left
    right = max(right, left * (1 + 1e-9))
    heavy = upper - left > _HEAVY * (median - left)
    if left - low < 0.1 * (right - left) and not (heavy and low < left / 2):
        left = low
    right = high if high - right < (right - left) / 2 and not heavy else right
    edges = (np.geomspace if heavy else np.linspace)(left, right, _CELLS + 1)
    positions = np.log10(edges) if heavy else edges
    heights = np.diff(distribution.cdf(edges)) / np.diff(positions)
    if is_rough:
        heights = ndimage.gaussian_filter1d(heights, _BLUR)
    middles = (positions[1:] + positions[:-1]) / 2
    values = np.r_[left, 10**middles if heavy else middles, right]
    heights = np.r_[heights[0], heights, heights[-1]]
    ax.plot(values, heights, color=MODEL)
    ax.fill_between(values, heights, color=MODEL, alpha=0.15, linewidth=0)
    set_x_range(ax, left, right, heavy)
    ax.set(ylabel="Relative probability", yticks=[])
    return float(heights.max()) or 1.0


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
        ax.set(ylabel="Relative probability", yticks=[])
    else:
        ax.xaxis.set_major_locator(ticker.MaxNLocator(6, steps=[1, 2, 5, 10], integer=True))
        ax.yaxis.set_major_formatter(lambda chance, _: percent(round(chance, 12)))
        ax.set_ylabel("Chance of each number")
    return float(heights.max())


def _draw_limits(ax: Axes, limits: Limits, level: float, top: float) -> None:
    shown = np.clip(limits, *ax.get_xlim())
    median, *ends = (figure(value, digits_for(limits)) for value in limits)
    height = top if limits.median < np.inf else np.nan
    ax.plot([shown[0]] * 2, [0, height], color=DATA, linestyle=":", linewidth=1.2, label=f"median {median}")
    for i, (name, colour) in enumerate([("limits", DATA), ("shortest", ACCENT)]):
        label = f"{percent(level)} {name}: {ends[2 * i]} to {ends[2 * i + 1]}"
        heights = [-0.055 * (i + 1) * top if limits[2 * i + 1] < np.inf else np.nan] * 2
        ax.plot(shown[2 * i + 1 : 2 * i + 3], heights, "|-", color=colour, lw=2.5, ms=8, mew=2, label=label)
    ax.set_ylim(-0.165 * top, 1.65 * top)
    ax.set_yticks([tick for tick in ax.get_yticks() if 0 <= tick <= min(1.2 * top, 1)])
    across = (ax.transScale + ax.transLimits).transform((shown[0], 0))[0]
    ax.legend(frameon=False, loc="upper left" if across > 0.55 else "upper right")
