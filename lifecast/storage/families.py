"""A family in a file. Code is never stored, so a few values of its hazard stand for its formula."""

from typing import Any

import numpy as np

from lifecast.errors import InputError
from lifecast.models.families.base import Family
from lifecast.models.families.catalogue import FAMILIES, find_family, is_built_in
from lifecast.numerics.backend import Array
from lifecast.storage.tables import plain_number

# Part of the format. No value is 1, where different formulas tend to agree.
_PROBE_TIMES = (0.5, 1.5, 3.0)
_PROBE_PARAMETERS = (1.25, 0.75)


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
    theta = list(np.log(_PROBE_PARAMETERS[: len(family.parameters)]))
    return family.hazard_at(np.array(_PROBE_TIMES), theta)
