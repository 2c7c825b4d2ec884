"""The built-in families, by name."""

import importlib
from typing import overload

from lifecast.errors import InputError
from lifecast.models.families import NAMES
from lifecast.models.families.base import Family, Model
from lifecast.support import validation

FAMILIES: dict[str, Family] = {
    name: getattr(importlib.import_module(f"{__package__}.{name}"), name.title().replace("_", ""))()
    for name in NAMES
}


def is_built_in(family: Family) -> bool:
    return all(type(base) is type(FAMILIES.get(base.name)) for base in family.bases)


@overload
def find_family(family: str | Family) -> Family: ...
@overload
def find_family(family: Model) -> Model: ...
def find_family(family: str | Model) -> Model:
    if isinstance(family, list | tuple) or (isinstance(family, str) and family == "auto"):
        raise InputError(
            f"{validation.show(family)} stands for several families, and only one can go here.",
            'Name one, such as "weibull". Only fit_and_predict and compare take several, as "auto" or as a '
            "list with a model for each.",
        )
    return family if isinstance(family, Model) else FAMILIES[validation.choice(family, FAMILIES, "family")]
