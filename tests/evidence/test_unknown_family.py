"""Coverage when the family that is fitted may not be the true one. docs/validation.md has the figures."""

import math

import pytest

import lifecast as lc

TRUTHS = {"weibull": 2, "lognormal": 0.6, "loglogistic": 3, "inverse_weibull": 2}
FITS = ["weibull", "lognormal", "loglogistic", "auto"]
TESTS = 400


@pytest.mark.long
@pytest.mark.parametrize("truth", TRUTHS)
def test_the_average_holds_its_level_better_than_the_worst_single_family(truth, record_figure):
    found = lc.study(
        lc.TypeII(40, 20),
        family=truth,
        parameters={"shape": TRUTHS[truth], "scale": 1},
        fit=FITS,
        predict=lc.SameSample(40),
        replications=TESTS,
        seed=1,
    ).predictions
    *single, average = coverage = found["et_coverage"].tolist()
    record_figure(", ".join(f"{name} {share:.3f}" for name, share in zip(FITS, coverage, strict=True)))
    error = math.sqrt(0.95 * 0.05 / TESTS)
    assert found["answered"].tolist() == [TESTS] * len(FITS)
    assert average > min(single)
    if truth in FITS:  # the true family's limits are exact under this scheme
        assert single[FITS.index(truth)] == pytest.approx(0.95, abs=3 * error)
