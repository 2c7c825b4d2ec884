"""Lifetime distributions, one to a file."""

from lifecast import validation
from lifecast.models.families.base import Family
from lifecast.models.families.lomax import Lomax
from lifecast.models.families.pareto import Pareto

FAMILIES: dict[str, Family] = {family.name: family for family in (Pareto(), Lomax())}


def find_family(family: str | Family) -> Family:
    return family if isinstance(family, Family) else FAMILIES[validation.choice(family, FAMILIES, "family")]
