"""What the data changed: a parameter's prior against its posterior."""

import math

import numpy as np
from matplotlib.axes import Axes
from scipy import special

from lifecast import validation
from lifecast.errors import InputError
from lifecast.models.ops import Array, quiet
from lifecast.models.priors import GammaGamma, Kernel, PowerGamma
from lifecast.plots import canvas
from lifecast.plots.canvas import ACCENT, MODEL, axes_for, plain, set_x_range
from lifecast.result import Result

_TENFOLD = math.log(10)


def prior_posterior(result: Result, parameter: str | None = None, *, ax: Axes | None = None) -> Axes:
    """The prior and posterior densities of a parameter's logarithm. The default is the first unknown one."""
    ax, model = axes_for(result, ax), result._analysis.model
    if not model.free:
        raise InputError("Every parameter is known, so there is no posterior to draw. Give one a prior.")
    name = validation.choice(
        model.free[0] if parameter is None else parameter, model.free, "unknown parameter"
    )
    logs = canvas.posterior_points(result, 40_000)[model.family.parameters.index(name)]
    low, centre, high = np.quantile(logs, [0.002, 0.5, 0.998])
    low, high = np.log(
        canvas.drawable(np.exp(np.clip([low, high], -700, 700)), math.exp(np.clip(centre, -300, 300)))
    )
    counts, edges = np.histogram(logs, 40, (low, high))
    heights = counts / (len(logs) * np.diff(edges)) * _TENFOLD
    ax.stairs(heights, np.exp(edges), fill=True, color=MODEL, alpha=0.45, label="posterior")
    points = np.linspace(low - (high - low) / 4, high + (high - low) / 4, 400)
    with quiet():
        prior = _log_prior(result, name, points)
    if prior is None:
        ax.axhline(heights.max() / 10, color=ACCENT, linestyle="--", label="prior: improper, drawn level")
    else:
        ax.plot(np.exp(points), np.exp(prior) * _TENFOLD, color=ACCENT, label="prior")
    set_x_range(ax, math.exp(points[0]), math.exp(points[-1]), np.ptp(points) > 1.6)
    ax.set(xlabel=plain(name), ylabel="Probability per tenfold")
    ax.set_ylim(0, 1.25 * ax.get_ylim()[1])
    ax.legend(frameon=False, loc="upper right")
    return ax


def _log_prior(result: Result, name: str, logs: Array) -> Array | None:
    """The marginal log-density of the log-parameter, or None if it is improper."""
    match result.prior, name:
        case PowerGamma(shape, rate, _, _), "shape":
            return _of_kernel(Kernel(power=shape, rate=rate), logs)
        case PowerGamma(shape, rate, weight, most), _:
            if min(shape, rate, weight) <= 0:
                return None
            depth = weight / rate * (math.log(most) - logs)
            return np.where(
                depth >= 0, math.log(shape * weight / rate) - (shape + 1) * np.log1p(depth), -np.inf
            )
        case GammaGamma(alpha, beta, gamma), "shape":
            ratio = logs - math.log(gamma)
            return alpha * ratio - (alpha + beta) * np.logaddexp(0, ratio) - special.betaln(alpha, beta)
        case GammaGamma(_, beta, gamma), _:
            return _of_kernel(Kernel(power=beta, rate=gamma), logs)
    return _of_kernel(result._analysis.model.prior.kernels[name], logs)


def _of_kernel(kernel: Kernel, logs: Array) -> Array | None:
    power, rate, precision, log_median, upper = kernel
    if precision:
        return (math.log(precision / (2 * math.pi)) - precision * (logs - log_median) ** 2) / 2
    if power > 0 and rate:
        return power * (logs + math.log(rate)) - rate * np.exp(logs) - special.gammaln(power)
    if power > 0 and upper < math.inf:
        return np.where(logs <= math.log(upper), math.log(power) + power * (logs - math.log(upper)), -np.inf)
    return None
