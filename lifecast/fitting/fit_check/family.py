"""What to say of the family, from how its curve follows the failures and which other model does better."""

import math

import numpy as np

from lifecast.errors import Message, Option, Phrase
from lifecast.fitting.fit_check.best_fit import BestFit, Sample
from lifecast.fitting.fit_check.curve import Stray, look_at_curve
from lifecast.fitting.fit_check.extensions import Extended, with_fraction, with_threshold
from lifecast.fitting.fit_check.rivals import COMMON, Rival, agree_beyond, best_rival, fitted_like
from lifecast.fitting.fit_check.ties import readings_as_rounded
from lifecast.fitting.fit_check.verdict import Finding, failure_words, note, p_words, roughly, warning
from lifecast.models.families.base import Family
from lifecast.models.families.catalogue import find_family
from lifecast.models.likelihood import rows_of
from lifecast.support import validation
from lifecast.support.summary import figure, in_words

_HUMP = 1.2  # standard errors, beyond which a defective fraction is tried
_CLEARLY = 3.0  # the log-likelihood by which one more parameter must beat a common family, to be advised
_PLOT = Phrase("lc.plots.probability(result)", "the probability plot in the report")
_MIXTURE = Message(
    "The units may be a mixture of populations or of failure modes, or some ages may be misrecorded. See ",
    _PLOT,
    ", and fit apart any groups that it shows.",
)
_ROUNDED = Message(
    "The ages at failure look rounded, too coarsely to be taken as exact. The family suits them only if that "
    "is allowed for, and this fit does not. Give each failure as the interval in which it came, ",
    Phrase("with LifeData(lower, upper).", "in lower and upper columns."),
)


def family_findings(own: BestFit, tried: list[Family]) -> list[Finding]:
    """`own` is the most probable of the families `tried`."""
    failures, plain = own.sample.failures, own.family.bases[0].name
    (stray, hump), rival = look_at_curve(own.residuals, own.sample.tries), best_rival(own, tried)
    name = f"{plain} family" + ", the best of those averaged," * (len(tried) > 1)
    unsuited = ""
    if stray and stray.is_clear and not stray.is_slight(failures):
        unsuited = f"The {name} does not suit the data: {_evidence(own, stray)}. "
    odds = _odds(rival, plain) if rival else ""
    best = rival.fit if rival else own
    if (stray or rival or hump > _HUMP) and (levelling := _levelling_off(own, best, bool(unsuited))):
        return [warning(unsuited, odds, _fraction_words(levelling, name))]
    if (rival or unsuited) and (rounding := _rounding(own, tried)):
        return [rounding]
    if rival and (unsuited or (rival.is_clear and not rival.is_slight)):
        return [warning(unsuited, odds, _cure_by(rival))]
    if stray and unsuited:
        return [
            warning(
                unsuited, _other_cure(own, stray) or Message("No common family does much better. ", _MIXTURE)
            )
        ]
    findings = []
    if stray and not stray.is_slight(failures):
        doubt = f"The {name} may not suit the data: {_evidence(own, stray)}. Chance could do that, but see "
        findings.append(note(doubt, _PLOT, "."))
    elif stray and stray.is_clear:
        findings.append(
            note(
                f"With {failures:,} failures, a slight misfit of the {name} shows: {_evidence(own, stray)}. ",
                "Over all, its failure rate is out by less than 10%. The limits do not allow for that.",
            )
        )
    if rival and rival.is_slight:
        findings.append(note(odds, "The two differ too little to matter here."))
    elif rival:
        findings.append(note(odds, "Between such unlike families that is a rough figure, but try both."))
    return findings


def _misfit(fit: BestFit) -> Stray | None:
    stray = look_at_curve(fit.residuals, fit.sample.tries).stray
    return stray if stray and stray.is_clear and not stray.is_slight(fit.sample.failures) else None


def _levelling_off(own: BestFit, best: BestFit, is_unsuited: bool) -> Extended | None:
    """A defective fraction, if it explains what the `best` common family does not."""
    found = with_fraction(own)
    if found is None or found.fit.peak.height < best.peak.height + _CLEARLY:
        return None
    if found.deviance.is_slight(own.sample.failures) and agree_beyond(own, found.fit):
        return None
    return None if is_unsuited and _misfit(found.fit) else found


def _rounding(own: BestFit, tried: list[Family]) -> Finding | None:
    """Ages in whole months, taken as exact, hide the earliest failures and so favour the wrong family."""
    for data in readings_as_rounded(own.sample.data):
        sample = Sample.of(data, own.family, rows_of(data, own.family), own.sample.modes)
        fit = BestFit.of(sample, own.family, own.start)
        if fit.exists and not best_rival(fit, tried) and not _misfit(fit):
            return (note if agree_beyond(own, fit) else warning)(_ROUNDED)
    return None


def _fraction_words(found: Extended, name: str) -> Message:
    share = found.added
    part = (
        f"{roughly(100 * share, 2)}% of units" if share < 0.9 else f"all but {roughly(100 - 100 * share, 1)}%"
    )
    return Message(
        f"Failures level off sooner than the {name} allows: the data fit far better if only about {part} ",
        f"can ever fail ({p_words(found.deviance.p_value)}). This fit may then forecast too many. Try ",
        Phrase(f"lc.{found.fit.family.name}", "--defective"),
        ".",
    )


def _cure_by(rival: Rival) -> Message:
    fit, name = rival.fit, rival.fit.family.bases[0].name
    if stray := _misfit(fit):
        evidence = f"But {name} does not suit them either: {_evidence(fit, stray)}. "
        return Message(evidence, _other_cure(fit, stray) or _MIXTURE)
    if fit.sample.modes or fit.family.bases != (fit.family,):
        return Message("Build the model on ", Phrase(repr(name), name), " instead.")
    averaged = f" to average over {in_words(list(COMMON))}."
    return Message("Pass ", Option("family", name), ", or ", Option("family", "auto"), averaged)


def _other_cure(fit: BestFit, stray: Stray) -> Message | None:
    """Where no common family suits, lives may have a floor. Advise that only if it mends the misfit."""
    found = with_threshold(fit)
    if found and _mends(found.fit, stray):
        return Message(
            f"The data fit far better if no unit fails before an age near {roughly(found.added, 2)}. Try ",
            Phrase(f"lc.{found.fit.family.name}", f"--family {found.fit.family.bases[0].name} --threshold"),
            ".",
        )
    if fit.family.bases == (fit.family,) and not fit.family.onset:
        pareto = fitted_like(fit, find_family("pareto"))
        if pareto.peak.height > fit.peak.height + _CLEARLY and _mends(pareto, stray):
            return Message("The data have a floor and a long tail. Try ", Option("family", "pareto"), ".")
    return None


def _mends(other: BestFit, stray: Stray) -> bool:
    """Whether another fit is rid of the misfit, or of nine tenths of it."""
    left = _misfit(other)
    return left is None or left.deviance.value < stray.deviance.value / 10


def _odds(rival: Rival, ours: str) -> str:
    is_vast = rival.log_odds > math.log(1e6)
    times = "over a million" if is_vast else f"about {roughly(math.exp(rival.log_odds), 1)}"
    return f"On these data {rival.fit.family.bases[0].name} is {times} times as probable as {ours}. "


def _evidence(fit: BestFit, stray: Stray) -> str:
    start, end = np.exp(fit.at_reference.log_time_at(np.array([stray.start, stray.end]), fit.theta))
    if math.isinf(end):
        ages = f"past age {figure(start, 3)}"
    elif stray.start:
        digits = 3 + int(np.clip(np.nan_to_num(-np.log10(end / start - 1)), 0, 9))
        ages = f"between ages {figure(start, digits)} and {figure(end, digits)}"
    else:
        ages = f"before age {figure(end, 3)}"
    if condition := [f"{k} = {validation.label(x)}" for k, x in fit.family.reference_condition.items()]:
        ages = f"with all ages scaled to {in_words(condition)}, {ages}"
    came = f"{stray.observed:,.0f}" if stray.observed >= 0.5 else "none"
    expected, chance = failure_words(stray.expected), p_words(stray.deviance.p_value)
    return f"{ages} it expects {expected}, and {came} came ({chance})"
