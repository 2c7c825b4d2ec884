"""One simulated test through `fit_and_predict`: for the samplers, and whatever a grid cannot vouch for."""

import numpy as np

from lifecast.errors import InputError
from lifecast.fit import fit
from lifecast.models.schemes.runs import Runs
from lifecast.prediction.targets import FutureSample
from lifecast.studies.outcomes import Outcomes, Status
from lifecast.studies.setting import Setting


def fill_one_test(outcomes: Outcomes, setting: Setting, runs: Runs, test: int, seed: int) -> None:
    targets = np.flatnonzero(outcomes.prediction_status[test] == Status.PENDING)
    estimators = np.flatnonzero(outcomes.estimate_status[test] == Status.PENDING)
    predict = [setting.targets[i] for i in targets] or FutureSample(1, 1)
    record = setting.scheme._record(runs, test)
    try:
        result = fit(
            record,
            setting.scheme,
            setting.family,
            setting.prior,
            predict,
            setting.level,
            setting.method,
            seed,
        )
    except InputError:
        status = Status.IMPROPER_POSTERIOR
    else:
        status = Status.ANSWERED if result.check.passed else Status.CHECK_FAILED
        limits = result.predictions[["et_lower", "et_upper", "hpd_lower", "hpd_upper"]]
        outcomes.limits[test, targets] = limits.to_numpy()[: len(targets)]
        for estimator in estimators:
            columns = ["mean" if estimator == 1 else "median", "et_lower", "et_upper"]
            outcomes.estimates[test, estimator] = result.parameters.loc[setting.free, columns]
    outcomes.prediction_status[test, targets] = outcomes.estimate_status[test, estimators] = status
