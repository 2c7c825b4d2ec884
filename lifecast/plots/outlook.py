"""The failures ahead, accumulating over time."""

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from lifecast.data.life_data import oldest_age
from lifecast.errors import InputError
from lifecast.fitting.problem import Fit
from lifecast.fitting.result import Result
from lifecast.numerics.backend import Array, Theta
from lifecast.plots.bands import Points, band_of
from lifecast.plots.canvas import MODEL, axes_for, percent, set_x_range, time_label
from lifecast.prediction.targets.running_units import FailureCount, NextFailure
from lifecast.support import validation

_DRAWS, _TIMES = 1500, 12


def fan(result: Result, within: float | None = None, *, ax: Axes | None = None) -> Axes:
    """How many running units will have failed by each further time, up to `within`.

    That defaults to the longest `FailureCount` asked for, or else a time in which several failures are due.
    The bands come from 1,500 simulated futures.
    """
    ax, problem = axes_for(result, ax), result.leading.problem
    if not len(problem.observation.running_ages):
        raise InputError(
            "No unit is running, so there are no failures ahead to draw.", "Use plots.predictive."
        )
    within = _horizon(result) if within is None else validation.positive(within, "within")
    waits = np.linspace(0, within, _TIMES + 1)

    def counts(fit: Fit, theta: Theta) -> Array:
        # The same random numbers at every time, so that each future only rises.
        conditionals = [fit.problem.conditional(FailureCount(wait)) for wait in waits[1:]]
        drawn = [conditional.draw(theta, np.random.default_rng(0)) for conditional in conditionals]
        return np.array([0 * drawn[0], *drawn])

    futures = Points(result, _DRAWS).values(counts)
    for level, alpha in ((result.level, 0.18), (0.5, 0.35)):
        lower, _, upper = band_of(futures, level)
        label = f"{percent(level)} limits"
        ax.fill_between(waits, lower, upper, color=MODEL, alpha=alpha, linewidth=0, label=label)
    _, median, upper = band_of(futures, result.level)
    ax.plot(waits, median, color=MODEL, label="median")
    ax.yaxis.set_major_locator(ticker.MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))
    if upper[-1] > 15 * (median[-1] + 1):
        ax.set_yscale("symlog", linthresh=1, linscale=0.4)
    ax.yaxis.set_major_formatter("{x:,.0f}")
    set_x_range(ax, 0, within, False)
    ax.set(
        xlabel=time_label(result, "Time from now"),
        ylabel="Failures from now",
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
    wait = np.median(waits)  # which is infinite if so many may never fail
    return float(wait.clip(1e-300, 1e150)) if wait < np.inf else oldest_age(result.data) or 1.0
