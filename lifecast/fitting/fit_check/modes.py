"""Failure modes: each one's own fit where the model has them, and whether they differ where it does not."""

import numpy as np
from numpy.typing import NDArray

from lifecast.data.life_data import LifeData, row_kinds
from lifecast.errors import Message
from lifecast.fitting.fit_check.best_fit import BestFit, Sample, Start
from lifecast.fitting.fit_check.groups import Difference
from lifecast.fitting.fit_check.verdict import Deviance, Finding
from lifecast.models.likelihood import rows_of
from lifecast.models.structures.competing_risks import as_seen_by
from lifecast.numerics.backend import Array, Index
from lifecast.support.summary import figure

_MOST_AGES = 256  # among which a row's unseen failures are shared
_STEPS = np.linspace(0, 1, 17)[:, None]  # through an interval
_GOLDEN = 0.6180339887498949  # its multiples fill the unit interval evenly


def fits_of_modes(own: BestFit) -> dict[str, BestFit]:
    """Each mode's family on its own failures, with the units lost to other modes censored."""
    timed, fits = _timed(own), {}
    for mode in own.family.modes:
        family, data = own.family.alone(mode), as_seen_by(mode, timed)
        places = [own.family.parameters.index(f"{mode}.{name}") for name in family.parameters]
        sample = Sample.of(data, family, rows_of(data, family), len(own.family.modes))
        fits[mode] = BestFit.of(sample, family, Start(*(values[places] for values in own.start)))
    return fits


def said_of_mode(mode: str, finding: Finding) -> Finding:
    first, *rest = finding.text.parts
    opening = f"For the failure mode {mode!r}, {str(first)[0].lower()}{str(first)[1:]}"
    return finding._replace(text=Message(opening, *rest))


def _timed(own: BestFit) -> LifeData:
    """The data with unseen failures spread evenly over the ages that the fit expects of them.

    The likelihood splits by mode only if failures are timed. By the inequality behind the EM algorithm,
    timing them like this can only understate a misfit.
    """
    data = own.sample.data
    unseen = row_kinds(data)[2]
    if not unseen.any():
        return data
    pieces = np.where(unseen, np.minimum(data.count, _MOST_AGES), 1)
    rows = np.repeat(np.arange(len(data)), pieces)
    place = np.arange(len(rows)) - (np.cumsum(pieces) - pieces)[rows]
    shares = (place + (rows + 1) * _GOLDEN % 1) / pieces[rows]
    lower, upper = data.lower[rows], data.upper[rows]
    for mode in own.family.modes:
        chosen = (unseen & (data.mode == mode))[rows]
        lower[chosen] = upper[chosen] = _ages_at(own, mode, rows[chosen], shares[chosen])
    return data.take(rows, lower=lower, upper=upper, count=(data.count[rows] + place) // pieces[rows])


def _ages_at(own: BestFit, mode: str, rows: Index, shares: Array) -> Array:
    """The ages by which these shares of the mode's failures come, within each row's interval."""
    data, family = own.sample.data, own.family.given(own.sample.terms[:, rows])
    starts, ends = np.maximum(data.lower, data.entry)[rows], data.upper[rows]
    ages = starts + (ends - starts) * _STEPS**2
    ours, total = family.only(mode).hazard_at(ages, own.theta), family.hazard_at(ages, own.theta)
    chances = np.nan_to_num(np.diff(ours, axis=0) / np.diff(total, axis=0))
    chances *= -np.diff(np.exp(total[0] - total), axis=0)
    so_far, each = chances.cumsum(axis=0), np.arange(len(rows))
    step = (so_far < shares * so_far[-1]).sum(axis=0)
    short = (so_far[step, each] - shares * so_far[-1]) / chances[step, each]
    hazards = ours[step + 1, each] * (1 - short) + ours[step, each] * short
    found = np.exp(family.only(mode).log_time_at(hazards, own.theta))
    return np.where((found > starts) & (found < ends), found, starts + (ends - starts) * shares)


def between_modes(own: BestFit, labels: NDArray[np.str_]) -> Difference | None:
    """Kruskal and Wallis's test on the ages at failure. Modes that keep in proportion can be pooled."""
    data, residuals = own.sample.data, own.residuals
    labelled = residuals.take(residuals.failed & (labels[residuals.rows] != ""))
    modes, which = np.unique(labels[labelled.rows], return_inverse=True)
    if len(modes) < 2:
        return None
    _, place = np.unique(labelled.left, return_inverse=True)
    tied = np.bincount(place, labelled.count)
    ranks = (np.cumsum(tied) - tied / 2 - tied.sum() / 2)[place]
    sizes = np.bincount(which, labelled.count)
    means = np.bincount(which, labelled.count * ranks) / sizes
    statistic = (tied.sum() - 1) * (sizes @ means**2) / (labelled.count @ ranks**2)

    def median_age(mode: np.intp) -> str:
        rows = labelled.rows[which == mode]
        ages = (np.maximum(data.lower, data.entry)[rows] + data.upper[rows]) / 2
        return figure(np.quantile(ages, 0.5, weights=data.count[rows], method="inverted_cdf"), 3)

    early, late = (means * np.sqrt(sizes)).argmin(), (means * np.sqrt(sizes)).argmax()
    return Difference(
        Deviance(float(statistic), len(modes) - 1),
        f"half the failures by {str(modes[early])!r} had come by age {median_age(early)}, and half of "
        f"those by {str(modes[late])!r} only by {median_age(late)}",
    )
