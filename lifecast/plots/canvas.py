"""What the plots share: colours, axes, labels and the draws behind a band."""

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from lifecast.errors import InputError
from lifecast.fitting.result import Result
from lifecast.numerics.backend import Array, Theta
from lifecast.support import validation

MODEL, DATA, ACCENT, MUTED = "#1f6fb2", "#222222", "#d2691e", "#8a8a8a"
_WIDEST = 1e40  # the ratio of an axis's two ends; a heavier tail runs off the edge


def axes_for(result: Result, ax: Axes | None, height: float = 3.8) -> Axes:
    if not isinstance(result, Result):
        raise InputError(
            f"result is {validation.show(result)}.", "Pass what fit_and_predict or load returns."
        )
    if ax is None:
        import matplotlib.pyplot as plt

        _, ax = plt.subplots(figsize=(7.5, height), layout="constrained")
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def plain(text: str) -> str:
    """Matplotlib reads what lies between dollar signs as mathematics."""
    return text.replace("$", r"\$")


def time_label(result: Result, quantity: str = "Age") -> str:
    return plain(f"{quantity} ({result.data.label})" if result.data.label else quantity)


def percent(chance: float) -> str:
    return f"{100 * chance:.10g}%"


def posterior_points(result: Result, size: int) -> Theta:
    return result.leading.posterior.sample(size, np.random.default_rng([result.seed, 2]))


def tails(result: Result) -> list[float]:
    return [(1 - result.level) / 2, 0.5, (1 + result.level) / 2]


def quantiles(values: Array, chances: list[float], axis: int = -1) -> Array:
    return np.quantile(values, chances, axis=axis, method="inverted_cdf")


def drawable(values: Array, centre: float) -> Array:
    return np.clip(values, max(centre / _WIDEST, 1e-150), min(centre * _WIDEST, 1e150))


def set_x_range(ax: Axes, left: float, right: float, logarithmic: bool) -> None:
    ax.set_xscale("log" if logarithmic else "linear")
    ax.set_xlim(left, right)
    if logarithmic and (right / left > 1e3 or right > 1e6):
        return  # Matplotlib's powers of ten
    if logarithmic:
        ax.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
    if right < 1e6:
        ax.xaxis.set_major_formatter("{x:,.10g}")
    ax.xaxis.set_minor_formatter(ticker.NullFormatter())
