import numpy as np
import pytest
from scipy import stats

import lifecast as lc
from lifecast.inference.compat import arviz, silence_dependencies
from lifecast.models.families.catalogue import FAMILIES
from tests.examples import DOUBLY, DOUBLY_SCHEME, MIXED, exact
from tests.models.test_likelihood import expanded_gap
from tests.scipy_families import SCIPY, scipy_log_likelihood

ROW_KINDS = ["failed", "running", "failed_unseen", "entered"]


def evaluate(model, names, z=0.3):
    """Uncompiled, since compiling every family would take minutes."""
    with silence_dependencies():
        outputs = model.replace_rvs_by_values([model[name] for name in names])
        function = model.compile_fn(outputs, inputs=model.value_vars, mode="FAST_COMPILE")
        return [float(x) for x in function({variable.name: z for variable in model.value_vars})]


@pytest.mark.parametrize("family", FAMILIES)
def test_the_potentials_are_scipys_likelihood(family):
    names = FAMILIES[family].parameters
    values = evaluate(lc.build_model(MIXED, family=family), [*names, *ROW_KINDS])
    law = SCIPY[family](*values[: len(names)])
    assert sum(values[len(names) :]) == pytest.approx(scipy_log_likelihood(law, MIXED), rel=1e-10)


def test_the_mid_censoring_potential_is_the_papers_binomial_sum():
    model = lc.build_model([1.0, 1.1, 1.2, 3.0, 4.0], lc.MidCensored(n=205, before=3, unseen=200))
    shape, scale, potential = evaluate(model, ["shape", "scale", "failed_unseen"])
    assert model["failed_unseen"] in model.potentials
    assert potential == pytest.approx(expanded_gap(200, 1.2, 3.0, shape, scale), rel=1e-11)


def test_the_prior_potential_is_scipys_density_up_to_a_constant():
    model = lc.build_model([0.5, 1, 4], family="lomax", prior=lc.GammaGamma(1.1, 2, 3))
    shape, scale, potential = np.transpose(
        [evaluate(model, ["shape", "scale", "prior"], z) for z in (-1, 0.8)]
    )
    density = stats.gamma.pdf(scale, 2, scale=1 / 3) * stats.gamma.pdf(shape, 1.1, scale=1 / scale)
    assert np.diff(potential) == pytest.approx(np.diff(np.log(density * shape * scale)))


def test_plain_pm_sample_samples_it_well():
    with silence_dependencies():
        import pymc as pm

        model = lc.build_model(DOUBLY, DOUBLY_SCHEME)
        idata = pm.sample(model=model, chains=4, cores=1, random_seed=1, progressbar=False)
    table = arviz().summary(idata, var_names=["shape", "scale"], round_to="none").astype(float)
    assert not idata.sample_stats["diverging"].any()
    assert table["r_hat"].max() < 1.01
    assert table["ess_bulk"].min() > 1000
    truth = exact(DOUBLY, DOUBLY_SCHEME).parameters
    assert (abs(table["mean"] - truth["mean"]) < 4 * table["mcse_mean"]).all()
    forecast = lc.predict_from_draws(idata, DOUBLY, DOUBLY_SCHEME, predict=lc.SameSample(15))
    assert forecast.predictions["median"].item() == pytest.approx(23.078, rel=0.02)


def test_nothing_to_sample_is_refused():
    with pytest.raises(lc.InputError, match="nothing to sample"):
        lc.build_model([2, 3], prior={"shape": 1, "scale": 1})


def test_the_normal_log_cdf_is_scipys_far_into_both_tails():
    import pytensor.tensor as pt
    from scipy import special

    from lifecast.models.pymc_model import PYTENSOR

    z, points = pt.dvector(), np.array([-1e4, -40, -25.01, -24.99, -3, 0, 3, 30])
    found = PYTENSOR.log_ndtr(z).eval({z: points}, mode="FAST_COMPILE")
    assert found == pytest.approx(special.log_ndtr(points), rel=1e-12, abs=0)
