"""Every number that the PyMC model reads, so that one graph serves any data and any prior."""

from typing import Protocol

import numpy as np

from lifecast.models.likelihood import Part
from lifecast.models.log_posterior import LogPosterior
from lifecast.numerics.backend import Array, Ops, Tensor


class Transform(Protocol):
    """From a sampler's coordinates to the free parameters. A named tuple of arrays, so it can be data."""

    def locate(self, xp: Ops, coordinates: Tensor) -> tuple[list[Tensor], Tensor]:
        """The free parameters' theta and the log-Jacobian. The coordinates are the first axis."""

    def _asdict(self) -> dict[str, Tensor]: ...


def model_data(log_posterior: LogPosterior, transform: Transform) -> dict[str, Array]:
    """The order of its items depends only on the family's structure and on which parameters are free."""
    data = {f"transform_{name}": values for name, values in transform._asdict().items()}
    data["prior_constants"] = log_posterior.prior.constants
    data |= {f"known_log_{name}": np.array(value) for name, value in log_posterior.known_theta.items()}
    for kind, part in log_posterior.rows.items():
        columns = part._replace(terms=None)._asdict()
        columns |= {f"term_{i}": term for i, term in enumerate(() if part.terms is None else part.terms)}
        data |= {f"{kind}_{name}": values for name, values in columns.items() if values is not None}
    return data


def part_of(data: dict[str, Tensor], kind: str) -> Part:
    """The rows of one kind, back out of `model_data`."""
    terms = [values for name, values in data.items() if name.startswith(f"{kind}_term_")]
    return Part(*(data.get(f"{kind}_{name}") for name in Part._fields))._replace(terms=terms or None)


def packed(data: dict[str, Array]) -> Array:
    """The data as one vector, headed by its length and then by where each item starts and the last ends."""
    bounds = np.cumsum([len(data) + 2, *(values.size for values in data.values())])
    return np.concatenate([bounds[-1:], bounds, *map(np.ravel, data.values())], dtype=float)
