"""Do lives differ along a column that the model does not use, or between failure modes that it pools?"""

from typing import Any

import numpy as np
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
    data, findings = own.sample.data, []
    unused = {k: x for k, x in (data.pooled | data.covariates).items() if k not in own.family.covariates}
    modes = {"": data.mode} if np.count_nonzero(data.mode) else {}
    tries = (len(unused) + len(modes)) * own.sample.tries
    for name, column in unused.items():
        if not _describes_failures(own, column):
            found, how = (
                _along(own, column[own.residuals.rows], tries),
                f"along {name!r}, which the model pools",
            )
            findings += _judged(own, found, tries, "Lives", how, _COLUMN_CURE)
        elif column.dtype.kind != "f":
            modes[f" in {name!r}"] = column
    for where, labels in modes.items():
        what, how = f"The failure modes{where}", "in age, and the model pools them"
        findings += _judged(own, between_modes(own, labels), tries, what, how, _MODE_CURE)
    return findings


def _describes_failures(own: BestFit, column: NDArray[Any]) -> bool:
    """A column that is blank for every running unit is no condition of life: it is a mode, or a cost."""
    running = column[own.residuals.rows[~own.residuals.failed]]
    return bool(len(running) and (np.isnan(running) if column.dtype.kind == "f" else running == "").all())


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
