"""What to say of the family, from how its curve follows the failures and how it ranks."""

import math

import numpy as np

from lifecast.errors import Message, Option, Phrase
from lifecast.fitting.fit_check.best_fit import BestFit
from lifecast.fitting.fit_check.curve import Stray, worst_stray
from lifecast.fitting.fit_check.rivals import COMMON, Rival, best_rival
from lifecast.fitting.fit_check.verdict import (
    FALSE_ALARMS,
    Finding,
    count_words,
    note,
    p_words,
    roughly,
    warning,
)
from lifecast.models.families.base import Family
from lifecast.support.summary import figure

_MIXTURE = Message(
    "The units may be a mixture of populations or of failure modes. Fit those apart, and see ",
    Phrase("lc.plots.probability(result)", "the probability plot in the report"),
    ".",
)


def family_findings(own: BestFit, tried: list[Family]) -> list[Finding]:
    """`own` is the most probable of the families `tried`."""
    stray, rival = _significant_stray(own), best_rival(own, tried)
    name = f"{own.family.name} family" + ", the best of those averaged," * (len(tried) > 1)
    failures = own.residuals.failures
    matters = stray is not None and not stray.deviance.is_slight(failures)
    unsuited = f"The {name} does not suit the data: {_evidence(own, stray)}. " if stray else ""
    if rival and (matters or not rival.is_slight):
        odds = _odds(rival, own.family.name)
        return [warning(unsuited * matters, odds, _cure_by(rival))]
    if matters:
        return [warning(unsuited, "No other common family does much better. ", _MIXTURE)]
    findings = []
    if stray:
        findings.append(
            note(
                f"With {failures:,.0f} failures, a slight misfit of the {name} shows: ",
                f"{_evidence(own, stray)}. Over all ages its failure rate is out by less than about 10%, ",
                "but the limits do not allow for that.",
            )
        )
    if rival:
        findings.append(note(_odds(rival, own.family.name), "The two differ too little to matter here."))
    return findings


def _significant_stray(fit: BestFit) -> Stray | None:
    stray = worst_stray(fit.residuals)
    return stray if stray and stray.deviance.p_value < FALSE_ALARMS["curve"] else None


def _cure_by(rival: Rival) -> Message:
    stray, name = _significant_stray(rival.fit), rival.fit.family.name
    if stray and not stray.deviance.is_slight(rival.fit.residuals.failures):
        return Message(
            "So ",
            Option("family", "auto"),
            f" would do better, but {name} does not suit them either: {_evidence(rival.fit, stray)}. ",
            _MIXTURE,
        )
    return Message(
        "Pass ",
        Option("family", name),
        ", or ",
        Option("family", "auto"),
        f" to average over {', '.join(COMMON[:-1])} and {COMMON[-1]}.",
    )


def _odds(rival: Rival, ours: str) -> str:
    times = (
        "over a million" if rival.log_odds > math.log(1e6) else f"about {roughly(np.exp(rival.log_odds), 1)}"
    )
    return f"On these data {rival.fit.family.name} is {times} times as probable as {ours}. "


def _evidence(fit: BestFit, stray: Stray) -> str:
    start, end = np.exp(fit.family.log_time_at(np.array([stray.start, stray.end]), fit.theta))
    if math.isinf(stray.end):
        ages = f"past age {figure(start, 3)}"
    elif stray.start:
        digits = 3 + int(np.clip(-np.log10(end / start - 1), 0, 9))
        ages = f"between ages {figure(start, digits)} and {figure(end, digits)}"
    else:
        ages = f"before age {figure(end, 3)}"
    came = f"{stray.observed:,.0f}" if stray.observed >= 0.5 else "none"
    return (
        f"for the time that units spent {ages} it expects {count_words(stray.expected)} failures, "
        f"and {came} came ({p_words(stray.deviance.p_value)})"
    )
