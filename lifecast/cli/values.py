"""From the text of flags to data, schemes, targets and priors. Nothing is evaluated."""

import dataclasses
import re
import sys
from argparse import Namespace
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, get_origin

import numpy as np

from lifecast.cli.flags import SCHEME, TARGET_OPTIONS, TARGETS
from lifecast.data.life_data import LifeData
from lifecast.data.observation import Observation
from lifecast.data.schemes.base import Scheme
from lifecast.data.schemes.observe import observe
from lifecast.errors import InputError
from lifecast.fitting.averaging import Priors
from lifecast.models.families.catalogue import FAMILIES
from lifecast.models.prior_density import Prior
from lifecast.prediction.targets.base import Target
from lifecast.reading import read
from lifecast.reading.flags import READING
from lifecast.storage import specs

_MOST_EXPANDED = 10_000_000


def observation_and_scheme(options: Namespace, echo: bool = True) -> tuple[Observation, Scheme | None]:
    scheme = _scheme(options)
    chosen = {name.removesuffix("_column"): getattr(options, name) for name in READING}
    if getattr(options, "regress", None) and "covariates" in chosen and options.covariates is None:
        chosen["covariates"] = list(pairs_in(options.regress))
    if scheme and scheme.records_counts:  # the file is a list of counts, which are read as if they were times
        chosen |= {"time": options.time or options.count or 1, "count": None}
    data = read(sys.stdin.buffer if options.file == "-" else options.file, **chosen, echo=echo and not scheme)
    if scheme is None:
        return observe(data, None), None
    record = _record(data, scheme)
    if echo:
        print(f"{len(record):,} values for {scheme!r:.200}; {data.source}", file=sys.stderr)
    observation = observe(record, scheme)
    rows = observation.data.take(slice(None), file=data.file, warnings=data.warnings)
    return dataclasses.replace(observation, data=rows), scheme


def _record(data: LifeData, scheme: Scheme) -> Any:
    if (data.lower != data.upper).any() or data.entry.any() or data.units > _MOST_EXPANDED:
        raise InputError(
            f"With --scheme the file must list only the failures seen, but it holds {data}.",
            "Leave the scheme out, since the file already says what was censored.",
        )
    if scheme.records_counts and (data.count != 1).any():
        raise InputError(
            f"For inspections the file must be one column of counts, but it was read as {data}.",
            "Name that column with --count, and give the inspections' times with --times.",
        )
    return np.repeat(data.lower, data.count)


def _scheme(options: Namespace) -> Scheme | None:
    given = {name: text for name in SCHEME if (text := getattr(options, name)) is not None}
    if options.scheme is None:
        if given:
            hint = ", or --removals-column for a column of the file" if "removals" in given else ""
            raise InputError(
                f"--{next(iter(given)).replace('_', '-')} describes a scheme.", f"Pass --scheme too{hint}."
            )
        return None
    kind: Any = specs.SCHEMES[specs.kind_among(options.scheme, specs.SCHEMES, "scheme")]
    lists = {field.name for field in dataclasses.fields(kind) if get_origin(field.type) is Sequence}
    values = {name: _numbers(text) if name in lists else _number(text) for name, text in given.items()}
    return specs.scheme_from({"kind": options.scheme, **values})


def targets(options: Namespace) -> list[Target] | None:
    """Each of the targets' options, such as --warranty, goes to every target that takes it."""
    shared = target_options(options)
    kinds: list[Any] = [specs.TARGETS[TARGETS[flag].target] for flag, _ in options.targets]
    for name in shared:
        if not any(name in specs.arguments_of(kind) for kind in kinds):
            takers = [
                flag
                for flag, each in TARGETS.items()
                if name in specs.arguments_of(specs.TARGETS[each.target])
            ]
            raise InputError(
                f"--{name} applies to no target that was asked for.",
                f"Add {' or '.join(takers)}, or leave it out.",
            )
    return [
        kind.from_flag(
            flag,
            *map(_value, texts),
            **{name: x for name, x in shared.items() if name in specs.arguments_of(kind)},
        )
        for kind, (flag, texts) in zip(kinds, options.targets, strict=True)
    ] or None


def target_options(options: Namespace) -> dict[str, Any]:
    """By the name of the field that each sets. --only-mode sets `mode`, since --mode names a column."""
    given = {
        name: getattr(options, name, None) for name in (flag[2:].replace("-", "_") for flag in TARGET_OPTIONS)
    }
    return {
        name.removeprefix("only_"): text if text is True or name.startswith("only_") else _value(text)
        for name, text in given.items()
        if text is not None
    }


def _value(text: str) -> Any:
    """A number; a list, as 2,0,3; or a dict, as temp_c=10,design=new."""
    if "=" not in text:
        return _numbers(text) if "," in text else _number(text)
    return {_number_or_code(name): _number_or_code(value) for name, value in pairs_in(text).items()}


def _number_or_code(text: str) -> Any:
    """A code such as lot 007 stays text."""
    return text if re.match(r"0\d", text) else _number(text)


def pairs_in(text: str) -> dict[str, str]:
    pairs = [part.rpartition("=")[::2] for part in re.split(r",(?=[^,]*=)", text)]
    found = {name.strip(): value.strip() for name, value in pairs}
    if "" in found:
        raise InputError(
            f"{text!r} lacks a name or its equals sign.", "Write NAME=VALUE, with commas between."
        )
    if len(found) < len(pairs):
        raise InputError(f"{text!r} gives one name twice.", "Keep one.")
    return found


def prior(texts: Sequence[str]) -> Priors:
    """One prior, or one for each family if every text starts with a family's name."""
    owned = [re.match(r"(\w+):[^\d.+-]", text) for text in texts]
    named = [bool(match and match[1] in FAMILIES) for match in owned]
    if any(named) and not all(named):
        raise InputError(
            "Only some of the priors name their family.", "Put FAMILY: in front of each, or of none."
        )
    return priors_by_family(texts) if any(named) else _prior(texts)


def _prior(texts: Sequence[str]) -> Prior:
    parts: dict[str, Any] = {}
    for text in texts:
        name, named, value = text.rpartition("=")
        if not named and len(texts) > 1:
            raise InputError(
                f"--prior {text} is for both parameters, so it cannot be joined by another.", "Keep one."
            )
        if not named:
            return specs.prior_from(_prior_spec(text, {**specs.JOINT_PRIORS, **specs.MARGINAL_PRIORS}))
        if name in parts:
            raise InputError(f"--prior gives {name} twice.", "Keep one.")
        known = _number(value)
        parts[name] = _prior_spec(value, specs.MARGINAL_PRIORS) if isinstance(known, str) else known
    return specs.prior_from(parts or None)


def priors_by_family(texts: Sequence[str]) -> dict[str, Prior]:
    pairs = [text.partition(":")[::2] for text in texts]
    return {family: _prior([text for name, text in pairs if name == family]) for family, _ in pairs}


def _prior_spec(text: str, kinds: specs.Kinds) -> dict[str, Any]:
    name, _, constants = text.partition(":")
    kind, values = specs.kind_among(name, kinds, "prior"), _numbers(constants)
    names = specs.arguments_of(kinds[kind])
    if not sum(names.values()) <= len(values) <= len(names):
        raise InputError(
            f"The prior {text!r} has {len(values)} numbers.", f"Write {name}:{','.join(names).upper()}."
        )
    return {"kind": kind, **dict(zip(names, values, strict=False))}


def _number(text: str) -> Any:
    """Text that is no number is passed on as it is, for the library to use or to refuse by name."""
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return text


def _numbers(text: str) -> list[Any]:
    return [_number(part) for part in text.split(",")] if text else []
