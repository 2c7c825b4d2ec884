"""Limits from a separate implementation: arbitrary precision for Pareto, and dense grids otherwise."""

import json
from pathlib import Path

import pytest

from lifecast.storage.specs import prior_from, scheme_from, target_from
from tests.examples import regardless_of_fit

CASES = [
    json.loads(line) for line in Path(__file__).with_name("reference_cases.jsonl").read_text().splitlines()
]
TOLERANCES = {"median": 1e-6, "et_lower": 1e-6, "et_upper": 1e-6, "hpd_lower": 1e-5, "hpd_upper": 1e-5}


def fit(case, method):
    return regardless_of_fit(
        case["data"],
        case["scheme"] and scheme_from(case["scheme"]),
        family=case["family"],
        prior=case["prior"] and prior_from(case["prior"]),
        predict=target_from(case["target"]),
        level=case["level"],
        method=method,
        seed=1,
    )


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_exact_limits_match(case):
    result = fit(case, "exact")
    assert result.check.passed
    for name, value in case["expected"].items():
        assert result.predictions.iloc[0][name] == pytest.approx(value, rel=TOLERANCES[name], abs=0)


@pytest.mark.long
@pytest.mark.parametrize("method", ["nuts", "metropolis"])
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_sampled_limits_pass_a_check_against_the_same_figures(case, method):
    check = fit(case, method).check
    assert check.passed
    for name, value in case["expected"].items():
        assert check.table["analytic"].xs(name, level="limit").item() == pytest.approx(value, rel=1e-5, abs=0)
