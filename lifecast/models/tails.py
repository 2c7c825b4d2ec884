"""Which integrals of the posterior are finite, decided from the powers at which its tails fall.

A numerical search cannot settle this: a tail that never dies may lie far below the mode.
"""

import itertools
import math
from typing import NamedTuple

from lifecast.models.families.base import TailPowers
from lifecast.models.model import ZERO_CURE, Model


class Divergence(NamedTuple):
    cause: str
    is_plateau: bool = False
    """The likelihood of left- and right-censored rows levels off, perhaps too far down to matter."""


def heaviest_tails(model: Model) -> TailPowers | None:
    """The heaviest tails of the lifetime among the parameters that the prior allows."""
    names = [name for name in model.family.parameters if name != "scale"]
    known, kernels = model.prior.known, model.prior.kernels
    ends = [[known[name]] if name in known else [0.0, kernels[name].upper] for name in names]
    found = [model.family.tail_powers(*corner) for corner in itertools.product(*ends)]
    corners = [powers for powers in found if powers is not None]
    return TailPowers(*map(min, zip(*corners, strict=True))) if corners else None


def scale_moment_limit(model: Model) -> float:
    """The posterior mean of scale^k is finite for positive k below this."""
    tails, failures = heaviest_tails(model), model.data.failures
    if "scale" not in model.free or tails is None:
        return math.inf
    return model.prior.kernels["scale"].power_towards_infinity + (tails.early * failures if failures else 0)


def divergence(model: Model) -> Divergence | None:
    """Why the density has no finite integral, if analysis shows that it has none."""
    tails = heaviest_tails(model)
    if tails is None or not model.family.has_scale:
        return None
    cause = "scale" in model.free and (_large_scales(model) or _small_scales(model, tails))
    return Divergence(cause) if cause else _wide_shapes(model)


def _large_scales(model: Model) -> str | None:
    prior_power = model.prior.kernels["scale"].power_towards_infinity
    if prior_power > 0:
        return None
    if not model.data.failures:
        return f"None of the {model.data.units:,} units has failed, so nothing bounds the scale from above"
    if prior_power < 0 and scale_moment_limit(model) <= 0:
        return "Too little bounds the scale from above"
    return None


def _small_scales(model: Model, tails: TailPowers) -> str | None:
    data = model.data
    prior_power = model.prior.kernels["scale"].power_towards_zero
    if model.prior.link.weight or math.isinf(prior_power):
        return None
    at_zero = int(data.count[data.upper == 0].sum())
    survivors = int(data.count[(data.lower > 0) & (data.entry == 0)].sum())
    # A failure at 0 has a density of order 1/scale; a survivor has a chance of order scale^late.
    if at_zero > prior_power + (tails.late * survivors if survivors else 0):
        return (
            f"A failure at time 0 makes the likelihood grow without bound as the scale shrinks. {ZERO_CURE}"
        )
    if survivors or prior_power > at_zero:
        return None
    if not (data.count[data.lower > data.entry]).any():
        return "No unit was seen to survive any time, so nothing bounds the scale from below"
    typical = model.family.tail_powers(*[1.0] * (len(model.family.parameters) - 1))
    if (typical and typical.late < math.inf) or _prior_power_towards_wide(model) <= 1:
        return "Every unit entered observation late, so nothing bounds the scale from below"
    return None


def _wide_shapes(model: Model) -> Divergence | None:
    """As the spread of log-lifetimes grows, each failure timed at both ends costs one power of it."""
    data = model.data
    timed = int(
        data.count[(data.upper < math.inf) & ((data.lower > 0) | (data.entry > 0) | (data.upper == 0))].sum()
    )
    # The range of scales that fit grows with the spread, unless the prior holds them.
    loose_scale = "scale" in model.free and model.prior.kernels["scale"].power_towards_zero == 0
    if _prior_power_towards_wide(model) + timed - loose_scale > 0:
        return None
    if timed:
        return Divergence("One timed failure says nothing about the spread of lifetimes")
    return Divergence("No failure was timed, so nothing bounds the spread of lifetimes", is_plateau=True)


def _prior_power_towards_wide(model: Model) -> float:
    """The power at which the shape's prior falls on the side where lifetimes spread out."""
    name = model.family.parameters[0]
    if name == "scale" or name not in model.free:
        return math.inf
    kernel, at_zero = model.prior.kernels[name], model.family.tail_powers(0.0)
    return kernel.power_towards_zero if at_zero and at_zero.late == 0 else kernel.power_towards_infinity
