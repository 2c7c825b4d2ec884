"""Does a regression hold at every condition tested: in the length of life, and in its spread?"""

import math

import numpy as np

from lifecast.fitting.fit_check.best_fit import BestFit
from lifecast.fitting.fit_check.groups import (
    MOST_GROUPS,
    Difference,
    Groups,
    between_groups,
    groupings,
    most_striking,
)
from lifecast.fitting.fit_check.refits import Grouped
from lifecast.fitting.fit_check.verdict import FALSE_ALARMS, Finding, note, p_words, roughly, warning
from lifecast.support import validation
from lifecast.support.summary import in_words

_REMARK = 0.05  # more than for a pooled column, since a relation is relied on far outside the data
_IF_SO = "Chance could do that, but if it is real, the limits can be out by several times. "
_RELATION_CURE = (
    "An answer at another condition rests on that relation. Try another, or leave out a condition at which "
    "units fail in a different way."
)
_SHAPE_CURE = (
    "The model gives every condition one shape, and a change often means another cause of failure. Fit the "
    "conditions apart, or leave out one at which units fail in a different way."
)


def level_findings(own: BestFit) -> list[Finding]:
    if not own.family.covariates:
        return []
    ways = [Grouped(own, groups) for groups in _ways_to_group(own)]
    columns = in_words([repr(name) for name in own.family.covariates])
    # A wrong scale at one condition also passes for another shape there, so only the first found is told.
    for test, subject, cure in (
        (_in_scale, f"The relation of life to {columns}", _RELATION_CURE),
        (_in_shape, f"One shape for every value of {columns}", _SHAPE_CURE),
    ):
        found = most_striking([each for grouped in ways if (each := test(grouped))])
        if found is None or (chance := found.deviance.among(own.sample.tries).p_value) >= _REMARK:
            continue
        evidence, is_clear = f"{found.evidence} ({p_words(chance)}). ", 2 * chance < FALSE_ALARMS["levels"]
        if not found.deviance.is_slight(own.sample.failures):
            if is_clear:
                return [warning(f"{subject} does not suit the data: {evidence}", cure)]
            return [note(f"{subject} may not suit the data: {evidence}", _IF_SO, cure)]
        if is_clear:
            return [note(f"{subject} is slightly out: {evidence}That matters only far from the data.")]
    return []


def _ways_to_group(own: BestFit) -> list[Groups]:
    """By condition if those are few, which shows an interaction too. Otherwise along each column."""
    columns = {name: own.sample.data.covariates[name][own.residuals.rows] for name in own.family.covariates}
    each = {name: ways[0] for name, x in columns.items() if (ways := groupings(own.residuals, x))}
    if len(columns) == 1:
        return list(each.values())
    codes = np.array([np.unique(column, return_inverse=True)[1] for column in columns.values()])
    if codes.max() < MOST_GROUPS:
        _, firsts, of_row = np.unique(codes, axis=1, return_index=True, return_inverse=True)
        if len(firsts) <= MOST_GROUPS:
            names = [
                [f"{name} = {validation.label(x[row])}" for name, x in columns.items()] for row in firsts
            ]
            return [Groups(of_row.ravel(), [f"at {in_words(parts)}" for parts in names])]
    return [x._replace(names=[f"with {name} {level}" for level in x.names]) for name, x in each.items()]


def _in_scale(grouped: Grouped) -> Difference | None:
    own, names = grouped.own, grouped.groups.names
    if not grouped.can_be_refitted:
        return most_striking(between_groups(own.residuals, grouped.groups)[:1])
    if not (refit := grouped.with_own_scales()):
        return None
    if refit.deviance.p_value >= _REMARK:
        return Difference(refit.deviance, "")
    # A stray condition drags the line away from the others too, so each is judged by a line without it.
    alone = {i: each for i in range(len(names)) if (each := grouped.with_own_scales([i]))}
    if not alone:
        return None
    best = max(each.deviance.value for each in alone.values())
    stray = max(
        (i for i in alone if alone[i].deviance.value > best - 0.5),
        key=lambda i: (grouped.failures[i] > 0, abs(alone[i].shifts[i])),
    )
    shift = alone[stray].shifts[stray]
    if not grouped.failures[stray]:
        return Difference(
            refit.deviance, f"{names[stray]} none failed, though the rest imply that some would"
        )
    ratio = roughly(math.exp(abs(shift)), 2 + (abs(shift) < 0.2))
    way = "longer" if shift > 0 else "shorter"
    return Difference(refit.deviance, f"{names[stray]} lives are {ratio} times {way} than the rest imply")


def _in_shape(grouped: Grouped) -> Difference | None:
    own, names = grouped.own, grouped.groups.names
    if not grouped.can_be_refitted:
        return most_striking(between_groups(own.residuals, grouped.groups)[1:])
    if not (refit := grouped.with_own_shapes()):
        return None
    by_shift = sorted(range(len(names)), key=lambda i: (refit.shifts[i], -grouped.failures[i]))
    low, high = by_shift[0], max(by_shift, key=lambda i: (refit.shifts[i], grouped.failures[i]))
    ratio = roughly(math.exp(np.ptp(refit.shifts)), 2)
    return Difference(refit.deviance, f"{names[high]} the shape is {ratio} times what it is {names[low]}")
