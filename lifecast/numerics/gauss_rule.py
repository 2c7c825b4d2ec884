"""A few weighted points that stand for many, in the sum of any smooth function."""

import numpy as np

from lifecast.numerics.backend import Array


def gauss_rule(points: Array, weights: Array, nodes: int) -> tuple[Array, Array]:
    """The rule that is exact for polynomials of degree 2 * nodes - 1. `points` are in order.

    By the Lanczos process and Golub and Welsch (1969).
    """
    if len(points) <= nodes or points[0] == points[-1]:
        return points, weights
    total, offsets = weights.sum(), points - points[0]
    basis = np.empty((nodes, len(points)))
    basis[0] = np.sqrt(weights / total)
    for size in range(1, nodes):
        following = offsets * basis[size - 1]
        for _ in range(2):  # once is not enough where the points cluster
            following -= (basis[:size] @ following) @ basis[:size]
        length = np.sqrt(following @ following)
        if length <= 1e-12 * offsets[-1]:
            basis = basis[:size]
            break
        basis[size] = following / length
    places, vectors = np.linalg.eigh((basis * offsets) @ basis.T)
    return points[0] + places.clip(0, offsets[-1]), total * vectors[0] ** 2
