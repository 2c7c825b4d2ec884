"""A user's prior, checked against a family and reduced to one density for the log-parameters."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TypeAlias

import numpy as np

from lifecast.errors import InputError, Option, Phrase
from lifecast.models.families.base import Family
from lifecast.models.prior_kernel import Kernel, log_kernel, may_count
from lifecast.models.priors import Coupling, Joint, Marginal, MarginalDensity
from lifecast.numerics.backend import Array, Ops, Tensor, Theta, ignore_float_errors
from lifecast.support import validation

Prior: TypeAlias = Joint | Mapping[str, float | Marginal] | None


@dataclass(frozen=True)
class PriorDensity:
    kernels: Mapping[str, Kernel]
    """One for each parameter, in the family's order. A known parameter's is flat."""
    known: Mapping[str, float]
    coupling: Coupling
    description: str
    marginals: Mapping[str, MarginalDensity]
    """Each parameter's normalised density, on the scale of theta."""
    is_stated: bool = True
    """False where it only stands in for the prior behind draws that were made elsewhere."""
    positive_slopes: frozenset[str] = frozenset()
    """Slopes that the prior keeps above 0. Their kernels are for their logarithms, unlike their theta."""
    improper: frozenset[str] = frozenset()
    """The free parameters whose prior has no finite integral."""
    log_normaliser: float = 0.0
    """The log-integral of the density of the others."""

    @property
    def is_conjugate_for_threshold(self) -> bool:
        """Whether the scale's prior is a power that lets Pareto's scale be integrated out."""
        kernel = self.kernels["scale"]
        return kernel.is_gamma and not kernel.rate and ("shape" in self.known or not kernel.power)

    @cached_property
    def is_flat(self) -> bool:
        """Whether the density is the same for every theta, so that it need not be evaluated."""
        is_level = all(kernel == Kernel() for kernel in self.kernels.values())
        return is_level and self.coupling == Coupling() and not self.positive_slopes

    @cached_property
    def constants(self) -> Array:
        """The numbers that `log_prior` reads: the coupling's three, then a row of each kernel's."""
        with ignore_float_errors():
            coupling = [self.coupling.weight, self.coupling.origin, np.log(self.coupling.rate)]
        kernels = [[*k.constants(), name in self.positive_slopes] for name, k in self.kernels.items()]
        return np.concatenate([coupling, *kernels])


KERNEL_CONSTANTS = 8
_LEAST_KEPT = 0.25


def log_prior(xp: Ops, constants: Tensor, theta: Theta) -> Tensor:
    """The density of `Kernel` and `Coupling`, up to a constant. Upper bounds are left to the caller."""
    total = log_coupling(xp, constants, theta)
    for own, value in zip(constants[3:].reshape(-1, KERNEL_CONSTANTS).tolist(), theta, strict=True):
        total = total + log_marginal(xp, own, value)
    return total


def log_coupling(xp: Ops, constants: Tensor, theta: Theta) -> Tensor:
    if len(theta) != 2:
        return 0.0
    weight, origin, log_rate = (constants[i] for i in range(3))
    coupled = weight * xp.exp(xp.minimum(theta[0], 700.0)) * (theta[1] - origin) if may_count(weight) else 0.0
    return coupled - xp.exp(log_rate + theta[0] + theta[1])


def log_marginal(xp: Ops, constants: Sequence[Tensor], value: Tensor) -> Tensor:
    """The density of one parameter's theta, or of a vector of them with a vector for each constant."""
    *kernel, is_positive_slope = constants
    if not may_count(is_positive_slope):
        return log_kernel(xp, kernel, value)
    log_slope = xp.log(xp.where(is_positive_slope > 0, value, 1.0))
    return log_kernel(xp, kernel, xp.where(is_positive_slope > 0, log_slope, value)) - log_slope


def resolve_prior(prior: Prior, family: Family) -> PriorDensity:
    if isinstance(prior, Joint):
        return _resolve_joint(prior, family)
    if prior is not None and not isinstance(prior, Mapping):
        example = validation.show(prior) if isinstance(prior, Marginal) else "lc.between(1, 5)"
        raise InputError(
            f"prior is {validation.show(prior)}.",
            f"Say which parameter each prior is for, as in prior={{{family.parameters[0]!r}: {example}}}.",
        )
    for name in prior or {}:
        validation.choice(name, family.parameters, f"{family.name} prior key")
    return independent_priors({**family.default_prior(), **(prior or {})}, family)


def independent_priors(parts: Mapping[str, float | Marginal], family: Family) -> PriorDensity:
    """A parameter that `parts` leaves out is flat in its theta."""
    kernels, known, words = dict.fromkeys(family.parameters, Kernel()), {}, []
    positive_slopes: set[str] = set()
    for name in family.parameters:
        part = parts.get(name)
        if name not in parts:
            words.append(f"{name} flat" if name in family.slopes else f"log {name} flat")
        elif isinstance(part, Marginal):
            signed = part.signed_kernel() if name in family.slopes else None
            kernels[name] = signed or part.kernel()
            if name in family.slopes and not signed:
                positive_slopes.add(name)
            if name in family.ceilings:
                _require_mostly_below(part, name, family.ceilings[name])
            words.append(f"{name} ~ {part}")
        elif validation.is_number(part):
            known[name] = family.checked(name, part, f"The known {name}")
            words.append(f"{name} = {known[name]:g}")
        else:
            raise InputError(
                f"The prior for {name} is {validation.show(part)}.",
                "Pass a number if it is known, or lc.Gamma, lc.Power, lc.LogNormal, lc.Normal, lc.Beta or "
                "lc.between.",
            )
    integrals = {
        name: kernel.log_integral(family.ceilings.get(name, math.inf))
        for name, kernel in kernels.items()
        if name not in known
    }
    return PriorDensity(
        kernels,
        known,
        Coupling(),
        ", ".join(words),
        {
            name: partial(_normalised, kernel, name in positive_slopes, family.ceilings.get(name, math.inf))
            for name, kernel in kernels.items()
        },
        positive_slopes=frozenset(positive_slopes),
        improper=frozenset(name for name, total in integrals.items() if total == math.inf),
        log_normaliser=sum(total for total in integrals.values() if total < math.inf),
    )


def _require_mostly_below(prior: Marginal, name: str, ceiling: float) -> None:
    """A prior is cut off at the ceiling. If that leaves little of it, it was probably meant in percent."""
    kernel = prior.kernel()
    if math.exp(kernel.log_integral(ceiling) - kernel.log_integral()) < _LEAST_KEPT:
        raise InputError(
            f"The prior for {name}, {prior}, lies mostly above {ceiling:g}, which the {name} cannot exceed.",
            "Give it as a share and not in percent: 0.02 for 2%.",
        )


def _normalised(kernel: Kernel, is_positive_slope: bool, ceiling: float, theta: Array) -> Array | None:
    kernel = kernel._replace(upper=min(kernel.upper, ceiling))
    if not is_positive_slope:
        return kernel.normalised(theta)
    log_slope = np.log(np.maximum(theta, 1e-300))
    density = kernel.normalised(log_slope)
    return None if density is None else np.where(theta > 0, density - log_slope, -np.inf)


def _resolve_joint(prior: Joint, family: Family) -> PriorDensity:
    if prior.family_name != family.name:
        raise InputError(
            f"{type(prior).__name__} is a prior for the {prior.family_name} family, not for {family.name}.",
            "Pass ",
            Option("family", prior.family_name),
            ", or a prior for each parameter",
            Phrase(" in a dict.", "."),
        )
    shape, scale, coupling = prior.kernels()
    marginals = dict(zip(family.parameters, prior.marginals(), strict=True))
    density = PriorDensity({"shape": shape, "scale": scale}, {}, coupling, repr(prior), marginals)
    if (total := prior.log_integral()) == math.inf:
        return replace(density, improper=frozenset(family.parameters))
    return replace(density, log_normaliser=total)
