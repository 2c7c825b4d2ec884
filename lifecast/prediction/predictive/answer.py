"""One target's predictive distribution with its limits, and the table of several."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import pandas as pd

from lifecast.prediction.intervals import Limits
from lifecast.prediction.predictive.base import Predictive


class Answer(NamedTuple):
    label: str
    predictive: Predictive[Any]
    limits: Limits

    @classmethod
    def of(cls, label: str, predictive: Predictive[Any], level: float) -> "Answer":
        return cls(label, predictive, predictive.limits(level))


def prediction_table(answers: Sequence[Answer], level: float) -> pd.DataFrame:
    labels = pd.Index([answer.label for answer in answers], name="target")
    table = pd.DataFrame([answer.limits for answer in answers], index=labels)
    held = [answer.predictive.held(answer.limits) for answer in answers]
    if any(held):
        table[["et_probability", "hpd_probability"]] = [pair or (level, level) for pair in held]
    return table
