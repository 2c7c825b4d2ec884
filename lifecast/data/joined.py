"""Several life tests as one set of rows, such as an accelerated test with a scheme for each stress."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lifecast.data.life_data import COLUMNS, LifeData
from lifecast.data.observation import Observation
from lifecast.data.schemes.base import Scheme
from lifecast.data.schemes.observe import observe
from lifecast.errors import InputError
from lifecast.support import validation


def join_tests(tests: Iterable[tuple[ArrayLike, Scheme | None, Mapping[str, Any]]]) -> LifeData:
    """Join tests that ran under different conditions, for a `Regression`.

    Args:
        tests: For each, the failure times that were seen, its scheme, and its conditions by name.

    Returns:
        The rows, with the conditions as covariates. Units withdrawn before a test's end are retired.

    >>> import lifecast as lc
    >>> hot, hotter = ([610, 940], lc.Progressive([2, 3]), {"temp_c": 80}), ([95, 130], None, {"temp_c": 120})
    >>> lc.join_tests([hot, hotter])
    LifeData(9 units: 4 failed, 3 running, 2 retired)
    """
    parts = [_rows(test, number) for number, test in enumerate(tests if np.iterable(tests) else [tests])]
    if not parts:
        raise InputError("tests is empty.", "Pass a list of (times, scheme, conditions).")
    for number, (_, conditions) in enumerate(parts):
        if conditions.keys() != parts[0][1].keys():
            raise InputError(
                f"tests[{number}] has the conditions {list(conditions)}, "
                f"but the first has {list(parts[0][1])}.",
                "Give every test the same ones.",
            )
    columns: dict[str, Any] = {
        name: np.concatenate([getattr(data, name) for data, _ in parts]) for name in COLUMNS
    }
    covariates = {name: [own[name] for data, own in parts for _ in range(len(data))] for name in parts[0][1]}
    return LifeData(**columns, covariates=covariates, label=parts[0][0].label)


def _rows(test: Any, number: int) -> tuple[LifeData, Mapping[str, Any]]:
    if not (isinstance(test, tuple | list) and len(test) == 3 and isinstance(test[2], Mapping)):
        raise InputError(
            f"tests[{number}] is {validation.show(test)}.",
            'Pass its times, scheme and conditions, as in (times, lc.TypeII(20, 8), {"temp_c": 80}).',
        )
    try:
        return _with_retired(observe(*test[:2])), test[2]
    except InputError as error:
        raise InputError(f"In tests[{number}]: {error.cause}", error.cure) from None


def _with_retired(observation: Observation) -> LifeData:
    data = observation.data
    if observation.record is None:
        return data
    retired = np.isinf(data.upper)
    if observation.running:  # a scheme lists the units left running last
        retired[-1] = False
    return data.take(slice(None), retired=retired)
