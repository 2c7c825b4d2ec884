"""The closer look at groups of rows: a fit in which they have a scale or a shape of their own."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lifecast.fitting.fit_check.best_fit import BestFit, Start, bounds_in, faint_widths, held
from lifecast.fitting.fit_check.groups import Groups
from lifecast.fitting.fit_check.peaks import climb
from lifecast.fitting.fit_check.residuals import totals
from lifecast.fitting.fit_check.verdict import Deviance
from lifecast.models.likelihood import Rows, log_likelihood, rows_of
from lifecast.numerics.backend import Array

_MOST_TERMS = 400_000  # rows times pairs of parameters. Beyond, there are failures enough for the residuals
_UNREMARKABLE = 0.25  # a p-value
_FEWEST_FOR_SHAPE = 4  # failures in a group


class Refit(NamedTuple):
    deviance: Deviance
    shifts: Array
    """What each group adds to the parameter's theta."""


class Grouped:
    def __init__(self, own: BestFit, groups: Groups) -> None:
        self.own, self.groups = own, groups
        residuals = own.residuals
        self.failures = totals(groups.of_row.clip(0), residuals.count * residuals.failed, len(groups.names))

    @property
    def can_be_refitted(self) -> bool:
        family, of_row = self.own.family, self.groups.of_row
        work = len(of_row) * (len(family.parameters) + len(self.failures)) ** 2
        has_scale = "scale" in family.parameters and family.onset != "scale"
        return has_scale and work <= _MOST_TERMS and bool((of_row >= 0).all())

    def with_own_scales(self, wanted: list[int] | None = None) -> Refit | None:
        """For these groups, or all. None if the model can give them that already."""
        own = self.own
        terms = own.sample.terms[:, own.residuals.rows]
        design = [np.ones(terms.shape[1]), *(term / (np.ptp(term) or 1) for term in terms)]
        freed: list[int] = []
        rank = np.linalg.matrix_rank(np.array(design))
        for group in range(len(self.failures)) if wanted is None else wanted:
            if np.linalg.matrix_rank(np.array([*design, self.groups.of_row == group])) > rank + len(freed):
                design.append(self.groups.of_row == group)
                freed.append(group)
        # Bartlett's correction for a normal regression, which with few failures keeps the test honest.
        spare = own.sample.failures - rank - len(freed) / 2 - 1
        return self._refit("scale", freed, spare / own.sample.failures) if freed and spare > 1 else None

    def with_own_shapes(self) -> Refit | None:
        """For the groups with failures enough. The rest keep to the first of those."""
        rich = np.flatnonzero(self.failures >= _FEWEST_FOR_SHAPE)
        if len(rich) < 2 or "shape" not in self.own.family.parameters:
            return None
        return self._refit("shape", rich[1:].tolist(), 1 / (1 + np.mean(2 / self.failures[rich])))

    @cached_property
    def _rows(self) -> list[Rows]:
        own, of_row = self.own, self.groups.of_row
        parts = (own.sample.data.take(own.residuals.rows[of_row == i]) for i in range(len(self.failures)))
        return [rows_of(part, own.family) for part in parts]

    def _refit(self, name: str, freed: list[int], correction: float) -> Refit:
        own, size, index = self.own, len(self.own.theta), self.own.family.parameters.index(name)
        placing = np.eye(len(self.failures))[:, freed]

        def likelihood(points: Array) -> Array:
            shifted = points[index] + placing @ points[size:]
            return np.sum(
                [
                    log_likelihood(own.family, rows, [*points[:index], value, *points[index + 1 : size]])
                    for rows, value in zip(self._rows, shifted, strict=True)
                ],
                axis=0,
            )

        def widened(values: Array, extra: float) -> Array:
            return np.concatenate([values, np.full(len(freed), extra)])

        (point, spread), faint = own.start, faint_widths(own.sample, own.family)
        density = held(likelihood, widened(point, 0), widened(faint, faint[index]))
        bounds = widened(bounds_in(own.sample.data, own.family), math.inf)
        # A glance may leave as much to its last step as chance alone would gain.
        start = Start(widened(point, 0), widened(spread, spread[index]))
        for leap in (len(freed) / 2 + 0.5, 0.1):
            peak = climb(density, *start, bounds, leap)
            deviance = Deviance(2 * correction * (peak.height - own.peak.height), len(freed))
            if deviance.p_value > _UNREMARKABLE:
                break
            start = start._replace(point=peak.point)
        return Refit(deviance, placing @ peak.point[size:])
