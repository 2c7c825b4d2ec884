"""The fitted hazard rate, which shows whether units wear out."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from lifecast.fitting.problem import Fit
from lifecast.fitting.result import Result
from lifecast.models.families.base import Conditions
from lifecast.numerics.backend import NUMPY, Array, Theta
from lifecast.plots.bands import Points
from lifecast.plots.canvas import axes_for, drawable, plain, set_x_range, time_label
from lifecast.plots.curves import Curve, curves_of

_TIMES = 160
_WIDEST_LINEAR = 30  # the greatest rate over a typical one


def hazard(
    result: Result, *, at: Conditions | None = None, mode: str | None = None, ax: Axes | None = None
) -> Axes:
    """The rate at which surviving units fail, by age. Its curves, `at` and `mode` are as in `probability`."""
    ax = axes_for(result, ax)
    curves, points = curves_of(result, at, mode), Points(result)
    first, last = curves.ages(result)
    wide = last > 100 * first
    times = np.geomspace(first, last * 1.5, _TIMES) if wide else np.linspace(0, last * 1.15, _TIMES + 1)[1:]
    bands = np.array([points.band(partial(_rate, curve, times)) for curve in curves.each])
    medians = bands[:, 1, times >= first]
    typical = float(np.median(medians[medians > 0])) if medians.any() else 1 / last
    logarithmic = wide or medians.max() > _WIDEST_LINEAR * typical
    for curve, band in zip(curves.each, drawable(bands, typical), strict=True):
        curve.draw(ax, times, band, result.level if len(curves.each) == 1 else None)
    set_x_range(ax, times[0] * wide, times[-1], wide)
    peaks = drawable(medians.max(axis=1), typical)
    if logarithmic:
        ax.set(yscale="log", ylim=(max(medians.min(), peaks.min() / 1e4) / 3, peaks.max() * 5))
    else:
        ax.set_ylim(0, 1.05 * np.clip(bands[:, 2, times >= first].max(), peaks.max(), 2.5 * peaks.max()))
        ax.yaxis.set_major_formatter("{x:.3g}")
    unit = f"1 / {plain(result.data.label, 20)}" if result.data.label else "per unit of age"
    ax.set(xlabel=time_label(result), ylabel=f"Hazard rate ({unit})")
    curves.legend(ax)
    return ax


def _rate(curve: Curve, times: Array, fit: Fit, theta: Theta) -> Array:
    rates = np.exp(curve.family(fit).log_hazard(NUMPY, np.log(times)[:, None], theta))
    return np.nan_to_num(rates) * np.ones((len(times), 1))  # a constant rate has no axis of time
