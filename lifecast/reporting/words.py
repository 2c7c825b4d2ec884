"""A prediction as a plain sentence."""

import math

from lifecast.prediction.targets import FailureCount, FutureSample, NextFailure, SameSample, Target, Withdrawn
from lifecast.result import Result
from lifecast.summary import digits_for, figure


def answer_in_words(result: Result) -> str:
    """What the first row of the predictions means, by its median and its equal-tailed interval."""
    target, row = result.targets[0], result.predictions.iloc[0]
    median, lower, upper = row["median"], row["et_lower"], row["et_upper"]
    if isinstance(target, FailureCount):
        words = _count_in_words(result, target, int(median), int(lower), int(upper), row["et_probability"])
    else:
        words = _time_in_words(_subject(result, target), median, lower, upper, result.level)
    return words + (f" Times are in {result.data.label!r}." if result.data.label else "")


def _time_in_words(subject: str, median: float, lower: float, upper: float, level: float) -> str:
    digits = digits_for([median, lower, upper])
    middle, first, last = (figure(value, digits) for value in (median, lower, upper))
    if math.isinf(lower):
        return f"The data put {subject} beyond any number that can be computed."
    if lower == upper:
        return f"The data fix {subject} at {middle}."
    even = f", and an even chance that it is below {middle}" if math.isfinite(median) else ""
    if math.isinf(upper):
        return (
            f"There is {_chance((1 + level) / 2)} that {subject} is above {first}{even}; "
            "the data set no usable upper limit."
        )
    return f"There is {_chance(level)} that {subject} is between {first} and {last}{even}."


def _count_in_words(
    result: Result, target: FailureCount, median: int, lower: int, upper: int, held: float
) -> str:
    running = result._analysis.observation.running
    # Rounded down, so that it never claims more than the interval holds, nor certainty.
    chance = _chance(max(min(math.floor(1000 * held), 999) / 1000, result.level), at_least=held > 0.999)
    window = f"within a further time of {target.within:,.12g}"
    if running == 1 and lower == upper:
        return (
            f"There is {chance} that the one running unit {'fails' if upper else 'does not fail'} {window}."
        )
    if lower == upper:
        number = "none" if upper == 0 else "all" if upper == running else f"exactly {upper:,}"
        return f"There is {chance} that {number} of {_units(running, 'running')} will fail {window}."
    if running == 1:
        likelier = "fail" if median else "survive"
        return f"The one running unit may or may not fail {window}; it is more likely to {likelier}."
    return (
        f"There is {chance} that between {lower:,} and {upper:,} of {_units(running, 'running')} "
        f"will fail {window}; the median is {median:,}."
    )


def _subject(result: Result, target: Target) -> str:
    match target:
        case SameSample(rank):
            return f"the time of the {_ordinal(rank)} failure among the {result.data.units:,} units on test"
        case Withdrawn(stage, rank):
            units = _units(result._analysis.observation.withdrawn[stage].size)
            which = "still running at the end" if stage == "end" else f"withdrawn at stage {stage}"
            return f"the time of the {_ordinal(rank)} failure of {units} {which}"
        case FutureSample(1):
            return "the life of one new unit"
        case FutureSample(size, rank, removals):
            test = "progressive test" if removals and any(removals[:-1]) else "test"
            return f"the time of the {_ordinal(rank)} failure in a new {test} of {size:,} units"
        case NextFailure(rank):
            which = "next failure" if rank == 1 else f"{_ordinal(rank)} failure from now"
            return f"the wait for the {which} of {_units(result._analysis.observation.running, 'running')}"
    return repr(target)


def _units(count: int, kind: str = "") -> str:
    return " ".join(filter(None, ["the", "one" if count == 1 else f"{count:,}", kind, "unit"])) + "s" * (
        count > 1
    )


def _chance(probability: float, at_least: bool = False) -> str:
    percent = f"{100 * probability:.12g}"
    article = "an" if percent[0] == "8" or percent.partition(".")[0] in ("11", "18") else "a"
    return f"{'at least ' * bool(at_least)}{article} {percent}% chance"


def _ordinal(rank: int) -> str:
    ending = "th" if rank % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}.get(rank % 10, "th")
    return f"{rank:,}{ending}"
