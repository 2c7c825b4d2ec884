"""ArviZ's diagnostics of a result's chains, each with a verdict in one line."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from scipy import stats

from lifecast.inference.diagnostics import FEWEST_EFFECTIVE_DRAWS, MOST_DIVERGENT, WORST_R_HAT
from lifecast.inference.draws import Draws
from lifecast.inference.stack import arviz, diagnostic_figure, hushed, inference_data
from lifecast.inference_data import independent_draws
from lifecast.plots.canvas import plain
from lifecast.reporting.pictures import encoded
from lifecast.result import Result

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
    model = result._analysis.model
    if not model.free:
        yield Diagnostic("Summary", "Every parameter is known, so there is no posterior to examine.")
        return
    draws = result._draws or independent_draws(result._analysis, np.random.default_rng([result.seed, 1]))
    logs = {name: draws.logs[model.family.parameters.index(name)] for name in model.free}
    drawable = draws.logs.shape[2] >= _SHORTEST_CHAIN and all(np.ptp(x, axis=1).all() for x in logs.values())
    plotted = _as_arviz({plain(f"log {name}"): values for name, values in logs.items()}, draws)

    def picture(kind: str) -> str | None:
        with hushed():
            return encoded(diagnostic_figure(kind, plotted), _SIZES.get(kind, (7.5, 3))) if drawable else None

    with hushed():  # logarithms, since a parameter's own mean may be infinite, which no draws can show
        table = arviz().summary(plotted, round_to=12).astype(float)
    pair = _pair(logs)._replace(picture=picture("pair") if len(logs) == 2 else None)
    if result._draws is None:
        yield Diagnostic(
            "Summary", "These are 4,000 independent draws from the exact posterior.", True, table=table
        )
        yield pair
        yield Diagnostic(
            "Trace, rank, energy, autocorrelation and divergences",
            "No chain was run, so none of these applies.",
        )
        return
    r_hat = max(chain.r_hat for chain in result._mixing.values())
    ess = min(chain.least_ess for chain in result._mixing.values())
    settled, enough = r_hat <= WORST_R_HAT, ess >= FEWEST_EFFECTIVE_DRAWS
    verdict = f"R-hat is at most {r_hat:.3f}, and the effective sample size at least {ess:,.0f}."
    yield Diagnostic("Summary", verdict, settled and enough, table=table)
    verdict = "The chains have settled on the same values." if settled else "The chains disagree, or drift."
    yield Diagnostic("Trace", verdict, settled, picture("trace"))
    gap = max(
        np.abs(stats.rankdata(x).reshape(x.shape).mean(axis=1) / x.size - 0.5).max() for x in logs.values()
    )
    verdict = f"Each chain's mean rank lies within {gap:.1%} of the middle."
    yield Diagnostic(
        "Rank", verdict, gap < _WIDEST_RANK_GAP, picture("rank") if len(draws.logs[0]) > 1 else None
    )
    yield pair
    yield _energy(draws)._replace(picture=picture("energy") if "energy" in draws.stats else None)
    spacing = draws.logs[0].size / max(ess, 1)
    verdict = f"About {spacing:.2g} draws are worth one independent draw."
    yield Diagnostic("Autocorrelation", verdict, enough, picture("autocorr"))
    yield _divergences(draws)


def _as_arviz(values: dict[str, Any], draws: Draws) -> Any:
    by_draw = ("chain", "draw")
    labels = {axis: np.arange(size) for axis, size in zip(by_draw, draws.logs.shape[1:], strict=True)}
    groups = {"posterior": values, "sample_stats": draws.stats}
    return inference_data(
        {
            name: xr.Dataset({k: (by_draw, v) for k, v in group.items()}, labels)
            for name, group in groups.items()
        }
    )


def _pair(logs: dict[str, Any]) -> Diagnostic:
    if len(logs) < 2:
        return Diagnostic("Pair", "Only one parameter is unknown.")
    with hushed():
        correlation = stats.spearmanr(*(values.ravel() for values in logs.values())).statistic
    meaning = (
        "the data fix a combination better than either" if abs(correlation) > 0.7 else "each is told apart"
    )
    return Diagnostic("Pair", f"The parameters' rank correlation is {correlation:.2f}: {meaning}.", True)


def _energy(draws: Draws) -> Diagnostic:
    if "energy" not in draws.stats:
        accepted = draws.stats["accepted"].mean()
        return Diagnostic("Energy", f"A random walk has none. It accepted {accepted:.0%} of its steps.")
    energy = draws.stats["energy"]
    with hushed():
        bfmi = float((np.square(np.diff(energy)).mean(axis=1) / energy.var(axis=1)).min())
    verdict = f"The lowest BFMI is {bfmi:.2f}; below {_LEAST_BFMI} the tails are explored poorly."
    return Diagnostic("Energy", verdict, bfmi >= _LEAST_BFMI)


def _divergences(draws: Draws) -> Diagnostic:
    if "diverging" not in draws.stats:
        return Diagnostic("Divergences", "A random walk cannot diverge.")
    diverging = draws.stats["diverging"]
    verdict = f"{diverging.sum() or 'None'} of the {diverging.size:,} draws diverged."
    return Diagnostic("Divergences", verdict, diverging.mean() <= MOST_DIVERGENT)
