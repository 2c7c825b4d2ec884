"""Schemes, targets and priors as plain data, for JSON, TOML and flags. Nothing is evaluated.

A spec is a dict: `kind` names the class, and the other keys are its arguments.

>>> scheme_from({"kind": "mid-censored", "n": 20, "before": 8, "unseen": 4})
MidCensored(n=20, before=8, unseen=4)
>>> spec_of(prior_from({"shape": {"kind": "gamma", "shape": 2, "rate": 1}, "scale": 3}))
{'shape': {'kind': 'Gamma', 'shape': 2.0, 'rate': 1.0}, 'scale': 3.0}
"""

import dataclasses
import inspect
import math
import re
from collections.abc import Callable, Mapping
from typing import Any

from lifecast.data.schemes.base import Scheme
from lifecast.errors import InputError
from lifecast.models import priors
from lifecast.models.prior_density import Prior
from lifecast.prediction.targets.base import Target
from lifecast.support import listing, validation

Kinds = Mapping[str, Callable[..., Any]]


def _by_name(*makers: Callable[..., Any]) -> dict[str, Callable[..., Any]]:
    return {maker.__name__: maker for maker in makers}


SCHEMES: Kinds = listing.classes("data.schemes")
TARGETS: Kinds = listing.classes("prediction.targets")
MARGINAL_PRIORS: Kinds = _by_name(
    priors.Gamma, priors.Power, priors.LogNormal, priors.Normal, priors.Beta, priors.between
)
JOINT_PRIORS: Kinds = _by_name(priors.PowerGamma, priors.GammaGamma) | {"Lwin": priors.PowerGamma.from_lwin}

_INFINITY = "inf"  # strict JSON has no such number


def scheme_from(spec: object) -> Scheme | None:
    """The scheme that a spec describes. None stays None, and a name alone is a spec without arguments."""
    return None if spec is None else _build(spec, SCHEMES, "scheme")


def target_from(spec: object) -> Target:
    """The target that a spec describes."""
    return _build(spec, TARGETS, "target")


def prior_from(spec: object) -> Prior:
    """The default for None, a joint prior for a spec, and otherwise a spec or a number for each parameter."""
    if spec is None:
        return None
    if not isinstance(spec, Mapping) or "kind" in spec:
        kind = spec["kind"] if isinstance(spec, Mapping) else spec
        if _folded(kind) in map(_folded, MARGINAL_PRIORS):
            raise InputError(f"{kind!r} is a prior for one parameter.", "Give it under 'shape' or 'scale'.")
        return _build(spec, JOINT_PRIORS, "joint prior")
    return {
        name: part if validation.is_number(part) else _build(part, MARGINAL_PRIORS, f"prior for the {name}")
        for name, part in spec.items()
    }


def spec_of(value: Scheme | Target | Prior | priors.Marginal | float) -> Any:
    """Plain data for the value. None, which TOML lacks, and keywords at their defaults are left out."""
    if value is None:
        return None
    if isinstance(value, Mapping):
        return {name: spec_of(part) for name, part in value.items()}
    if validation.is_number(value):
        return float(value)  # type: ignore[arg-type]
    kind = type(value)
    if kind not in {**SCHEMES, **TARGETS, **MARGINAL_PRIORS, **JOINT_PRIORS}.values():
        raise InputError(
            f"{validation.show(value)} cannot be written down.", "Use one of lifecast's own classes."
        )
    given = {
        field.name: _plain(item)
        for field in dataclasses.fields(value)  # type: ignore[arg-type]
        if (item := getattr(value, field.name)) is not None and not (field.kw_only and item == field.default)
    }
    return {"kind": kind.__name__} | given


def kind_among(name: object, kinds: Kinds, what: str) -> str:
    """The kind that `name` means, whatever its case, hyphens and underscores."""
    by_folded = {_folded(kind): kind for kind in kinds}
    return by_folded.get(_folded(name)) or validation.choice(name, kinds, what)


def arguments_of(maker: Callable[..., Any]) -> dict[str, bool]:
    """The names of a kind's arguments, in order, and whether each must be given."""
    parameters = inspect.signature(maker).parameters
    return {name: parameter.default is parameter.empty for name, parameter in parameters.items()}


def _build(spec: object, kinds: Kinds, what: str) -> Any:
    if isinstance(spec, str):
        spec = {"kind": spec}
    if not isinstance(spec, Mapping) or "kind" not in spec:
        raise InputError(
            f"The {what} is {validation.show(spec)}, which names no kind.",
            f"Give 'kind' as one of {', '.join(kinds)}, with its arguments beside it.",
        )
    kind = kind_among(spec["kind"], kinds, what)
    expected = arguments_of(kinds[kind])
    given: dict[str, object] = {}
    for key in (key for key in spec if key != "kind"):
        name = validation.choice(str(key).replace("-", "_"), expected, f"argument of {kind}")
        if name in given:
            raise InputError(f"{kind}'s {name} is given twice.", "Remove one.")
        given[name] = math.inf if isinstance(spec[key], str) and spec[key] == _INFINITY else spec[key]
    if missing := [name for name, required in expected.items() if required and name not in given]:
        raise InputError(f"{kind} lacks {' and '.join(missing)}.", f"It takes {', '.join(expected)}.")
    return kinds[kind](**given)


def _folded(name: object) -> str:
    return re.sub(r"[-_ ]", "", str(name)).lower()


def _plain(item: object) -> object:
    if isinstance(item, tuple):
        return list(map(_plain, item))
    return _INFINITY if item == math.inf else item
