"""Coordinates in which the posterior is close to standard normal and has no edge.

The outer coordinate is centred and scaled. The inner one is measured from the ridge, in units of
the ridge's width there, and bent smoothly under its ceiling. For Pareto that width is proportional
to 1 / shape, so the inner coordinate is a function of u = shape * log(wall / scale): where u is
exponential and independent of the shape, the coordinate is logistic.

The map is one-to-one and its Jacobian is counted, so a poor survey costs speed but never accuracy.
"""

from typing import NamedTuple

import numpy as np

from lifecast.models.ops import Ops, Tensor
from lifecast.models.survey import Survey

_NO_CEILING = 1e100  # finite, so that gradients through it are 0 and not NaN


class Chart(NamedTuple):
    """Arrays only, so that a compiled model can take a chart as data."""

    frame: Tensor
    """The outer centre, width and ceiling, the inner ceiling, and the first and last knot."""
    centres: Tensor
    widths: Tensor
    knots: Tensor
    """0, 1, 2 and so on: where the centres and widths stand."""

    @classmethod
    def of(cls, survey: Survey) -> "Chart":
        model, ridge = survey.model, survey.ridge
        outer, inner = (min(model.ceilings[model.free[i]], _NO_CEILING) for i in (0, -1))
        frame = np.array([survey.centre, survey.width, outer, inner, ridge.outer[0], ridge.outer[-1]])
        return cls(frame, ridge.centre, ridge.width, np.arange(len(ridge.outer), dtype=float))

    def locate(self, xp: Ops, coordinates: list[Tensor]) -> tuple[list[Tensor], Tensor]:
        """The free log-parameters at these coordinates, and the log-Jacobian."""
        centre, width, outer_ceiling, inner_ceiling, first, last = (self.frame[i] for i in range(6))
        if len(coordinates) == 1:
            inner, log_slope = stretch(xp, coordinates[0], self.centres[0], self.widths[0], inner_ceiling)
            return [inner], log_slope
        outer, outer_log_slope = stretch(xp, coordinates[0], centre, width, outer_ceiling)
        along = xp.minimum(xp.maximum((outer - first) / (last - first), 0.0), 1.0) * self.knots[-1]
        shares = xp.maximum(1 - abs(along[..., None] - self.knots), 0.0)
        centre, width = (shares * self.centres).sum(axis=-1), (shares * self.widths).sum(axis=-1)
        inner, inner_log_slope = stretch(xp, coordinates[1], centre, width, inner_ceiling)
        return [outer, inner], outer_log_slope + inner_log_slope


def stretch(xp: Ops, z: Tensor, centre: Tensor, width: Tensor, ceiling: Tensor) -> tuple[Tensor, Tensor]:
    """centre + width * z, bent so as to stay below the ceiling, and the logarithm of its slope."""
    bend = xp.softplus(z - (ceiling - centre) / width)
    return xp.minimum(centre + width * (z - bend), ceiling), xp.log(width) - bend
