"""How well the chains mixed, by ArviZ's rank-normalised measures."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from lifecast.inference.compat import arviz, tail_ess
from lifecast.inference.draws import Draws
from lifecast.models.log_posterior import LogPosterior
from lifecast.numerics.backend import Array, ignore_float_errors

_FEWEST_DRAWS = 8  # ArviZ splits each chain, and needs four draws in each half
WORST_R_HAT = 1.05
FEWEST_EFFECTIVE_DRAWS = 200
MOST_DIVERGENT = 0.01


class Mixing(NamedTuple):
    r_hat: float
    ess_bulk: float
    ess_tail: float

    @property
    def least_ess(self) -> float:
        return min(self.ess_bulk, self.ess_tail)


def mixing(chains: Array) -> Mixing:
    """Chains too short or too still to measure have an infinite R-hat and no effective draws."""
    if not _measurable(chains):
        return Mixing(math.inf, 0.0, 0.0)
    # A lone chain is compared with itself, half against half.
    compared = chains if len(chains) > 1 else chains[:, : chains.size // 2 * 2].reshape(2, -1)
    with ignore_float_errors():
        return Mixing(
            float(arviz().rhat(compared)), float(arviz().ess(chains, method="bulk")), tail_ess(chains)
        )


def mixing_of(draws: Draws, log_posterior: LogPosterior) -> dict[str, Mixing]:
    """For each free parameter."""
    return {
        name: mixing(draws.theta[log_posterior.family.parameters.index(name)]) for name in log_posterior.free
    }


def poor_mixing(draws: Draws, measures: Mapping[str, Mixing]) -> str | None:
    """Why the draws cannot be relied on, if they cannot."""
    cure = "Run again with more draws and tune."
    for name, chain in measures.items():
        ess = chain.least_ess
        if not (chain.r_hat <= WORST_R_HAT and ess >= FEWEST_EFFECTIVE_DRAWS):
            return (
                f"the run is too short or too badly mixed to judge. For {name}, R-hat is {chain.r_hat:.3f} "
                f"(at most {WORST_R_HAT} is needed) and the effective sample size is {ess:.0f} "
                f"(at least {FEWEST_EFFECTIVE_DRAWS}). {cure}"
            )
    if "diverging" in draws.stats and (share := draws.stats["diverging"].mean()) > MOST_DIVERGENT:
        return f"{share:.0%} of the draws diverged, so part of the posterior was not explored. {cure}"
    return None


def effective_size(chains: Array) -> float:
    """How many independent draws would estimate the mean as well."""
    if not _measurable(chains):
        return float(chains.size)
    with ignore_float_errors():
        return float(arviz().ess((chains - chains.mean()) / np.ptp(chains), method="mean"))


def _measurable(chains: Array) -> bool:
    return chains.shape[1] >= _FEWEST_DRAWS and bool(np.ptp(chains) > 0)
