"""The likelihood of many data sets at once. Their rows are stacked, and filled out with weightless ones."""

from collections.abc import Callable, Sequence

import numpy as np

from lifecast.data.schemes.runs import Runs
from lifecast.models.likelihood import BLOCK, MOST_AT_ENTRY, Part, Rows, row_terms
from lifecast.models.log_posterior import LogPosterior
from lifecast.numerics.backend import NUMPY, Array, Index, ignore_float_errors


def stack(data_sets: Sequence[Rows]) -> Rows:
    return {kind: _stack([rows[kind] for rows in data_sets]) for kind in data_sets[0]}


def _stack(parts: Sequence[Part]) -> Part:
    stacked = np.zeros((3, len(parts), max(len(part.weight) for part in parts)))
    stacked[2] = -np.inf
    for i, part in enumerate(parts):
        for column, values in zip(stacked, part[:3], strict=True):
            if values is not None:
                column[i, : len(values)] = values
    return _plain(*stacked)


def _plain(weight: Array, log_time: Array, log_start: Array) -> Part:
    """Every field can be indexed by data set."""
    return Part(weight, log_time, log_start, weight[:, :0])


def stack_runs(runs: Runs) -> Rows:
    left_running = np.isinf(runs.ends).all(axis=0)
    with ignore_float_errors():
        times, starts, ends = np.log(runs.times), np.log(runs.starts), np.log(runs.ends)
    sizes = runs.sizes.astype(float)
    return {
        "failed": _plain(np.isfinite(times).astype(float), times, times),
        "running": _plain(*(values[:, left_running] for values in (sizes, starts, starts))),
        "failed_unseen": _plain(*(values[:, ~left_running] for values in (sizes, ends, starts))),
    }


def first_failures(rows: Rows) -> Array:
    """For each data set, the log-time by which a unit is first known to have failed."""
    weights, log_times = (np.hstack([rows["failed"][i], rows["failed_unseen"][i]]) for i in (0, 1))
    return log_times.min(axis=1, where=weights > 0, initial=np.inf)


def stacked_likelihood(log_posterior: LogPosterior, rows: Rows) -> Callable[[Index, Array], Array]:
    """Takes data set numbers, and free log-parameters indexed by trial, data set and parameter."""
    parts = {kind: part for kind, part in rows.items() if part.weight.any()}

    def likelihood(sets: Index, points: Array) -> Array:
        total = np.zeros(points.shape[:2])
        for kind, part in parts.items():
            step = max(BLOCK // (part.weight.shape[1] * len(points)), 1)
            for first in range(0, len(sets), step):
                block = slice(first, first + step)
                chosen = Part(*(column[sets[block]] for column in part))
                theta = log_posterior.complete(*np.moveaxis(points[:, block, None], -1, 0))
                with ignore_float_errors():
                    terms = row_terms(NUMPY, log_posterior.family, kind, chosen, theta)
                    if not chosen.weight.all():
                        terms = np.where(chosen.weight > 0, terms, 0)
                    sums = np.einsum("...r,...r->...", terms, chosen.weight)
                    total[:, block] += (
                        np.where(sums < MOST_AT_ENTRY, sums, -np.inf) if kind == "entered" else sums
                    )
        return np.where(total < np.inf, total, -np.inf)

    return likelihood
