"""The posterior of each parameter, in the same columns as the predictions."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from lifecast.analysis import Analysis
from lifecast.inference.diagnostics import Mixing
from lifecast.inference.draws import Draws
from lifecast.inference.marginals import MarginalTable
from lifecast.inference.moments import mean_and_sd, tilted_survey
from lifecast.inference.quadrature import Quadrature
from lifecast.models.ops import Array, quiet
from lifecast.prediction.limits import Limits, find_limits
from lifecast.prediction.quantiles import Quantiles


def parameter_table(
    analysis: Analysis, draws: Draws | None, mixing: Mapping[str, Mixing], level: float
) -> pd.DataFrame:
    model, rows = analysis.survey.model, []
    for index, name in enumerate(model.family.parameters):
        if name in model.prior.known:
            value = model.prior.known[name]
            limits, mean, sd = Limits(*[value] * 5), value, 0.0
        elif draws is None:
            limits = find_limits(marginal_quantiles(analysis.quadrature, name), level, 1e-7)
            mean, sd = mean_and_sd(analysis.quadrature, name)
        else:
            with quiet():
                values = np.sort(np.exp(draws.logs[index]).ravel())
                limits = _sample_limits(values, level)
                # An average of draws is always finite, so it cannot show that the integral is not.
                mean = values.mean() if tilted_survey(model, name, 1) else math.inf
                sd = values.std() if mean < math.inf and tilted_survey(model, name, 2) else math.inf
        chain = mixing.get(name, Mixing(math.nan, math.nan, math.nan))._asdict() if draws else {}
        rows.append({**limits._asdict(), "mean": mean, "sd": sd, **chain})
    return pd.DataFrame(rows, index=pd.Index(model.family.parameters, name="parameter"))


def marginal_quantiles(quadrature: Quadrature, name: str) -> Quantiles:
    model, table = quadrature.survey.model, MarginalTable(quadrature, name)

    def curve(values: Array) -> tuple[Array, Array]:
        cdf, density = table.evaluate(np.log(values.clip(1e-320)))
        return np.array([cdf, 1 - cdf, density]), np.full((3, len(values)), 1e-14)

    with quiet():
        guesses = np.exp(quadrature.typical()[model.family.parameters.index(name)])
    support = (0.0, math.exp(model.ceilings[name]))
    return Quantiles(curve, support, guesses.clip(*support))


def _sample_limits(ordered: Array, level: float) -> Limits:
    tail, inside = (1 - level) / 2, math.ceil(level * len(ordered))
    median, lower, upper = np.quantile(ordered, [0.5, tail, 1 - tail], method="inverted_cdf")
    first = np.nan_to_num(ordered[inside - 1 :] - ordered[: len(ordered) - inside + 1], nan=math.inf).argmin()
    return Limits(median, lower, upper, ordered[first], ordered[first + inside - 1])
