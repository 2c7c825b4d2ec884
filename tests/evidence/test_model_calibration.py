"""Simulation-based calibration of the larger models, as in test_calibration.py.

The truths come from SciPy's priors, and the log-likelihood that is ranked is SciPy's too.
"""

import numpy as np
import pytest
from scipy import stats

import lifecast as lc
from lifecast.fitting.problem import Problem
from tests import scipy_models
from tests.evidence.test_calibration import BINS, KEPT, REJECT_BELOW, SAMPLERS

SCHEMES = {
    "regression": lc.ProgressiveHybrid([3, 0, 0, 3, 0, 0, 0, 6], 80),
    "modes": lc.TypeII(40, 18),
    "defective": lc.TypeI(60, 50),
    "threshold": lc.TypeII(30, 12),
    "heated_mode": lc.TypeI(25, 50),
}
designs = pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.long] * (name == "heated_mode")) for name in SCHEMES]
)


def prior_about(name, value):
    """As lifecast takes it, and as SciPy draws it."""
    if name.endswith("temp_c"):
        return lc.Normal(value, 0.3), stats.norm(value, 0.3)
    if name == "fraction":
        return lc.Beta(3, 4), stats.beta(3, 4)
    if name == "threshold":
        return lc.Power(1, 2 * value), stats.uniform(0, 2 * value)
    return lc.LogNormal(value, 0.4), stats.lognorm(0.4, scale=value)


def drawn(method, reference, rng):
    if method == "exact":
        return reference.sample(KEPT, rng)
    sampler, settings = SAMPLERS[method]
    theta = sampler.sample(reference.log_posterior, reference.transform(), settings, rng, False).theta
    return theta[:, 0, :: settings.draws // KEPT]


def p_values(name, methods, runs, as_fitted=lambda data: data):
    """By method: for each parameter and then the log-likelihood, of the hypothesis that ranks are uniform."""
    case, rng, ranks = scipy_models.CASES[name], np.random.default_rng(1), []
    priors = {name: prior_about(name, value) for name, value in case.parameters.items()}
    for _ in range(runs):
        truth = {name: law.rvs(random_state=rng) for name, (_, law) in priors.items()}
        data = case._replace(parameters=truth).simulated(SCHEMES[name], rng)
        # Naming the modes keeps one that happened not to strike.
        model = lc.CompetingRisks({"surge": "weibull", "wear": "weibull"}) if name == "modes" else case.model
        problem = Problem.of(as_fitted(data), None, model, {name: ours for name, (ours, _) in priors.items()})
        theta = np.hstack([drawn(method, problem.reference, rng) for method in methods])
        reported = map(problem.log_posterior.family.reported, truth, theta)
        points = np.c_[list(truth.values()), list(reported)]
        with np.errstate(divide="ignore"):
            values = np.vstack([points, scipy_models.log_likelihood(case, data, points[..., None])])
        ranks.append((values[:, 1:] < values[:, :1]).reshape(len(values), len(methods), KEPT).sum(axis=2).T)
    counts = (np.array(ranks)[..., None] * BINS // (KEPT + 1) == np.arange(BINS)).sum(axis=0)
    return stats.chisquare(counts, axis=-1).pvalue


@designs
def test_the_ranks_are_uniform(name, full, record_figure):
    methods, runs = (["exact", *SAMPLERS], 120) if full else (["exact"], 24)
    found = p_values(name, methods, runs)
    for method, own in zip(methods, found, strict=True):
        record_figure(f"{method}, {runs} runs; p for each parameter and the log-likelihood {own.round(3)}")
    assert found.min() > REJECT_BELOW


@designs
def test_leaving_out_the_running_units_is_rejected(name):
    def careless(data):
        return data.take(data.upper < np.inf) if data.failures else data

    assert p_values(name, ["exact"], 16, careless).min() < REJECT_BELOW
