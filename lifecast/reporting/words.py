"""A prediction as a plain sentence."""

from lifecast.fitting.result import Result
from lifecast.prediction.intervals import Limits


def answer_in_words(result: Result) -> str:
    """What the first row of the predictions means, by its median and its equal-tailed interval."""
    row = result.predictions.iloc[0]
    held = row.get("et_probability", result.level)
    words = result.targets[0].sentence(result.observation, Limits(*row.iloc[:5]), result.level, held)
    return words + (f" Times are in {result.data.label!r}." if result.data.label else "")
