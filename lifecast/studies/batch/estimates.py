"""One parameter's posterior mean and quantiles for many tests at once."""

import numpy as np
from scipy import special

from lifecast.numerics.backend import Array, Index, ignore_float_errors
from lifecast.numerics.roots import invert_cdfs
from lifecast.prediction.conditional.order_statistics import Ordinary
from lifecast.studies.batch.posterior import Posteriors
from lifecast.studies.batch.tabulated import Tabulated, tabulate

_MOST_AT_RIM = 1e-4  # of a mean, from the outermost nodes
_ROUGHEST = 0.01
_MOST_DRIFT = 5e-3  # in a quantile's logarithm, by a bound several times its error


def posterior_mean(posteriors: Posteriors, name: str) -> Array:
    """NaN where the grid does not hold all of it."""
    with ignore_float_errors():
        values = np.exp(posteriors.theta[posteriors.log_posterior.family.parameters.index(name)])
        if name == "scale" and (integrated := posteriors.integrated_scale):
            rest, early, rate = (
                (integrated.units - integrated.early)[:, None],
                integrated.early[:, None],
                np.exp(-posteriors.theta[0]),
            )
            values = values * np.exp(special.betaln(rest + rate, early + 1) - special.betaln(rest, early + 1))
        terms = values * posteriors.weights
        mean, rim = terms.sum(axis=1), np.ones(posteriors.shape, bool)
        rim[(slice(1, -1),) * rim.ndim] = False
        sound = terms[:, rim.ravel()].sum(axis=1) <= _MOST_AT_RIM * mean
        sound &= posteriors.spread(np.arange(len(mean)), values) <= _ROUGHEST * mean
    return np.where(sound, mean, np.nan)


def posterior_quantiles(posteriors: Posteriors, name: str, chances: list[float]) -> Array:
    """By test and chance."""
    if name == "scale" and (integrated := posteriors.integrated_scale):
        found, patterns = np.empty((len(integrated.units), len(chances))), np.transpose(integrated)
        for size, early in np.unique(patterns, axis=0):
            tests = np.flatnonzero((patterns == (size, early)).all(axis=1))
            found[tests] = _below_bound(
                posteriors, tests, tabulate(None, Ordinary(size, int(early) + 1)), chances
            )
        return found
    size = posteriors.shape[0]
    nodes, weights = (
        values.reshape(len(values), -1, size)
        for values in (
            posteriors.theta[posteriors.log_posterior.family.parameters.index(name)],
            posteriors.weights,
        )
    )
    if len(posteriors.shape) == 2 and name == posteriors.log_posterior.free[0]:
        nodes, weights = nodes[:, None, :, 0], weights.sum(axis=2)[:, None]
    return _on_lines(nodes, weights, chances)


def _below_bound(posteriors: Posteriors, tests: Index, table: Tabulated, chances: list[float]) -> Array:
    """Quantiles of Pareto's scale, by test and chance. The table is of shape * log(scale / bound)."""
    weights = posteriors.weights[tests]
    shape = np.exp(np.where(weights > 0, posteriors.theta[0][tests], 0))  # a grid that failed may run far out

    def curve(rows: Index, positions: Array) -> tuple[Array, Array]:
        hazard = -shape[rows] * np.exp(-positions)[:, None]
        cdf, density = table.evaluate(hazard)
        return (weights[rows] * cdf).sum(axis=1), -(weights[rows] * density * hazard).sum(axis=1)

    rows, typical = np.arange(len(tests)), (weights * shape).sum(axis=1)
    positions = [
        invert_cdfs(curve, rows, special.logit(chance), np.log(typical / -table.quantile(np.array(chance))))[
            0
        ]
        for chance in chances
    ]
    return np.exp(posteriors.theta[1][tests, :1] - np.exp(-np.transpose(positions)))


def _on_lines(nodes: Array, weights: Array, chances: list[float]) -> Array:
    """The nodes are even along the last axis, where the density is Whittaker's sum of sinc functions."""
    size = nodes.shape[-1]
    offsets = np.linspace(0, size - 1, 8 * size)
    cdf = np.einsum(
        "tln,no->tlo", weights, special.sici(np.pi * (offsets - np.arange(size)[:, None]))[0] / np.pi
    )
    cdf -= cdf[..., :1]
    first, step = nodes[..., 0], (nodes[..., -1] - nodes[..., 0]) / (len(offsets) - 1)
    lines = np.arange(nodes.shape[1])

    def curve(rows: Index, values: Array) -> tuple[Array, Array]:
        place = ((values[:, None] - first[rows]) / step[rows]).clip(0, len(offsets) - 1)
        cell = np.fmin(place, len(offsets) - 2).astype(np.intp)
        below, above = cdf[rows[:, None], lines, cell], cdf[rows[:, None], lines, cell + 1]
        return (below + (place - cell) * (above - below)).sum(axis=1), ((above - below) / step[rows]).sum(
            axis=1
        )

    with ignore_float_errors():
        mean = (weights * nodes).sum(axis=(1, 2))
        spread = np.sqrt((weights * (nodes - mean[:, None, None]) ** 2).sum(axis=(1, 2)))
        starts = [mean + spread * special.ndtri(chance) for chance in chances]
        rows = np.arange(len(mean))
        found = np.array(
            [invert_cdfs(curve, rows, special.logit(c), x)[0] for c, x in zip(chances, starts, strict=True)]
        )
        # What alternates from node to node is about what the sincs cannot follow.
        error = np.abs(weights @ (-1.0) ** np.arange(size)).sum(axis=1) / np.pi
        drift = error / np.array([curve(rows, values)[1] for values in found])
        return np.exp(np.where(drift <= _MOST_DRIFT, found, np.nan)).T
