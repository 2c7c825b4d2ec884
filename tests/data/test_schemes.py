"""One battery for every scheme. Each case's rows were worked out from the rule in words."""

from math import inf

import numpy as np
import pytest

import lifecast as lc
from lifecast.data.schemes.base import Scheme
from lifecast.data.schemes.observe import observe
from tests.examples import exact

PLAN = [1, 0, 2]  # six units

# The scheme, its record, the counts of units not seen to fail by (lower, upper), and how many still run.
CASES = [
    (lc.Complete(3), [1, 2, 3], {}, 0),
    (lc.TypeI(5, 4), [1, 2, 3], {(4, inf): 2}, 2),
    (lc.TypeII(5, 3), [1, 2, 3], {(3, inf): 2}, 2),
    (lc.DoublyCensored(8, 3, 5), [1, 2, 3], {(0, 1): 2, (3, inf): 3}, 3),
    (lc.MidCensored(7, 2, 4), [1, 2, 3], {(2, 3): 4}, 0),
    (lc.MultiplyTypeII(9, [2, 5, 6]), [1, 2, 3], {(0, 1): 1, (1, 2): 2, (3, inf): 3}, 3),
    (lc.Progressive(PLAN), [1, 2, 3], {(1, inf): 1, (3, inf): 2}, 2),
    (lc.ProgressiveHybrid(PLAN, 9), [1, 2, 3], {(1, inf): 1, (3, inf): 2}, 2),
    (lc.ProgressiveHybrid(PLAN, 2.5), [1, 2], {(1, inf): 1, (2.5, inf): 3}, 3),
    (lc.ProgressiveHybrid(PLAN, 2.5, "later"), [1, 2, 3], {(1, inf): 1, (3, inf): 2}, 2),
    (lc.ProgressiveHybrid(PLAN, 9, "later"), [1, 2, 3, 4], {(1, inf): 1, (9, inf): 1}, 1),
    (lc.Hybrid(6, 3, 9), [1, 2, 3], {(3, inf): 3}, 3),
    (lc.Hybrid(6, 4, 3.5), [1, 2, 3], {(3.5, inf): 3}, 3),
    (lc.Hybrid(6, 2, 3.5, "later"), [1, 2, 3], {(3.5, inf): 3}, 3),
    (lc.Hybrid(6, 3, 1.5, "later"), [1, 2, 3], {(3, inf): 3}, 3),
    (lc.UnifiedHybrid(6, 1, 2, 3.5, 9), [1, 2, 3], {(3.5, inf): 3}, 3),
    (lc.UnifiedHybrid(6, 1, 3, 1.5, 9), [1, 2, 3], {(3, inf): 3}, 3),
    (lc.UnifiedHybrid(6, 1, 5, 1.5, 4), [1, 2, 3], {(4, inf): 3}, 3),
    (lc.UnifiedHybrid(6, 3, 5, 1.5, 2.5), [1, 2, 3], {(3, inf): 3}, 3),
    (lc.AdaptiveProgressiveTypeI(PLAN, 2.5), [1, 2], {(1, inf): 1, (2.5, inf): 3}, 3),
    (lc.AdaptiveProgressiveTypeI(PLAN, 9), [1, 2, 3, 4], {(1, inf): 1, (9, inf): 1}, 1),
    (lc.AdaptiveProgressiveTypeII([1, 2, 1], 1.5), [1, 2, 3], {(1, inf): 1, (3, inf): 3}, 3),
    (lc.AdaptiveProgressiveTypeII([1, 2, 1], 2.5), [1, 2, 3], {(1, inf): 1, (2, inf): 2, (3, inf): 1}, 1),
    (lc.FirstFailure(PLAN, 4), [1, 2, 3], {(1, inf): 7, (2, inf): 3, (3, inf): 11}, 11),
    (
        lc.Inspections(12, [1, 2, 4], [1, 0, 0]),
        [2, 3, 2],
        {(0, 1): 2, (1, inf): 1, (1, 2): 3, (2, 4): 2, (4, inf): 4},
        4,
    ),
]
each_case = pytest.mark.parametrize(("scheme", "record", "unseen", "running"), CASES, ids=str)


def test_every_public_scheme_is_in_the_battery():
    public = [getattr(lc, name) for name in lc.__all__ if name[0].isupper()]
    schemes = {kind for kind in public if isinstance(kind, type) and issubclass(kind, Scheme)}
    assert schemes == {type(case[0]) for case in CASES}


@each_case
def test_rows_follow_the_rule(scheme, record, unseen, running):
    observation = observe(record, scheme)
    data = observation.data
    hidden = data.lower < data.upper
    spans = zip(data.lower[hidden], data.upper[hidden], strict=True)
    assert dict(zip(spans, data.count[hidden], strict=True)) == unseen
    assert data.units == scheme.units
    assert observation.running_counts.sum() == running


@each_case
def test_a_scheme_and_its_rows_give_one_answer(scheme, record, unseen, running):
    options = {"family": "weibull", "prior": {"shape": lc.between(1, 3)}, "predict": lc.FutureSample(2, 1)}
    result = exact(record, scheme, **options)
    assert result.predictions.equals(exact(result.data, **options).predictions)


@each_case
def test_a_scheme_accepts_whatever_it_simulates(scheme, record, unseen, running):
    for seed in range(25):
        simulated = lc.simulate(scheme, family="weibull", parameters={"shape": 1.5, "scale": 3}, seed=seed)
        assert observe(simulated, scheme).data.units == scheme.units


@each_case
def test_default_targets_lie_where_the_unseen_units_can_fail(scheme, record, unseen, running):
    table = exact(record, scheme, family="exponential").predictions
    spans = np.array(list(unseen) or [(0, inf)])
    for lower, upper in table[["et_lower", "et_upper"]].to_numpy():
        assert ((spans[:, 0] <= lower) & (upper <= spans[:, 1])).any()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: lc.TypeII(5, 6), "failures is 6.*at most 5"),
        (lambda: lc.TypeII(5.5, 2), "n is 5.5.*whole number"),
        (lambda: lc.TypeI(5, -1), "stop_time is -1"),
        (lambda: lc.DoublyCensored(9, 5, 3), "first is 5, after last=3"),
        (lambda: lc.MidCensored(6, 3, 3), "leave none"),
        (lambda: lc.MultiplyTypeII(6, [2, 2]), "holds 2 twice"),
        (lambda: lc.MultiplyTypeII(6, [0, 2]), "Ranks run from 1"),
        (lambda: lc.Progressive([]), "removals is empty"),
        (lambda: lc.Progressive([1, -1]), r"removals\[1\] is -1"),
        (lambda: lc.Hybrid(5, 2, 1, "latter"), "Did you mean 'later'"),
        (lambda: lc.UnifiedHybrid(9, 5, 3, 1, 2), "min_failures is 5"),
        (lambda: lc.Inspections(5, [2, 1]), "increasing order"),
        (lambda: observe([1, 2], lc.TypeII(5, 3)), "sees 3 failures, but the data hold 2"),
        (lambda: observe([1, 2], lc.Complete(3)), "sees 3 failures"),
        (lambda: observe([1, 5], lc.TypeI(5, 4)), "failure at 5, after stop_time=4"),
        (lambda: observe([1, 2, 3], lc.TypeI(2, 4)), "at most 2 failures"),
        (lambda: observe([1, 2], lc.Progressive(PLAN)), "too few"),
        (lambda: observe([1, 2, 7], lc.ProgressiveHybrid(PLAN, 6)), "after stop_time=6"),
        (lambda: observe([4, 4], lc.Inspections(5, [1, 2])), "not running totals"),
        (lambda: observe([1], lc.Inspections(5, [1, 2])), "2 inspections"),
        (lambda: observe([1], "TypeII"), "Pass a scheme"),
        (lambda: observe(lc.LifeData([1], [1]), lc.TypeII(2, 1)), "already says what was censored"),
    ],
)
def test_contradictions_are_refused(make, message):
    with pytest.raises(lc.InputError, match=message):
        make()
