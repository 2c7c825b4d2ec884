"""Format 1 holds one plain family and the first release's classes. A result that fits it is written as it."""

from typing import Any

from lifecast.storage.container import Contents

_OF_THE_FIT = ("family", "prior", "default_prior", "mixing")
_ADDED: dict[str, Any] = {
    "bound": None,
    "designed_out": [],
    "fit_check": None,
    "text_columns": {},
    "tables": {"covariates": [], "pooled": []},
    "data_warnings": [],
    "calendar": None,
}
"""What format 2 adds to the manifest, as it stands for a result of format 1."""
_ARGUMENTS = {
    "SameSample": {"rank"},
    "Withdrawn": {"stage", "rank"},
    "FutureSample": {"size", "rank", "removals"},
    "NextFailure": {"rank"},
    "FailureCount": {"within"},
    "Gamma": {"shape", "rate"},
    "Power": {"exponent", "upper"},
    "LogNormal": {"median", "sigma"},
    "PowerGamma": {"shape", "rate", "weight", "scale_max"},
    "GammaGamma": {"alpha", "beta", "gamma"},
}
_FAMILIES = (
    "pareto",
    "lomax",
    "weibull",
    "lognormal",
    "loglogistic",
    "exponential",
    "inverse_weibull",
    "burr12",
    "inverted_exponential",
    "generalized_inverted_exponential",
)


def upgraded(contents: Contents) -> Contents:
    """Format 1 as format 2."""
    manifest = {key: value for key, value in contents.manifest.items() if key not in _OF_THE_FIT}
    fit = {key: contents.manifest[key] for key in _OF_THE_FIT} | {"weight": 1.0}
    arrays = {
        f"fit0_{name}" if name.startswith(("log_draws", "stat_")) else name: x
        for name, x in contents.arrays.items()
    }
    return Contents(manifest | _ADDED | {"fits": [fit]}, arrays)


def downgraded(contents: Contents) -> Contents | None:
    """Format 2 as format 1, if nothing would be lost. A silent fit check is made again on loading."""
    manifest, (fit, *others) = dict(contents.manifest), contents.manifest["fits"]
    if not (manifest["fit_check"]["warnings"] or manifest["fit_check"]["notes"]):
        manifest["fit_check"] = None
    is_plain = (
        not others
        and "retired" not in contents.arrays
        and all(manifest[key] == x for key, x in _ADDED.items())
    )
    specs = [manifest["targets"], fit["prior"], fit["default_prior"]]
    if not (is_plain and _has_family(fit["family"]) and _has_classes(specs)):
        return None
    kept = {key: value for key, value in manifest.items() if key not in (*_ADDED, "fits")}
    arrays = {name.removeprefix("fit0_"): array for name, array in contents.arrays.items()}
    return Contents(kept | {key: fit[key] for key in _OF_THE_FIT}, arrays)


def _has_family(plain: dict[str, Any]) -> bool:
    return "kind" not in plain and (
        plain["name"] in _FAMILIES if plain["built_in"] else len(plain["parameters"]) <= 2
    )


def _has_classes(spec: Any) -> bool:
    if isinstance(spec, dict) and isinstance(spec.get("kind"), str):
        return (
            spec.keys() - {"kind"} <= _ARGUMENTS.get(spec["kind"], set())
            and spec["kind"] in _ARGUMENTS
            and spec.get("upper") != "inf"
        )
    parts = spec.values() if isinstance(spec, dict) else spec if isinstance(spec, list) else ()
    return all(map(_has_classes, parts))
