"""Run a life test on simulated units."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from lifecast.data.joined import join_tests
from lifecast.data.life_data import LifeData
from lifecast.data.schemes.base import Scheme
from lifecast.data.schemes.observe import checked
from lifecast.errors import InputError
from lifecast.models.families.base import Conditions, Family, Model
from lifecast.models.families.catalogue import find_family
from lifecast.models.parameters import all_stated_values
from lifecast.models.replicas import run_test
from lifecast.numerics.backend import NUMPY, Array, Theta, ignore_float_errors
from lifecast.support import validation


def simulate(
    scheme: Scheme | Sequence[Scheme],
    *,
    family: str | Model,
    parameters: Mapping[str, float],
    at: Conditions | Sequence[Conditions] | None = None,
    seed: int | np.random.Generator | None = None,
) -> Any:
    """Draw a lifetime for every unit, and return what the scheme would record of them.

    Args:
        scheme: How the test is censored. With several conditions, one scheme for all or a list of one each.
        family: A family's name, or a model.
        parameters: A value for every parameter, named as in a result.
        at: For a `Regression`, the condition of the test, or a list with a condition for each test.
        seed: Fixes the draws.

    Returns:
        The failure times seen, in increasing order, or for `Inspections` the counts. Those cannot hold a
        condition or a mode, so a model that has either gives `LifeData`.

    >>> import lifecast as lc
    >>> len(lc.simulate(lc.TypeII(n=20, failures=8), family="weibull", parameters={"shape": 2, "scale": 100}))
    8
    >>> lc.simulate(
    ...     lc.TypeII(n=20, failures=8),
    ...     family=lc.Regression("weibull", {"volts": "power"}, reference={"volts": 100}),
    ...     parameters={"shape": 2, "scale": 5000, "volts": -3},
    ...     at=[{"volts": 200}, {"volts": 300}],
    ... )
    LifeData(40 units: 16 failed, 24 running)
    """
    model, rng, tests = find_family(family), validation.generator(seed), _tests(scheme, at)
    names = list(map(str, parameters)) if isinstance(parameters, Mapping) else []
    found = model.planned(_design(tests), names)
    stated = all_stated_values(parameters, found)
    theta = [found.stored(name, value) for name, value in stated.items()]
    records = [(_record(each, found.at(where), theta, stated, rng), each, where) for each, where in tests]
    if not (found.covariates or found.modes) and len(tests) == 1:
        return records[0][0]
    data = join_tests(records)
    return _with_modes(data, found, theta, rng) if found.modes else data


def _tests(scheme: Any, at: Any) -> list[tuple[Scheme, Conditions]]:
    conditions = list(at) if isinstance(at, list | tuple) else [{} if at is None else at]
    if not conditions or not all(isinstance(each, Mapping) for each in conditions):
        raise InputError(
            f"at is {validation.show(at)}.", 'Pass a dict such as {"temp_c": 80}, or a list of them.'
        )
    for each in conditions:
        if each.keys() != conditions[0].keys():
            raise InputError(
                f"at names {list(conditions[0])} for one test and {list(each)} for another.",
                "Give every test the same covariates.",
            )
    schemes = scheme if isinstance(scheme, list | tuple) and at is not None else [scheme] * len(conditions)
    if len(schemes) != len(conditions):
        raise InputError(
            f"There are {len(schemes)} schemes for {len(conditions)} conditions.",
            "Pass one scheme for all, or one for each.",
        )
    return list(zip(map(checked, schemes), conditions, strict=True))


def _design(tests: list[tuple[Scheme, Conditions]]) -> LifeData:
    """The units before the tests start."""
    columns = {name: [where[name] for _, where in tests] for name in tests[0][1]}
    counts = [scheme.units for scheme, _ in tests]
    return LifeData([0] * len(tests), [math.inf] * len(tests), counts, covariates=columns)


def _record(
    scheme: Scheme, family: Family, theta: Theta, stated: Mapping[str, float], rng: np.random.Generator
) -> Array:
    record = run_test(scheme, family, theta, rng)
    if np.isfinite(record).all():
        return record
    if (never := math.exp(-family.total_hazard(theta))) > 0:
        raise InputError(
            f"{validation.show(scheme)} waited for a failure that never came: under {family.name}, "
            f"{100 * never:.3g}% of units never fail.",
            "Choose a scheme that stops at a fixed time, such as TypeI, Hybrid or Inspections.",
        )
    raise InputError(
        f"Under {stated}, a simulated failure lies beyond the range of floating point.",
        "Choose a lighter tail, or a scheme that stops at a fixed time.",
    )


def _with_modes(data: LifeData, family: Family, theta: Theta, rng: np.random.Generator) -> LifeData:
    """No scheme looks at a failure's mode, so that can be drawn afterwards, given when it came."""
    failed = np.flatnonzero(data.upper < math.inf)
    given = family.given(family.terms(data.covariates, len(data))[:, failed])
    start, end = data.lower[failed], data.upper[failed]
    with ignore_float_errors():
        # Just after the failure, which rounding may have put on a threshold.
        log_age = np.log(end) + 1e-12
        each = (given.only(mode).log_hazard(NUMPY, log_age, theta) for mode in family.modes)
        log_rates = np.array([np.broadcast_to(log_rate, end.shape) for log_rate in each])
        odds = np.exp(log_rates - log_rates.max(axis=0))
    if (start < end).any():
        unseen = [given.incidence(mode, start, end, theta) for mode in family.modes]
        odds = np.where(start < end, unseen, odds)
    counts = rng.multinomial(data.count[failed], (odds / odds.sum(axis=0)).T)
    (row, mode), running = np.nonzero(counts), np.flatnonzero(data.upper == math.inf)
    return data.take(
        np.r_[failed[row], running],
        count=np.r_[counts[row, mode], data.count[running]],
        mode=[*np.array(family.modes)[mode], *[""] * len(running)],
    )
