"""The fit check as a whole."""

from collections.abc import Sequence

import numpy as np

from lifecast.errors import Message
from lifecast.fitting.fit_check.best_fit import BestFit, centre_and_spread
from lifecast.fitting.fit_check.columns import column_findings
from lifecast.fitting.fit_check.family import family_findings
from lifecast.fitting.fit_check.prior import prior_findings, stated_names
from lifecast.fitting.fit_check.rivals import can_be_ranked
from lifecast.fitting.fit_check.verdict import ODDS, FitCheck
from lifecast.fitting.problem import Fit
from lifecast.numerics.backend import ignore_float_errors

_FEW = 30  # failures, below which even a plainly wrong family usually goes unnoticed


def check_fit(fits: Sequence[Fit]) -> FitCheck:
    """Question one family's fit, or an average through the family that weighs most in it.

    Nothing here is random, and nothing depends on how the posterior was sampled.
    """
    reference = max(fits, key=lambda fit: fit.weight).problem.reference
    log_posterior = reference.log_posterior
    with ignore_float_errors():
        start, spread = centre_and_spread(reference)
        own = BestFit.of(log_posterior, log_posterior.family, start, spread)
        if not np.isfinite(own.peak.height):
            return FitCheck(True, "The fit was not checked: the data alone give the family no best fit.")
        findings = [
            *prior_findings(log_posterior, own, start, spread),
            *column_findings(own),
            *family_findings(own, [fit.family for fit in fits]),
        ]
    warnings = tuple(finding.text for finding in findings if finding.warns)
    notes = tuple(finding.text for finding in findings if not finding.warns)
    if warnings:
        return FitCheck(False, Message.joined(" ", warnings), warnings, notes)
    return FitCheck(True, _nothing_found(own, bool(stated_names(log_posterior)), bool(notes)), (), notes)


def _nothing_found(own: BestFit, has_prior: bool, has_notes: bool) -> str:
    failures = own.likelihood.data.failures
    counted = f"{failures:,} failure{'s' * (failures != 1)}" if failures else "no failure"
    if failures < 3:
        prior = " The data do not contradict the prior." * has_prior
        return f"With {counted} the family cannot be tested, so the answer takes it on trust.{prior}"
    found = (
        "Only a slight or doubtful misfit was found (see the notes)" if has_notes else "No misfit was found"
    )
    if not has_notes:
        found += " of the family or the prior" * has_prior
        found += f", and no common family is {ODDS:.0f} times as probable" * can_be_ranked(own)
    if failures < _FEW:
        return f"{found}. But {counted} can show only a gross misfit, so the family is still an assumption."
    return f"{found}. That says nothing of ages beyond the data."
