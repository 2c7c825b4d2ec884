"""Every number that the PyMC model reads, so that one graph serves any data and any prior."""

from typing import Protocol

import numpy as np

from lifecast.models.log_posterior import LogPosterior
from lifecast.numerics.backend import Array, Ops, Tensor


class Transform(Protocol):
    """From a sampler's coordinates to the free parameters. A named tuple of arrays, so it can be data."""

    def locate(self, xp: Ops, coordinates: list[Tensor]) -> tuple[list[Tensor], Tensor]:
        """The free parameters' theta at these coordinates, and the log-Jacobian."""

    def _asdict(self) -> dict[str, Tensor]: ...


def model_data(log_posterior: LogPosterior, transform: Transform) -> dict[str, Array]:
    """Its keys depend only on the family and on which parameters are free."""
    data = {f"transform_{name}": values for name, values in transform._asdict().items()}
    data["prior_constants"] = log_posterior.prior.constants
    data |= {f"known_log_{name}": np.array(value) for name, value in log_posterior.known_theta.items()}
    for kind, part in log_posterior.rows.items():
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
