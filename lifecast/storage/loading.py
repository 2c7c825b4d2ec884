"""From a file to a result. Its figures are the saved ones: nothing is computed again."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from typing import Any

from numpy.typing import NDArray

from lifecast.data.observation import Observation
from lifecast.data.schemes.base import Scheme
from lifecast.data.schemes.observe import observe
from lifecast.fitting.averaging import Families
from lifecast.fitting.fit_check import FitCheck
from lifecast.fitting.problem import Fit, Problem
from lifecast.fitting.request import Request
from lifecast.fitting.result import Result
from lifecast.inference.diagnostics import Mixing
from lifecast.inference.draws import Draws, Settings
from lifecast.models.families.base import Model
from lifecast.models.log_posterior import LogPosterior
from lifecast.models.prior_density import independent_priors, resolve_prior
from lifecast.prediction.cross_check import Check
from lifecast.storage import format1
from lifecast.storage.container import unpack
from lifecast.storage.families import models_from
from lifecast.storage.life_data import data_from
from lifecast.storage.specs import prior_from, scheme_from, target_from
from lifecast.storage.tables import table_from


def load(path: str | PathLike[str], *, family: Families | None = None) -> Result:
    """Read a result that `Result.save` wrote. It shows the saved figures, and answers new targets.

    Args:
        path: The file.
        family: The family from `define_family`, if the result used one, or a list of several. A file holds
            no code.

    Raises:
        InputError: If the file is damaged, is not a saved result, or has a newer format.

    >>> import os, tempfile, lifecast as lc
    >>> result = lc.fit_and_predict([3, 5, 9], lc.TypeII(10, 3), family="exponential", method="exact")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     result.save(os.path.join(folder, "test.nc"))
    ...     loaded = lc.load(os.path.join(folder, "test.nc"))
    >>> round(float(loaded.predictive(lc.NextFailure()).ppf(0.5)), 2)
    2.97
    """
    version, contents = unpack(path)
    saved, arrays = format1.upgraded(contents) if version == 1 else contents
    data, scheme, check = data_from(saved, arrays), scheme_from(saved["scheme"]), saved["check"]
    observation = replace(observe(arrays.get("record", data), scheme), data=data)
    models = models_from([fit["family"] for fit in saved["fits"]], family)
    fits = [
        Fit(
            replace(_problem(fit, observation, scheme, model), designed_out=tuple(saved["designed_out"])),
            _draws(arrays, f"fit{i}_"),
            {
                name: Mixing(**{key: float(x) for key, x in each.items()})
                for name, each in fit["mixing"].items()
            },
            fit["weight"],
        )
        for i, (fit, model) in enumerate(zip(saved["fits"], models, strict=True))
    ]
    settings = None if saved["settings"] is None else Settings(**saved["settings"])
    targets = tuple(map(target_from, saved["targets"]))
    return Result(
        Check(check["passed"], check["reference"], table_from(check["table"]), check["message"]),
        tuple(saved["warnings"]),
        tuple(saved["notes"]),
        Request(targets, saved["level"], saved["method"], int(saved["seed"]), settings, saved["bound"]),
        tuple(fits),
        table_from(saved["predictions"]),
        saved["fit_check"] and _fit_check(**saved["fit_check"]),
        table_from(saved["parameters"]),
    )


def _fit_check(passed: bool, message: str, warnings: list[str], notes: list[str]) -> FitCheck:
    return FitCheck(passed, message, tuple(warnings), tuple(notes))


def _problem(
    saved: Mapping[str, Any], observation: Observation, scheme: Scheme | None, model: Model
) -> Problem:
    family, prior = model.bind(observation.data), prior_from(saved["prior"])
    # The defaults in force when it was saved, whatever the family's are now.
    defaults = prior_from(saved["default_prior"])
    if isinstance(defaults, dict) and isinstance(prior, dict | None):
        density = independent_priors(defaults | (prior or {}), family)
    else:
        density = resolve_prior(prior, family)
    return Problem(scheme, model, prior, observation, LogPosterior.of(observation.data, family, density))


def _draws(arrays: Mapping[str, NDArray[Any]], prefix: str) -> Draws | None:
    if f"{prefix}log_draws" not in arrays:
        return None
    start = f"{prefix}stat_"
    stats = {name.removeprefix(start): values for name, values in arrays.items() if name.startswith(start)}
    return Draws(arrays[f"{prefix}log_draws"], stats)
