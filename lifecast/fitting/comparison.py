"""Families side by side: how well each fits, and what each predicts."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifecast.data.life_data import LifeData
from lifecast.data.schemes.base import Scheme
from lifecast.data.schemes.observe import observe
from lifecast.errors import InputError, Message
from lifecast.fitting.fit import fit
from lifecast.fitting.result import Result
from lifecast.inference.leave_one_out import leave_one_out
from lifecast.inference.max_likelihood import find_maximum
from lifecast.models.families.base import Family
from lifecast.models.families.catalogue import FAMILIES, find_family
from lifecast.models.prior_density import Prior, resolve_prior
from lifecast.prediction.intervals import Limits
from lifecast.prediction.targets.base import Target
from lifecast.prediction.targets.choice import chosen_targets
from lifecast.support import validation

_COLUMNS = ["log_likelihood", "aic", "elpd_loo", "loo_se", "pareto_k", *Limits._fields]
_WORST_PARETO_K = 0.7


def compare(
    data: ArrayLike | LifeData,
    scheme: Scheme | None = None,
    *,
    families: Iterable[str | Family] | None = None,
    predict: Target | None = None,
    priors: Mapping[str, Prior] | None = None,
    level: float = 0.95,
    method: Literal["nuts", "metropolis", "exact"] = "exact",
    seed: int | np.random.Generator | None = None,
) -> pd.DataFrame:
    """Fit several families and predict the same target with each.

    Args:
        data: The failure times that were seen, or a `LifeData`.
        scheme: How the test was censored.
        families: Their names. By default, every built-in family.
        predict: One target. By default the last that `fit_and_predict` would choose.
        priors: A prior for any family, by its name. The others keep their defaults.
        level: The probability that each interval holds.
        method: As in `fit_and_predict`.
        seed: Fixes the draws behind the leave-one-out figures, and any sampling.

    Returns:
        A row for each family, best first by `elpd_loo`: the maximum `log_likelihood` and `aic`; ArviZ's
        leave-one-out score, its `loo_se` and worst `pareto_k`; the target's limits; and a `note`. What a
        family cannot give is NaN, and its note says why. `attrs` holds the `target`, and the families
        with `failed_checks`.

    >>> import lifecast as lc
    >>> table = lc.compare(lc.datasets.repair_times().times, families=["weibull", "lognormal"], seed=1)
    >>> table.index.tolist()
    ['lognormal', 'weibull']
    """
    validation.choice(method, ["nuts", "metropolis", "exact"], "method")
    level, seed, observation = validation.level(level), validation.seed(seed), observe(data, scheme)
    listed = [families] if isinstance(families, str | Family) else FAMILIES if families is None else families
    chosen, priors = {family.name: family for family in map(find_family, listed)}, priors or {}
    if not chosen:
        raise InputError(
            "families is empty.", 'Pass names such as ["weibull", "lognormal"], or None for all.'
        )
    for name, prior in priors.items():
        resolve_prior(prior, chosen[validation.choice(name, chosen, "family in priors")])
    *others, target = chosen_targets(predict, observation)
    if others and predict is not None:
        raise InputError(f"predict holds {len(others) + 1} targets.", "Compare families on one at a time.")
    rows, failed_checks = [], []
    for name, family in chosen.items():
        row, notes = _maximum_likelihood(observation.data, family, priors.get(name))
        try:
            result = fit(data, scheme, family, priors.get(name), target, level, method, seed)
        except InputError as error:
            notes = [error.message]
        else:
            scores, cautions = _predictive_fit(result, seed)
            row |= scores
            failed_checks += [] if result.check.passed else [name]
            notes = [*result.warnings, *notes, *cautions, *result.notes]
        rows.append({**dict.fromkeys(_COLUMNS, math.nan), **row, "note": Message.joined(" ", notes)})
    table = pd.DataFrame(rows, index=pd.Index(chosen, name="family"))
    table["note"] = np.array(
        [row["note"] for row in rows], object
    )  # a column of strings would drop their parts
    table = table[[*table.columns.drop("note"), "note"]].sort_values(
        "elpd_loo", ascending=False, kind="stable"
    )
    table.attrs.update(target=repr(target), failed_checks=tuple(failed_checks))
    return table


def _maximum_likelihood(data: LifeData, family: Family, prior: Prior) -> tuple[dict[str, Any], list[str]]:
    try:
        maximum = find_maximum(data, family, resolve_prior(prior, family).known)
    except InputError as error:
        return {}, [error.message]
    return {"log_likelihood": maximum.height, "aic": 2 * len(maximum.theta) - 2 * maximum.height}, []


def _predictive_fit(result: Result, seed: int) -> tuple[dict[str, Any], list[str]]:
    log_posterior = result.leading.problem.log_posterior
    score = leave_one_out(log_posterior, result.leading.posterior, np.random.default_rng(seed))
    cautions = []
    if score.pareto_k > _WORST_PARETO_K:
        cautions.append(f"One unit sways the fit (pareto_k is {score.pareto_k:.2f}), so elpd_loo is rough.")
    if log_posterior.has_free_threshold:
        cautions.append("aic and elpd_loo flatter this family, whose scale is fitted to the first failure.")
    return {**score._asdict(), **result.predictions.iloc[0]}, cautions
