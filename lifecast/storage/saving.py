"""From a result to a file."""

import math
from collections.abc import Mapping
from dataclasses import fields
from os import PathLike
from typing import Any

from numpy.typing import NDArray

from lifecast.fitting.fit_check import FitCheck
from lifecast.fitting.problem import Fit
from lifecast.fitting.result import Result
from lifecast.models.priors import Joint
from lifecast.storage import format1
from lifecast.storage.container import FORMAT, Contents, pack
from lifecast.storage.families import plain_model
from lifecast.storage.life_data import plain_data
from lifecast.storage.specs import spec_of
from lifecast.storage.tables import plain_number, plain_table
from lifecast.support.files import replacing, writable

MOST_POINTWISE_VALUES = 5_000_000  # 40 MB


def save(result: Result, path: str | PathLike[str]) -> None:
    """Write a result, whole or not at all."""
    writable(path)
    about_data, arrays = plain_data(result.data)
    contents = Contents(about_data | _manifest(result), arrays | _arrays(result))
    older = format1.downgraded(contents)
    packed = pack(1 if older else FORMAT, older or contents, _arviz_groups(result))
    with replacing(path) as draft:
        draft.write_bytes(packed)


def _manifest(result: Result) -> dict[str, Any]:
    settings, check = result.request.settings, result.check
    return {
        "scheme": spec_of(result.scheme),
        "fits": list(map(_plain_fit, result.fits)),
        "designed_out": list(result.leading.problem.designed_out),
        "bound": result.request.bound,
        "fit_check": {field.name: getattr(result.fit_check, field.name) for field in fields(FitCheck)},
        "targets": list(map(spec_of, result.targets)),
        "level": result.level,
        "method": result.method,
        "seed": str(result.seed),  # it may be longer than any reader's integers
        "settings": None if settings is None else settings._asdict(),
        "predictions": plain_table(result.predictions),
        "parameters": plain_table(result.parameters),
        "check": {
            "passed": check.passed,
            "reference": check.reference,
            "table": plain_table(check.table),
            "message": check.message,
        },
        "warnings": list(result.warnings),
        "notes": list(result.notes),
    }


def _plain_fit(fit: Fit) -> dict[str, Any]:
    prior = fit.problem.prior
    return {
        "family": plain_model(fit.problem.model),
        "prior": spec_of(prior),
        "default_prior": None if isinstance(prior, Joint) else spec_of(fit.family.default_prior()),
        "weight": float(fit.weight),
        "mixing": {
            name: {measure: plain_number(value) for measure, value in chains._asdict().items()}
            for name, chains in fit.mixing.items()
        },
    }


def _arrays(result: Result) -> dict[str, NDArray[Any]]:
    record = result.observation.record
    arrays = {} if record is None else {"record": record}
    for i, fit in enumerate(result.fits):
        if fit.draws:
            arrays[f"fit{i}_log_draws"] = fit.draws.theta
            arrays |= {f"fit{i}_stat_{name}": values for name, values in fit.draws.stats.items()}
    return arrays


def _arviz_groups(result: Result) -> Mapping[str, Any]:
    from lifecast.fitting.idata import datasets_of, shape_of

    pointwise = math.prod(shape_of(result.fits)) * len(result.data) <= MOST_POINTWISE_VALUES
    groups = datasets_of(result.fits, result.targets, result.seed, pointwise=pointwise)
    if not pointwise:
        groups["posterior"].attrs["comment"] = (
            f"The log_likelihood group is left out: it would hold over {MOST_POINTWISE_VALUES:,} values."
        )
    return groups
