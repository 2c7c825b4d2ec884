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
    form, ends = "between {} and {}", [lower, upper]
    if side := arguments["bound"]:
        form, ends = "{} or more" if side == "lower" else "{} or fewer", [last[f"total_{side}_bound"]]
    chance, counts = chance_of(arguments["level"], at_least=True), [f"{end:,.0f}" for end in ends]
    limits = f"There is {chance} of {form.format(*counts)}"
    if (cost := arguments["cost"]) is None:
        return f"{words}. {limits}."
    costs = {"lower": "at least ", "upper": "at most "}.get(side, "") + " to ".join(
        money(cost * x) for x in ends
    )
    return f"{words}, costing {money(cost * median)}. {limits}, costing {costs}."


def _span_in_words(result: Result, table: pd.DataFrame) -> str:
    if "label" in table:
        first, last = table["label"].iloc[0].split(" to ")[0], table["label"].iloc[-1].split(" to ")[-1]
        return f"In {first}" if first == last else f"From {first} to {last}"
    time = table.index[-1] * table.attrs["arguments"]["length"]
    return f"Within a further time of {_time(result, time)}"


def _time(result: Result, time: float) -> str:
    return f"{time:,.12g}" + f" ({result.data.label})" * bool(result.data.label)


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
        words += f", under a warranty to age {_time(result, arguments['warranty'])}"
    if arguments["cost"] is not None:
        words += f", at a cost of {arguments['cost']:,.12g} each"
    return f"{words}." + " Later sales are not counted." * (not shipped)


def money(amount: float) -> str:
    return f"{amount:,.0f}" if amount >= 1000 or float(amount).is_integer() else f"{amount:,.2f}"


def title_of(result: Result, has_forecast: bool) -> str:
    is_about_these_units = any(target.place(result.observation).units for target in result.targets)
    return "Failure forecast" if has_forecast or is_about_these_units else "Life and reliability"


def families_in_words(result: Result) -> str:
    names, structure = family_names(result), _shared_structure(result)
    if len(names) == 1:
        return names[0] + f", with {structure}" * bool(structure)
    shares = in_words([f"{name} ({fit.weight:.0%})" for name, fit in zip(names, result.fits, strict=True)])
    average = f"The average of {shares}, each weighted by how probable the data make it"
    return average + f". Each has {structure}" * bool(structure)


def family_names(result: Result) -> list[str]:
    """Those of the plain families inside, unless they would not tell the models apart."""
    names = [in_words([base.name for base in fit.family.bases]) for fit in result.fits]
    are_enough = len(set(names)) == len(names) and _shared_structure(result) is not None
    return names if are_enough else [fit.family.name for fit in result.fits]


def _shared_structure(result: Result) -> str | None:
    """None if the families of an average differ in it."""
    structures = {_structure(fit.family) for fit in result.fits}
    return structures.pop() if len(structures) == 1 else None


def _structure(family: Family) -> str:
    if family.bases == (family,):
        return ""
    features = [
        *[f"life depending on {in_words(family.covariates)}"] * bool(family.covariates),
        *[f"competing failure modes ({', '.join(family.modes)})"] * bool(family.modes),
        *["only a fraction of units able to fail"] * bool(family.ceilings),
        *["no failure before a threshold age"] * bool(family.onset),
    ]
    return in_words(features)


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
