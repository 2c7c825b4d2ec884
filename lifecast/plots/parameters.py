"""What the data changed: a parameter's prior against its posterior."""

import math

import numpy as np
from matplotlib.axes import Axes

from lifecast.errors import InputError
from lifecast.fitting.result import Result
from lifecast.numerics.backend import ignore_float_errors
from lifecast.plots import canvas
from lifecast.plots.canvas import ACCENT, MODEL, axes_for, plain, set_x_range
from lifecast.support import validation

_TENFOLD = math.log(10)


def prior_posterior(result: Result, parameter: str | None = None, *, ax: Axes | None = None) -> Axes:
    """The prior and posterior densities of a parameter's logarithm. The default is the first unknown one."""
    ax, log_posterior = axes_for(result, ax), result.leading.problem.log_posterior
    if not log_posterior.free:
        raise InputError("Every parameter is known, so there is no posterior to draw.", "Give one a prior.")
    name = validation.choice(
        log_posterior.free[0] if parameter is None else parameter, log_posterior.free, "unknown parameter"
    )
    theta = canvas.posterior_points(result, 40_000)[log_posterior.family.parameters.index(name)]
    low, centre, high = np.quantile(theta, [0.002, 0.5, 0.998])
    low, high = np.log(
        canvas.drawable(np.exp(np.clip([low, high], -700, 700)), math.exp(np.clip(centre, -300, 300)))
    )
    counts, edges = np.histogram(theta, 40, (low, high))
    heights = counts / (len(theta) * np.diff(edges)) * _TENFOLD
    ax.stairs(heights, np.exp(edges), fill=True, color=MODEL, alpha=0.45, label="posterior")
    points = np.linspace(low - (high - low) / 4, high + (high - low) / 4, 400)
    with ignore_float_errors():
        prior = log_posterior.prior.marginals[name](points)
    if prior is None:
        ax.axhline(heights.max() / 10, color=ACCENT, linestyle="--", label="prior: improper, drawn level")
    else:
        ax.plot(np.exp(points), np.exp(prior) * _TENFOLD, color=ACCENT, label="prior")
    set_x_range(ax, math.exp(points[0]), math.exp(points[-1]), np.ptp(points) > 1.6)
    ax.set(xlabel=plain(name), ylabel="Probability per tenfold")
    ax.set_ylim(0, 1.25 * ax.get_ylim()[1])
    ax.legend(frameon=False, loc="upper right")
    return ax
