"""Would a model with one more parameter do far better: a defective fraction, or a threshold?"""

import math
from typing import NamedTuple

from lifecast.data.life_data import row_kinds
from lifecast.fitting.fit_check.best_fit import BestFit, start_from_data
from lifecast.fitting.fit_check.rivals import COMMON
from lifecast.fitting.fit_check.verdict import FALSE_ALARMS, Deviance
from lifecast.models.families.base import Model
from lifecast.models.families.catalogue import find_family
from lifecast.models.structures.defective import Defective
from lifecast.models.structures.threshold import Threshold

_FEWEST = 5  # failures


class Extended(NamedTuple):
    fit: BestFit
    deviance: Deviance

    @property
    def added(self) -> float:
        """The estimate of the parameter that it adds."""
        return math.exp(self.fit.theta[-1])


def with_fraction(own: BestFit) -> Extended | None:
    """None unless failures plainly level off."""
    if "fraction" in own.family.parameters or own.residuals.failed.all():
        return None
    return _best_of(own, [Defective(own.family)])


def with_threshold(own: BestFit) -> Extended | None:
    """None unless failures plainly begin late. A threshold cannot be fitted below tied first failures."""
    data = own.sample.data
    first = data.upper[data.count > 0].min()
    is_tied = data.count[(data.upper == first) & row_kinds(data)[0]].sum() > 1
    if own.family.onset or "threshold" in own.family.parameters or is_tied or not first:
        return None
    return _best_of(own, [Threshold(own.family.over(find_family(name))) for name in COMMON])


def _best_of(own: BestFit, models: list[Model]) -> Extended | None:
    sample = own.sample
    if sample.failures < _FEWEST + len(own.family.slopes):
        return None
    families = [model.bind(sample.data) for model in models]
    fits = [BestFit.of(sample, family, start_from_data(sample, family)) for family in families]
    best = max(fits, key=lambda fit: fit.peak.height)
    deviance = Deviance(2 * (best.peak.height - own.peak.height), 1, sample.tries)
    # Under the simpler model the new parameter is at its edge, and half the time gains nothing.
    return Extended(best, deviance) if deviance.p_value / 2 < FALSE_ALARMS["extensions"] else None
