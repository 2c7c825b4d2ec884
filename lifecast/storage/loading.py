"""From a file to a result. Its figures are the saved ones: nothing is computed again."""

from dataclasses import replace
from os import PathLike

from lifecast.analysis import Analysis
from lifecast.inference.diagnostics import Mixing
from lifecast.inference.draws import Draws, Settings
from lifecast.models.families.base import Family
from lifecast.models.life_data import LifeData
from lifecast.models.model import Model
from lifecast.models.prior_density import independent_priors, resolve_prior
from lifecast.models.schemes.observe import observe
from lifecast.prediction.cross_check import Check
from lifecast.result import Request, Result
from lifecast.specs import prior_from, scheme_from, target_from
from lifecast.storage.container import Contents, unpack
from lifecast.storage.families import family_from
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
    result = Result(
        Check(check["passed"], check["reference"], table_from(check["table"]), check["message"]),
        tuple(saved["warnings"]),
        tuple(saved["notes"]),
        _analysis(contents, family_from(saved["family"], family)),
        Request(targets, saved["level"], saved["method"], int(saved["seed"]), settings),
        _draws(contents),
        table_from(saved["predictions"]),
        {
            name: Mixing(**{measure: float(value) for measure, value in chains.items()})
            for name, chains in saved["mixing"].items()
        },
    )
    vars(result)["_parameters"] = table_from(saved["parameters"])  # fills the cached property
    return result


def _analysis(contents: Contents, family: Family) -> Analysis:
    saved, arrays = contents
    columns = (arrays[name] for name in ("lower", "upper", "count", "entry"))
    data = LifeData(*columns, source=saved["source"], label=saved["label"])
    scheme, prior = scheme_from(saved["scheme"]), prior_from(saved["prior"])
    observation = replace(observe(arrays.get("record", data), scheme), data=data)
    # The defaults in force when it was saved, whatever the family's are now.
    defaults = prior_from(saved["default_prior"])
    if isinstance(defaults, dict) and isinstance(prior, dict | None):
        density = independent_priors(defaults | (prior or {}), family)
    else:
        density = resolve_prior(prior, family)
    return Analysis(scheme, prior, observation, Model.of(data, family, density))


def _draws(contents: Contents) -> Draws | None:
    arrays = contents.arrays
    if "log_draws" not in arrays:
        return None
    stats = {
        name.removeprefix("stat_"): values for name, values in arrays.items() if name.startswith("stat_")
    }
    return Draws(arrays["log_draws"], stats)
