"""From a target and a posterior to a predictive distribution and its limits."""

from typing import NamedTuple

from lifecast.inference.posterior import Posterior
from lifecast.prediction.fleet_laws import Count
from lifecast.prediction.limits import Limits
from lifecast.prediction.predictive_count import PredictiveCount
from lifecast.prediction.predictive_time import PredictiveTime
from lifecast.prediction.time_laws import TimeLaw

Predictive = PredictiveTime | PredictiveCount


def predictive(law: TimeLaw | Count, posterior: Posterior) -> Predictive:
    return PredictiveCount(law, posterior) if isinstance(law, Count) else PredictiveTime(law, posterior)


class Answer(NamedTuple):
    """One target's distribution and limits, by one method."""

    label: str
    predictive: Predictive
    limits: Limits

    @classmethod
    def of(cls, label: str, law: TimeLaw | Count, posterior: Posterior, level: float) -> "Answer":
        distribution = predictive(law, posterior)
        return cls(label, distribution, distribution._limits(level))
