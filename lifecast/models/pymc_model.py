"""The posterior as a PyMC model. Every number in it is data, so its graph serves any data and prior."""

from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from lifecast.models.chart import Chart
from lifecast.models.families.base import Family
from lifecast.models.likelihood import Part, row_terms
from lifecast.models.ops import Array, Ops, Tensor
from lifecast.models.prior_density import log_prior
from lifecast.models.survey import Survey

Structure = tuple[Family, tuple[str, ...]]


def _log_ndtr(z: Tensor) -> Tensor:
    # Each branch is clamped to its own side, since a NaN in the other would spoil the gradient.
    low, high = pt.minimum(z, 0.0), pt.maximum(z, 0.0)
    return pt.switch(
        z < 0,
        pt.log(pt.erfcx(-low / np.sqrt(2)) / 2) - low**2 / 2,
        pt.log1p(-pt.erfc(high / np.sqrt(2)) / 2),
    )


PYTENSOR = Ops(
    pt.exp, pt.log, pt.expm1, pt.log1p, pt.switch, pt.maximum, pt.minimum, pt.softplus, pt.log1mexp, _log_ndtr
)


def structure_of(survey: Survey) -> Structure:
    """Models with equal structures differ only in `model_data`."""
    return survey.model.family, survey.model.free


def model_data(survey: Survey) -> dict[str, Array]:
    model = survey.model
    data = {f"chart_{name}": values for name, values in Chart.of(survey)._asdict().items()}
    data["prior_constants"] = model.prior.constants
    data.update({f"known_log_{name}": np.array(value) for name, value in model.known_logs.items()})
    for kind, part in model.rows.items():
        data.update(
            {f"{kind}_{name}": values for name, values in part._asdict().items() if values is not None}
        )
    return data


def packed_data(survey: Survey) -> Array:
    """`model_data` as one vector, headed by where each item starts and the last one ends."""
    items = [values.ravel() for values in model_data(survey).values()]
    bounds = np.cumsum([len(items) + 1, *map(len, items)])
    return np.concatenate([bounds, *items])


def _unpacked(survey: Survey) -> dict[str, Tensor]:
    vector, data = pm.Data("packed", packed_data(survey)), {}
    for i, (name, values) in enumerate(model_data(survey).items()):
        start, stop = vector[i].astype("int64"), vector[i + 1].astype("int64")
        data[name] = vector[start:stop] if values.ndim else vector[start]
    return data


def pymc_model(survey: Survey, *, packed: bool = False) -> Any:
    """With `packed`, the data are one variable: nutpie's time to compile grows with their number."""
    family, free = structure_of(survey)
    with pm.Model() as model:
        data = _unpacked(survey) if packed else {k: pm.Data(k, v) for k, v in model_data(survey).items()}
        chart = Chart(*(data[f"chart_{name}"] for name in Chart._fields))
        free_logs, log_jacobian = chart.locate(PYTENSOR, [pm.Flat(f"z_{name}") for name in free])
        located = dict(zip(free, free_logs, strict=True))
        logs = [located[name] if name in free else data[f"known_log_{name}"] for name in family.parameters]
        for name, log_value in zip(family.parameters, logs, strict=True):
            pm.Deterministic(name, pt.exp(log_value))
        pm.Potential("jacobian", log_jacobian)
        pm.Potential("prior", log_prior(PYTENSOR, data["prior_constants"], logs))
        for kind in survey.model.rows:
            part = Part(*(data.get(f"{kind}_{name}") for name in Part._fields))
            pm.Potential(kind, (part.weight * row_terms(PYTENSOR, family, kind, part, logs)).sum())
    return model
