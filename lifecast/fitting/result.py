"""What `fit_and_predict` returns: the limits, with the evidence for them."""

from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from typing import Any, NamedTuple

import pandas as pd

from lifecast.data.life_data import LifeData
from lifecast.data.observation import Observation
from lifecast.data.schemes.base import Scheme
from lifecast.fitting.parameter_table import parameter_table
from lifecast.fitting.problem import Fit
from lifecast.inference.draws import Settings
from lifecast.models.prior_density import Prior
from lifecast.prediction.cross_check import Check
from lifecast.prediction.predictive.base import Predictive
from lifecast.prediction.targets.base import Target
from lifecast.prediction.targets.choice import checked_target
from lifecast.support.summary import Summary, labelled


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
    request: Request
    fits: tuple[Fit, ...]
    _predictions: pd.DataFrame
    _saved_parameters: pd.DataFrame | None = None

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

    def predictive(self, target: Target) -> Predictive[Any]:
        """The predictive distribution of any target, without refitting."""
        target = checked_target(target, self.observation)
        return target.distribution([fit.component(target) for fit in self.fits])

    @cached_property
    def idata(self) -> Any:
        """The result as ArviZ data. An exact result gives independent draws from its posterior."""
        from lifecast.fitting.idata import inference_data_of

        return inference_data_of(self.leading.problem, self.leading.draws, self.targets, self.seed)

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
        return self.observation.data

    @property
    def scheme(self) -> Scheme | None:
        """The scheme, as it was passed."""
        return self.leading.problem.scheme

    @property
    def family(self) -> str:
        """The name of the family."""
        return self.leading.problem.log_posterior.family.name

    @property
    def prior(self) -> Prior:
        """The prior, as it was passed."""
        return self.leading.problem.prior

    @property
    def targets(self) -> tuple[Target, ...]:
        """The targets, in the order of the rows of `predictions`."""
        return self.request.targets

    @property
    def level(self) -> float:
        """The probability that each interval holds."""
        return self.request.level

    @property
    def method(self) -> str:
        """How the posterior was found. With every parameter known it is always "exact"."""
        return self.request.method

    @property
    def seed(self) -> int:
        """The seed that repeats this result."""
        return self.request.seed

    @property
    def leading(self) -> Fit:
        """The fit of the most probable family."""
        return max(self.fits, key=lambda fit: fit.weight)

    @property
    def observation(self) -> Observation:
        return self.leading.problem.observation

    @cached_property
    def _parameters(self) -> pd.DataFrame:
        saved = self._saved_parameters
        return parameter_table(self.leading, self.level) if saved is None else saved

    def summary(self) -> Summary:
        settings = self.request.settings
        run = f", {settings.chains} chains of {settings.draws:,} draws, seed {self.seed}" if settings else ""
        facts = {
            "Data": str(self.data),
            "Model": f"{self.family}; prior: {self.leading.problem.log_posterior.prior.description}",
            "Method": self.method + run,
        }
        verdict = [self.check.message] if self.check.passed else []
        remarks = [*verdict, *labelled(self.warnings, self.notes)]
        return Summary(facts, f"Predictions, with {100 * self.level:g}% limits", self._predictions, remarks)

    def __repr__(self) -> str:
        return self.summary().text()

    def _repr_html_(self) -> str:
        return self.summary().html()
