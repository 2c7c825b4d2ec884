"""A family in a file. Code is never stored, so a few values of its hazard stand for its formula."""

import dataclasses
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from lifecast.errors import InputError
from lifecast.fitting.averaging import listed_families
from lifecast.models.families.base import Family
from lifecast.models.families.catalogue import FAMILIES, find_family, is_built_in
from lifecast.numerics.backend import Array
from lifecast.storage.tables import plain_number
from lifecast.support import listing, validation

# Part of the format. No value is 1, where different formulas tend to agree.
_PROBE_TIMES = (0.5, 1.5, 3.0)
_PROBE_PARAMETERS = (1.25, 0.75)


def plain_model(model: Any) -> Any:
    """A family, or a model with the families inside it."""
    if isinstance(model, Family):
        return plain_family(model) if model.description is model else plain_model(model.description)
    if type(model) in _models().values():
        arguments = {
            field.name: plain_model(getattr(model, field.name)) for field in dataclasses.fields(model)
        }
        return {"kind": type(model).__name__, "arguments": arguments}
    if isinstance(model, Mapping):  # as pairs, since users choose the keys
        return {"kind": "dict", "pairs": plain_model(list(model.items()))}
    return list(map(plain_model, model)) if isinstance(model, list | tuple) else model


def models_from(plains: list[Any], given: Any) -> list[Any]:
    """`given` holds the user's own families: alone, in a list, or inside the models that were fitted."""
    offered = [] if given is None else list(_families_in(list(map(find_family, listed_families(given)))))

    def built(plain: Any) -> Any:
        if not isinstance(plain, dict):
            return tuple(map(built, plain)) if isinstance(plain, list) else plain
        if "kind" not in plain:
            own = [family for family in offered if family.name == plain["name"]]
            is_alone = (
                plains == [plain] or not plain["built_in"]
            )  # any name will do, if the formula is the same
            return family_from(plain, next(iter(own or offered * is_alone), None))
        if plain["kind"] == "dict":
            return dict(built(plain["pairs"]))
        kind = _models()[validation.choice(plain["kind"], _models(), "model")]
        return kind(**{name: built(argument) for name, argument in plain["arguments"].items()})

    return list(map(built, plains))


def _models() -> dict[str, Any]:
    return listing.classes("models.structures")


def _families_in(model: Any) -> Iterator[Family]:
    if isinstance(model, Family):
        yield from model.bases
    elif dataclasses.is_dataclass(model):
        yield from _families_in([getattr(model, field.name) for field in dataclasses.fields(model)])
    elif isinstance(model, Mapping | list | tuple):
        for part in model.values() if isinstance(model, Mapping) else model:
            yield from _families_in(part)


def plain_family(family: Family) -> dict[str, Any]:
    return {
        "name": family.name,
        "built_in": is_built_in(family),
        "parameters": list(family.parameters),
        "probe": list(map(plain_number, _probe(family))),
    }


def family_from(plain: dict[str, Any], given: str | Family | None) -> Family:
    name = plain["name"]
    if given is None and not plain["built_in"]:
        raise InputError(
            f"The result was fitted with the custom family {name!r}, and a file holds no code.",
            "In Python, define it again and call lc.load(path, family=family).",
        )
    if given is None and name not in FAMILIES:
        raise InputError(
            f"The result uses the family {name!r}, which this release lacks.", "Upgrade lifecast."
        )
    family = find_family(name if given is None else given)
    same = list(family.parameters) == plain["parameters"] and np.allclose(
        _probe(family), np.array(plain["probe"], float), rtol=1e-9, atol=0, equal_nan=True
    )
    if not same:
        cure = "Leave family out" if plain["built_in"] else "Define it as it was when the result was saved"
        raise InputError(
            f"The result was fitted with {name!r} of {' and '.join(plain['parameters'])}, and the family "
            f"passed, {family.name!r}, has other parameters or another cumulative hazard.",
            f"{cure}.",
        )
    return family


def _probe(family: Family) -> Array:
    further = 1.5 + np.arange(len(family.parameters)) / 8
    theta = list(np.log(np.r_[_PROBE_PARAMETERS, further][: len(family.parameters)]))
    return family.hazard_at(np.array(_PROBE_TIMES), theta)
