"""The parameters: their values in brief, and each one's prior against its posterior."""

import math

import numpy as np
from matplotlib.axes import Axes

from lifecast.errors import InputError
from lifecast.fitting.problem import Fit
from lifecast.fitting.result import Result
from lifecast.numerics.backend import ignore_float_errors
from lifecast.plots.canvas import ACCENT, MODEL, axes_for, drawable, plain, set_title, set_x_range
from lifecast.support import validation
from lifecast.support.summary import figure

_DRAWS, _BINS = 20_000, 36
_UNBROKEN = "\N{NO-BREAK SPACE}"
_WIDEST_LINEAR = 5  # the greatest value drawn over the median


def prior_posterior(
    result: Result, parameter: str | None = None, *, family: str | None = None, ax: Axes | None = None
) -> Axes:
    """The prior and posterior densities of a parameter, by default the first unknown one.

    In an average, `family` defaults to the most probable. An improper prior has no density, and is not drawn.
    """
    ax, fits = axes_for(result, ax), {fit.family.name: fit for fit in result.fits}
    fit = result.leading if family is None else fits[validation.choice(family, fits, "family")]
    log_posterior = fit.problem.log_posterior
    if not log_posterior.free:
        raise InputError("Every parameter is known, so there is no posterior to draw.", "Give one a prior.")
    name = validation.choice(
        log_posterior.free[0] if parameter is None else parameter, log_posterior.free, "unknown parameter"
    )
    theta = fit.posterior.sample(_DRAWS, np.random.default_rng([result.seed, 2]))
    values, is_slope = (
        fit.family.reported(name, theta[fit.family.parameters.index(name)]),
        name in fit.family.slopes,
    )
    low, centre, high = np.quantile(values, [0.002, 0.5, 0.998], method="inverted_cdf")
    if not is_slope:
        low, high = drawable(np.array([low, high]), float(np.clip(centre, 1e-130, 1e130)))
    logarithmic = not is_slope and high > _WIDEST_LINEAR * centre
    # Densities are per unit of the axis, so that area is probability.
    place_of, value_at = (np.log10, lambda x: 10**x) if logarithmic else (np.positive, np.positive)
    edges = np.linspace(place_of(low), place_of(high), _BINS + 1)
    heights = np.histogram(values, value_at(edges))[0] / (len(values) * np.diff(edges))
    ax.stairs(heights, value_at(edges), fill=True, color=MODEL, alpha=0.45, label="after the data")
    margin = np.ptp(edges) / 4
    left = edges[0] - margin if logarithmic or is_slope else max(edges[0] - margin, edges[0] / 100)
    shown = value_at(np.linspace(left, edges[-1] + margin, 400))
    with ignore_float_errors():
        prior = log_posterior.prior.marginals[name](fit.family.stored(name, shown))
    if prior is not None:
        theta_per_unit = math.log(10) if logarithmic else 1.0 if is_slope else 1 / shown
        ax.plot(shown, np.exp(prior) * theta_per_unit, color=ACCENT, label="prior")
    set_x_range(ax, shown[0], shown[-1], logarithmic, ticks=4)
    ax.set(
        xlabel=plain(parameter_in_words(fit, name), 40),
        ylabel="Relative probability",
        yticks=[],
        ylim=(0, 1.45 * heights.max()),
    )
    if result.fits[1:]:
        set_title(ax, _bases(fit))
    ax.legend(frameon=False, loc="upper right")
    return ax


def parameters_in_brief(result: Result) -> list[str]:
    """A line for each family, with its weight and its medians under their customary names."""
    lines = []
    for fit in result.fits:
        values = ", ".join(
            f"{parameter_in_words(fit, name)} = {figure(value)}".replace(" ", _UNBROKEN)
            for name, value in _customary(result, fit).items()
        )
        lines.append(f"{_bases(fit)}{f' ({fit.weight:.0%})' if result.fits[1:] else ''}: {values}")
    return lines


def parameter_in_words(fit: Fit, name: str) -> str:
    """A slope has its column's name, and would pass for a value of that column."""
    return f"slope of {name}" if name in fit.family.slopes else name


def _bases(fit: Fit) -> str:
    return " and ".join(base.name for base in fit.family.bases)


def _customary(result: Result, fit: Fit) -> dict[str, float]:
    """A customary name, such as "wear.beta", replaces the plain family's own of that mode, and no others."""
    medians = (result.parameters.loc[fit.family.name] if result.fits[1:] else result.parameters)["median"]
    customary, own = fit.family.customary(*medians), {name for x in fit.family.bases for name in x.parameters}
    replaced = {key[: key.rfind(".") + 1] + name for key in customary for name in own}
    return customary | {name: value for name, value in medians.items() if name not in replaced}
