"""The posterior of each parameter, in the same columns as the predictions."""

import math
from collections.abc import Sequence

import pandas as pd

from lifecast.fitting.problem import Fit
from lifecast.inference.diagnostics import Mixing
from lifecast.numerics.backend import ignore_float_errors
from lifecast.numerics.inverse_cdf import Quantiles
from lifecast.prediction.intervals import Limits, find_limits, sample_limits
from lifecast.support.summary import figure


def parameter_table(fits: Sequence[Fit], level: float) -> pd.DataFrame:
    """If any limits are rough, its `attrs` hold "warnings" that say so."""
    parts, doubts = zip(*(_table(fit, level) for fit in fits), strict=True)
    names = [fit.family.name for fit in fits]
    table = pd.concat(parts, keys=names, names=["family"]) if len(fits) > 1 else parts[0]
    if any(doubts):
        table.attrs["warnings"] = tuple(dict.fromkeys(doubt for each in doubts for doubt in each))
    return table


def parameters_in_words(fits: Sequence[Fit], table: pd.DataFrame) -> str:
    """The medians of a parameter table, a line for each family, with any customary names."""
    lines = []
    for fit in fits:
        medians = (table.loc[fit.family.name] if len(fits) > 1 else table)["median"]
        named, customary = (
            ", ".join(f"{name} {figure(value)}" for name, value in values.items())
            for values in (medians, fit.family.customary(*medians))
        )
        lines.append(f"{fit.family.name}: " * (len(fits) > 1) + named + f" ({customary})" * bool(customary))
    return "\n".join(lines)


def _table(fit: Fit, level: float) -> tuple[pd.DataFrame, list[str]]:
    reference, known, rows, doubts = fit.problem.reference, fit.problem.log_posterior.prior.known, [], []
    for index, name in enumerate(fit.family.parameters):
        if name in known:
            limits, mean, sd = Limits(*[known[name]] * 5), known[name], 0.0
        elif fit.draws is None:
            found = reference.quantiles(name)
            if isinstance(found, Quantiles):
                limits = find_limits(found, level, reference.precision)
            else:
                limits = sample_limits(found.values, level)
                if found.error > reference.accuracy:
                    doubts.append(
                        f"The figures for {name} are rough: its limits are right only to about "
                        f"{2 * found.error:.1g} in probability. The predictions have a check of their own."
                    )
            mean, sd = reference.mean_and_sd(name)
        else:
            with ignore_float_errors():
                values = fit.family.reported(name, fit.draws.theta[index]).ravel()
                limits = sample_limits(values, level)
                # An average of draws is always finite, so it cannot show that the integral is not.
                mean = values.mean() if reference.has_moment(name, 1) else math.inf
                sd = values.std() if mean < math.inf and reference.has_moment(name, 2) else math.inf
        chain = fit.mixing.get(name, Mixing(math.nan, math.nan, math.nan))._asdict() if fit.draws else {}
        rows.append({**limits._asdict(), "mean": mean, "sd": sd, **chain})
    return pd.DataFrame(rows, index=pd.Index(fit.family.parameters, name="parameter")), doubts
