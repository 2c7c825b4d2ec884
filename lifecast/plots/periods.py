"""A forecast period by period, beside the failures of the past."""

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes

from lifecast.errors import InputError
from lifecast.fitting.forecast import period_labels
from lifecast.fitting.result import Result
from lifecast.numerics.backend import Array
from lifecast.plots.canvas import DATA, MODEL, MUTED, axes_for, percent, plain
from lifecast.support import validation

_MOST_LABELS, _LEAST_PAST = 9, 24
_NEEDED = {"median", "et_lower", "et_upper", "total_median"}


def forecast(result: Result, table: pd.DataFrame, *, ax: Axes | None = None) -> Axes:
    """The failures in each period of `table`, which `result.forecast` made, with their limits.

    Where the data are a Nevada chart or have dates, the failures of past periods stand beside them.
    """
    ax = axes_for(result, ax)
    arguments, ahead = checked_forecast(table).attrs["arguments"], table.index.to_numpy()
    length, calendar = arguments["length"], result.data.calendar
    past = _past(result, length)[-max(2 * len(table), _LEAST_PAST) :]
    before = np.arange(1 - len(past), 1)
    if len(past):
        label = "so far, by every mode" if arguments.get("mode") else "so far"
        ax.bar(before, past, 0.8, color=MUTED, label=label)
        ax.axvline(0.5, color=DATA, linewidth=0.8, linestyle=":")
    ax.bar(ahead, table["median"], 0.8, color=MODEL, alpha=0.6, label="forecast (median)")
    label = f"{percent(arguments['level'])} limits"
    ax.vlines(ahead, table["et_lower"], table["et_upper"], color=DATA, linewidth=1.2, label=label)
    numbers = np.r_[before, ahead]
    step = next(x for x in (1, 2, 3, 6, 12, len(numbers) // 6 + 1) if len(numbers) <= _MOST_LABELS * x)
    ticks = numbers[(numbers - 1) % step == 0]
    if labels := period_labels(calendar, ahead[-1], length, first=numbers[0]):
        names = [labels[tick - numbers[0]].split(" to ")[0] for tick in ticks]
        ax.set_xticks(ticks, names, rotation=35, ha="right", rotation_mode="anchor")
    else:
        unit = f" ({plain(result.data.label, 30)})" if result.data.label else ""
        ax.set_xticks(ticks)
        ax.set_xlabel("Period from now" + f", each of {length:,.6g}{unit}" * (length != 1 or bool(unit)))
    ax.yaxis.set_major_locator(ticker.MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))
    ax.yaxis.set_major_formatter("{x:,.0f}")
    ax.set(ylabel="Failures in the period", ylim=(0, 1.05 * max(table["et_upper"].max(), *past, 1)))
    ax.legend(frameon=False, ncols=3, loc="lower left", bbox_to_anchor=(0, 1), borderaxespad=0)
    return ax


def checked_forecast(table: object) -> pd.DataFrame:
    if (
        isinstance(table, pd.DataFrame)
        and "arguments" in table.attrs
        and set(table) >= _NEEDED
        and len(table)
    ):
        return table
    raise InputError(
        f"The forecast is {validation.show(table)}.", "Pass the table that result.forecast returns."
    )


def _past(result: Result, length: float) -> Array:
    """The failures in each whole period up to now. There are none to show for part of a calendar's unit."""
    if not result.data.calendar or length != int(length):
        return np.empty(0)
    past, length = np.array(result.data.calendar.past, float), int(length)
    return past[len(past) % length :].reshape(-1, length).sum(axis=1)
