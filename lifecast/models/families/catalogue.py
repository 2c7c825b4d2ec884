"""The built-in families, by name."""

import importlib

from lifecast.models.families import NAMES
from lifecast.models.families.base import Family
from lifecast.support import validation

FAMILIES: dict[str, Family] = {
    name: getattr(importlib.import_module(f"{__package__}.{name}"), name.title().replace("_", ""))()
    for name in NAMES
}


def is_built_in(family: Family) -> bool:
    return type(family) is type(FAMILIES.get(family.name))


def find_family(family: str | Family) -> Family:
    return family if isinstance(family, Family) else FAMILIES[validation.choice(family, FAMILIES, "family")]
