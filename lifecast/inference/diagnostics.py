"""How well the chains mixed, by ArviZ's rank-normalised measures."""

import math
from typing import NamedTuple

import numpy as np

from lifecast.inference.stack import arviz, tail_ess
from lifecast.models.ops import Array, quiet

_FEWEST_DRAWS = 8  # ArviZ splits each chain, and needs four draws in each half


class Mixing(NamedTuple):
    r_hat: float
    ess_bulk: float
    ess_tail: float


def mixing(chains: Array) -> Mixing:
    """Chains too short or too still to measure have an infinite R-hat and no effective draws."""
    if not _measurable(chains):
        return Mixing(math.inf, 0.0, 0.0)
    # A lone chain is compared with itself, half against half.
    compared = chains if len(chains) > 1 else chains[:, : chains.size // 2 * 2].reshape(2, -1)
    with quiet():
        return Mixing(
            float(arviz().rhat(compared)), float(arviz().ess(chains, method="bulk")), tail_ess(chains)
        )


def effective_size(chains: Array) -> float:
    """How many independent draws would estimate the mean as well."""
    if not _measurable(chains):
        return float(chains.size)
    with quiet():
        return float(arviz().ess((chains - chains.mean()) / np.ptp(chains), method="mean"))


def _measurable(chains: Array) -> bool:
    return chains.shape[1] >= _FEWEST_DRAWS and bool(np.ptp(chains) > 0)
