"""From a result to a file."""

import math
from collections.abc import Mapping
from os import PathLike
from typing import Any

from numpy.typing import NDArray

from lifecast.fitting.result import Result
from lifecast.models.priors import Joint
from lifecast.storage.container import Contents, pack
from lifecast.storage.families import plain_family
from lifecast.storage.specs import spec_of
from lifecast.storage.tables import plain_number, plain_table
from lifecast.support.files import replacing, writable

MOST_POINTWISE_VALUES = 5_000_000  # 40 MB

Variables = dict[str, tuple[tuple[str, ...], NDArray[Any]]]


def save(result: Result, path: str | PathLike[str]) -> None:
    """Write a result, whole or not at all."""
    writable(path)
    variables = _variables(result)
    contents = Contents(_manifest(result), {name: array for name, (_, array) in variables.items()})
    packed = pack(contents, {name: axes for name, (axes, _) in variables.items()}, _arviz_groups(result))
    with replacing(path) as draft:
        draft.write_bytes(packed)


def _manifest(result: Result) -> dict[str, Any]:
    family, settings, check = result.leading.family, result.request.settings, result.check
    return {
        "source": str(result.data.source),
        "label": str(result.data.label),
        "scheme": spec_of(result.scheme),
        "family": plain_family(family),
        "prior": spec_of(result.prior),
        "default_prior": None if isinstance(result.prior, Joint) else spec_of(family.default_prior()),
        "targets": list(map(spec_of, result.targets)),
        "level": result.level,
        "method": result.method,
        "seed": str(result.seed),  # it may be longer than any reader's integers
        "settings": None if settings is None else settings._asdict(),
        "predictions": plain_table(result.predictions),
        "parameters": plain_table(result.parameters),
        "mixing": {
            name: {measure: plain_number(value) for measure, value in chains._asdict().items()}
            for name, chains in result.leading.mixing.items()
        },
        "check": {
            "passed": check.passed,
            "reference": check.reference,
            "table": plain_table(check.table),
            "message": check.message,
        },
        "warnings": list(result.warnings),
        "notes": list(result.notes),
    }


def _variables(result: Result) -> Variables:
    variables: Variables = {name: (("row",), column) for name, column in result.data.columns.items()}
    if (record := result.observation.record) is not None:
        variables["record"] = (("recorded",), record)
    if draws := result.leading.draws:
        variables["log_draws"] = (("parameter", "chain", "draw"), draws.theta)
        variables |= {f"stat_{name}": (("chain", "draw"), values) for name, values in draws.stats.items()}
    return variables


def _arviz_groups(result: Result) -> Mapping[str, Any]:
    from lifecast.fitting.idata import EXACT_SHAPE, datasets_of

    draws = result.leading.draws.theta[0].size if result.leading.draws else math.prod(EXACT_SHAPE)
    pointwise = draws * len(result.data) <= MOST_POINTWISE_VALUES
    groups = datasets_of(
        result.leading.problem, result.leading.draws, result.targets, result.seed, pointwise=pointwise
    )
    if not pointwise:
        groups["posterior"].attrs["comment"] = (
            f"The log_likelihood group is left out: it would hold over {MOST_POINTWISE_VALUES:,} values."
        )
    return groups
