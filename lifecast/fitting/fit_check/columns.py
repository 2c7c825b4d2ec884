"""Do lives differ along a column that the model does not use, or between its failure modes?"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifecast.errors import Message, Phrase
from lifecast.fitting.fit_check.best_fit import BestFit
from lifecast.fitting.fit_check.curve import cuts_at
from lifecast.fitting.fit_check.residuals import Residuals, totals
from lifecast.fitting.fit_check.verdict import (
    FALSE_ALARMS,
    Deviance,
    Finding,
    count_words,
    note,
    p_words,
    strongest,
    warning,
)
from lifecast.numerics.backend import Array, Index
from lifecast.support.summary import figure

_MOST_GROUPS = 12
_FEWEST = 1.5  # failures expected of a level; rarer levels are tested as one
_BANDS = 4
_REMARK = 0.02  # the p-value below which a difference earns a note
_HALF = np.array([0.5])


class _Groups(NamedTuple):
    of_row: Index
    """Each row's group, or -1 where the column is blank."""
    names: list[str]


class _Difference(NamedTuple):
    deviance: Deviance
    evidence: str


def column_findings(own: BestFit) -> list[Finding]:
    data, residuals = own.likelihood.data, own.residuals
    if residuals.failures < 2:
        return []
    unused = {**data.pooled, **data.covariates}
    differences = {name: _along(residuals, column[residuals.rows]) for name, column in unused.items()}
    by_mode = _between_modes(own)
    tested = sum(found is not None for found in [*differences.values(), by_mode])
    findings = []
    for name, found in differences.items():
        subject = f"along {name!r}, which the model pools"
        findings += _judged(found, tested, residuals.failures, "Lives", subject, _regression_cure(name))
    return findings + _judged(
        by_mode,
        tested,
        residuals.failures,
        "The failure modes",
        "in age, and the model pools them",
        _MODE_CURE,
    )


def _judged(
    found: _Difference | None, tested: int, failures: float, what: str, how: str, cure: Message
) -> list[Finding]:
    if found is None:
        return []
    p_value = found.deviance.p_value
    evidence = f"{how}: {found.evidence} ({p_words(p_value)}). "
    if p_value * tested >= _REMARK:
        return []
    if found.deviance.is_slight(failures):
        return [note(f"{what} differ slightly {evidence}That is too little to matter to the total.")]
    if p_value * tested < FALSE_ALARMS["columns"]:
        return [warning(f"{what} differ {evidence}", cure)]
    return [note(f"{what} may differ {evidence}", cure)]


def _regression_cure(name: str) -> Message:
    return Message(
        "The answer is for that mixture, and for no one value. Fit each apart, or model it with ",
        Phrase("lc.Regression", "a regression"),
        ".",
    )


_MODE_CURE = Message(
    "One curve for them all may forecast badly. Give each its own with ",
    Phrase("lc.CompetingRisks", "competing risks"),
    ".",
)


def _along(residuals: Residuals, column: NDArray[Any]) -> _Difference | None:
    """The most striking of a few ways to group the rows. None if the column has only one value."""
    found = [each for groups in _groupings(residuals, column) for each in _between_groups(residuals, groups)]
    if not found:
        return None
    worst = found[strongest([each.deviance for each in found])]
    return worst._replace(deviance=worst.deviance._replace(tries=len(found)))


def _groupings(residuals: Residuals, column: NDArray[Any]) -> list[_Groups]:
    is_numeric = column.dtype.kind == "f"
    filled = np.isfinite(column) if is_numeric else column != ""
    values, which = np.unique(column[filled], return_inverse=True)
    if len(values) < 2:
        return []
    # A row weighs by the failures expected of it, which under a true model says nothing of its fate.
    weights = totals(which, (residuals.count * (residuals.left - residuals.entered))[filled])

    def spread(group_of_value: Index, names: list[str]) -> _Groups:
        of_row = np.full(len(column), -1)
        of_row[filled] = group_of_value[which]
        return _Groups(of_row, names)

    if not is_numeric:
        return [spread(*_levels([repr(str(value)) for value in values], weights))]
    units = totals(which, residuals.count[filled])
    if len(values) <= _MOST_GROUPS:
        finer = spread(*_levels([figure(value, 6) for value in values], weights))
    else:
        finer = spread(*_bands(values, units, _BANDS))
    return [finer, spread(*_bands(values, units, 2))] if len(values) > 2 else [finer]


def _levels(names: list[str], weights: Array) -> tuple[Index, list[str]]:
    order = np.argsort(-weights, kind="stable")
    kept = order[: np.clip((weights >= _FEWEST).sum(), 1, _MOST_GROUPS)]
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


def _between_groups(residuals: Residuals, groups: _Groups) -> list[_Difference]:
    """Each group gets its own failure rate: for all its life, and then early and late apart."""
    whole = residuals.take(groups.of_row >= 0)
    parts = [residuals.take(groups.of_row == group) for group in range(len(groups.names))]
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
        found.append(_Difference(deviance, _extremes(observed, expected, groups.names)))
    return found


def _extremes(observed: Array, expected: Array, names: list[str]) -> str:
    """Both arrays are indexed by group and then by stage of life: the whole, or early and late."""
    excess = np.nan_to_num(np.sqrt(observed) - np.sqrt(expected))
    stage = np.ptp(excess, axis=0).argmax()
    high, low = excess[:, stage].argmax(), excess[:, stage].argmin()
    when = "" if excess.shape[1] == 1 else ("early in life, ", "late in life, ")[stage]
    return (
        f"{when}{names[high]} there were {observed[high, stage]:,.0f} failures where it expects "
        f"{count_words(expected[high, stage])}, and {names[low]} there were {observed[low, stage]:,.0f} "
        f"where it expects {count_words(expected[low, stage])}"
    )


def _between_modes(own: BestFit) -> _Difference | None:
    """Kruskal and Wallis's test on the ages at failure. Modes that keep in proportion can be pooled."""
    data, residuals = own.likelihood.data, own.residuals
    labelled = residuals.take(residuals.failed & (data.mode[residuals.rows] != ""))
    modes, which = np.unique(data.mode[labelled.rows], return_inverse=True)
    if len(modes) < 2:
        return None
    _, place = np.unique(labelled.left, return_inverse=True)
    tied = np.bincount(place, labelled.count)
    ranks = (np.cumsum(tied) - tied / 2 - tied.sum() / 2)[place]
    sizes = np.bincount(which, labelled.count)
    means = np.bincount(which, labelled.count * ranks) / sizes
    statistic = (tied.sum() - 1) * (sizes @ means**2) / (labelled.count @ ranks**2)

    def median_age(mode: np.intp) -> str:
        rows = labelled.rows[which == mode]
        ages = (np.maximum(data.lower, data.entry)[rows] + data.upper[rows]) / 2
        return figure(np.quantile(ages, 0.5, weights=data.count[rows], method="inverted_cdf"), 3)

    early, late = (means * np.sqrt(sizes)).argmin(), (means * np.sqrt(sizes)).argmax()
    return _Difference(
        Deviance(statistic, len(modes) - 1),
        f"half the failures by {str(modes[early])!r} had come by age {median_age(early)}, and half of "
        f"those by {str(modes[late])!r} only by {median_age(late)}",
    )
