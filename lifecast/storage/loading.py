"""From a file to a result. Its figures are the saved ones: nothing is computed again."""

from dataclasses import replace
from os import PathLike
from typing import Any

from lifecast.data.life_data import COLUMNS, LifeData
from lifecast.data.schemes.observe import observe
from lifecast.fitting.problem import Fit, Problem
from lifecast.fitting.result import Request, Result
from lifecast.inference.diagnostics import Mixing
from lifecast.inference.draws import Draws, Settings
from lifecast.models.families.base import Family
from lifecast.models.log_posterior import LogPosterior
from lifecast.models.prior_density import independent_priors, resolve_prior
from lifecast.prediction.cross_check import Check
from lifecast.storage.container import Contents, unpack
from lifecast.storage.families import family_from
from lifecast.storage.specs import prior_from, scheme_from, target_from
from lifecast.storage.tables import table_from


def load(path: str | PathLike[str], *, family: str | Family | None = None) -> Result:
    """Read a result that `Result.save` wrote. It shows the saved figures, and answers new targets.

    Args:
        path: The file.
        family: The family from `define_family`, if the result used one. A file holds no code.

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
    contents = unpack(path)
    saved, check = contents.manifest, contents.manifest["check"]
    settings = None if saved["settings"] is None else Settings(**saved["settings"])
    targets = tuple(map(target_from, saved["targets"]))
    mixing = {
        name: Mixing(**{measure: float(value) for measure, value in chains.items()})
        for name, chains in saved["mixing"].items()
    }
    return Result(
        Check(check["passed"], check["reference"], table_from(check["table"]), check["message"]),
        tuple(saved["warnings"]),
        tuple(saved["notes"]),
        Request(targets, saved["level"], saved["method"], int(saved["seed"]), settings),
        (Fit(_problem(contents, family_from(saved["family"], family)), _draws(contents), mixing),),
        table_from(saved["predictions"]),
        table_from(saved["parameters"]),
    )


def _problem(contents: Contents, family: Family) -> Problem:
    saved, arrays = contents
    columns: dict[str, Any] = {name: arrays[name] for name in COLUMNS if name in arrays}
    data = LifeData(
        **columns,
        source=saved["source"],
        label=saved["label"],
    )
    scheme, prior = scheme_from(saved["scheme"]), prior_from(saved["prior"])
    observation = replace(observe(arrays.get("record", data), scheme), data=data)
    # The defaults in force when it was saved, whatever the family's are now.
    defaults = prior_from(saved["default_prior"])
    if isinstance(defaults, dict) and isinstance(prior, dict | None):
        density = independent_priors(defaults | (prior or {}), family)
    else:
        density = resolve_prior(prior, family)
    return Problem(scheme, prior, observation, LogPosterior.of(data, family, density))


def _draws(contents: Contents) -> Draws | None:
    arrays = contents.arrays
    if "log_draws" not in arrays:
        return None
    stats = {
        name.removeprefix("stat_"): values for name, values in arrays.items() if name.startswith("stat_")
    }
    return Draws(arrays["log_draws"], stats)
