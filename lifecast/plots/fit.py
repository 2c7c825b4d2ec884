"""The fitted distribution, with its credible band, over the nonparametric estimate."""

import numpy as np
from matplotlib.axes import Axes

from lifecast.data.life_data import oldest_age
from lifecast.data.nonparametric import Steps, nonparametric
from lifecast.fitting.result import Result
from lifecast.numerics.backend import Array, ignore_float_errors
from lifecast.plots import canvas
from lifecast.plots.canvas import DATA, MODEL, axes_for, percent, plain, set_x_range, time_label

_MOST_STEPS = 1500
_PAPER_LINES = np.array(
    [0, *10.0 ** -np.arange(1, 13), 0.002, 0.005, 0.02, 0.05, 0.2, 0.3, 0.5, 0.7, 0.9, 0.99, 0.999]
)


def survival(result: Result, *, ax: Axes | None = None) -> Axes:
    """The share surviving by age. If every unit entered late, it is of those alive at the first entry."""
    ax = axes_for(result, ax)
    steps, (first, last) = _steps(result), _ages_seen(result)
    ages = steps.start[1:]
    left = max(steps.start[0], first * 0.6 if first > last / 2 and result.data.lower.all() else 0)
    heavy = len(ages) > 2 and last > 30 * float(np.median(ages))
    times = np.geomspace(first / 1.5, last * 1.5, 200) if heavy else np.linspace(left, last * 1.15, 200)
    _draw_band(ax, result, times, np.exp(-_hazards(result, times, steps.start[0])))
    corners = np.c_[steps.start, steps.end].clip(times[0], times[-1])
    levels = np.repeat(1 - steps.cdf, 2)
    ax.plot(corners.ravel(), levels, color=DATA, linewidth=0.8, linestyle=":")  # across gaps it is not known
    jumps = np.r_[steps.end[:-1] >= steps.start[1:] * (1 - 1e-12), False]
    known = np.c_[corners, np.where(jumps, corners[:, 1], np.nan)].ravel()
    ax.plot(known, np.repeat(1 - steps.cdf, 3), color=DATA, linewidth=1.3, label="nonparametric estimate")
    pinned = (steps.start == steps.end) & (steps.start > 0) & ~jumps
    ax.plot(steps.start[pinned], 1 - steps.cdf[pinned], "o", color=DATA, markersize=3.5)
    set_x_range(ax, times[0], times[-1], heavy)
    ax.yaxis.set_major_formatter(lambda share, _: percent(share))
    ax.set(xlabel=time_label(result), ylabel="Surviving")
    ax.legend(frameon=False)
    return ax


def probability(result: Result, *, ax: Axes | None = None) -> Axes:
    """The share failed by age, on paper that makes the fitted distribution a straight line."""
    ax = axes_for(result, ax)
    steps, (first, last), family = _steps(result), _ages_seen(result), result.leading.family
    centre = [np.median(values) for values in result.leading.posterior.typical()]
    before = family.hazard_at(steps.start[0], centre)

    def height(hazard: Array) -> Array:
        with ignore_float_errors():
            return family.log_time_at(before + hazard, centre)

    times = np.geomspace(first / 1.3, last * 1.5, 200)
    band = height(_hazards(result, times, steps.start[0]).clip(1e-300, 1e3))
    _draw_band(ax, result, times, band)
    # A failure that was timed is drawn half way up its step.
    timed = steps.end[:-1] >= steps.start[1:] * (1 - 1e-12)
    shares = np.where(timed, (steps.cdf[1:] + steps.cdf[:-1]) / 2, steps.cdf[1:])
    kept = (np.diff(steps.cdf) > 1e-4 * steps.cdf[1:]) & (shares < 1 - 1e-9) & (steps.start[1:] > 0)
    points = height(-np.log1p(-shares[kept]))
    ax.plot(steps.start[1:][kept], points, "o", color=DATA, markersize=3.5, label="nonparametric estimate")
    shown = np.r_[points, np.log(times[[0, -1]])]
    low, high = shown.min() - 0.08 * np.ptp(shown), shown.max() + 0.08 * np.ptp(shown)
    ticks = {height(np.array(-np.log1p(-share))).item(): percent(share) for share in _PAPER_LINES}
    spaced: list[float] = []
    for tick in ticks:  # powers of ten come first
        if low < tick < high and all(abs(tick - other) > (high - low) / 13 for other in spaced):
            spaced.append(tick)
    ax.set_yticks(spaced, [ticks[tick] for tick in spaced])
    set_x_range(ax, times[0], times[-1], True)
    ax.set(xlabel=time_label(result), ylabel="Failed", ylim=(low, high))
    ax.grid(alpha=0.25)
    ax.legend(frameon=False, loc="upper left")
    return ax


def _steps(result: Result) -> Steps:
    steps = nonparametric(result.data)
    if len(steps.cdf) <= _MOST_STEPS:
        return steps
    middle = np.linspace(0, len(steps.cdf) - 1, _MOST_STEPS).astype(int)
    kept = np.unique(np.r_[:100, middle, len(steps.cdf) - 100 : len(steps.cdf)])
    return Steps(steps.start[kept], np.r_[steps.start[kept[1:]], steps.end[-1]], steps.cdf[kept])


def _ages_seen(result: Result) -> tuple[float, float]:
    data, last = result.data, oldest_age(result.data) or 1.0
    failed = data.upper[(data.upper > 0) & (data.count > 0)]
    return min(failed.min(initial=np.inf), last / 1.1 if data.failures else last / 10), last


def _hazards(result: Result, times: Array, entry: float) -> Array:
    """The cumulative hazard since the first entry: its lower limit, median and upper limit at each time."""
    points = canvas.posterior_points(result, 4000)
    hazards = result.leading.family.hazard_at(np.r_[entry, times][:, None], points)
    with ignore_float_errors():
        return canvas.quantiles(np.fmax(hazards[1:] - hazards[0], 0), canvas.tails(result))


def _draw_band(ax: Axes, result: Result, times: Array, band: Array) -> None:
    ax.plot(times, band[1], color=MODEL, label=plain(f"fitted {result.family}"))
    label = f"{percent(result.level)} credible band"
    ax.fill_between(times, band[0], band[2], color=MODEL, alpha=0.18, linewidth=0, label=label)
