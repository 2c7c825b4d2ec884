"""Which integrals of the posterior are finite, decided from the powers at which its tails fall.

A numerical search cannot settle this: a tail that never dies may lie far below the mode.
"""

import itertools
import math
from typing import NamedTuple

from lifecast.data.life_data import oldest_age
from lifecast.errors import InputError, Message, Phrase, PriorExample
from lifecast.models.families.base import TailPowers
from lifecast.models.log_posterior import ZERO_CURE, LogPosterior


class ImproperPosteriorError(InputError):
    """The density has no finite integral, or none within the range of floating point."""


class Divergence(NamedTuple):
    cause: str
    is_plateau: bool = False
    """The likelihood of left- and right-censored rows levels off, perhaps too far down to matter."""


def heaviest_tails(log_posterior: LogPosterior) -> TailPowers | None:
    """The heaviest tails of the lifetime among the parameters that the prior allows."""
    names = [name for name in log_posterior.family.parameters if name != "scale"]
    known, kernels = log_posterior.prior.known, log_posterior.prior.kernels
    ends = [[known[name]] if name in known else [0.0, kernels[name].upper] for name in names]
    found = [log_posterior.family.tail_powers(*corner) for corner in itertools.product(*ends)]
    corners = [powers for powers in found if powers is not None]
    return TailPowers(*map(min, zip(*corners, strict=True))) if corners else None


def scale_moment_limit(log_posterior: LogPosterior) -> float:
    """The posterior mean of scale^k is finite for positive k below this."""
    tails, failures = heaviest_tails(log_posterior), log_posterior.data.failures
    if "scale" not in log_posterior.free or tails is None:
        return math.inf
    return log_posterior.prior.kernels["scale"].power_towards_infinity + (
        tails.early * failures if failures else 0
    )


def divergence(log_posterior: LogPosterior) -> Divergence | None:
    """Why the density has no finite integral, if analysis shows that it has none."""
    tails = heaviest_tails(log_posterior)
    if tails is None or not log_posterior.family.has_scale:
        return None
    cause = "scale" in log_posterior.free and (
        _large_scales(log_posterior) or _small_scales(log_posterior, tails)
    )
    return Divergence(cause) if cause else _wide_shapes(log_posterior)


def _large_scales(log_posterior: LogPosterior) -> str | None:
    """At a large scale each failure has a chance of order scale^-early, and each survivor one near 1."""
    prior_power = log_posterior.prior.kernels["scale"].power_towards_infinity
    if prior_power > 0:
        return None
    if not log_posterior.data.failures:
        units = log_posterior.data.units
        return f"None of the {units:,} units has failed, so nothing bounds the scale from above"
    if prior_power < 0 and scale_moment_limit(log_posterior) <= 0:
        return "Too little bounds the scale from above"
    return None


def _small_scales(log_posterior: LogPosterior, tails: TailPowers) -> str | None:
    """At a small scale only survivors from age 0 bring the likelihood down."""
    data = log_posterior.data
    prior_power = log_posterior.prior.kernels["scale"].power_towards_zero
    if log_posterior.prior.coupling.weight or math.isinf(prior_power):
        return None
    at_zero = int(data.count[data.upper == 0].sum())
    survivors = int(data.count[(data.lower > 0) & (data.entry == 0)].sum())
    # A failure at 0 has a density of order 1/scale; a survivor has a chance of order scale^late.
    if at_zero > prior_power + (tails.late * survivors if survivors else 0):
        return Message(
            "A failure at time 0 makes the likelihood grow without bound as the scale shrinks. ", ZERO_CURE
        )
    if survivors or prior_power > at_zero:
        return None
    if not (data.count[data.lower > data.entry]).any():
        return "No unit was seen to survive any time, so nothing bounds the scale from below"
    typical = log_posterior.family.tail_powers(*[1.0] * (len(log_posterior.family.parameters) - 1))
    if (typical and typical.late < math.inf) or _prior_power_towards_wide(log_posterior) <= 1:
        return "Every unit entered observation late, so nothing bounds the scale from below"
    return None


def _wide_shapes(log_posterior: LogPosterior) -> Divergence | None:
    """As the spread of log-lifetimes grows, each failure timed at both ends costs one power of it."""
    data = log_posterior.data
    timed = int(
        data.count[(data.upper < math.inf) & ((data.lower > 0) | (data.entry > 0) | (data.upper == 0))].sum()
    )
    # The range of scales that fit grows with the spread, unless the prior holds them.
    loose_scale = (
        "scale" in log_posterior.free and log_posterior.prior.kernels["scale"].power_towards_zero == 0
    )
    if _prior_power_towards_wide(log_posterior) + timed - loose_scale > 0:
        return None
    if timed:
        return Divergence("One timed failure says nothing about the spread of lifetimes")
    return Divergence("No failure was timed, so nothing bounds the spread of lifetimes", is_plateau=True)


def _prior_power_towards_wide(log_posterior: LogPosterior) -> float:
    """The power at which the shape's prior falls on the side where lifetimes spread out."""
    name = log_posterior.family.parameters[0]
    if name == "scale" or name not in log_posterior.free:
        return math.inf
    kernel, at_zero = log_posterior.prior.kernels[name], log_posterior.family.tail_powers(0.0)
    return kernel.power_towards_zero if at_zero and at_zero.late == 0 else kernel.power_towards_infinity


def improper(log_posterior: LogPosterior, cause: str) -> ImproperPosteriorError:
    """The refusal, with a prior that would work."""
    age, prior, family = oldest_age(log_posterior.data) or 1.0, log_posterior.prior, log_posterior.family
    ranges = {"scale": (float(f"{age / 100:.2g}"), float(f"{age * 100:.2g}"))}
    parts = {
        name: prior.known.get(name, ("between", *ranges.get(name, (0.5, 5)))) for name in family.parameters
    }
    return ImproperPosteriorError(
        Message(
            f"The posterior is improper under this prior ({prior.description}). ",
            cause,
            "." * (cause[-1] != "."),
        ),
        "Pass a prior that says what you know, in the form ",
        PriorExample(family.name, parts),
        Phrase(".", ""),
    )
