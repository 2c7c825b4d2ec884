"""The report's pictures, as text that a page can hold."""

import base64
import io
import math
import warnings
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from lifecast import plots
from lifecast.fitting.result import Result
from lifecast.plots.curves import shared_modes
from lifecast.plots.unit_timeline import timeline_height

WIDTH = 6.6  # inches: narrow enough that a phone shows the lettering
MOST_TARGETS = 12
_MOST_SPLITS, _MOST_PARAMETERS = 4, 8


class Picture(NamedTuple):
    address: str
    caption: str


def encoded(figure: Figure) -> str:
    """A PNG data address."""
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the page itself shows a name in any script
        figure.set_dpi(150)
        FigureCanvasAgg(figure).print_png(buffer)  # type: ignore[no-untyped-call]  # savefig draws twice
    return f"data:image/png;base64,{base64.b64encode(buffer.getvalue()).decode()}"


def _picture(caption: str, *drawings: Callable[..., Axes], height: float = 3.2) -> Picture:
    """The drawings, two to a row. Each takes its axes as `ax`."""
    rows = math.ceil(len(drawings) / 2)
    figure = Figure(figsize=(WIDTH, rows * height), layout="constrained")
    for place, draw in enumerate(drawings, 1):
        draw(ax=figure.add_subplot(rows, min(len(drawings), 2), place))
    return Picture(encoded(figure), caption)


def of_forecast(result: Result, table: pd.DataFrame) -> list[Picture]:
    return [_picture("The failures in each period.", partial(plots.forecast, result, table))]


def of_fit(result: Result) -> list[Picture]:
    """Probability paper, and for a regression life against each column."""
    family, modes = result.leading.family, shared_modes(result)
    caption = "Probability plot. If the family suits the data, the points follow the line."
    found = [_picture(caption, partial(plots.probability, result), height=4.2)]
    for mode in modes[:_MOST_SPLITS] if family.covariates else ():
        drawing = partial(plots.probability, result, mode=mode)
        found.append(_picture(f"Probability plot of mode {mode} alone.", drawing, height=4.2))
    for column in family.covariates[:_MOST_SPLITS]:
        caption = f"Life against {column}. Away from the data, it rests on the relation that was chosen."
        found.append(_picture(caption, partial(plots.life_stress, result, column), height=4))
    return found


def of_targets(result: Result) -> list[Picture]:
    caption = "The probable values, with the limits and the shortest interval that holds as much."
    return [
        _picture(caption, partial(plots.predictive, result, target), height=2.9)
        for target in list(dict.fromkeys(result.targets))[:MOST_TARGETS]
    ]


def of_outlook(result: Result) -> list[Picture]:
    """Only where a target is about the running units: on a finished test, nobody waits for them."""
    if not any(target.window or target.counts_from_now for target in result.targets):
        return []
    return [_picture("Failures ahead among the running units, accumulating.", partial(plots.fan, result))]


def of_ageing(result: Result) -> list[Picture]:
    rate = (
        "The rate at which surviving units fail. If it rises they wear out; if it falls the weak fail early."
    )
    share = "The fitted share surviving, and what the data show with no model."
    return [_picture(rate, partial(plots.hazard, result)), _picture(share, partial(plots.survival, result))]


def of_data(result: Result) -> list[Picture]:
    caption = "The units by age. A larger mark is a larger group."
    caption += " A wait counts from the oldest running unit." * any(t.counts_from_now for t in result.targets)
    return [_picture(caption, partial(plots.timeline, result), height=timeline_height(result))]


def of_parameters(result: Result) -> list[Picture]:
    free = result.leading.problem.log_posterior.free
    drawings = [partial(plots.prior_posterior, result, name) for name in free[:_MOST_PARAMETERS]]
    caption = "What the data say of each parameter. A prior is drawn where it favours some values."
    return [_picture(caption, *drawings, height=2.3)] if drawings else []
