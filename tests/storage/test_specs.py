"""Schemes, targets and priors survive strict JSON, and a slip in a spec is named."""

import json
import math
import tomllib

import pytest

import lifecast as lc
from lifecast.data.schemes.base import Scheme
from lifecast.prediction.targets.base import Target
from lifecast.storage import specs

SCHEMES = [
    lc.Complete(),
    lc.Complete(5),
    lc.TypeI(10, 2.5),
    lc.TypeII(10, 4),
    lc.DoublyCensored(20, 3, 11),
    lc.MidCensored(20, 8, 4),
    lc.MultiplyTypeII(10, [2, 3, 7]),
    lc.Hybrid(10, 4, 2.5, "later"),
    lc.UnifiedHybrid(10, 2, 4, 2.5, 3.5),
    lc.Progressive([2, 0, 3]),
    lc.ProgressiveHybrid([2, 0, 3], 2.5),
    lc.AdaptiveProgressiveTypeI([2, 0, 3], 2.5),
    lc.AdaptiveProgressiveTypeII([2, 0, 3], 2.5),
    lc.FirstFailure([2, 0, 3], 4),
    lc.Inspections(30, [1.5, 3], [2, 0]),
]
TARGETS = [
    lc.SameSample(15),
    lc.Withdrawn("end", 2),
    lc.Withdrawn(1, 2),
    lc.FutureSample(5, 2),
    lc.FutureSample(5, 2, [3, 0]),
    lc.FutureSample(5, 2, at={"temp_c": 10, "design": "new"}),
    lc.RemainingLife(900),
    lc.LifeQuantile(0.1, at={"temp_c": 10.5}),
    lc.Reliability(1500, survived=1000),
    lc.MeanLife(),
    lc.LifeRatio({"design": "new"}, {"design": "old"}, 0.1),
    lc.NextFailure(),
    lc.FailureCount(0.1 + 0.2),
]
PRIORS = [
    None,
    {},
    lc.PowerGamma(-1, 0, 0, math.inf),
    lc.GammaGamma(1, 2, 3),
    {"shape": lc.between(1, 4), "scale": 3.0},
    {"shape": lc.Gamma(2, 1), "scale": lc.Power(2, 10)},
]


@pytest.mark.parametrize(
    ("build", "value"),
    [
        *((specs.scheme_from, scheme) for scheme in [None, *SCHEMES]),
        *((specs.target_from, target) for target in TARGETS),
        *((specs.prior_from, prior) for prior in PRIORS),
    ],
    ids=lambda value: getattr(value, "__name__", repr(value)),
)
def test_a_value_survives_strict_json(build, value):
    assert build(json.loads(json.dumps(specs.spec_of(value), allow_nan=False))) == value


@pytest.mark.parametrize(
    ("base", "kinds", "examples"), [(Scheme, specs.SCHEMES, SCHEMES), (Target, specs.TARGETS, TARGETS)]
)
def test_every_public_class_is_a_kind(base, kinds, examples):
    classes = {name: getattr(lc, name) for name in lc.__all__ if name[0].isupper()}
    public = {name for name, value in classes.items() if issubclass(value, base)}
    assert set(kinds) == public == {type(example).__name__ for example in examples}


@pytest.mark.parametrize("kind", ["TypeI", "type-i", "TYPE_I", "typei"])
def test_case_and_separators_do_not_matter(kind):
    assert specs.scheme_from({"kind": kind, "n": 5, "stop-time": 2}) == lc.TypeI(5, 2)


def test_priors_made_by_functions_are_reachable_from_toml():
    read = tomllib.loads(
        """
        lwin = { kind = "lwin", a = -1, b = 0, g = 1, h = inf }
        each = { shape = { kind = "between", low = 1, high = 4 }, scale = 3 }
        """
    )
    assert specs.prior_from(read["lwin"]) == lc.PowerGamma.from_lwin(-1, 0, 1, math.inf)
    assert specs.prior_from(read["each"]) == {"shape": lc.between(1, 4), "scale": 3}


@pytest.mark.parametrize(
    ("build", "spec", "message"),
    [
        (specs.scheme_from, {"kind": "MidCensered"}, "Did you mean 'MidCensored'"),
        (specs.scheme_from, {"kind": "TypeII", "n": 5, "failure": 2}, "Did you mean 'failures'"),
        (specs.scheme_from, {"kind": "TypeII", "n": 5}, "lacks failures"),
        (specs.scheme_from, {"kind": "TypeI", "n": 5, "stop_time": 1, "stop-time": 2}, "given twice"),
        (specs.scheme_from, {"n": 5}, "names no kind"),
        (specs.scheme_from, {"kind": ["TypeI"]}, "Unknown scheme"),
        (specs.scheme_from, {"kind": "TypeII", "n": "2 + 3", "failures": 2}, "whole number"),
        (specs.target_from, "__import__('os')", "Unknown target"),
        (specs.target_from, None, "names no kind"),
        (specs.prior_from, {"kind": "gamma", "shape": 1, "rate": 1}, "for one parameter"),
        (specs.prior_from, {"shape": [1, 2]}, "prior for the shape"),
        (specs.prior_from, 3, "names no kind"),
        (specs.spec_of, object(), "cannot be written down"),
    ],
)
def test_a_slip_is_named(build, spec, message):
    with pytest.raises(lc.InputError, match=message):
        build(spec)
