"""The samplers still work when the unpromised parts of Numba and nutpie have changed."""

import sys

import pytest

import lifecast as lc


@pytest.mark.parametrize(("method", "broken"), [("nuts", "nutpie_model"), ("metropolis", "random_walk")])
def test_a_broken_fast_route_gives_way_to_the_promised_one(method, broken, monkeypatch, caplog):
    monkeypatch.setitem(sys.modules, f"lifecast.inference.mcmc.{broken}", None)
    with caplog.at_level("INFO", "lifecast"):
        result = lc.fit_and_predict([10, 20, 30], family="exponential", method=method, draws=1500, seed=1)
    assert "own route" in caplog.text
    assert result.check.passed
    assert result.predictions["median"].item() == pytest.approx(60 * (2 ** (1 / 3) - 1), rel=0.06)  # Lomax's
    assert {"lp", "diverging" if method == "nuts" else "accepted"} <= set(result.idata.sample_stats)
