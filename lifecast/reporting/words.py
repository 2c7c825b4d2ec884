"""A result, its model and its forecast as plain sentences."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from lifecast.fitting.result import Result
from lifecast.models.families.base import Family
from lifecast.prediction.intervals import Limits
from lifecast.prediction.targets.conditions import in_words as at_in_words
from lifecast.prediction.words import chance_of
from lifecast.support.summary import in_words


def answer_in_words(result: Result) -> str:
    """What the first row of the predictions means."""
    return row_in_words(result, 0) + f" Times are in {result.data.label!r}." * bool(result.data.label)


def row_in_words(result: Result, row: int) -> str:
    """Its bound if one was asked for, or else its median and its equal-tailed limits."""
    target, values = result.targets[row], result.predictions.iloc[row]
    if side := result.request.bound:
        return target.bound_sentence(result.observation, side, values[f"{side}_bound"], result.level)
    held = values.get("et_probability", result.level)
    return target.sentence(result.observation, Limits(*values.iloc[:5]), result.level, held)


def forecast_in_words(result: Result, table: pd.DataFrame) -> str:
    """The totals of a forecast, and their cost."""
    last, arguments = table.iloc[-1], table.attrs["arguments"]
    median, lower, upper = (last[f"total_{name}"] for name in Limits._fields[:3])
    words = f"{_span_in_words(result, table)}, expect about {median:,.0f} failure{'s' * int(median != 1)}"
    chance = chance_of(arguments["level"], at_least=True)
    limits = f"There is {chance} of between {lower:,.0f} and {upper:,.0f}"
    if arguments["cost"] is None:
        return f"{words}. {limits}."
    cost, least, most = (money(arguments["cost"] * count) for count in (median, lower, upper))
    return f"{words}, costing {cost}. {limits}, costing {least} to {most}."


def _span_in_words(result: Result, table: pd.DataFrame) -> str:
    if "label" in table:
        first, last = table["label"].iloc[0].split(" to ")[0], table["label"].iloc[-1].split(" to ")[-1]
        return f"In {first}" if first == last else f"From {first} to {last}"
    time = table.index[-1] * table.attrs["arguments"]["length"]
    return f"Within a further time of {time:,.12g}" + f" ({result.data.label})" * bool(result.data.label)


def terms_in_words(result: Result, arguments: Mapping[str, Any]) -> str:
    """What a forecast counts."""
    at, shipped = at_in_words(arguments["at"]), sum((arguments["shipments"] or {}).values())
    units = [f"the {result.observation.running:,} in service"]
    units += [f"{shipped:,} still to be shipped{at}"] * bool(shipped)
    units += [f"their replacements{at}"] * arguments["replace"]
    words = f"Failures among {in_words(units)}"
    if arguments["mode"] is not None:
        words += f", by mode {arguments['mode']!r}"
    if arguments["warranty"]:
        words += f", under a warranty to age {arguments['warranty']:,.12g}"
    if arguments["cost"] is not None:
        words += f", at a cost of {arguments['cost']:,.12g} each"
    return f"{words}." + " Later sales are not counted." * (not shipped)


def money(amount: float) -> str:
    return f"{amount:,.0f}" if amount >= 1000 or float(amount).is_integer() else f"{amount:,.2f}"


def families_in_words(result: Result) -> str:
    names = family_names(result)
    if len(names) == 1:
        return names[0]
    shares = [f"{name} ({fit.weight:.0%})" for name, fit in zip(names, result.fits, strict=True)]
    return f"The average of {in_words(shares)}, each weighted by how probable the data make it"


def family_names(result: Result) -> list[str]:
    """In words, unless words would not tell them apart."""
    names = [_family_in_words(fit.family) for fit in result.fits]
    return names if len(set(names)) == len(names) else [fit.family.name for fit in result.fits]


def _family_in_words(family: Family) -> str:
    features = [
        *[f"life depending on {in_words(family.covariates)}"] * bool(family.covariates),
        *[f"competing failure modes ({', '.join(family.modes)})"] * bool(family.modes),
        *["only a fraction of units able to fail"] * bool(family.ceilings),
        *["no failure before a threshold age"] * bool(family.onset),
    ]
    bases = in_words(list(dict.fromkeys(base.name for base in family.bases)))
    return bases + f", with {in_words(features)}" * bool(features)


def reworded(messages: Sequence[str], result: Result) -> list[str]:
    """Without repeats, and with each target in words where a message has its call."""
    subjects = {repr(target): target.subject(result.observation) for target in result.targets}
    found = []
    for message in dict.fromkeys(map(str, messages)):
        words = message
        for call, subject in subjects.items():
            words = words.replace(call, subject)
        found.append(words if words[0] == message[0] else words[0].upper() + words[1:])
    return found
