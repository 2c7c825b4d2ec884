"""The built-in families, by name."""

from lifecast import validation
from lifecast.models.families.base import Family
from lifecast.models.families.burr12 import Burr12
from lifecast.models.families.exponential import Exponential
from lifecast.models.families.generalized_inverted_exponential import GeneralizedInvertedExponential
from lifecast.models.families.inverse_weibull import InverseWeibull
from lifecast.models.families.inverted_exponential import InvertedExponential
from lifecast.models.families.loglogistic import Loglogistic
from lifecast.models.families.lognormal import Lognormal
from lifecast.models.families.lomax import Lomax
from lifecast.models.families.pareto import Pareto
from lifecast.models.families.weibull import Weibull

FAMILIES: dict[str, Family] = {
    family.name: family
    for family in (
        Pareto(),
        Lomax(),
        Weibull(),
        Lognormal(),
        Loglogistic(),
        Exponential(),
        InverseWeibull(),
        Burr12(),
        InvertedExponential(),
        GeneralizedInvertedExponential(),
    )
}


def is_built_in(family: Family) -> bool:
    return type(family) is type(FAMILIES.get(family.name))


def find_family(family: str | Family) -> Family:
    return family if isinstance(family, Family) else FAMILIES[validation.choice(family, FAMILIES, "family")]
