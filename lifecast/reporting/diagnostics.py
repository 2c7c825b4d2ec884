"""ArviZ's diagnostics of a result's chains, each with a verdict in one line."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import xarray as xr
from scipy import stats

from lifecast.fitting.idata import EXACT_SHAPE
from lifecast.fitting.problem import Fit
from lifecast.fitting.result import Result
from lifecast.inference.compat import arviz, diagnostic_figure, inference_data, silence_dependencies
from lifecast.inference.diagnostics import FEWEST_EFFECTIVE_DRAWS, MOST_DIVERGENT, WORST_R_HAT
from lifecast.inference.draws import Draws
from lifecast.numerics.backend import Array
from lifecast.plots.canvas import plain
from lifecast.reporting.pictures import WIDTH, encoded
from lifecast.support.summary import figure

_LEAST_BFMI = 0.3
_SHORTEST_CHAIN = 20
_MOST_DRAWN = 3  # parameters
_WIDEST_RANK_GAP = 0.1  # between a chain's mean rank and the middle, as a share of all ranks


class Diagnostic(NamedTuple):
    name: str
    verdict: str
    is_trouble: bool = False
    picture: str | None = None
    table: pd.DataFrame | None = None


def diagnostics(result: Result, fit: Fit) -> Iterator[Diagnostic]:
    """In an average, only the most probable family has pictures, since they are slow to draw."""
    family, free = fit.family, fit.problem.log_posterior.free
    if not free:
        yield Diagnostic("Summary", "Every parameter is known, so there is no posterior to examine.")
        return
    draws = fit.draws or _independent_draws(fit, result.seed)
    # Logarithms, since a parameter's own mean may be infinite, which no draws can show.
    names = {name: name if name in family.slopes else f"log {name}" for name in free}
    theta = {label: draws.theta[family.parameters.index(name)] for name, label in names.items()}
    long_enough = draws.theta.shape[2] >= _SHORTEST_CHAIN
    drawable = fit is result.leading and long_enough and all(np.ptp(x, axis=1).all() for x in theta.values())

    def picture(kind: str, labels: list[str]) -> str | None:
        return (
            _picture(kind, {label: theta[label] for label in labels}, draws) if drawable and labels else None
        )

    with silence_dependencies():
        table = arviz().summary(_as_arviz(theta, draws), round_to=12).astype(float).map(figure)
    paired, verdict = _closest_pair(theta)
    pair = Diagnostic("Pair", verdict, picture=picture("pair", paired))
    if fit.draws is None:
        verdict = f"These are {draws.theta[0].size:,} independent draws from the posterior."
        yield from (Diagnostic("Summary", verdict, table=table), pair)
        others = "Trace, rank, energy, autocorrelation and divergences"
        yield Diagnostic(others, "No chain was run, so none of these applies.")
        return
    r_hat = max(chain.r_hat for chain in fit.mixing.values())
    ess = min(chain.least_ess for chain in fit.mixing.values())
    slowest = [
        names[name] for name in sorted(free, key=lambda name: fit.mixing[name].least_ess)[:_MOST_DRAWN]
    ]
    settled, enough = r_hat <= WORST_R_HAT, ess >= FEWEST_EFFECTIVE_DRAWS
    verdict = f"R-hat is at most {r_hat:.3f}, and the effective sample size at least {ess:,.0f}."
    yield Diagnostic("Summary", verdict, not (settled and enough), table=table)
    verdict = "The chains have settled on the same values." if settled else "The chains disagree, or drift."
    yield Diagnostic("Trace", verdict, not settled, picture("trace", slowest))
    gap = max(
        np.abs(stats.rankdata(x).reshape(x.shape).mean(axis=1) / x.size - 0.5).max() for x in theta.values()
    )
    verdict = f"Each chain's mean rank lies within {gap:.1%} of the middle."
    ranks = picture("rank", slowest) if len(draws.theta[0]) > 1 else None
    yield Diagnostic("Rank", verdict, gap >= _WIDEST_RANK_GAP, ranks)
    yield pair
    yield _energy(draws)._replace(picture=picture("energy", slowest) if "energy" in draws.stats else None)
    verdict = f"About {draws.theta[0].size / max(ess, 1):.2g} draws are worth one independent draw."
    yield Diagnostic("Autocorrelation", verdict, not enough, picture("autocorr", slowest))
    yield _divergences(draws)


def _independent_draws(fit: Fit, seed: int) -> Draws:
    theta = fit.posterior.sample(math.prod(EXACT_SHAPE), np.random.default_rng([seed, 1]))
    return Draws(np.reshape(theta, (-1, *EXACT_SHAPE)), {"diverging": np.zeros(EXACT_SHAPE, bool)})


def _picture(kind: str, theta: dict[str, Array], draws: Draws) -> str:
    with silence_dependencies():
        drawn = diagnostic_figure(kind, _as_arviz({plain(name): x for name, x in theta.items()}, draws))
        plt.close(drawn)  # or a notebook would show it
        drawn.set_size_inches(WIDTH * 1.2, {"pair": 4.2, "trace": 1.7 * len(theta)}.get(kind, 3))
        drawn.set_layout_engine("constrained")
        return encoded(drawn)


def _as_arviz(values: dict[str, Any], draws: Draws) -> Any:
    by_draw = ("chain", "draw")
    labels = {axis: np.arange(size) for axis, size in zip(by_draw, draws.theta.shape[1:], strict=True)}
    groups = {"posterior": values, "sample_stats": draws.stats}
    return inference_data(
        {
            name: xr.Dataset({k: (by_draw, v) for k, v in group.items()}, labels)
            for name, group in groups.items()
        }
    )


def _closest_pair(theta: dict[str, Array]) -> tuple[list[str], str]:
    """The two parameters that are hardest to tell apart, and the verdict on them."""
    if len(theta) < 2:
        return [], "Only one parameter is unknown."
    with silence_dependencies():
        correlations = np.nan_to_num(np.corrcoef([stats.rankdata(values) for values in theta.values()]))
    i, j = max(zip(*np.triu_indices(len(theta), 1), strict=True), key=lambda pair: abs(correlations[pair]))
    names, correlation = [list(theta)[i], list(theta)[j]], correlations[i, j]
    meaning = (
        "the data fix a combination better than either" if abs(correlation) > 0.7 else "each is told apart"
    )
    return names, f"The rank correlation of {names[0]} and {names[1]} is {correlation:.2f}: {meaning}."


def _energy(draws: Draws) -> Diagnostic:
    if "energy" not in draws.stats:
        accepted = draws.stats["accepted"].mean()
        return Diagnostic("Energy", f"A random walk has none. It accepted {accepted:.0%} of its steps.")
    energy = draws.stats["energy"]
    with silence_dependencies():
        bfmi = float((np.square(np.diff(energy)).mean(axis=1) / energy.var(axis=1)).min())
    verdict = f"The lowest BFMI is {bfmi:.2f}; below {_LEAST_BFMI} the tails are explored poorly."
    return Diagnostic("Energy", verdict, not bfmi >= _LEAST_BFMI)


def _divergences(draws: Draws) -> Diagnostic:
    if "diverging" not in draws.stats:
        return Diagnostic("Divergences", "A random walk cannot diverge.")
    diverging = draws.stats["diverging"]
    verdict = f"{diverging.sum() or 'None'} of the {diverging.size:,} draws diverged."
    return Diagnostic("Divergences", verdict, diverging.mean() > MOST_DIVERGENT)
