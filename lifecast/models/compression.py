"""Stand a few weighted ages in for very many, so that cost stops growing with the number of rows.

A sum over units of a smooth function of log-age is an integral against their distribution. Within each
bin of ages, that distribution's own Gauss rule gives the sum exactly for polynomials of degree 9.
"""

from functools import partial

import numpy as np

from lifecast.models.likelihood import Part, Rows, by_condition
from lifecast.numerics.backend import Array

RESOLUTIONS = (12, 48, 192)
"""Numbers of bins to try in turn. The caller measures the error of each against the full sum."""
_NODES = 5
_KEPT = 2  # the smallest ages stay exact: they may be 0, or the bound on a Pareto scale


def compress(log_ages: Array, weights: Array, bins: int) -> tuple[Array, Array]:
    """`log_ages` are distinct and in order. Too few to be worth it are returned as they are."""
    if len(log_ages) <= 3 * _NODES * bins:
        return log_ages, weights
    ages, counts = log_ages[_KEPT:], weights[_KEPT:]
    by_width = np.searchsorted(ages, np.linspace(ages[0], ages[-1], bins, endpoint=False))
    starts = np.union1d(by_width, np.linspace(0, len(ages), bins, endpoint=False).astype(int))
    parts = [(log_ages[:_KEPT], weights[:_KEPT])]
    parts += map(_gauss_rule, np.split(ages, starts[1:]), np.split(counts, starts[1:]))
    nodes, masses = zip(*parts, strict=True)
    return np.concatenate(nodes), np.concatenate(masses)


def compress_rows(rows: Rows, bins: int) -> Rows:
    """Rows with covariates are compressed among those at the same condition."""
    change = partial(_compress_part, bins=bins)
    return {kind: by_condition(part, change, 3 * _NODES * bins) for kind, part in rows.items()}


def _compress_part(part: Part, bins: int) -> Part:
    # Only rows with one age can be merged, which among unseen failures are those from age 0.
    single = len(part.weight) if part.log_start is None else int(np.isinf(part.log_start).sum())
    log_time, weight = compress(part.log_time[:single], part.weight[:single], bins)
    starts = None if part.log_start is None else np.r_[np.full(len(weight), -np.inf), part.log_start[single:]]
    return Part(np.r_[weight, part.weight[single:]], np.r_[log_time, part.log_time[single:]], starts)


def _gauss_rule(points: Array, weights: Array) -> tuple[Array, Array]:
    """By the Lanczos process and Golub and Welsch (1969)."""
    if len(points) <= _NODES or points[0] == points[-1]:
        return points, weights
    total, offsets = weights.sum(), points - points[0]
    basis = np.sqrt(weights / total)[None]
    while len(basis) < _NODES:
        following = offsets * basis[-1]
        for _ in range(2):  # once is not enough where the points cluster
            following -= (basis @ following) @ basis
        length = np.linalg.norm(following)
        if length <= 1e-12 * offsets[-1]:
            break
        basis = np.vstack([basis, following / length])
    nodes, vectors = np.linalg.eigh((basis * offsets) @ basis.T)
    return points[0] + nodes.clip(0, offsets[-1]), total * vectors[0] ** 2
