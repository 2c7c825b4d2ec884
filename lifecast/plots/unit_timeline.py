"""The units over time: what was seen of them, and what is predicted."""

import numpy as np
from matplotlib.axes import Axes

from lifecast.data.life_data import merge_equal, oldest_age, row_kinds
from lifecast.fitting.result import Result
from lifecast.numerics.backend import Array
from lifecast.plots.canvas import (
    ACCENT,
    DATA,
    MODEL,
    MUTED,
    axes_for,
    drawable,
    percent,
    set_x_range,
    time_label,
)
from lifecast.prediction.intervals import Limits

_MOST_MARKS, _MOST_COUNTED, _MOST_TARGETS = 600, 12, 24


def timeline(result: Result, *, ax: Axes | None = None) -> Axes:
    """Lanes for failures seen and unseen, for units withdrawn and running, and for each target.

    A wait is added to the age of the oldest running unit. A count is written over its window.
    """
    targets = result.targets[:_MOST_TARGETS] if isinstance(result, Result) else ()
    ax = axes_for(result, ax, height=2.2 + 0.3 * len(targets))
    oldest = oldest_age(result.data) or 1.0
    spans = drawable(_spans(result)[: len(targets)], oldest)
    ages = np.r_[result.data.lower, result.data.upper, spans[:, :3].ravel()]
    first, last = ages[ages > oldest * 1e-30].min(), ages[np.isfinite(ages)].max()
    heavy = last > 8 * oldest or oldest > 30 * np.median(ages[np.isfinite(ages)]) > 0
    left, right = (first / 1.5, last * 1.5) if heavy else (0, last * 1.04)
    lanes = _draw_data(ax, result, left)
    labels = {"median": "median", "et": f"{percent(result.level)} ET", "hpd": f"{percent(result.level)} HPD"}
    for target, span, (_, row) in zip(targets, spans.clip(left), result.predictions.iterrows(), strict=False):
        lane = len(lanes)
        lanes.append(f"{target!r:.40}")
        if target.window:
            ax.plot(span[1:3], [lane] * 2, "|-", color=MODEL, linewidth=1)
            _write(ax, f"{row['et_lower']:,.0f} to {row['et_upper']:,.0f} failures", span[2], lane, "right")
            continue
        ax.plot(span[1:3], [lane - 0.1] * 2, color=MODEL, linewidth=3, label=labels.pop("et", None))
        ax.plot(span[3:], [lane + 0.15] * 2, color=ACCENT, linewidth=2, label=labels.pop("hpd", None))
        ax.plot(span[0], lane - 0.1, "o", color=DATA, markersize=4.5, label=labels.pop("median", None))
    set_x_range(ax, left, right, heavy)
    ax.set_yticks(range(len(lanes)), lanes)
    ax.set(xlabel=time_label(result), ylim=(len(lanes) - 0.4, -0.8))
    if not labels:
        ax.legend(frameon=False, ncols=3, loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0)
    return ax


def _spans(result: Result) -> Array:
    """Each target's five limits, as ages."""
    spans, now = (
        result.predictions.iloc[:, :5].to_numpy(float, copy=True),
        result.observation.running_ages,
    )
    for span, target in zip(spans, result.targets, strict=True):
        ages = target.span(result.observation, Limits(*span))
        span[:] = ages or now[-1] + np.multiply(target.window or 0, [0, 0, 1, 0, 1])
    return spans


def _draw_data(ax: Axes, result: Result, left: float) -> list[str]:
    data, observation = result.data, result.observation
    lanes: list[str] = []
    seen, running, unseen = row_kinds(data)
    on_test = running & np.isin(data.lower, observation.running_ages)
    kinds = [("failed", seen, "x"), ("failed unseen", unseen, "|"), ("withdrawn", running & ~on_test, "^")]
    for name, rows, marker in [*kinds, ("running", on_test, ">")]:
        if not rows.any():
            continue
        lane, ends = len(lanes), data.upper if rows is unseen else data.lower
        lanes.append(f"{data.count[rows].sum():,} {name}")
        spans, counts = merge_equal(data.lower[rows] + 1j * ends[rows], data.count[rows])
        spans = spans[np.unique(np.linspace(0, len(spans) - 1, _MOST_MARKS).astype(int))]
        starts, stops = spans.real.clip(left), spans.imag.clip(left)
        ax.hlines(np.full(len(spans), lane), starts, stops, color=MUTED, linewidth=4, alpha=0.5)
        ax.plot(stops, np.full(len(spans), lane), marker, color=DATA if rows is seen else MUTED, markersize=6)
        if rows is not seen and 1 < len(spans) <= _MOST_COUNTED and counts.max() < 1000:
            for stop, count in zip(stops, counts, strict=True):
                _write(ax, f"{count:.0f}", stop, lane, "center")
    return lanes


def _write(ax: Axes, text: str, age: float, lane: int, alignment: str) -> None:
    ax.annotate(text, (age, lane), (0, 5), textcoords="offset points", ha=alignment, fontsize="small")
