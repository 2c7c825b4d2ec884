"""The posterior as a PyMC model. Every number in it is data, so its graph serves any data and prior."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt

from lifecast.models.likelihood import row_terms
from lifecast.models.log_posterior import LogPosterior
from lifecast.models.model_data import Transform, model_data, part_of
from lifecast.models.prior_density import KERNEL_CONSTANTS, log_coupling, log_marginal
from lifecast.numerics.backend import Ops, Tensor, Theta

_FAR = -25.0


def _log_ndtr(z: Tensor) -> Tensor:
    """Far below, by the asymptotic series. erfcx would do, but code that calls into SciPy cannot be saved."""
    # Each branch is clamped to its own range, since a NaN in another would spoil the gradient.
    far, near, high = pt.minimum(z, _FAR), pt.minimum(pt.maximum(z, _FAR), 0.0), pt.maximum(z, 0.0)
    r = far**-2
    series = pt.log1p(-r * (1 - 3 * r * (1 - 5 * r * (1 - 7 * r * (1 - 9 * r * (1 - 11 * r))))))
    return pt.switch(
        z < 0,
        pt.switch(
            z < _FAR,
            series - far**2 / 2 - pt.log(-far * np.sqrt(2 * np.pi)),
            pt.log(pt.erfc(-near / np.sqrt(2)) / 2),
        ),
        pt.log1p(-pt.erfc(high / np.sqrt(2)) / 2),
    )


PYTENSOR = Ops(
    pt.exp, pt.log, pt.expm1, pt.log1p, pt.switch, pt.maximum, pt.minimum, pt.softplus, pt.log1mexp, _log_ndtr
)


@contextmanager
def own_model(log_posterior: LogPosterior, transform: Transform) -> Iterator[Any]:
    """The model, kept apart from any that the user has open and from their `floatX` while it compiles."""
    with pytensor.config.change_flags(floatX="float64"), pm.Model(model=None):
        yield pymc_model(log_posterior, transform)


def _flat(name: str) -> Tensor:
    """As `pm.Flat`, but its draws are NaN and not an error, since drawing the graph evaluates them."""
    return pm.CustomDist(
        name,
        logp=lambda value: pt.zeros_like(value),
        random=lambda rng=None, size=None: np.full(size or (), np.nan),
        support_point=lambda variable, size: pt.zeros_like(variable),
        signature="->()",
        class_name="Flat",
        dtype="float64",
    )


def pymc_model(log_posterior: LogPosterior, transform: Transform) -> Any:
    family, free = log_posterior.family, log_posterior.free
    numbers, taken = (
        model_data(log_posterior, transform),
        {"chain", "draw", "jacobian", "prior", *log_posterior.rows},
    )

    def label(name: str) -> str:
        """Users name columns and modes, and PyMC takes neither every name nor one name twice."""
        allowed = re.sub(r"[/:\x00-\x1f]", "_", name) or "_"
        while allowed in taken:
            allowed += "_"
        taken.add(allowed)
        return allowed

    labels = [label(name) for name in family.parameters]
    with pm.Model() as model:
        data = {name: pm.Data(label(name), values) for name, values in numbers.items()}
        as_data = type(transform)(*(data[f"transform_{name}"] for name in transform._asdict()))
        free_theta, log_jacobian = as_data.locate(
            PYTENSOR, pt.stack([_flat(label(f"z_{name}")) for name in free])
        )
        located = dict(zip(free, free_theta, strict=True))
        theta = [located[name] if name in free else data[f"known_log_{name}"] for name in family.parameters]
        for name, shown, value in zip(family.parameters, labels, theta, strict=True):
            pm.Deterministic(shown, value if name in family.slopes else pt.exp(value))
        pm.Potential("jacobian", log_jacobian)
        pm.Potential("prior", _log_prior(data["prior_constants"], theta))
        for kind in log_posterior.rows:
            part = part_of(data, kind)
            pm.Potential(kind, (part.weight * row_terms(PYTENSOR, family, kind, part, theta)).sum())
    return model


def _log_prior(constants: Tensor, theta: Theta) -> Tensor:
    """As `log_prior`, with the parameters in one vector, which compiles faster."""
    columns = [constants[3 + i :: KERNEL_CONSTANTS] for i in range(KERNEL_CONSTANTS)]
    return log_coupling(PYTENSOR, constants, theta) + log_marginal(PYTENSOR, columns, pt.stack(theta)).sum()
