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


PLATEAU_DEPTH = 20.0
"""A plateau that lies more than this many log units below the mode is left out, and a higher one refused."""


class Divergence(NamedTuple):
    cause: str
    doubt: str | None = None
    """If the density levels off, perhaps too far down to matter: what the data then leave open."""

    @property
    def is_plateau(self) -> bool:
        return self.doubt is not None

    @property
    def note(self) -> str:
        """What to tell the user when the plateau is left out."""
        return (
            f"{self.doubt}. That fits the data so much worse than this answer does that it was left out. "
            "You need do nothing."
        )


_AGE_HARDLY_MATTERS = "the data cannot quite rule out lifetimes so widely spread that age hardly matters"
_LATE_ENTRY = Divergence(
    "Every unit entered observation late, so nothing bounds the scale from below",
    "No unit was watched from new, so the data cannot quite rule out that nearly all units fail before "
    "they are first seen",
)
_ONE_TIMED = Divergence(
    "One timed failure says nothing about the spread of lifetimes",
    f"Only one failure was timed, so {_AGE_HARDLY_MATTERS}",
)
_NONE_TIMED = Divergence(
    "No failure was timed, so nothing bounds the spread of lifetimes",
    f"No failure was timed, so {_AGE_HARDLY_MATTERS}",
)
UNEXPLAINED_PLATEAU = Divergence(
    "The density levels off away from its peak",
    "The data cannot quite rule out extreme values of the parameters",
)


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
    if "scale" not in log_posterior.free:
        return _wide_shapes(log_posterior)
    return _large_scales(log_posterior) or _small_scales(log_posterior, tails) or _wide_shapes(log_posterior)


def _large_scales(log_posterior: LogPosterior) -> Divergence | None:
    """At a large scale each failure has a chance of order scale^-early, and each survivor one near 1."""
    prior_power = log_posterior.prior.kernels["scale"].power_towards_infinity
    if prior_power > 0:
        return None
    if not log_posterior.data.failures:
        units = log_posterior.data.units
        return Divergence(f"None of the {units:,} units has failed, so nothing bounds the scale from above")
    if prior_power < 0 and scale_moment_limit(log_posterior) <= 0:
        return Divergence("Too little bounds the scale from above")
    return None


def _small_scales(log_posterior: LogPosterior, tails: TailPowers) -> Divergence | None:
    """At a small scale only survivors from age 0 bring the likelihood down."""
    data = log_posterior.data
    prior_power = log_posterior.prior.kernels["scale"].power_towards_zero
    if log_posterior.prior.coupling.weight or math.isinf(prior_power):
        return None
    at_zero = int(data.count[data.upper == 0].sum())
    survivors = int(data.count[(data.lower > 0) & (data.entry == 0)].sum())
    # A failure at 0 has a density of order 1/scale; a survivor has a chance of order scale^late.
    if at_zero > prior_power + (tails.late * survivors if survivors else 0):
        if not at_zero:
            return Divergence("The prior grows as the scale shrinks, and the data do not hold it back")
        growth = "A failure at time 0 makes the likelihood grow without bound as the scale shrinks. "
        return Divergence(Message(growth, ZERO_CURE))
    if survivors or prior_power > at_zero:
        return None
    if not (data.count[data.lower > data.entry]).any():
        return Divergence("No unit was seen to survive any time, so nothing bounds the scale from below")
    typical = log_posterior.family.tail_powers(*[1.0] * (len(log_posterior.family.parameters) - 1))
    if (typical and typical.late < math.inf) or _prior_power_towards_wide(log_posterior) <= 1:
        return _LATE_ENTRY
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
    return _ONE_TIMED if timed else _NONE_TIMED


def widening_way(log_posterior: LogPosterior) -> int | None:
    """The way, -1 or 1, that the shape moves as lifetimes spread out. None if the tails are not known."""
    family = log_posterior.family
    at_zero = family.tail_powers(*[0.0 for name in family.parameters if name != "scale"])
    return None if at_zero is None else -1 if min(at_zero) == 0 else 1


def _prior_power_towards_wide(log_posterior: LogPosterior) -> float:
    """The power at which the shape's prior falls on the side where lifetimes spread out."""
    name = log_posterior.family.parameters[0]
    if name == "scale" or name not in log_posterior.free:
        return math.inf
    kernel = log_posterior.prior.kernels[name]
    return kernel.power_towards_zero if widening_way(log_posterior) == -1 else kernel.power_towards_infinity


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
        *_weibayes(log_posterior),
        "Pass a prior that says what you know, in the form ",
        PriorExample(family.name, parts),
        Phrase(".", ""),
    )


def _weibayes(log_posterior: LogPosterior) -> tuple[str | PriorExample, ...]:
    """With no failure and H = (t / scale)^b for a known b, a prior flat in H gives the classical bound."""
    tails = heaviest_tails(log_posterior)
    if log_posterior.data.failures or log_posterior.free != ("scale",) or tails is None:
        return ()
    if not tails.early < tails.late == math.inf:
        return ()
    example = PriorExample(
        log_posterior.family.name, {**log_posterior.prior.known, "scale": ("Power", -tails.early)}
    )
    return "For the classical Weibayes bound, pass ", example, " and read only its lower limits. "
