"""What the plots share: colours, axes and labels."""

import textwrap
from collections.abc import Iterable

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from lifecast.errors import InputError
from lifecast.fitting.result import Result
from lifecast.numerics.backend import Array
from lifecast.support import validation

MODEL, DATA, ACCENT, MUTED = "#1f6fb2", "#222222", "#d2691e", "#8a8a8a"
COLOURS = (MODEL, ACCENT, "#2a9d62", "#b03a8c", "#7a5cc9", "#8c6239", "#17a2b8", "#c62828", "#8f9a1b", MUTED)
MARKERS = "os^Dv<>Ph*"
_WIDEST = 1e40  # the ratio of an axis's two ends; a heavier tail runs off the edge
_LONGEST_LINE = 64


def checked_result(result: object) -> Result:
    if not isinstance(result, Result):
        raise InputError(
            f"result is {validation.show(result)}.", "Pass what fit_and_predict or load returns."
        )
    return result


def axes_for(result: Result, ax: Axes | None, height: float = 3.8) -> Axes:
    checked_result(result)
    if ax is None:
        import matplotlib.pyplot as plt

        _, ax = plt.subplots(figsize=(7.5, height), layout="constrained")
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def plain(text: str, longest: int = 80) -> str:
    """Users' text, cut to length. Matplotlib would read what lies between dollar signs as mathematics."""
    return (text if len(text) <= longest else f"{text[: longest - 1]}…").replace("$", r"\$")


def capitalised(phrase: str) -> str:
    """A phrase such as "the life of one new unit" as a heading: "Life of one new unit"."""
    phrase = phrase.removeprefix("the ")
    return phrase[:1].upper() + phrase[1:]


def set_title(ax: Axes, *lines: str, size: str = "medium") -> None:
    wrapped = [part for line in lines for part in textwrap.wrap(line, _LONGEST_LINE, max_lines=3)]
    ax.set_title("\n".join(map(plain, wrapped)).replace("\N{NO-BREAK SPACE}", " "), loc="left", fontsize=size)


def time_label(result: Result, quantity: str = "Age") -> str:
    return f"{quantity} ({plain(result.data.label, 40)})" if result.data.label else quantity


def percent(chance: float) -> str:
    return f"{100 * chance:.10g}%"


def drawable(values: Array, centre: float) -> Array:
    return np.clip(values, max(centre / _WIDEST, 1e-150), min(centre * _WIDEST, 1e150))


def spaced(positions: Iterable[float], gap: float) -> list[float]:
    """Those that lie further than `gap` from every earlier one that is kept."""
    kept: list[float] = []
    for position in positions:
        if all(abs(position - other) > gap for other in kept):
            kept.append(position)
    return kept


def set_x_range(ax: Axes, left: float, right: float, logarithmic: bool, ticks: int = 7) -> None:
    """`ticks` is about how many there is room to label."""
    ax.set_xscale("log" if logarithmic else "linear")
    ax.set_xlim(left, right)
    if logarithmic and (right / left > 300 or right > 1e6):
        return  # Matplotlib's powers of ten
    if not logarithmic or right / left < 7:
        ax.xaxis.set_major_locator(ticker.MaxNLocator(min(ticks, 6), steps=[1, 2, 2.5, 5, 10]))
    else:
        room = ticks / np.log10(right / left)  # in each tenfold
        subs = (1, 2, 5) if room > 3 else (1, 3) if room > 2 else (1,)
        ax.xaxis.set_major_locator(ticker.LogLocator(subs=subs))
    if right < 1e7:
        ax.xaxis.set_major_formatter("{x:,.10g}")
    ax.xaxis.set_minor_formatter(ticker.NullFormatter())
