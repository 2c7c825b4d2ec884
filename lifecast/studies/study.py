"""Plan a test by simulating it many times."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Any, Literal

import numpy as np
import pandas as pd

from lifecast.data.schemes.base import Scheme
from lifecast.fitting.averaging import Families
from lifecast.models.families.base import Family
from lifecast.models.prior_density import Prior
from lifecast.prediction.targets.base import Target
from lifecast.studies import summaries
from lifecast.studies.checkpoint import Checkpoint
from lifecast.studies.chunk import Chunk
from lifecast.studies.execution import checked_workers, finished
from lifecast.studies.outcomes import Outcomes
from lifecast.studies.scenario import Scenario, grid
from lifecast.support import validation
from lifecast.support.progress import is_interactive, stage
from lifecast.support.summary import Summary

MOST_TESTS = 10_000_000
"""In all the settings together."""
_SHOWN = ["et_coverage", "hpd_coverage", "et_median_length", "hpd_median_length", "unanswered"]


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """What `study` returns. In a grid, each table's index starts with the settings that vary.

    Attributes:
        predictions: A row for each target: the coverage and mean length of the ET and HPD intervals, each
            with its standard error, and their median lengths.
        estimates: A row for each parameter and estimator: `bias` and `rmse`, and the coverage and length of
            the asymptotic or the equal-tailed credible interval.
        tests: The test's `duration` and number of `failures`: the mean and some quantiles.
        unanswered: How many replications gave no answer to each question, and why. Every other figure
            is among those that gave one.
        replications: How many tests were simulated in each setting.
        seed: The seed that repeats these figures.
    """

    predictions: pd.DataFrame
    estimates: pd.DataFrame
    tests: pd.DataFrame
    unanswered: pd.DataFrame
    replications: int
    seed: int

    def summary(self) -> Summary:
        table = self.predictions[_SHOWN]
        table.index = [", ".join(map(str, row)) for row in table.index.to_frame().itertuples(index=False)]
        counts = self.unanswered.groupby(["question", "reason"], sort=False)["replications"].sum()
        remarks = [f"No answer for {what} in {count:,}: {why}." for (what, why), count in counts.items()]
        facts = {"Study": f"{self.replications:,} simulated tests in each setting, seed {self.seed}"}
        return Summary(facts, "Prediction intervals", table, remarks, longest_label=200)

    def __repr__(self) -> str:
        return self.summary().text()

    def _repr_html_(self) -> str:
        return self.summary().html()


def study(
    scheme: Scheme | Sequence[Scheme],
    *,
    family: str | Family | Sequence[str | Family],
    parameters: Mapping[str, float] | Sequence[Mapping[str, float]],
    prior: Prior | Sequence[Prior] = None,
    predict: Target | Iterable[Target] | None = None,
    level: float | Sequence[float] = 0.95,
    replications: int = 1000,
    method: Literal["exact", "nuts", "metropolis"] = "exact",
    seed: int | np.random.Generator | None = None,
    workers: Any = 1,
    estimates: bool = True,
    checkpoint: str | PathLike[str] | None = None,
    progress: bool | None = None,
    fit: Families | Sequence[Families] | None = None,
) -> Study:
    """Simulate a life test many times, and see how long the intervals are and how often they hold.

    A list for `scheme`, `family`, `parameters`, `prior`, `level` or `fit` makes a grid of every combination.

    Args:
        scheme: How each test is censored.
        family: The lifetime distribution that is simulated and, unless `fit` names another, fitted.
        parameters: Its true parameters.
        prior: As in `fit_and_predict`. Maximum likelihood holds a known parameter at the same value.
        predict: One target or several. None asks for what a typical test leaves unseen.
        level: The probability that each interval is to hold.
        replications: How many tests to simulate in each setting.
        method: "exact" works on many tests at once. A sampler takes them one at a time.
        seed: Fixes the figures, whatever the workers. Every setting starts from the same random numbers.
        workers: A number of local processes, or a `dask.distributed.Client`.
        estimates: Whether to study the parameters' estimates as well.
        checkpoint: A folder that keeps finished work, so that an interrupted call resumes.
        progress: Whether to show progress. By default, only in a terminal or a notebook.
        fit: The family to fit in place of the true one, or "auto". A list within the list is an average. The
            prior is then for it, and there are no estimates.

    >>> import lifecast as lc
    >>> truth = {"shape": 2, "scale": 1}
    >>> found = lc.study(lc.TypeII(20, 19), family="pareto", parameters=truth, level=0.8, seed=1)
    >>> found.predictions["et_coverage"].round(1).to_dict()
    {'SameSample(rank=20)': 0.8}
    """
    scenarios = grid(
        predict,
        method,
        estimates,
        fit,
        scheme=scheme,
        family=family,
        parameters=parameters,
        prior=prior,
        level=level,
    )
    replications = validation.whole(replications, "replications", maximum=MOST_TESTS // len(scenarios))
    workers = checked_workers(workers)
    store = None if checkpoint is None else Checkpoint(checkpoint)
    seed = store.seed() if store and seed is None else validation.seed(seed)
    chunks = [
        Chunk(scenario, seed, number, min(scenario.chunk_size, replications - done))
        for scenario in scenarios
        for number, done in enumerate(range(0, replications, scenario.chunk_size))
    ]
    found = _run(chunks, workers, store, is_interactive() if progress is None else progress)
    starts = [i for i, chunk in enumerate(chunks) if chunk.number == 0]
    outcomes = [Outcomes.joined(found[a:b]) for a, b in zip(starts, [*starts[1:], None], strict=True)]
    cells = list(zip(scenarios, outcomes, strict=True))
    return Study(
        _table(cells, summaries.prediction_rows, ["target"]),
        _table(cells, summaries.estimate_rows, ["parameter", "estimator"]),
        _table(cells, summaries.duration_rows, ["quantity"]),
        _table(cells, summaries.unanswered_rows, ["question", "reason"], ["replications"]),
        replications,
        seed,
    )


def _run(chunks: list[Chunk], workers: Any, store: Checkpoint | None, progress: bool) -> list[Outcomes]:
    found = {i: saved for i, chunk in enumerate(chunks) if store and (saved := store.read(chunk))}
    left = {i: chunk for i, chunk in enumerate(chunks) if i not in found}
    label = "Resuming simulated tests" if found else "Simulating tests"
    with stage(label, progress and bool(left), sum(chunk.tests for chunk in left.values())) as advance:
        for i, found[i] in finished(left, workers):
            if store:
                store.write(chunks[i], found[i])
            advance(chunks[i].tests)
    return [found[i] for i in range(len(chunks))]


def _table(
    cells: list[tuple[Scenario, Outcomes]],
    rows_of: Callable[[Scenario, Outcomes], Iterator[summaries.Row]],
    index: list[str],
    columns_if_empty: Sequence[str] = (),
) -> pd.DataFrame:
    labels = pd.DataFrame([scenario.labels for scenario, _ in cells])
    varying = [name for name in labels if labels[name].nunique(dropna=False) > 1]
    rows = [
        {name: label[name] for name in varying} | row
        for label, cell in zip(labels.to_dict("records"), cells, strict=True)
        for row in rows_of(*cell)
    ]
    return pd.DataFrame(rows, columns=None if rows else [*varying, *index, *columns_if_empty]).set_index(
        varying + index
    )
