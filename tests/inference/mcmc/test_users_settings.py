"""A sampled fit neither touches nor depends on what the user has set up in PyMC."""

import pytest

import lifecast as lc
from lifecast.inference.compat import silence_dependencies

with silence_dependencies():
    import pymc as pm
    import pytensor


def test_an_open_model_and_single_precision_change_nothing():
    family = lc.define_family("compiled afresh", lambda t, scale: t / scale)
    with pm.Model() as users, pytensor.config.change_flags(floatX="float32"):
        pm.Normal("scale")
        result = lc.fit_and_predict([10, 20, 30], family=family, seed=1)
    assert list(users.named_vars) == ["scale"]
    assert result.predictions["median"].item() == pytest.approx(60 * (2 ** (1 / 3) - 1), rel=0.06)  # Lomax's


def test_the_graph_of_a_built_model_can_be_drawn():
    with silence_dependencies():
        graph = pm.model_to_graphviz(lc.build_model([10, 20, 30], family="weibull"))
    assert all(name in graph.source for name in ("z_shape", "scale", "failed"))
