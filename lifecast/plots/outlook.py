"""The failures ahead, accumulating over time."""

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from lifecast.errors import InputError
from lifecast.fitting.result import Result
from lifecast.plots import canvas
from lifecast.plots.canvas import MODEL, axes_for, percent, set_x_range, time_label
from lifecast.prediction.targets.running_units import FailureCount, NextFailure
from lifecast.support import validation

_DRAWS, _TIMES = 2000, 30


def fan(result: Result, within: float | None = None, *, ax: Axes | None = None) -> Axes:
    """How many running units will have failed by each further time, up to `within`.

    That defaults to the longest `FailureCount` asked for, or else a time in which several failures are due.
    The bands come from 2,000 simulated futures.
    """
    ax, problem = axes_for(result, ax), result.leading.problem
    if not len(problem.observation.running_ages):
        raise InputError(
            "No unit is running, so there are no failures ahead to draw.", "Use plots.predictive."
        )
    within = _horizon(result) if within is None else validation.positive(within, "within")
    points, waits = canvas.posterior_points(result, _DRAWS), np.linspace(0, within, _TIMES + 1)
    # The same random numbers at every time, so that each future only rises.
    counts = [
        problem.conditional(FailureCount(wait)).draw(points, np.random.default_rng(0)) for wait in waits[1:]
    ]
    futures = np.array([np.zeros(_DRAWS), *counts])
    for level, alpha in ((result.level, 0.18), (0.5, 0.35)):
        lower, upper = canvas.quantiles(futures, [(1 - level) / 2, (1 + level) / 2])
        ax.fill_between(
            waits, lower, upper, color=MODEL, alpha=alpha, linewidth=0, label=f"{percent(level)} ET"
        )
    _, median, upper = canvas.quantiles(futures, canvas.tails(result))
    ax.plot(waits, median, color=MODEL, label="median")
    ax.yaxis.set_major_locator(ticker.MaxNLocator("auto", integer=True))
    if upper[-1] > 15 * (median[-1] + 1):
        ax.set_yscale("symlog", linthresh=1, linscale=0.4)
    ax.yaxis.set_major_formatter("{x:,.0f}")
    set_x_range(ax, 0, within, False)
    ax.set(
        xlabel=time_label(result, "Further time"),
        ylabel="Further failures",
        ylim=(0, 1.1 * max(upper[-1], 1)),
    )
    ax.legend(frameon=False, loc="upper left")
    return ax


def _horizon(result: Result) -> float:
    if asked := [target.window for target in result.targets if target.window]:
        return max(asked)
    running = result.observation.running
    rank = min(max(result.data.failures // 2, 5), (running + 1) // 2)
    waits = result.leading.problem.conditional(NextFailure(rank)).draw(
        result.leading.posterior.typical(), np.random.default_rng(0)
    )
    return float(np.median(waits).clip(1e-300, 1e150))
