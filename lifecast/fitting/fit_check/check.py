"""The fit check as a whole."""

from collections.abc import Sequence

import numpy as np

from lifecast.errors import Message
from lifecast.fitting.fit_check.best_fit import BestFit, Sample, start_among, start_from_data
from lifecast.fitting.fit_check.columns import column_findings
from lifecast.fitting.fit_check.family import family_findings
from lifecast.fitting.fit_check.levels import level_findings
from lifecast.fitting.fit_check.modes import fits_of_modes, said_of_mode
from lifecast.fitting.fit_check.prior import prior_findings, stated_names
from lifecast.fitting.fit_check.rivals import can_be_ranked
from lifecast.fitting.fit_check.verdict import ODDS, Finding, FitCheck
from lifecast.fitting.problem import Fit
from lifecast.models.families.base import Family
from lifecast.models.log_posterior import LogPosterior
from lifecast.numerics.backend import Array, Theta, ignore_float_errors

_FEW = 30  # failures, below which even a plainly wrong family usually goes unnoticed
_UNCHECKED = FitCheck(True, "The model was not checked, since the data alone give it no best fit.")


def check_fit(fits: Sequence[Fit]) -> FitCheck:
    """Question one family's fit, or an average through the family that weighs most in it.

    Nothing here is random, and nothing depends on which sampler ran.
    """
    reference = max(fits, key=lambda fit: fit.weight).problem.reference
    return check_model(reference.log_posterior, reference.probes(), [fit.family for fit in fits])


def check_model(log_posterior: LogPosterior, points: Theta, tried: list[Family]) -> FitCheck:
    """`points` lie in and around the posterior, and only start the search for the best fit."""
    try:
        with ignore_float_errors():
            return _check(log_posterior, points, tried)
    except np.linalg.LinAlgError:  # a likelihood at the edge of floating point must not cost the answer
        return _UNCHECKED


def _check(log_posterior: LogPosterior, points: Theta, tried: list[Family]) -> FitCheck:
    family, stated = log_posterior.family, stated_names(log_posterior)
    sample = Sample.of(log_posterior.data, family, log_posterior.rows)
    near = start_among(points, log_posterior, sample)
    own = BestFit.of(sample, family, near)
    # A wrong prior can drag the posterior to where the data alone give no foothold.
    if stated and sample.failures > 2 and not (own.exists and _is_near(own, near.point)):
        again = BestFit.of(sample, family, start_from_data(sample, family))
        own = max(own, again, key=lambda fit: fit.peak.height)
    if not own.exists:
        return _UNCHECKED
    findings = prior_findings(log_posterior, stated, own, near) if stated else []
    if family.modes:
        for mode, alone in fits_of_modes(own).items():
            findings += [said_of_mode(mode, found) for found in _of_model(alone, [alone.family])]
    else:
        findings += _of_model(own, tried)
    warnings = tuple(finding.text for finding in findings if finding.warns)
    notes = tuple(finding.text for finding in findings if not finding.warns)
    if warnings:
        return FitCheck(False, Message.joined(" ", warnings), warnings, notes)
    return FitCheck(True, _nothing_found(own, bool(stated), bool(notes)), (), notes)


def _is_near(own: BestFit, point: Array) -> bool:
    return bool(
        (
            np.abs(own.peak.point - point) < 3 * np.fmin(own.peak.spread, own.sample.units(own.family) / 3)
        ).all()
    )


def _of_model(own: BestFit, tried: list[Family]) -> list[Finding]:
    """A mixture or a wrong relation also bends the curve, so those causes come first."""
    if own.sample.failures < 2 or not own.exists:
        return []
    return [*column_findings(own), *level_findings(own), *family_findings(own, tried)]


def _nothing_found(own: BestFit, has_prior: bool, has_notes: bool) -> str:
    failures = own.sample.failures
    counted = f"{failures:,} failure{'s' * (failures != 1)}" if failures else "no failure"
    if failures < 3:
        prior = " The data do not contradict the prior." * (has_prior and not has_notes)
        return f"With {counted} the family cannot be tested, so the answer takes it on trust.{prior}"
    if has_notes:
        found = "The notes give a misfit that is not sure or not large enough for a warning: read them"
    else:
        found = f"No misfit of the model{' or the prior' * has_prior} was found"
        ranked = can_be_ranked(own) and not own.family.modes
        found += f", and no common family is {ODDS:.0f} times as probable" * ranked
    if failures < _FEW:
        return f"{found}. But {counted} can show only a gross misfit, so the family is still an assumption."
    return f"{found}. That says nothing of ages beyond the data."
