"""Families side by side: how well each fits, and what each predicts."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifecast.data.life_data import LifeData, merge_equal
from lifecast.data.schemes.base import Scheme
from lifecast.data.schemes.observe import observe
from lifecast.errors import InputError, Message
from lifecast.fitting.averaging import incomparable, listed_families, weights_of
from lifecast.fitting.fit import fit
from lifecast.fitting.problem import Problem
from lifecast.fitting.request import Request
from lifecast.fitting.result import Result
from lifecast.inference.leave_one_out import leave_one_out
from lifecast.inference.max_likelihood import find_maximum
from lifecast.models.families.base import Family, Model
from lifecast.models.families.catalogue import FAMILIES, find_family
from lifecast.models.prior_density import Prior, resolve_prior
from lifecast.prediction.intervals import Limits
from lifecast.prediction.targets.base import Target
from lifecast.support import validation
from lifecast.support.progress import is_interactive, stage
from lifecast.support.summary import in_words

_COLUMNS = ["log_likelihood", "aic", "elpd_loo", "loo_se", "pareto_k", *Limits._fields]
_WORST_PARETO_K = 0.7
_MODES_BY_CHANCE = "So that the scores compare, this one's include the modes, as fixed shares at every age."


def compare(
    data: ArrayLike | LifeData,
    scheme: Scheme | None = None,
    *,
    families: Iterable[str | Model] | None = None,
    predict: Target | None = None,
    priors: Mapping[Any, Prior] | None = None,
    level: float = 0.95,
    method: Literal["nuts", "metropolis", "exact"] = "exact",
    seed: int | np.random.Generator | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Fit several families and predict the same target with each.

    Args:
        data: The failure times that were seen, or a `LifeData`.
        scheme: How the test was censored.
        families: Their names, or models. By default, every built-in family.
        predict: One target. By default the last that `fit_and_predict` would choose.
        priors: A prior for any of them, under its name or the model itself. The others keep their defaults.
        level: The probability that each interval holds.
        method: As in `fit_and_predict`.
        seed: Fixes the draws behind the leave-one-out figures, and any sampling.
        progress: Whether to show progress. By default, only in a terminal or a notebook.

    Returns:
        A row for each family, in falling order of `elpd_loo`: the maximum `log_likelihood` and `aic`;
        ArviZ's leave-one-out score, its `loo_se` and worst `pareto_k`; the target's limits; a `note`; and the
        `weight`, its posterior probability among the families whose priors can be compared. What a family
        cannot give is NaN, and its note says why. `attrs` holds the `target`, the families with
        `failed_checks`, and a sentence on the `ranking`.

    >>> import lifecast as lc
    >>> table = lc.compare(lc.datasets.repair_times().times, families=["weibull", "lognormal"], seed=1)
    >>> table.index.tolist()
    ['lognormal', 'weibull']
    """
    observation = observe(data, scheme)
    priors = {key.name if isinstance(key, Model) else key: prior for key, prior in (priors or {}).items()}
    request = Request.of(observation, predict, level, method, seed)
    if predict is not None and len(request.targets) > 1:
        raise InputError(
            f"predict holds {len(request.targets)} targets.", "Compare families on one at a time."
        )
    request = request._replace(targets=request.targets[-1:], checks_fit=False)
    listed = listed_families(list(FAMILIES) if families is None else families, "families")
    chosen = {family.name: family for family in (find_family(each).bind(observation.data) for each in listed)}
    for name, prior in priors.items():
        resolve_prior(prior, chosen[validation.choice(name, chosen, "family in priors")])
    rows, notes, results = {}, {}, {}
    with stage(
        "Fitting each family", is_interactive() if progress is None else progress, len(chosen), 2
    ) as advance:
        for name, family in chosen.items():
            rows[name], notes[name] = _maximum_likelihood(observation.data, family, priors.get(name))
            try:
                results[name] = result = fit(observation, scheme, family, priors.get(name), request)
            except InputError as error:
                notes[name] = [error.message]
            else:
                scores, cautions = _predictive_fit(result, request.seed)
                rows[name] |= scores
                notes[name] = [*result.warnings, *notes[name], *cautions, *result.notes]
            if not family.modes and any(other.modes for other in chosen.values()):
                for column, score in _scores_of_modes(observation.data).items():
                    rows[name][column] = rows[name].get(column, math.nan) + score
                notes[name].append(_MODES_BY_CHANCE)
            advance(1)
    table = pd.DataFrame(
        [dict.fromkeys(_COLUMNS, math.nan) | row for row in rows.values()],
        index=pd.Index(rows, name="family"),
    ).sort_values("elpd_loo", ascending=False, kind="stable")
    if (first := table.index[0]) in results:  # the best of several may still be bad
        notes[first] = [*results[first].fit_check.warnings, *notes[first]]
    weights = _weights({name: each.leading.problem for name, each in results.items()})
    for name in results.keys() - weights.keys():
        notes[name].append("It has no weight, since its prior cannot be compared with the others'.")
    # As objects, since a column of strings would drop the parts of each message.
    table["note"] = pd.Series({name: Message.joined(" ", each) for name, each in notes.items()}, dtype=object)
    table["weight"] = pd.Series(weights, dtype=float)
    failed_checks = tuple(name for name, result in results.items() if not result.check.passed)
    table.attrs.update(target=repr(request.targets[0]), failed_checks=failed_checks, ranking=_ranking(table))
    return table


def _weights(problems: Mapping[str, Problem]) -> dict[str, float]:
    """Within the largest group of families whose Bayes factors mean something."""
    groups = [
        {name: other for name, other in problems.items() if other is one or not incomparable([one, other])}
        for one in problems.values()
    ]
    group = max(groups, key=len, default={})
    return dict(zip(group, weights_of(list(group.values())), strict=True)) if len(group) > 1 else {}


def _ranking(table: pd.DataFrame) -> str:
    refused, first = table[table["elpd_loo"].isna()], table.iloc[0]
    if len(refused) == len(table):
        return "No family could be fitted."
    rivals = refused.index[~(refused["aic"] > first["aic"])].tolist()
    if not rivals:
        return "The best fit is first."
    return f"The first may not be the best fit: {in_words(rivals)} could not be scored, and may fit better."


def _maximum_likelihood(data: LifeData, family: Family, prior: Prior) -> tuple[dict[str, Any], list[str]]:
    try:
        maximum = find_maximum(data, family, resolve_prior(prior, family).known)
    except InputError as error:
        return {}, [error.message]
    return {"log_likelihood": maximum.height, "aic": 2 * len(maximum.theta) - 2 * maximum.height}, []


def _scores_of_modes(data: LifeData) -> dict[str, float]:
    """A model of the modes has more to explain than one of the ages alone, which must take this on."""
    failed = (data.upper < math.inf) & (data.count > 0)
    _, counts = merge_equal(data.mode[failed], data.count[failed])
    height = float(counts @ np.log(counts / counts.sum()))
    # With one left out, under Jeffreys's prior for the shares.
    left_out = float(counts @ np.log((counts - 0.5) / (counts.sum() - 1 + len(counts) / 2)))
    return {"log_likelihood": height, "aic": 2 * max(len(counts) - 1, 0) - 2 * height, "elpd_loo": left_out}


def _predictive_fit(result: Result, seed: int) -> tuple[dict[str, Any], list[str]]:
    log_posterior = result.leading.problem.log_posterior
    score = leave_one_out(log_posterior, result.leading.posterior, np.random.default_rng(seed))
    cautions = []
    if score.pareto_k > _WORST_PARETO_K:
        cautions.append(f"One unit sways the fit (pareto_k is {score.pareto_k:.2f}), so elpd_loo is rough.")
    family = log_posterior.family
    for onset in [family.only(mode).onset for mode in family.modes] or [family.onset]:
        if onset in log_posterior.free:
            cautions.append(
                f"aic and elpd_loo flatter this family, whose {onset} is fitted to the first failure."
            )
    return {**score._asdict(), **result.predictions.iloc[0]}, cautions
