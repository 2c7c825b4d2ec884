"""The cross-check passes sound runs, and fails unsound ones."""

import dataclasses
import warnings

import numpy as np
import pytest

import lifecast as lc
from lifecast.inference.mcmc import compiled_logp, nuts
from lifecast.models import log_posterior
from lifecast.models.families import pareto
from tests.examples import DOUBLY, DOUBLY_SCHEME, REPAIRS, regardless_of_fit

SAMPLERS = pytest.mark.parametrize("method", ["nuts", "metropolis"])
SOUND = [
    (DOUBLY, DOUBLY_SCHEME, "pareto", [lc.SameSample(15), lc.SameSample(1), lc.FutureSample(15, 1)]),
    ([1, 1.5, 4], lc.TypeII(6, 3), "pareto", [lc.SameSample(4)]),
    (REPAIRS[:35], lc.TypeII(46, 35), "lomax", [lc.SameSample(46), lc.FailureCount(2)]),
    (*lc.datasets.progressive_hybrid()[:2], "pareto", [lc.Withdrawn(6, 2)]),
]


def fit(**options):
    return regardless_of_fit(DOUBLY, DOUBLY_SCHEME, **{"predict": lc.SameSample(15), "seed": 1} | options)


@SAMPLERS
def test_a_sound_run_passes_against_the_closed_form(method):
    check = fit(method=method).check
    assert (check.passed, check.reference) == (True, "closed form")
    assert (abs(check.table["sampled"] - check.table["analytic"]) < 5 * check.table["mcse"]).all()


def test_the_reference_says_when_it_shares_the_likelihood():
    assert (
        regardless_of_fit(
            DOUBLY, DOUBLY_SCHEME, family="lomax", predict=lc.SameSample(15), seed=1
        ).check.reference
        == "quadrature"
    )


@SAMPLERS
def test_a_likelihood_that_forgets_the_running_units_fails(method, monkeypatch):
    sound = log_posterior.rows_of

    def forgetful(*given):
        rows = sound(*given)
        return {**rows, "running": rows["running"]._replace(weight=0 * rows["running"].weight)}

    monkeypatch.setattr(log_posterior, "rows_of", forgetful)
    with pytest.warns(lc.LifecastWarning, match="Monte Carlo errors from the closed form.*Do not use"):
        assert not fit(method=method).check.passed


def test_a_likelihood_that_miscounts_one_failure_fails(monkeypatch):
    sound = compiled_logp.model_data

    def miscounted(*given):
        data = sound(*given)
        return data | {"failed_weight": data["failed_weight"] + (np.arange(9) == 4)}

    monkeypatch.setattr(compiled_logp, "model_data", miscounted)
    with pytest.warns(lc.LifecastWarning, match="Cross-check failed"):
        assert not fit().check.passed


def test_a_wrong_density_fails_though_quadrature_shares_it():
    class Misprinted(pareto.Pareto):
        def log_density(self, xp, log_time, logs):
            return super().log_density(xp, log_time, logs) + 0.3 * logs[0]

    with pytest.warns(lc.LifecastWarning, match="Cross-check failed"):
        assert not fit(family=Misprinted(), method="metropolis").check.passed


@SAMPLERS
def test_a_run_too_short_to_judge_fails_and_says_what_to_do(method):
    with pytest.warns(lc.LifecastWarning, match="too short or too badly mixed.*more draws and tune"):
        result = fit(method=method, draws=10, tune=0)
    assert not result.check.passed
    assert "Warning: Cross-check failed" in repr(result)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda draws: {"theta": np.sort(draws.theta)}, "badly mixed"),
        (lambda draws: {"stats": {"diverging": np.arange(4000) < 200}}, "5% of the draws diverged"),
    ],
)
def test_a_spoilt_run_fails(spoil, message, monkeypatch):
    sound = nuts.sample

    def spoilt(*arguments, **care):
        draws = sound(*arguments, **care)
        return dataclasses.replace(draws, **spoil(draws))

    monkeypatch.setattr(nuts, "sample", spoilt)
    with pytest.warns(lc.LifecastWarning, match=message):
        assert not fit().check.passed


@SAMPLERS
def test_sound_runs_hardly_ever_fail_and_their_errors_are_honest(method, full, record_figure):
    # At a true rate of 1 in 1,000, 3,000 runs would show no failure only 1 time in 20.
    runs, failures, scores = 1500 if full else 8, 0, []
    for seed in range(runs):
        data, scheme, family, targets = SOUND[seed % len(SOUND)]
        target = targets[seed // len(SOUND) % len(targets)]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", lc.LifecastWarning)
            check = lc.fit_and_predict(
                data, scheme, family=family, predict=target, method=method, seed=seed
            ).check
        failures += not check.passed
        scores.append(check.table["z"].iloc[0])
    spread = np.sqrt(np.mean(np.square(scores)))
    record_figure(f"{failures} of {runs} runs failed; root mean square z of the median {spread:.2f}")
    assert failures == 0
    assert spread < 1 + 4 / np.sqrt(2 * runs)


def test_a_run_of_nuts_that_diverges_is_made_again_with_shorter_steps(monkeypatch):
    sound, steps = nuts.sample, []

    def diverging_at_first(*arguments, **care):
        draws = sound(*arguments, **care)
        draws.stats["diverging"] = np.full((4, 1000), not steps)
        steps.append(draws.stats["step_size"].mean())
        return draws

    monkeypatch.setattr(nuts, "sample", diverging_at_first)
    result = lc.fit_and_predict([31.0, 54, 66, 74, 89, 102], family="weibull", seed=1)
    first, second = steps
    assert result.check.passed
    assert second < 0.8 * first
