"""Run a life test on simulated units."""

from collections.abc import Mapping

import numpy as np

from lifecast.data.schemes.base import Scheme
from lifecast.data.schemes.observe import checked
from lifecast.errors import InputError
from lifecast.models.families.base import Family
from lifecast.models.families.catalogue import find_family
from lifecast.models.parameters import all_stated_values
from lifecast.models.replicas import run_test
from lifecast.numerics.backend import Array
from lifecast.support import validation


def simulate(
    scheme: Scheme,
    *,
    family: str | Family,
    parameters: Mapping[str, float],
    seed: int | np.random.Generator | None = None,
) -> Array:
    """Draw a lifetime for every unit, and return what the scheme would record of them.

    That is the failure times seen, in increasing order, or for `Inspections` the counts.

    >>> import lifecast as lc
    >>> len(lc.simulate(lc.TypeII(n=20, failures=8), family="weibull", parameters={"shape": 2, "scale": 100}))
    8
    """
    found, rng = find_family(family), validation.generator(seed)
    stated = all_stated_values(parameters, found)
    record = run_test(checked(scheme), found, list(np.log(list(stated.values()))), rng)
    if not np.isfinite(record).all():
        raise InputError(
            f"Under {stated}, a simulated failure lies beyond the range of floating point.",
            "Choose a lighter tail, or a scheme that stops at a fixed time.",
        )
    return record
