"""A user's prior, checked against a family and reduced to one density for the log-parameters."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from lifecast.errors import InputError, Option, Phrase
from lifecast.models.families.base import Family
from lifecast.models.priors import Coupling, Joint, Kernel, Marginal, MarginalDensity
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
    is_stated: bool = True
    """False where it only stands in for the prior behind draws that were made elsewhere."""

    @property
    def is_conjugate_for_threshold(self) -> bool:
        """Whether the scale's prior is a power that lets Pareto's scale be integrated out."""
        kernel = self.kernels["scale"]
        return not (kernel.rate or kernel.precision) and ("shape" in self.known or not kernel.power)

    @cached_property
    def constants(self) -> Array:
        """The numbers that `log_prior` reads. Rates are logged so that 0 times an overflow stays 0."""
        with ignore_float_errors():
            coupling = [self.coupling.weight, self.coupling.origin, np.log(self.coupling.rate)]
            kernels = [[k.power, np.log(k.rate), k.precision, k.log_median] for k in self.kernels.values()]
        return np.concatenate([coupling, *kernels])


def log_prior(xp: Ops, constants: Tensor, theta: Theta) -> Tensor:
    """The density of `Kernel` and `Coupling`, up to a constant. Upper bounds are left to the caller."""
    weight, origin, log_rate = (constants[i] for i in range(3))
    total = -xp.exp(log_rate + theta[0] + theta[-1])
    if len(theta) == 2:
        total = total + weight * xp.exp(theta[0]) * (theta[1] - origin)
    for index, log_x in enumerate(theta):
        power, log_rate, precision, log_median = (constants[3 + 4 * index + i] for i in range(4))
        total = total + power * log_x - xp.exp(log_rate + log_x) - precision * (log_x - log_median) ** 2 / 2
    return total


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
    """A parameter that `parts` leaves out is flat in its logarithm."""
    kernels, known, words = dict.fromkeys(family.parameters, Kernel()), {}, []
    for name in family.parameters:
        part = parts.get(name)
        if name not in parts:
            words.append(f"log {name} flat")
        elif isinstance(part, Marginal):
            kernels[name] = part.kernel()
            words.append(f"{name} ~ {part}")
        elif validation.is_number(part):
            known[name] = validation.positive(part, f"The known {name}")
            words.append(f"{name} = {known[name]:g}")
        else:
            raise InputError(
                f"The prior for {name} is {validation.show(part)}.",
                "Pass a number if it is known, or lc.Gamma, lc.Power, lc.LogNormal or lc.between.",
            )
    marginals = {name: kernel.normalised for name, kernel in kernels.items()}
    return PriorDensity(kernels, known, Coupling(), ", ".join(words), marginals)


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
    return PriorDensity({"shape": shape, "scale": scale}, {}, coupling, repr(prior), marginals)
