"""What analysis can say about the posterior of a larger model, one failure mode at a time.

A *loose* parameter is a scale or slope whose prior is improper, so that only failures can hold it.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from lifecast.data.life_data import LifeData, oldest_age, row_kinds
from lifecast.errors import Message, Phrase, PriorExample
from lifecast.models.families.base import Family
from lifecast.models.log_posterior import LogPosterior
from lifecast.models.propriety import (
    UNEXPLAINED_PLATEAU,
    Divergence,
    ImproperPosteriorError,
    divergence,
    scale_moment_limit,
)
from lifecast.models.structures.competing_risks import as_seen_by
from lifecast.numerics.backend import Array
from lifecast.support import validation

_COLLINEAR = 1e-9  # a singular value below this, among columns of length 1


@dataclass(frozen=True, eq=False)
class Mode:
    """One failure mode, or the whole of a model that has none. Its parameters have their own short names."""

    whole: LogPosterior
    name: str
    family: Family
    data: LifeData

    def full_name(self, parameter: str) -> str:
        return f"{self.name}.{parameter}" if self.name else parameter

    def is_improper(self, parameter: str) -> bool:
        return self.full_name(parameter) in self.whole.prior.improper

    @cached_property
    def plain(self) -> LogPosterior:
        """Its plain family on the pooled data, for analysis only."""
        (base,), prior = self.family.bases, self.whole.prior
        names = {self.full_name(name): name for name in base.parameters}
        kernels = {own: prior.kernels[name] for name, own in names.items()}
        known = {own: prior.known[name] for name, own in names.items() if name in prior.known}
        return LogPosterior(self.data, base, replace(prior, kernels=kernels, known=known), {})

    @cached_property
    def terms(self) -> dict[str, Array]:
        """What each of its scale and slopes multiplies in log life, by row."""
        terms = self.family.terms(self.data.covariates, len(self.data))
        scale = {"scale": np.ones(len(self.data))} if "scale" in self.family.parameters else {}
        return scale | dict(zip(self.family.slopes, terms, strict=True))

    @cached_property
    def loose(self) -> list[str]:
        return [name for name in self.terms if self.is_improper(name)]

    def unheld(self, rows: NDArray[np.bool_]) -> list[str]:
        """The loose parameters that can move together and leave these rows as they were."""
        if not self.loose or not rows.any():
            return self.loose
        design = np.array([self.terms[name][rows] for name in self.loose])
        design /= np.maximum(np.linalg.norm(design, axis=1, keepdims=True), 1e-300)
        _, sizes, axes = np.linalg.svd(np.linalg.qr(design.T, mode="r"))
        moves = np.abs(axes[np.count_nonzero(sizes > _COLLINEAR) :]).max(axis=0, initial=0)
        return [name for name, move in zip(self.loose, moves, strict=True) if move > 1e-6]

    @cached_property
    def spare_failures(self) -> float:
        """The density of the spread of log life falls like 1 / spread to this power, on the log scale."""
        base, data = self.plain.family, self.data
        if not base.spread_power or "shape" not in self.plain.free:
            return math.inf
        kernel = self.plain.prior.kernels["shape"]
        prior = kernel.power_towards_infinity if base.spread_power > 0 else kernel.power_towards_zero
        timed = data.count[(data.upper < math.inf) & ((data.lower > 0) | (data.entry > 0))].sum()
        return prior + float(timed) - len(self.loose)

    @cached_property
    def has_tied_onset(self) -> bool:
        """Two failures at the very age up to which a threshold may rise, where their density has no bound."""
        onset, data = self.family.onset, self.data
        if not onset or self.plain.family.starts_at_scale or self.full_name(onset) not in self.whole.free:
            return False
        reach = math.exp(self.whole.upper_bounds[self.full_name(onset)]) * (1 + 1e-12)
        return bool(data.count[row_kinds(data)[0] & (data.upper <= reach)].sum() > 1)

    def said(self, text: str) -> str:
        return f"For the mode {self.name!r}, {text[0].lower()}{text[1:]}" if self.name else text


def modes_of(log_posterior: LogPosterior) -> list[Mode]:
    family, data = log_posterior.family, log_posterior.data
    modes = [Mode(log_posterior, mode, family.alone(mode), as_seen_by(mode, data)) for mode in family.modes]
    return modes or [Mode(log_posterior, "", family, data)]


def require_identified(log_posterior: LogPosterior) -> None:
    """Refuse data that leave a parameter with an improper prior free to take any value."""
    for mode in modes_of(log_posterior):
        for cause, cure in design_gaps(mode):
            raise refusal(log_posterior, mode.said(cause), cure)
        if (flaw := divergence(mode.plain)) and not flaw.is_plateau:
            raise refusal(log_posterior, mode.said(flaw.cause))


def design_gaps(mode: Mode) -> Iterator[tuple[str, str]]:
    """Why the likelihood leaves a loose parameter free: causes, each with any cure besides a prior."""
    data, family = mode.data, mode.family
    present = data.count > 0
    failed = present & (data.upper < math.inf)
    owners = {
        column: [name for name in family.slopes if name == column or name.startswith(f"{column}[")]
        for column in family.covariates
    }
    unheld = set(mode.unheld(present))
    for column, slopes in owners.items():
        if len(values := np.unique(data.covariates[column][present])) == 1 and (
            not slopes or unheld & set(slopes)
        ):
            cause = f"Every unit has {column} = {validation.label(values[0])}, so its effect cannot be seen"
            yield cause, f"Leave {column!r} out of the model, or add units at another value."
    if columns := [repr(column) for column, slopes in owners.items() if unheld & set(slopes)]:
        cause = f"The effects of {' and '.join(columns)} cannot be told apart: those columns are collinear"
        yield cause, "Leave one of them out of the model."
    if not failed.any() and any(map(mode.is_improper, family.parameters)):
        yield f"None of the {data.units:,} units has failed", "Leave that mode out." * bool(mode.name)
    unheld = set(mode.unheld(failed))
    for column in (column for column, slopes in owners.items() if unheld & set(slopes)):
        seen = np.unique(data.covariates[column][failed])
        missed = np.setdiff1d(data.covariates[column][present], seen)
        if owners[column] != [column] and len(missed):
            level = validation.label(missed[0])
            cause = f"No unit with {column} = {level} has failed, so nothing bounds its life from above"
            yield cause, "Merge that level with another, or leave its units out."
        if len(seen) == 1:
            cause = f"Every failure came at {column} = {validation.label(seen[0])}, which fixes no slope"
            yield cause, "Test until there are failures at a second value."
    if unheld:
        names = " and ".join(name for name in mode.loose if name in unheld)
        yield f"The failures came at too few distinct conditions to fix {names}", "Use fewer terms."


def suspicion(log_posterior: LogPosterior) -> Divergence | None:
    """None if the posterior is sure to be proper. Otherwise a plateau that is known, or merely possible."""
    found = [flaw for mode in modes_of(log_posterior) if (flaw := _plateau(mode))]
    return next((flaw for flaw in found if flaw is not UNEXPLAINED_PLATEAU), found[0] if found else None)


def _plateau(mode: Mode) -> Divergence | None:
    data = mode.data
    if mode.has_tied_onset:
        first = f"The first failures tie at {data.upper[data.count > 0].min():.6g}"
        flaw = Divergence(
            f"{first}, so the likelihood grows without bound as the threshold nears that age. If the ages "
            "were rounded, give those failures as an interval",
            f"{first}, so the data cannot quite rule out a threshold at that very age",
        )
    elif not any(map(mode.is_improper, mode.family.parameters)):
        return None
    elif mode.spare_failures <= 0:
        flaw = Divergence(
            "Too few failures were timed to bound the spread of lifetimes: a model needs more of them than "
            f"its scale and slopes, which are {len(mode.loose)}",
            "Few failures were timed, so the data cannot quite rule out lifetimes so widely spread that age "
            "hardly matters",
        )
    elif found := divergence(mode.plain):
        flaw = found
    else:
        exact = row_kinds(data)[0] & (data.entry == 0)
        is_ample = len(np.unique(data.upper[exact])) >= len(mode.terms) + 2 and not mode.unheld(exact)
        return None if is_ample and mode.plain.family.spread_power else UNEXPLAINED_PLATEAU
    return Divergence(mode.said(flaw.cause), flaw.doubt and mode.said(flaw.doubt))


def moment_limit(log_posterior: LogPosterior, name: str) -> float | None:
    """A free parameter's moments are finite below this power. None if analysis cannot tell."""
    mode, own = next(
        (mode, own) for mode in modes_of(log_posterior) for own in mode.family.parameters
        if mode.full_name(own) == name
    )  # fmt: skip
    kernel, base = log_posterior.prior.kernels[name], mode.plain.family
    if log_posterior.upper_bounds[name] < math.inf or kernel.power_towards_infinity == math.inf:
        return math.inf
    if own == "scale" and base.tail_powers(*[1.0] * (len(base.parameters) - 1)):
        return scale_moment_limit(mode.plain)
    if not base.spread_power:
        return None
    return math.inf if own == "shape" and base.spread_power < 0 else mode.spare_failures


def refusal(log_posterior: LogPosterior, cause: str, cure: str = "") -> ImproperPosteriorError:
    """With a prior that would work."""
    age, prior = oldest_age(log_posterior.data) or 1.0, log_posterior.prior
    parts: dict[str, float | tuple[str, *tuple[float, ...]]] = dict(prior.known)
    for mode in modes_of(log_posterior):
        examples = dict.fromkeys(mode.family.ceilings, ("Beta", 1.0, 1.0))
        examples["scale"] = ("between", _rounded(age / 100), _rounded(age * 100))
        for name in mode.family.slopes:
            examples[name] = ("Normal", 0.0, _rounded(5 / (np.abs(mode.terms[name]).max() or 5)))
        for name in filter(mode.is_improper, mode.family.parameters):
            parts[mode.full_name(name)] = examples.get(name, ("between", 0.5, 5))
        if mode.has_tied_onset:
            onset = mode.full_name(mode.family.onset or "")
            parts[onset] = ("Power", 1.0, _rounded(0.9 * math.exp(log_posterior.upper_bounds[onset])))
    return ImproperPosteriorError(
        Message(
            f"The posterior is improper under this prior ({prior.description}). ",
            cause,
            "." * (cause[-1] != "."),
        ),
        f"{cure} Or pass" if cure else "Pass",
        " a prior that says what you know, in the form ",
        PriorExample(log_posterior.family.name, parts),
        Phrase(".", ""),
    )


def _rounded(value: float) -> float:
    return float(f"{value:.2g}")
