"""One simulated test through `fit_and_predict`: for the samplers, and whatever a grid cannot vouch for."""

import numpy as np

from lifecast.data.schemes.runs import Runs
from lifecast.errors import InputError
from lifecast.fitting.fit import fit
from lifecast.fitting.request import Request
from lifecast.prediction.targets.new_units import FutureSample
from lifecast.studies.outcomes import Outcomes, Status
from lifecast.studies.scenario import Scenario


def fill_one_test(outcomes: Outcomes, scenario: Scenario, runs: Runs, test: int, seed: int) -> None:
    targets = np.flatnonzero(outcomes.prediction_status[test] == Status.PENDING)
    estimators = np.flatnonzero(outcomes.estimate_status[test] == Status.PENDING)
    predict = [scenario.targets[i] for i in targets] or FutureSample(1, 1)
    try:
        observation = scenario.observe(runs, test)
        request = Request.of(observation, predict, scenario.level, scenario.method, seed)._replace(
            checks_fit=False
        )
        result = fit(
            observation, scenario.scheme, scenario.fitted or scenario.family, scenario.prior, request
        )
    except InputError:
        status = Status.IMPROPER_POSTERIOR
    else:
        status = Status.ANSWERED if result.check.passed else Status.CHECK_FAILED
        limits = result.predictions[["et_lower", "et_upper", "hpd_lower", "hpd_upper"]]
        outcomes.limits[test, targets] = limits.to_numpy()[: len(targets)]
        for estimator in estimators:
            columns = ["mean" if estimator == 1 else "median", "et_lower", "et_upper"]
            outcomes.estimates[test, estimator] = result.parameters.loc[scenario.free, columns]
    outcomes.prediction_status[test, targets] = outcomes.estimate_status[test, estimators] = status
