"""The samplers and the PyMC model, for regressions, modes, defective fractions and thresholds."""

import numpy as np
import pytest

import lifecast as lc
from lifecast.fitting.problem import Problem
from lifecast.inference import compat
from lifecast.inference.compat import arviz, silence_dependencies
from tests.examples import MIXED, regardless_of_fit
from tests.inference.mcmc.test_code_cache import assert_compiled_as_numpy

STRESSED = MIXED.take(slice(None), covariates={"volts": [1, 2, 3] * 3 + [1, 2], "lot": list("aabbaabbaba")})
BY_MODE = STRESSED.take(slice(None), mode=["rust", "wear"] * 4 + [""] * 3)
POWER = lc.Regression("lognormal", {"volts": "power"})
HELD = {"shape": lc.between(1, 4), "scale": lc.between(1, 10)}
MODELS = {
    "regression": (STRESSED, POWER, None),
    "defective": (MIXED, lc.Defective("weibull"), None),
    "threshold": (MIXED, lc.Threshold("weibull"), None),
    "modes": (BY_MODE, lc.CompetingRisks("weibull"), None),
    "nested": (
        BY_MODE,
        lc.CompetingRisks(
            {
                "rust": lc.Threshold("weibull"),
                "wear": lc.Defective(lc.Regression("weibull", {"lot": "factor"})),
            }
        ),
        {f"{mode}.{name}": prior for mode in ("rust", "wear") for name, prior in HELD.items()}
        | {"wear.lot[b]": lc.Gamma(2, 4), "wear.fraction": lc.Beta(4, 2)},
    ),
}
EACH = [
    name if name in ("regression", "modes") else pytest.param(name, marks=pytest.mark.long) for name in MODELS
]


@pytest.mark.parametrize("name", EACH)
def test_the_c_function_is_the_numpy_density_with_its_gradient(name):
    data, model, prior = MODELS[name]
    assert_compiled_as_numpy(Problem.of(data, None, model, prior).reference, spread=1)


@pytest.mark.parametrize("method", ["nuts", "metropolis"])
@pytest.mark.parametrize(
    "name", [EACH[0], *(pytest.param(x, marks=pytest.mark.long) for x in ("defective", "threshold", "modes"))]
)
def test_each_sampler_passes_its_cross_check(name, method):
    data, model, prior = MODELS[name]
    result = regardless_of_fit(
        data, family=model, prior=prior, predict=lc.FailureCount(2), method=method, seed=1
    )
    assert (result.check.passed, result.check.reference) == (True, "importance sampling")
    assert result.parameters["ess_bulk"].min() > 400
    assert list(result.idata.posterior) == list(result.parameters.index)


@pytest.mark.parametrize("column", ["prior", "a/b::", "z_shape"])
def test_a_structure_is_compiled_once_whatever_its_data_and_names(column):
    def fit(data, model):
        return regardless_of_fit(data, family=model, predict=lc.FailureCount(2), method="metropolis", seed=1)

    fit(STRESSED, POWER)
    compiled, rng = dict(compat._compiled), np.random.default_rng(1)
    data = lc.LifeData.from_times(
        rng.lognormal(size=30), [1] * 28 + [0] * 2, covariates={column: rng.random(30)}
    )
    model = lc.Regression("lognormal", {column: "linear"})
    assert fit(data, model).check.passed
    assert compat._compiled == compiled
    assert len(lc.build_model(data, family=model).deterministics) == 3


@pytest.mark.parametrize("name", EACH)
def test_build_model_names_each_parameter_and_its_graph_draws(name):
    data, family, prior = MODELS[name]
    with silence_dependencies():
        import pymc as pm

        model = lc.build_model(data, family=family, prior=prior)
        source = pm.model_to_graphviz(model).source
    assert tuple(variable.name for variable in model.deterministics) == family.bind(data).parameters
    assert all(potential.name in source for potential in model.potentials)


def test_draws_go_to_loo_and_back_into_predictions():
    target = lc.LifeQuantile(0.1, at={"volts": 2})
    result = regardless_of_fit(STRESSED, family=POWER, predict=target, seed=1)
    forecast = lc.predict_from_draws(result.idata, STRESSED, family=POWER, predict=target)
    assert forecast.predictions.to_numpy() == pytest.approx(result.predictions.to_numpy(), rel=1e-6)
    with silence_dependencies():
        first, second = (arviz().loo(each.idata, pointwise=True).pareto_k for each in (result, forecast))
    assert first.to_numpy() == pytest.approx(second.to_numpy(), abs=1e-6)
