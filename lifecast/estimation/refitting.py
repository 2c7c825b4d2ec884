"""A model fitted to the data, and then in the same way to each of many samples like them."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from lifecast.data.life_data import LifeData
from lifecast.errors import InputError
from lifecast.fitting.fit_check.best_fit import BestFit, Sample, Start, start_from_data
from lifecast.inference.max_likelihood import find_maximum, refit
from lifecast.models.batch_likelihood import stack
from lifecast.models.families.base import Family
from lifecast.models.identifiability import design_gaps, modes_of
from lifecast.models.likelihood import rows_of
from lifecast.models.log_posterior import LogPosterior
from lifecast.models.prior_density import independent_priors
from lifecast.numerics.backend import Theta, ignore_float_errors

_SETTLED = 1e-3  # the log-likelihood that a fit may leave to its last step
_STATE = "Test stated parameters instead."


class Fitted(NamedTuple):
    theta: Theta
    free: int
    """How many parameters were estimated."""
    again: Callable[[list[LifeData]], list[Theta | None]]
    """Each sample's own theta, or None where it has none."""


def fitted(data: LifeData, family: Family, stated: Mapping[str, float]) -> Fitted:
    """`stated` has a value for every parameter, or for none."""
    if stated:
        theta = LogPosterior.of(data, family, independent_priors(stated, family)).complete()
        return Fitted(theta, 0, lambda samples: [theta] * len(samples))
    if family.bases == (family,) and len(family.parameters) <= 2:
        return _all_at_once(data, family)
    return _one_by_one(data, family)


def _all_at_once(data: LifeData, family: Family) -> Fitted:
    maximum = find_maximum(data, family, {})

    def again(samples: list[LifeData]) -> list[Theta | None]:
        rows = stack([rows_of(sample) for sample in samples])
        fits = refit(maximum.log_posterior, rows, maximum.theta, maximum.basis)
        return [list(theta) if found else None for theta, found in zip(fits.theta, fits.found, strict=True)]

    return Fitted(list(maximum.theta), len(maximum.theta), again)


def _one_by_one(data: LifeData, family: Family) -> Fitted:
    """The fit check's estimate stays off a bound, so it exists where a threshold has no maximum."""

    def best(rows: LifeData, start: Start | None) -> BestFit:
        sample = Sample.of(rows, family, rows_of(rows, family))
        with ignore_float_errors():
            return BestFit.of(sample, family, start or start_from_data(sample, family), _SETTLED)

    for mode in modes_of(LogPosterior.of(data, family, independent_priors({}, family))):
        for cause, cure in design_gaps(mode):
            raise InputError(f"There is no fit to test. {mode.said(cause)}.", cure or _STATE)
    if not (own := best(data, None)).exists:
        raise InputError(f"No fit of {family.name} to these data was found.", _STATE)

    def again(samples: list[LifeData]) -> list[Theta | None]:
        fits = (best(sample, own.start) for sample in samples)
        return [fit.theta if fit.exists else None for fit in fits]

    return Fitted(own.theta, len(own.theta), again)
