"""Under Type-II censoring, the default prior gives exact confidence limits on a Weibull's quantities."""

import math

import numpy as np
import pytest
from scipy import stats

import lifecast as lc
from tests.examples import exact

SCHEME, LIFE, TESTS = lc.TypeII(40, 4), stats.weibull_min(2, scale=10), 300
TRUTH = {lc.LifeQuantile(0.1): LIFE.ppf(0.1), lc.Reliability(5): LIFE.sf(5), lc.MeanLife(): LIFE.mean()}


@pytest.mark.long
@pytest.mark.filterwarnings("ignore::lifecast.LifecastWarning")
def test_limits_hold_their_level_where_walds_do_not(record_figure):
    rng, truth = np.random.default_rng(1), np.array(list(TRUTH.values()))
    options, held = {"family": "weibull", "predict": list(TRUTH), "level": 0.9}, []
    for _ in range(TESTS):
        times = np.sort(LIFE.rvs(SCHEME.n, random_state=rng))[: SCHEME.failures]
        tables = [
            exact(times, SCHEME, **options).predictions[["et_lower", "et_upper"]],
            lc.fit_mle(times, SCHEME, interval="observed", **options).predictions[["lower", "upper"]],
        ]
        held.append([(table.iloc[:, 0] < truth) & (truth < table.iloc[:, 1]) for table in tables])
    ours, walds = np.mean(held, axis=0)
    record_figure(f"B10, reliability and mean life: {ours.round(3)}, and by Wald {walds.round(3)}")
    slack = 3 * math.sqrt(0.09 / TESTS)
    assert ours == pytest.approx(0.9, abs=slack)
    assert walds.min() < 0.9 - slack
