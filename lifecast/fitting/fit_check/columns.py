"""Do lives differ along a column that the model does not use, or between failure modes that it pools?"""

from typing import Any

from numpy.typing import NDArray

from lifecast.errors import Message, Phrase
from lifecast.fitting.fit_check.best_fit import BestFit
from lifecast.fitting.fit_check.groups import Difference, between_groups, groupings, most_striking
from lifecast.fitting.fit_check.modes import between_modes
from lifecast.fitting.fit_check.refits import Grouped
from lifecast.fitting.fit_check.verdict import FALSE_ALARMS, REMARK, Finding, note, p_words, warning

_SUSPECT = 0.1  # the p-value below which a column gets the closer look
_COLUMN_CURE = Message(
    "The answer is for that mixture, and for no one value. Fit each apart, or model it with ",
    Phrase("lc.Regression", "--regress"),
    ".",
)
_MODE_CURE = Message(
    "One curve for them all may forecast badly. Give each its own with ",
    Phrase("lc.CompetingRisks", "--competing-risks"),
    ".",
)


def column_findings(own: BestFit) -> list[Finding]:
    data = own.sample.data
    unused = {
        name: x for name, x in (data.pooled | data.covariates).items() if name not in own.family.covariates
    }
    by_mode = between_modes(own)
    tries = (len(unused) + (by_mode is not None)) * own.sample.tries
    findings = []
    for name, column in unused.items():
        found = _along(own, column[own.residuals.rows], tries)
        findings += _judged(
            own, found, tries, "Lives", f"along {name!r}, which the model pools", _COLUMN_CURE
        )
    how = "in age, and the model pools them"
    return findings + _judged(own, by_mode, tries, "The failure modes", how, _MODE_CURE)


def _along(own: BestFit, column: NDArray[Any], tries: int) -> Difference | None:
    """The most striking of a few ways to group the rows. None if the column has only one value."""
    ways = groupings(own.residuals, column)
    found = most_striking([each for groups in ways for each in between_groups(own.residuals, groups)])
    if found is None or found.deviance.among(tries).p_value < FALSE_ALARMS["columns"]:
        return found
    # The pooled fit has spread itself to cover the groups, so its residuals understate how they differ.
    if found.deviance.p_value < _SUSPECT:
        for grouped in (Grouped(own, groups) for groups in ways):
            refit = grouped.with_own_scales() if grouped.can_be_refitted else None
            if refit and (deviance := refit.deviance.among(len(ways))).p_value < found.deviance.p_value:
                found = Difference(deviance, between_groups(own.residuals, grouped.groups)[0].evidence)
    return found


def _judged(
    own: BestFit, found: Difference | None, tries: int, what: str, how: str, cure: Message
) -> list[Finding]:
    if found is None or (chance := found.deviance.among(tries).p_value) >= REMARK:
        return []
    evidence, is_clear = f"{how}: {found.evidence} ({p_words(chance)}). ", chance < FALSE_ALARMS["columns"]
    if found.deviance.is_slight(own.sample.failures):
        return [
            note(f"{what} differ slightly {evidence}That is too little to matter to the total.")
        ] * is_clear
    return [
        warning(f"{what} differ {evidence}", cure)
        if is_clear
        else note(f"{what} may differ {evidence}", cure)
    ]
