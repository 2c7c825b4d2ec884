"""Maximum-likelihood estimates for a chunk of tests, with the limits of `fit_mle(interval="observed")`."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy import special

from lifecast.data.schemes.runs import Runs
from lifecast.errors import InputError
from lifecast.estimation.mle import fit_mle
from lifecast.inference.max_likelihood import refit
from lifecast.models.likelihood import Part, Rows
from lifecast.models.log_posterior import LogPosterior
from lifecast.models.prior_density import independent_priors
from lifecast.numerics.backend import ignore_float_errors
from lifecast.studies.batch.estimates import posterior_quantiles
from lifecast.studies.batch.posterior import posteriors
from lifecast.studies.outcomes import Outcomes, Status
from lifecast.studies.scenario import Scenario

_FLAT = 30.0  # a limit this far out, in its logarithm, turns on the curvature's last digits: fit it alone


def fill_maxima(
    outcomes: Outcomes, scenario: Scenario, log_posterior: LogPosterior, runs: Runs, rows: Rows
) -> None:
    known, status, figures = (
        log_posterior.prior.known,
        outcomes.estimate_status[:, 0],
        outcomes.estimates[:, 0],
    )
    flat = replace(log_posterior, prior=independent_priors(known, log_posterior.family))
    truth = np.log([scenario.parameters[name] for name in flat.free])
    possible = np.isin(status, [Status.PENDING, Status.IMPROPER_POSTERIOR])
    status[possible] = np.where(outcomes.failures[possible] > 0, Status.NO_MAXIMUM, Status.NO_FAILURE_SEEN)
    tests = np.flatnonzero(status == Status.NO_MAXIMUM)
    if not len(tests):
        return
    rows = {kind: Part(*(column[tests] for column in part)) for kind, part in rows.items()}
    maxima = refit(flat, rows, truth, np.eye(len(truth)) / 4)
    reach = special.ndtri((1 + scenario.level) / 2) * np.linalg.norm(maxima.bases, axis=2)
    with ignore_float_errors():
        figures[tests] = np.exp(maxima.theta[..., None] + reach[..., None] * [0, -1, 1])
    figures[tests[reach.max(axis=1) > _FLAT]] = np.nan
    if flat.has_free_threshold:
        # The scale's limits come from its pivot, which is its posterior under a flat prior.
        pivots = posteriors(flat, rows, np.arange(len(tests)), truth, 49, 20 - math.log(1 - scenario.level))
        tail = (1 - scenario.level) / 2
        one_sided, *two_sided = posterior_quantiles(pivots, "scale", [2 * tail, tail, 1 - tail]).T
        at_bound = reach[:, -1] == 0
        figures[tests, -1, 1:] = np.where(at_bound, [one_sided, figures[tests, -1, 0]], two_sided).T
    for test in tests[maxima.found & np.isnan(figures[tests]).any(axis=(1, 2))]:
        with suppress(InputError):
            data = scenario.observe(runs, test).data
            fit = fit_mle(data, family=flat.family, known=known, level=scenario.level, interval="observed")
            figures[test] = fit.parameters.loc[list(flat.free), ["estimate", "lower", "upper"]]
    status[tests[maxima.found & ~np.isnan(figures[tests]).any(axis=(1, 2))]] = Status.ANSWERED
