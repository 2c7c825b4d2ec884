"""Rows grouped along a column, and whether the groups fail at the rates that a fit expects of them."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifecast.fitting.fit_check.curve import cuts_at
from lifecast.fitting.fit_check.residuals import Residuals, totals
from lifecast.fitting.fit_check.verdict import Deviance, count_words, failure_words, strongest
from lifecast.numerics.backend import Array, Index
from lifecast.support.summary import figure

MOST_GROUPS = 12
_FEWEST = 1.5  # failures expected of a level; rarer levels are tested as one
_BANDS = 4
_HALF = np.array([0.5])


class Groups(NamedTuple):
    of_row: Index
    """The group of each row of the residuals, or -1 where the column is blank."""
    names: list[str]


class Difference(NamedTuple):
    deviance: Deviance
    evidence: str


def most_striking(found: list[Difference]) -> Difference | None:
    if not found:
        return None
    worst = found[strongest([each.deviance for each in found])]
    return worst._replace(deviance=worst.deviance.among(len(found)))


def groupings(residuals: Residuals, column: NDArray[Any]) -> list[Groups]:
    """By value or in bands, and for numbers in halves too, which a trend shows in. A constant has none."""
    is_numeric = column.dtype.kind == "f"
    filled = np.isfinite(column) if is_numeric else column != ""
    values, which = np.unique(column[filled], return_inverse=True)
    if len(values) < 2:
        return []
    # Levels are chosen by their units alone, since a choice by how they fared would find differences.
    units = totals(which, residuals.count[filled])
    weights = units * residuals.failures / residuals.count.sum()

    def spread(group_of_value: Index, names: list[str]) -> Groups:
        of_row = np.full(len(column), -1)
        of_row[filled] = group_of_value[which]
        return Groups(of_row, names)

    if not is_numeric:
        return [spread(*_levels([repr(str(value)) for value in values], weights))]
    if len(values) <= MOST_GROUPS:
        finer = spread(*_levels([figure(value, 6) for value in values], weights))
    else:
        finer = spread(*_bands(values, units, _BANDS))
    return [finer, spread(*_bands(values, units, 2))] if len(values) > 2 else [finer]


def _levels(names: list[str], weights: Array) -> tuple[Index, list[str]]:
    order = np.argsort(-weights, kind="stable")
    kept = order[: np.clip((weights >= _FEWEST).sum(), 1, MOST_GROUPS)]
    kept = order if len(kept) + 1 == len(order) else kept
    groups = np.full(len(names), len(kept))
    groups[kept] = np.arange(len(kept))
    return groups, [*(f"at {names[level]}" for level in kept), "at the rarer values"][: groups.max() + 1]


def _bands(values: Array, units: Array, count: int) -> tuple[Index, list[str]]:
    middles = (np.cumsum(units) - units / 2) / units.sum()
    _, firsts, groups = np.unique((middles * count).astype(int), return_index=True, return_inverse=True)
    spans = zip(values[firsts], values[np.r_[firsts[1:], 0] - 1], strict=True)
    return groups, [
        f"at {figure(a, 6)}" if a == b else f"from {figure(a, 6)} to {figure(b, 6)}" for a, b in spans
    ]


def between_groups(residuals: Residuals, groups: Groups) -> list[Difference]:
    """Each group gets its own failure rate: for all its life, and then early and late apart."""
    whole = (residuals if groups.of_row.min() >= 0 else residuals.take(groups.of_row >= 0)).merged
    parts = [residuals.take(groups.of_row == group).merged for group in range(len(groups.names))]
    if len(parts) < 2 or whole.failures < 2:
        return []
    splits = [np.empty(0)]
    if whole.failures >= 8 * len(parts) and len(middle := cuts_at(whole, _HALF)):
        splits.append(middle)
    found = []
    for cuts in splits:
        pooled, rates = whole.rates(cuts), [part.rates(cuts) for part in parts]
        deviance = Deviance(
            2 * (sum(each.gain for each in rates) - pooled.gain), (len(parts) - 1) * (len(cuts) + 1)
        )
        observed = np.array([each.observed for each in rates])
        expected = np.array([each.expected for each in rates]) * pooled.observed / pooled.expected
        found.append(Difference(deviance, _extremes(observed, expected, groups.names)))
    return found


def _extremes(observed: Array, expected: Array, names: list[str]) -> str:
    """Both arrays are indexed by group and then by stage of life: the whole, or early and late."""
    excess = np.nan_to_num(np.sqrt(observed) - np.sqrt(expected))
    stage = np.ptp(excess, axis=0).argmax()
    high, low = excess[:, stage].argmax(), excess[:, stage].argmin()
    when = "" if excess.shape[1] == 1 else ("early in life, ", "late in life, ")[stage]
    return (
        f"{when}{names[high]} it expects {failure_words(expected[high, stage])} and "
        f"{observed[high, stage]:,.0f} came, while {names[low]} it expects "
        f"{count_words(expected[low, stage])} and {observed[low, stage]:,.0f} came"
    )
