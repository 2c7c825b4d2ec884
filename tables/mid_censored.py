"""Tables 1-8 of Shastri, Ranjan and Pal (2020): the mean ET length for the first of n new units."""

import math
from typing import Any

import pandas as pd

import lifecast as lc
from tables.cells import AGREES, Findings, printed, recompute, span

REPLICATIONS = 1000
COLUMNS = [
    "et_length",
    "et_length_se",
    "et_median_length",
    "et_coverage",
    "hpd_length",
    "hpd_coverage",
    "unanswered",
]


def findings() -> Findings:
    cells = printed("mid_censored_lengths")
    cells = cells.join(recompute(_simulate, cells.iterrows(), "Mid-censored"))
    # Both figures are means of 1,000 replications.
    cells["z"] = (cells["printed"] - cells["et_length"]) / (math.sqrt(2) * cells["et_length_se"])
    summary = cells.groupby("table").agg(
        cells=("z", "size"),
        agree=("z", lambda z: (z.abs() <= AGREES).sum()),
        mean_coverage=("et_coverage", "mean"),
        coverage=("et_coverage", span),
    )
    return {"mid_censored": cells}, summary


def _simulate(seed: int, job: tuple[int, Any]) -> pd.DataFrame:
    index, cell = job
    n, unseen = int(cell.n), 0 if math.isnan(cell.unseen) else int(cell.unseen)
    found = lc.study(
        lc.MidCensored(n, (n - unseen) // 2, unseen),  # the paper does not say where its gap lies
        family="pareto",
        parameters={"shape": cell["shape"], "scale": 1 / cell.tau},
        prior=_prior(cell),
        predict=lc.FutureSample(n, 1),
        replications=REPLICATIONS,
        seed=seed,
        estimates=False,
    )
    return found.predictions[COLUMNS].set_axis([index])


def _prior(cell: Any) -> Any:
    if cell.table <= 2:
        return {"shape": cell["shape"], "scale": lc.Power(cell.a0, cell.b0)}
    if cell.table <= 4:
        return {"shape": lc.Gamma(cell.c0, cell.d0), "scale": 1 / cell.tau}
    return lc.PowerGamma(cell.c0, cell.d0, cell.a0, cell.b0)
