"""A user's prior, checked against a family and reduced to one density for the log-parameters."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from lifecast import validation
from lifecast.errors import InputError
from lifecast.models.families.base import Family
from lifecast.models.ops import Array, Logs, Ops, Tensor, quiet
from lifecast.models.priors import Joint, Kernel, Link, Marginal

Prior: TypeAlias = Joint | Mapping[str, float | Marginal] | None


@dataclass(frozen=True)
class PriorDensity:
    kernels: Mapping[str, Kernel]
    """One for each parameter, in the family's order. A known parameter's is flat."""
    known: Mapping[str, float]
    link: Link
    description: str
    is_stated: bool = True
    """False where it only stands in for the prior behind draws that were made elsewhere."""

    @cached_property
    def constants(self) -> Array:
        """The numbers that `log_prior` reads. Rates are logged so that 0 times an overflow stays 0."""
        with quiet():
            link = [self.link.weight, self.link.origin, np.log(self.link.rate)]
            kernels = [[k.power, np.log(k.rate), k.precision, k.log_median] for k in self.kernels.values()]
        return np.concatenate([link, *kernels])


def log_prior(xp: Ops, constants: Tensor, logs: Logs) -> Tensor:
    """The density of `Kernel` and `Link`, up to a constant. Upper bounds are left to the caller."""
    weight, origin, log_rate = (constants[i] for i in range(3))
    total = -xp.exp(log_rate + logs[0] + logs[-1])
    if len(logs) == 2:
        total = total + weight * xp.exp(logs[0]) * (logs[1] - origin)
    for index, log_x in enumerate(logs):
        power, log_rate, precision, log_median = (constants[3 + 4 * index + i] for i in range(4))
        total = total + power * log_x - xp.exp(log_rate + log_x) - precision * (log_x - log_median) ** 2 / 2
    return total


def resolve_prior(prior: Prior, family: Family) -> PriorDensity:
    if isinstance(prior, Joint):
        return _resolve_joint(prior, family)
    if prior is not None and not isinstance(prior, Mapping):
        example = validation.show(prior) if isinstance(prior, Marginal) else "lc.between(1, 5)"
        raise InputError(
            f"prior is {validation.show(prior)}. Say which parameter each prior is for, "
            f"as in prior={{{family.parameters[0]!r}: {example}}}."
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
            kernels[name] = part._kernel()
            words.append(f"{name} ~ {part}")
        elif validation.is_number(part):
            known[name] = validation.positive(part, f"The known {name}")
            words.append(f"{name} = {known[name]:g}")
        else:
            raise InputError(
                f"The prior for {name} is {validation.show(part)}. Pass a number if it is known, "
                "or lc.Gamma, lc.Power, lc.LogNormal or lc.between."
            )
    return PriorDensity(kernels, known, Link(), ", ".join(words))


def _resolve_joint(prior: Joint, family: Family) -> PriorDensity:
    if prior._family != family.name:
        raise InputError(
            f"{type(prior).__name__} is a prior for the {prior._family} family, not for {family.name}. "
            f"Pass family={prior._family!r}, or a prior for each parameter in a dict."
        )
    shape, scale, link = prior._parts()
    return PriorDensity({"shape": shape, "scale": scale}, {}, link, repr(prior))
