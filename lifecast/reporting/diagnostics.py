"""ArviZ's diagnostics of a result's chains, each with a verdict in one line."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from scipy import stats

from lifecast.fitting.idata import independent_draws
from lifecast.fitting.result import Result
from lifecast.inference.compat import arviz, diagnostic_figure, inference_data, silence_dependencies
from lifecast.inference.diagnostics import FEWEST_EFFECTIVE_DRAWS, MOST_DIVERGENT, WORST_R_HAT
from lifecast.inference.draws import Draws
from lifecast.plots.canvas import plain
from lifecast.reporting.pictures import encoded

_SIZES = {"pair": (5.0, 4.0), "trace": (7.5, 3.4)}
_LEAST_BFMI = 0.3
_SHORTEST_CHAIN = 20
_WIDEST_RANK_GAP = 0.1  # between a chain's mean rank and the middle, as a share of all ranks


class Diagnostic(NamedTuple):
    name: str
    verdict: str
    is_sound: bool | None = None
    """None where it does not apply."""
    picture: str | None = None
    table: pd.DataFrame | None = None


def diagnostics(result: Result) -> Iterator[Diagnostic]:
    log_posterior = result.leading.problem.log_posterior
    if not log_posterior.free:
        yield Diagnostic("Summary", "Every parameter is known, so there is no posterior to examine.")
        return
    draws = result.leading.draws or independent_draws(
        result.leading.problem, np.random.default_rng([result.seed, 1])
    )
    theta = {name: draws.theta[log_posterior.family.parameters.index(name)] for name in log_posterior.free}
    drawable = draws.theta.shape[2] >= _SHORTEST_CHAIN and all(
        np.ptp(x, axis=1).all() for x in theta.values()
    )
    plotted = _as_arviz({plain(f"log {name}"): values for name, values in theta.items()}, draws)

    def picture(kind: str) -> str | None:
        with silence_dependencies():
            return encoded(diagnostic_figure(kind, plotted), _SIZES.get(kind, (7.5, 3))) if drawable else None

    with (
        silence_dependencies()
    ):  # logarithms, since a parameter's own mean may be infinite, which no draws can show
        table = arviz().summary(plotted, round_to=12).astype(float)
    pair = _pair(theta)._replace(picture=picture("pair") if len(theta) == 2 else None)
    if result.leading.draws is None:
        yield Diagnostic(
            "Summary", "These are 4,000 independent draws from the exact posterior.", True, table=table
        )
        yield pair
        yield Diagnostic(
            "Trace, rank, energy, autocorrelation and divergences",
            "No chain was run, so none of these applies.",
        )
        return
    r_hat = max(chain.r_hat for chain in result.leading.mixing.values())
    ess = min(chain.least_ess for chain in result.leading.mixing.values())
    settled, enough = r_hat <= WORST_R_HAT, ess >= FEWEST_EFFECTIVE_DRAWS
    verdict = f"R-hat is at most {r_hat:.3f}, and the effective sample size at least {ess:,.0f}."
    yield Diagnostic("Summary", verdict, settled and enough, table=table)
    verdict = "The chains have settled on the same values." if settled else "The chains disagree, or drift."
    yield Diagnostic("Trace", verdict, settled, picture("trace"))
    gap = max(
        np.abs(stats.rankdata(x).reshape(x.shape).mean(axis=1) / x.size - 0.5).max() for x in theta.values()
    )
    verdict = f"Each chain's mean rank lies within {gap:.1%} of the middle."
    yield Diagnostic(
        "Rank", verdict, gap < _WIDEST_RANK_GAP, picture("rank") if len(draws.theta[0]) > 1 else None
    )
    yield pair
    yield _energy(draws)._replace(picture=picture("energy") if "energy" in draws.stats else None)
    spacing = draws.theta[0].size / max(ess, 1)
    verdict = f"About {spacing:.2g} draws are worth one independent draw."
    yield Diagnostic("Autocorrelation", verdict, enough, picture("autocorr"))
    yield _divergences(draws)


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


def _pair(theta: dict[str, Any]) -> Diagnostic:
    if len(theta) < 2:
        return Diagnostic("Pair", "Only one parameter is unknown.")
    with silence_dependencies():
        correlation = stats.spearmanr(*(values.ravel() for values in theta.values())).statistic
    meaning = (
        "the data fix a combination better than either" if abs(correlation) > 0.7 else "each is told apart"
    )
    return Diagnostic("Pair", f"The parameters' rank correlation is {correlation:.2f}: {meaning}.", True)


def _energy(draws: Draws) -> Diagnostic:
    if "energy" not in draws.stats:
        accepted = draws.stats["accepted"].mean()
        return Diagnostic("Energy", f"A random walk has none. It accepted {accepted:.0%} of its steps.")
    energy = draws.stats["energy"]
    with silence_dependencies():
        bfmi = float((np.square(np.diff(energy)).mean(axis=1) / energy.var(axis=1)).min())
    verdict = f"The lowest BFMI is {bfmi:.2f}; below {_LEAST_BFMI} the tails are explored poorly."
    return Diagnostic("Energy", verdict, bfmi >= _LEAST_BFMI)


def _divergences(draws: Draws) -> Diagnostic:
    if "diverging" not in draws.stats:
        return Diagnostic("Divergences", "A random walk cannot diverge.")
    diverging = draws.stats["diverging"]
    verdict = f"{diverging.sum() or 'None'} of the {diverging.size:,} draws diverged."
    return Diagnostic("Divergences", verdict, diverging.mean() <= MOST_DIVERGENT)
