"""The units over time: what was seen of them, and what is predicted."""

import textwrap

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
    capitalised,
    checked_result,
    drawable,
    percent,
    plain,
    set_x_range,
    spaced,
    time_label,
)
from lifecast.prediction.intervals import Limits

_MOST_MARKS, _MOST_TARGETS = 600, 24
_ONE_UNIT, _LARGEST_GROUP = 22.0, 300.0  # areas of marks, in square points
_LABEL_GAP = 0.07  # of the axis, between two counts


def timeline(result: Result, *, ax: Axes | None = None) -> Axes:
    """Lanes for failures seen and unseen, for units withdrawn, retired and running, and for each target.

    A group's mark grows with its size. A wait is added to the age of the oldest running unit. A target that
    is not a time, such as a count, has no lane.
    """
    ax = axes_for(result, ax, timeline_height(checked_result(result)))
    oldest, (subjects, spans) = oldest_age(result.data) or 1.0, _spans(result)
    ages = np.r_[
        result.data.lower, result.data.upper, drawable(spans[:, :3], oldest)[np.isfinite(spans[:, :3])]
    ]
    ages = ages[np.isfinite(ages)]
    first, last = ages[ages > oldest * 1e-30].min(initial=oldest), ages.max(initial=oldest)
    heavy = last > 8 * oldest or oldest > 30 * np.median(ages) > 0
    left, right = (first / 1.5, last * 1.5) if heavy else (0, last * 1.05)
    set_x_range(ax, left, right, heavy)
    lanes = _draw_data(ax, result, left)
    labels = {"et": f"{percent(result.level)} limits", "hpd": "shortest", "median": "median"}
    for subject, span in zip(subjects, spans.clip(left, 2 * right), strict=True):
        lane = len(lanes)
        lanes.append("" if "et" not in labels else "predicted")
        ax.text(
            0.01,
            lane - 0.15,
            plain(textwrap.shorten(subject, 76, placeholder=" …")),
            size="small",
            transform=ax.get_yaxis_transform(),
        )
        ax.plot(span[1:3], [lane + 0.05] * 2, color=MODEL, linewidth=3, label=labels.pop("et", None))
        ax.plot(span[3:], [lane + 0.25] * 2, color=ACCENT, linewidth=2, label=labels.pop("hpd", None))
        ax.plot(span[0], lane + 0.05, "o", color=DATA, markersize=4.5, label=labels.pop("median", None))
    ax.set_yticks(range(len(lanes)), lanes)
    ax.tick_params("y", length=0)
    ax.set(xlabel=time_label(result), ylim=(len(lanes) - 0.4, -0.8))
    if not labels:
        ax.legend(frameon=False, ncols=3, loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0)
    return ax


def timeline_height(result: Result) -> float:
    """In inches."""
    return 2.4 + 0.42 * len(_spans(result)[0])


def _spans(result: Result) -> tuple[list[str], Array]:
    """The targets that are times, in words, and the five limits of each as ages."""
    spans: list[Limits] = []
    subjects, table = [], result.predictions.iloc[:, :5].to_numpy(float)
    for target, limits in zip(result.targets, table, strict=True):
        if (span := target.span(result.observation, Limits(*limits))) and len(spans) < _MOST_TARGETS:
            subjects.append(capitalised(target.subject(result.observation)))
            spans.append(span)
    return subjects, np.reshape(spans, (-1, 5))


def _draw_data(ax: Axes, result: Result, left: float) -> list[str]:
    data, (seen, censored, unseen) = result.data, row_kinds(result.data)
    running = censored & ~data.retired & np.isin(data.lower, result.observation.running_ages)
    kinds = [
        ("failed", seen, "X", DATA),
        ("failed\nbetween two ages", unseen, "o", MUTED),
        ("withdrawn", censored & ~data.retired & ~running, "^", MUTED),
        ("retired", censored & data.retired, "s", MUTED),
        ("running", running, ">", MUTED),
    ]
    kinds = [kind for kind in kinds if kind[1].any()]
    ends = np.where(unseen, data.upper, data.lower)
    groups = [merge_equal(data.lower[rows] + 1j * ends[rows], data.count[rows]) for _, rows, _, _ in kinds]
    # Area grows as a power of the count: in proportion, unless the largest group would then hide the rest.
    power = min(np.log(_LARGEST_GROUP / _ONE_UNIT) / np.log(max(2, *(n.max() for _, n in groups))), 1)
    for lane, ((_, _, marker, colour), (spans, counts)) in enumerate(zip(kinds, groups, strict=True)):
        largest = np.argsort(-counts, kind="stable")[: _MOST_MARKS // 10]
        kept = np.union1d(np.linspace(0, len(spans) - 1, _MOST_MARKS).astype(int), largest)
        starts, stops, counts = spans.real[kept].clip(left), spans.imag[kept].clip(left), counts[kept]
        heights = np.full(len(kept), lane)
        ax.hlines(heights, starts, stops, color=MUTED, linewidth=4, alpha=0.3)
        ax.scatter(stops, heights, _ONE_UNIT * counts**power, colour, marker=marker, alpha=0.7, linewidths=0)
        _write_counts(ax, lane, stops, counts)
    return [f"{data.count[rows].sum():,} {name}" for name, rows, _, _ in kinds]


def _write_counts(ax: Axes, lane: int, ages: Array, counts: Array) -> None:
    """Above the largest groups, as many as there is room for."""
    order = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts > 1)]
    across = (ax.transScale + ax.transLimits).transform(np.c_[ages, ages])[:, 0]
    gap = _LABEL_GAP * max(len(f"{counts.max():,.0f}") / 4, 0.6)
    for place in spaced(across[order], gap):
        i = order[(across[order] == place).argmax()]
        text = f"{counts[i]:,.0f}"
        ax.annotate(text, (ages[i], lane), (0, 10), textcoords="offset points", ha="center", size="x-small")
