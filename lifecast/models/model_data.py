"""Every number that the PyMC model reads, so that one graph serves any data and any prior."""

import numpy as np

from lifecast.models.chart import Chart
from lifecast.models.ops import Array, Tensor
from lifecast.models.survey import Survey


def model_data(survey: Survey) -> dict[str, Array]:
    """Its keys depend only on the family and on which parameters are free."""
    model = survey.model
    data = {f"chart_{name}": values for name, values in Chart.of(survey)._asdict().items()}
    data["prior_constants"] = model.prior.constants
    data |= {f"known_log_{name}": np.array(value) for name, value in model.known_logs.items()}
    for kind, part in model.rows.items():
        data |= {f"{kind}_{name}": values for name, values in part._asdict().items() if values is not None}
    return data


def packed(data: dict[str, Array]) -> Array:
    """The data as one vector, headed by its length and then by where each item starts and the last ends."""
    bounds = np.cumsum([len(data) + 2, *(values.size for values in data.values())])
    return np.concatenate([bounds[-1:], bounds, *map(np.ravel, data.values())], dtype=float)


def unpacked(vector: Tensor, like: dict[str, Array]) -> dict[str, Tensor]:
    bounds = [vector[i + 1].astype("int64") for i in range(len(like) + 1)]
    return {
        name: vector[bounds[i] : bounds[i + 1]] if values.ndim else vector[bounds[i]]
        for i, (name, values) in enumerate(like.items())
    }
