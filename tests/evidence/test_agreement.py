"""On random schemes, priors and targets, every method's limits cut off what the expanded sums say."""

import dataclasses
import importlib
from typing import NamedTuple
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import lifecast as lc
from lifecast.prediction.conditional import times as conditional_times
from tests.evidence import expanded_sums, experiments
from tests.examples import DOUBLY, DOUBLY_SCHEME, regardless_of_fit

VAGUE = lc.PowerGamma(-1, 0, 0, np.inf)
PLANS = st.lists(st.integers(0, 4), min_size=5, max_size=12)


class Case(NamedTuple):
    times: list
    scheme: object
    prior: lc.PowerGamma
    target: object
    at_risk: list
    start: float
    level: float

    def fit(self, method):
        return regardless_of_fit(
            self.times,
            self.scheme,
            prior=self.prior,
            predict=self.target,
            level=self.level,
            method=method,
            seed=1,
        )


@st.composite
def cases(draw):
    if draw(st.booleans()):
        ranks = sorted(draw(st.sets(st.integers(1, 14), min_size=6)))
        scheme = lc.MultiplyTypeII(ranks[-1] + draw(st.integers(1, 30)), ranks)
    else:
        scheme = lc.Progressive([draw(st.integers(1, 9)), *draw(PLANS)])
    scale = 10.0 ** draw(st.integers(-9, 9))
    law = stats.pareto(draw(st.floats(0.5, 20)), scale=scale)
    times = experiments.run(scheme, law, np.random.default_rng(draw(st.integers(0, 2**32)))).seen
    constants = st.floats(0.2, 4)
    informative = st.builds(lc.PowerGamma, constants, constants, constants, st.floats(scale / 2, 2 * scale))
    if draw(st.booleans()):
        plan = draw(PLANS)
        size, rank = len(plan) + sum(plan), draw(st.integers(1, len(plan)))
        target, start = lc.FutureSample(size, rank, plan), 0
        at_risk = [size - i - sum(plan[:i]) for i in range(rank)]
    else:
        ranked = isinstance(scheme, lc.MultiplyTypeII)
        size = scheme.n - ranks[-1] if ranked else scheme.removals[0]
        rank = draw(st.integers(1, size))
        target, start = (
            (lc.SameSample(ranks[-1] + rank), times[-1]) if ranked else (lc.Withdrawn(1, rank), times[0])
        )
        at_risk = list(range(size, size - rank, -1))
    prior, level = draw(st.just(VAGUE) | informative), draw(st.sampled_from([0.5, 0.9, 0.95]))
    return Case(times, scheme, prior, target, at_risk, start, level)


def cdf(case, data, times):
    return np.array(
        [1 - expanded_sums.survival(data, case.prior, case.at_risk, case.start, t) for t in times]
    )


def agrees(case, result, tolerance):
    """Within `tolerance`, the median and ET limits are true and the HPD interval holds the level."""
    limits, tail = result.predictions.iloc[0].to_numpy(), (1 - case.level) / 2
    least, most = (
        cdf(case, result.data, np.maximum(limits + side * tolerance, case.start)) for side in (-1, 1)
    )
    claimed = np.array([0.5, tail, 1 - tail])
    in_place = ((least[:3] <= claimed) & (claimed <= most[:3])).all()
    return in_place and least[4] - most[3] <= case.level <= most[4] - least[3]


@pytest.mark.parametrize("route", ["exact", "quadrature", "nuts", "metropolis"])
def test_every_route_agrees_with_the_expanded_sums(route, full, record_figure):
    importlib.import_module("pymc")  # it raises the recursion limit, which Hypothesis must not see change
    examples = 200 if full else 8

    @settings(max_examples=examples)
    @given(cases())
    def check(case):
        closed_form = (lambda *_: None) if route == "quadrature" else conditional_times.closed_form
        with mock.patch.object(conditional_times, "closed_form", closed_form):
            result = case.fit("exact" if route == "quadrature" else route)
        errors = result.check.table.get("mcse")
        assert result.check.passed
        limits = result.predictions.iloc[0].to_numpy()
        assert agrees(case, result, 1e-7 * limits if errors is None else 5 * errors.to_numpy())

    check()
    record_figure(f"{examples} cases agree")


@pytest.mark.parametrize(("method", "rate"), [("exact", 1e-4), ("nuts", 1.0)])
def test_limits_from_a_slightly_different_prior_are_rejected(method, rate):
    case = Case(DOUBLY, DOUBLY_SCHEME, VAGUE, lc.SameSample(15), [9, 8, 7, 6], DOUBLY[-1], 0.95)
    result = case._replace(prior=dataclasses.replace(VAGUE, rate=rate)).fit(method)
    errors = result.check.table.get("mcse")
    limits = result.predictions.iloc[0].to_numpy()
    assert not agrees(case, result, 1e-7 * limits if errors is None else 5 * errors.to_numpy())
