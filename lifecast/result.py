"""What `fit_and_predict` returns: the limits, with the evidence for them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from typing import Any, NamedTuple

import pandas as pd

from lifecast import summary
from lifecast.analysis import Analysis
from lifecast.inference.diagnostics import Mixing
from lifecast.inference.draws import Draws, Settings
from lifecast.inference.posterior import Posterior
from lifecast.models.life_data import LifeData
from lifecast.models.prior_density import Prior
from lifecast.models.schemes.base import Scheme
from lifecast.parameter_table import parameter_table
from lifecast.prediction.cross_check import Check
from lifecast.prediction.predictive import Predictive, predictive
from lifecast.prediction.target_choice import checked_target
from lifecast.prediction.targets import Target


class Request(NamedTuple):
    targets: tuple[Target, ...]
    level: float
    method: str
    seed: int
    settings: Settings | None


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """Predictions, with the posterior and the check behind them. `fit_and_predict` makes one.

    Attributes:
        check: Whether the limits agree with analytic ones, and by how much.
        warnings: Reasons not to use the limits as they stand. Each was also raised as a warning.
        notes: What else to know before using them.
    """

    check: Check
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    _analysis: Analysis
    _request: Request
    _draws: Draws | None
    _predictions: pd.DataFrame
    _mixing: Mapping[str, Mixing] = field(default_factory=dict)

    @property
    def predictions(self) -> pd.DataFrame:
        """A row for each target: `median`, `et_lower`, `et_upper`, `hpd_lower` and `hpd_upper`.

        Limits on a count are whole, so they hold more than the level. With a count among the targets,
        `et_probability` and `hpd_probability` say what each interval holds.
        """
        return self._predictions.copy()

    @property
    def parameters(self) -> pd.DataFrame:
        """A row for each parameter: the same limits, `mean` and `sd`, and when sampled R-hat and ESS."""
        return self._parameters.copy()

    def predictive(self, target: Target) -> Predictive:
        """The predictive distribution of any target, without refitting."""
        return predictive(
            self._analysis.law(checked_target(target, self._analysis.observation)), self._posterior
        )

    @cached_property
    def idata(self) -> Any:
        """The result as ArviZ data. An exact result gives independent draws from its posterior."""
        from lifecast.inference_data import inference_data_of

        return inference_data_of(self._analysis, self._draws, self.targets, self.seed)

    def report(self, path: str | PathLike[str]) -> None:
        """Write one self-contained HTML file: the answer, the data, the fit and the diagnostics."""
        from lifecast.reporting import write_report

        write_report(self, path)

    def save(self, path: str | PathLike[str]) -> None:
        """Write a netCDF file that `lifecast.load` and ArviZ can open."""
        from lifecast.storage import save

        save(self, path)

    @property
    def data(self) -> LifeData:
        """The rows that were fitted, as the scheme made them."""
        return self._analysis.observation.data

    @property
    def scheme(self) -> Scheme | None:
        """The scheme, as it was passed."""
        return self._analysis.scheme

    @property
    def family(self) -> str:
        """The name of the family."""
        return self._analysis.model.family.name

    @property
    def prior(self) -> Prior:
        """The prior, as it was passed."""
        return self._analysis.prior

    @property
    def targets(self) -> tuple[Target, ...]:
        """The targets, in the order of the rows of `predictions`."""
        return self._request.targets

    @property
    def level(self) -> float:
        """The probability that each interval holds."""
        return self._request.level

    @property
    def method(self) -> str:
        """How the posterior was found. With every parameter known it is always "exact"."""
        return self._request.method

    @property
    def seed(self) -> int:
        """The seed that repeats this result."""
        return self._request.seed

    @property
    def _posterior(self) -> Posterior:
        return self._draws or self._analysis.exact_posterior

    @cached_property
    def _parameters(self) -> pd.DataFrame:
        return parameter_table(self._analysis, self._draws, self._mixing, self.level)

    def _summary(self) -> summary.Summary:
        settings = self._request.settings
        run = f", {settings.chains} chains of {settings.draws:,} draws, seed {self.seed}" if settings else ""
        facts = {
            "Data": str(self.data),
            "Model": f"{self.family}; prior: {self._analysis.model.prior.description}",
            "Method": self.method + run,
        }
        verdict = [self.check.message] if self.check.passed else []
        remarks = [*verdict, *summary.labelled(self.warnings, self.notes)]
        return summary.Summary(
            facts, f"Predictions, with {100 * self.level:g}% limits", self._predictions, remarks
        )

    def __repr__(self) -> str:
        return self._summary().text()

    def _repr_html_(self) -> str:
        return self._summary().html()
