"""Simulation-based calibration: a truth drawn from the prior has a uniform rank among the posterior draws.

Talts, Betancourt, Simpson, Vehtari and Gelman (2018). The log-likelihood is ranked too, since a sampler
that ignores the data passes on the parameters alone.
"""

import numpy as np
import pytest
from scipy import stats

import lifecast as lc
from lifecast.fitting.problem import Problem
from lifecast.inference.draws import Settings
from lifecast.inference.mcmc import metropolis, nuts
from tests.evidence import experiments
from tests.scipy_families import SCIPY, scipy_log_likelihood

KEPT, BINS, REJECT_BELOW = 39, 8, 1e-4
SAMPLERS = {
    "nuts": (nuts, Settings(KEPT * 8, 200, 1)),
    "metropolis": (metropolis, Settings(KEPT * 50, 500, 1)),
}


def pareto_prior(rng, size):
    shape = rng.gamma(6, 1 / 2, size)
    return shape, 5 * rng.random(size) ** (1 / (1.5 * shape))


def lomax_prior(rng, size):
    scale = rng.gamma(8, 1 / 4, size)
    return rng.gamma(6, 1 / scale), scale


DESIGNS = {
    "pareto": (lc.PowerGamma(6, 2, 1.5, 5), pareto_prior, lc.MultiplyTypeII(20, [3, 4, 5, 9, 10, 11, 12])),
    "lomax": (lc.GammaGamma(6, 8, 4), lomax_prior, lc.ProgressiveHybrid([2, 0, 1, 0, 3, 0, 0, 4], 0.6)),
}


def sampled(method, family, data, rng):
    sampler, settings = SAMPLERS[method]
    reference = Problem.of(data, None, family, DESIGNS[family][0]).reference
    logs = sampler.sample(reference.log_posterior, reference.transform(), settings, rng, False).theta
    return np.exp(logs[:, 0, :: settings.draws // KEPT])


def p_values(family, posterior, runs):
    """For the shape, the scale and the log-likelihood, of the hypothesis that the ranks are uniform."""
    prior, draw_prior, scheme = DESIGNS[family]
    rng, ranks = np.random.default_rng(1), []
    for _ in range(runs):
        truth = np.array(draw_prior(rng, 1))
        seen = experiments.run(scheme, SCIPY[family](*truth[:, 0]), rng).seen
        data = Problem.of(seen, scheme, family, prior).observation.data
        points = np.hstack([truth, posterior(data, rng)])
        with np.errstate(divide="ignore", invalid="ignore"):
            heights = np.nan_to_num(scipy_log_likelihood(SCIPY[family](*points), data), nan=-np.inf)
        ranks.append([(values[1:] < values[0]).sum() for values in (*points, heights)])
    counts = [np.bincount(column * BINS // (KEPT + 1), minlength=BINS) for column in np.transpose(ranks)]
    return stats.chisquare(counts, axis=1).pvalue


@pytest.mark.parametrize("family", DESIGNS)
@pytest.mark.parametrize("method", SAMPLERS)
def test_the_ranks_are_uniform(method, family, full, record_figure):
    runs = 1000 if full else 60
    found = p_values(family, lambda data, rng: sampled(method, family, data, rng), runs)
    record_figure(f"{runs} runs; p for shape, scale and log-likelihood {found.round(2)}")
    assert found.min() > REJECT_BELOW


def test_draws_that_ignore_the_data_are_caught_by_the_log_likelihood_alone():
    *parameters, log_likelihood = p_values("pareto", lambda _, rng: pareto_prior(rng, KEPT), 60)
    assert min(parameters) > REJECT_BELOW > log_likelihood


@pytest.mark.parametrize("method", SAMPLERS)
def test_taking_running_units_for_failures_is_rejected(method):
    def careless(data, rng):
        return sampled(method, "lomax", lc.LifeData(data.lower, data.lower, data.count), rng)

    assert p_values("lomax", careless, 60).min() < REJECT_BELOW
