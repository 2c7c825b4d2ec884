"""A user's own family, from its cumulative hazard alone."""

import inspect
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from lifecast.errors import InputError
from lifecast.models.families.base import Family
from lifecast.models.families.dual import ALLOWED, Dual
from lifecast.models.priors import Marginal
from lifecast.numerics.backend import NUMPY, Array, Ops, Tensor, Theta, ignore_float_errors
from lifecast.numerics.roots import log_time_where
from lifecast.support import validation


class _Custom(Family):
    def __init__(
        self,
        name: str,
        formula: Callable[..., Any],
        parameters: tuple[str, ...],
        prior: Mapping[str, Marginal],
    ) -> None:
        self.name, self._formula, self.parameters, self._prior = name, formula, parameters, prior

    def cumulative_hazard(self, xp: Ops, log_time: Tensor, theta: Theta) -> Tensor:
        return self._apply(Dual(xp, xp.exp(log_time)), theta).value

    def log_hazard(self, xp: Ops, log_time: Tensor, theta: Theta) -> Tensor:
        return xp.log(self._apply(Dual(xp, xp.exp(log_time), 1.0), theta).slope)

    def log_time_at(self, hazard: Array, theta: Theta) -> Array:
        shape = np.broadcast_shapes(np.shape(hazard), *map(np.shape, theta))
        return log_time_where(
            lambda log_time: ~(self.cumulative_hazard(NUMPY, log_time, theta) < hazard), shape
        )

    def tail_powers(self, *unscaled: float) -> None:
        return None

    def default_prior(self) -> Mapping[str, Marginal]:
        return self._prior

    def _apply(self, time: Dual, theta: Theta) -> Dual:
        return self._formula(time, *(Dual(time.xp, time.xp.exp(log_value)) for log_value in theta))


def define_family(
    name: str, cumulative_hazard: Callable[..., Any], *, prior: Mapping[str, Marginal] | None = None
) -> Family:
    """Make a family to pass as `family=`, from its cumulative hazard H = -log S.

    Args:
        name: What to call it in summaries.
        cumulative_hazard: A function of time and of some positive parameters, whose argument
            names become the parameters' names. It may use arithmetic and NumPy's exp, expm1, log,
            log1p, sqrt and square. It must rise from 0 at time 0, without bound.
        prior: The default prior of each parameter. One left out is flat in its logarithm.

    >>> define_family("rayleigh", lambda t, scale: (t / scale) ** 2 / 2).parameters
    ('scale',)
    """
    parameters = (
        tuple(inspect.signature(cumulative_hazard).parameters)[1:] if callable(cumulative_hazard) else ()
    )
    if not parameters:
        raise InputError(
            f"The cumulative hazard of {name} takes {len(parameters)} parameters.",
            "Pass a function of time and at least one parameter, such as lambda t, scale: t / scale.",
        )
    for key in prior or {}:
        validation.choice(key, parameters, f"{name} prior key")
    family = _Custom(str(name), cumulative_hazard, parameters, dict(prior or {}))
    log_times, ones = np.array([-math.inf, -1, 0, 1]), [0.0] * len(parameters)
    try:
        with ignore_float_errors():
            hazard = family.cumulative_hazard(NUMPY, log_times, ones)
            log_hazard = family.log_hazard(NUMPY, log_times[1:], ones)
    except (TypeError, AttributeError) as error:
        raise InputError(
            f"The cumulative hazard of {name} failed ({error}).", f"Write it with {ALLOWED}."
        ) from error
    if abs(hazard[0]) > 1e-12 or not np.isfinite(log_hazard).all():
        raise InputError(
            f"With its parameters at 1, the cumulative hazard of {name} is {hazard.round(4).tolist()} at "
            "times 0, 1/e, 1 and e.",
            "It must start at 0 and rise: pass -log S, not S or the hazard rate.",
        )
    return family
