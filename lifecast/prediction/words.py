"""Limits as plain sentences."""

import math
from collections.abc import Sequence

from lifecast.prediction.intervals import Limits
from lifecast.support.summary import digits_for, figure


def time_in_words(subject: str, limits: Limits, level: float) -> str:
    digits = digits_for(limits[:3])
    return _limits_in_words(subject, limits, level, [figure(value, digits) for value in limits[:3]])


def share_in_words(subject: str, limits: Limits, level: float) -> str:
    return _limits_in_words(subject, limits, level, percentages(limits[:3]))


def bound_in_words(subject: str, side: str, value: float, level: float, written: str = "") -> str:
    """A one-sided bound, whose side is "lower" or "upper". A whole number holds more than the level."""
    if math.isinf(value):
        if side == "upper":
            return f"The data set no {100 * level:.12g}% upper bound on {subject}."
        return f"There is {chance_of(level, at_least=True)} that {subject} is beyond any finite limit."
    chance = chance_of(level, at_least=isinstance(value, int))
    written = written or (f"{value:,}" if isinstance(value, int) else figure(value, 4))
    return f"There is {chance} that {subject} is {'at least' if side == 'lower' else 'at most'} {written}."


def _limits_in_words(subject: str, limits: Limits, level: float, written: Sequence[str]) -> str:
    (median, lower, upper), (middle, first, last) = limits[:3], written
    if math.isinf(lower):
        return f"The data put {subject} beyond any finite limit."
    if lower == upper:
        return f"The data fix {subject} at {middle}."
    even = f", and an even chance that it is below {middle}" if math.isfinite(median) else ""
    if math.isinf(upper):
        return (
            f"There is {chance_of((1 + level) / 2)} that {subject} is above {first}{even}; "
            "the data set no usable upper limit."
        )
    return f"There is {chance_of(level)} that {subject} is between {first} and {last}{even}."


def count_in_words(running: int, window: str, limits: Limits, level: float, held: float) -> str:
    median, lower, upper = map(int, limits[:3])
    # Rounded down, so that it never claims more than the interval holds, nor certainty.
    chance = chance_of(max(min(math.floor(1000 * held), 999) / 1000, level), at_least=held > 0.999)
    if running == 1 and lower == upper:
        return (
            f"There is {chance} that the one running unit {'fails' if upper else 'does not fail'} {window}."
        )
    if lower == upper:
        number = "none" if upper == 0 else "all" if upper == running else f"exactly {upper:,}"
        return f"There is {chance} that {number} of {the_units(running, 'running')} will fail {window}."
    if running == 1:
        likelier = "fail" if median else "survive"
        return f"The one running unit may or may not fail {window}; it is more likely to {likelier}."
    return (
        f"There is {chance} that between {lower:,} and {upper:,} of {the_units(running, 'running')} "
        f"will fail {window}; the median is {median:,}."
    )


def the_units(count: int, kind: str = "") -> str:
    return " ".join(filter(None, ["the", "one" if count == 1 else f"{count:,}", kind, "unit"])) + "s" * (
        count > 1
    )


def percentages(shares: Sequence[float]) -> list[str]:
    """With enough digits to tell them from each other, and from 100%."""
    digits = max(digits_for(shares) - 1, _share_digits(shares))
    return [f"{100 * share:.{digits}g}%" for share in shares]


def _share_digits(shares: Sequence[float]) -> int:
    """The significant digits that keep two of each share's distance below 1."""
    needed = [math.ceil(-math.log10(1 - share)) + 1 for share in shares if 0 < share < 1]
    return min(max([3, *needed]), 15)


def estimated_chance(probability: float) -> str:
    """A chance that was computed, rounded, but never to 0 or to certainty."""
    if probability > 0.999:
        return f"more than {chance_of(0.999)}"
    if probability < 0.001:
        return f"less than {chance_of(0.001)}"
    return chance_of(round(probability, 2 if 0.1 <= probability <= 0.9 else 3))


def chance_of(probability: float, at_least: bool = False) -> str:
    percent = f"{100 * probability:.12g}"
    article = "an" if percent[0] == "8" or percent.partition(".")[0] in ("11", "18") else "a"
    return f"{'at least ' * bool(at_least)}{article} {percent}% chance"


def ordinal(rank: int) -> str:
    ending = "th" if rank % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}.get(rank % 10, "th")
    return f"{rank:,}{ending}"
