"""Sizes far past real use are refused at once, where they would exhaust memory or never end."""

import pytest

import lifecast as lc
from tests.examples import exact

TRUTH = {"family": "weibull", "parameters": {"shape": 2, "scale": 1}}
TOO_LARGE = {
    "draws": lambda: lc.fit_and_predict([1, 2, 3], draws=10**9),
    "tune": lambda: lc.fit_and_predict([1, 2, 3], tune=10**9),
    "chains": lambda: lc.fit_and_predict([1, 2, 3], chains=10**4),
    "draws in all chains": lambda: lc.fit_and_predict([1, 2, 3], draws=10**6, chains=100),
    "units": lambda: lc.TypeII(10**12, 3),
    "removals": lambda: lc.Progressive([10**12]),
    "groups": lambda: lc.FirstFailure([10**6], 10**6),
    "simulated units": lambda: lc.simulate(lc.TypeII(10**9, 3), **TRUTH),
    "units in a study": lambda: lc.study(lc.TypeII(10**9, 3), **TRUTH),
    "replications": lambda: lc.study(lc.TypeII(5, 3), replications=10**10, **TRUTH),
    "workers": lambda: lc.study(lc.TypeII(5, 3), workers=10**6, **TRUTH),
    "bootstrap samples": lambda: lc.goodness_of_fit([1, 2, 3], replications=10**10),
    "new units": lambda: lc.FutureSample(10**14, 3),
    "random values": lambda: (
        exact([1, 2, 3], family="exponential").predictive(lc.FutureSample(1, 1)).rvs(10**11)
    ),
}


@pytest.mark.parametrize("call", TOO_LARGE.values(), ids=TOO_LARGE)
def test_a_size_past_its_limit_is_refused(call):
    with pytest.raises(lc.InputError, match="past the limit"):
        call()


def test_a_vast_scheme_is_held_against_its_data_without_listing_its_ranks():
    with pytest.raises(lc.InputError, match="the data hold 3"):
        exact([1, 2, 3], lc.TypeII(10**10, 10**10 - 1))
