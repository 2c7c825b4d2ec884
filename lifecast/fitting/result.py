"""What `fit_and_predict` returns: the limits, with the evidence for them."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from typing import Any, Literal

import pandas as pd

from lifecast.data.life_data import LifeData
from lifecast.data.observation import Observation
from lifecast.data.schemes.base import Scheme
from lifecast.errors import LifecastWarning
from lifecast.fitting.fit_check import FitCheck, check_fit
from lifecast.fitting.forecast import forecast
from lifecast.fitting.parameter_table import parameter_table, parameters_in_words
from lifecast.fitting.problem import Fit, predictive_of
from lifecast.fitting.request import Request
from lifecast.models.prior_density import Prior
from lifecast.prediction.cross_check import Check
from lifecast.prediction.predictive.base import Predictive
from lifecast.prediction.targets.base import Target
from lifecast.support.summary import Summary, in_words, labelled


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """Predictions, with the posterior and the check behind them. `fit_and_predict` makes one.

    Attributes:
        check: Whether the computation is right: the limits agree with analytic ones. See also `fit_check`.
        warnings: Reasons not to use the limits as they stand. Each was also raised as a warning.
        notes: What else to know before using them.
    """

    check: Check
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    request: Request
    fits: tuple[Fit, ...]
    _predictions: pd.DataFrame
    _fit_check: FitCheck | None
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
        """A row for each parameter: the same limits, `mean` and `sd`, and when sampled R-hat and ESS.

        For an average, the index starts with the family.
        """
        for message in self._parameters.attrs.get("warnings", ()):
            warnings.warn(message, LifecastWarning, stacklevel=2)
        return self._parameters.copy()

    @cached_property
    def fit_check(self) -> FitCheck:
        """Whether the model and the prior suit the data: `.passed` and `.message`."""
        return check_fit(self.fits) if self._fit_check is None else self._fit_check

    @property
    def weights(self) -> pd.Series:
        """Each family's posterior probability. A lone family has 1."""
        names = pd.Index([fit.family.name for fit in self.fits], name="family")
        return pd.Series([fit.weight for fit in self.fits], names, float, name="weight")

    def predictive(self, target: Target) -> Predictive[Any]:
        """The predictive distribution of any target, without refitting."""
        return predictive_of(self.fits, target)

    def forecast(
        self,
        periods: int,
        length: float = 1,
        *,
        level: float | None = None,
        bound: Literal["lower", "upper"] | None = None,
        cost: float | None = None,
        warranty: float | None = None,
        shipments: Mapping[float, int] | None = None,
        replace: bool = False,
        mode: str | None = None,
        at: Mapping[str, float | str] | None = None,
        progress: bool | None = None,
    ) -> pd.DataFrame:
        """Failures in each of some periods from now, and their cost. Nothing is fitted again.

        There is a row for each period, from 1: `mean`, `median`, `et_lower` and `et_upper`, and the same
        after `total_` for all periods so far. Dated data add a `label`.

        Args:
            periods: How many.
            length: The length of each, in the data's unit of time.
            level: The probability that each interval holds: by default, the result's.
            bound: Adds a one-sided bound at that level, such as `upper_bound` and `total_upper_bound`: by
                default, the result's.
            cost: The cost of one failure. It adds the columns again, as `cost_...` and `total_cost_...`.
            warranty: As for `FailureCount`, like the next four.
            shipments: New units, by the time from now at which they enter service.
            replace: Whether each failed unit is replaced by a new one.
            mode: The one failure mode to count.
            at: The condition of new units, under a `Regression`.
            progress: Whether to show progress. By default, only in a terminal or a notebook.
        """
        return forecast(
            self.fits,
            periods,
            length,
            level=self.level if level is None else level,
            bound=self.request.bound if bound is None else bound,
            cost=cost,
            warranty=warranty,
            shipments=shipments,
            replace=replace,
            mode=mode,
            at=at,
            progress=progress,
        )

    def without(self, mode: str) -> "Result":
        """For `CompetingRisks`: the result with one failure mode designed out. Nothing is fitted again."""
        from lifecast.fitting.conclusion import without_mode

        changed = without_mode(self, mode)
        for message in changed.warnings:
            if message not in self.warnings:
                warnings.warn(message, LifecastWarning, stacklevel=2)
        return changed

    @cached_property
    def idata(self) -> Any:
        """The result as ArviZ data. An exact result gives independent draws from its posterior."""
        from lifecast.fitting.idata import inference_data_of

        return inference_data_of(self.fits, self.targets, self.seed)

    def report(self, path: str | PathLike[str], *, forecast: pd.DataFrame | None = None) -> None:
        """Write one self-contained HTML file: the answer, the data, the fit and the diagnostics.

        `forecast` adds a table that `forecast` made, with its plot.
        """
        from lifecast.reporting import write_report

        write_report(self, path, forecast=forecast)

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
        """The name of the family, or of each in an average, with commas between."""
        return ", ".join(fit.family.name for fit in self.fits)

    @property
    def prior(self) -> Prior | Mapping[str, Prior]:
        """The prior, as it was passed. For an average whose priors differ, each family's by its name."""
        priors = {fit.family.name: fit.problem.prior for fit in self.fits}
        return (
            priors
            if any(each != self.leading.problem.prior for each in priors.values())
            else self.leading.problem.prior
        )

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
        return parameter_table(self.fits, self.level) if saved is None else saved

    def summary(self) -> Summary:
        settings = self.request.settings
        run = f", {settings.chains} chains of {settings.draws:,} draws, seed {self.seed}" if settings else ""
        facts = {
            "Data": str(self.data),
            "Model": self._model_in_words(),
            "Fit": parameters_in_words(self.fits, self._parameters),
            "Method": self.method + run,
        }
        verdicts = [check.message for check in (self.check, self.fit_check) if check.passed]
        remarks = [*labelled(self.warnings, ()), *verdicts, *labelled((), self.notes)]
        return Summary(facts, f"Predictions, with {100 * self.level:g}% limits", self._predictions, remarks)

    def _model_in_words(self) -> str:
        priors = {fit.family.name: fit.problem.log_posterior.prior.description for fit in self.fits}
        shares = in_words([f"{name} {weight:.0%}" for name, weight in self.weights.items()])
        stated = [f"{name}: {text}" for name, text in priors.items()]
        prior = "; ".join(stated) if len(set(priors.values())) > 1 else next(iter(priors.values()))
        return f"{f'the average of {shares}' if len(self.fits) > 1 else self.family}; prior: {prior}"

    def __repr__(self) -> str:
        return self.summary().text()

    def _repr_html_(self) -> str:
        return self.summary().html()
