import pandas as pd

import lifecast as lc

PRIORS = {"informative": lc.PowerGamma.from_lwin(1.78, 0.33, 3.48, 11.4), "vague": None}


def printed_limits():
    return pd.read_csv("tables/printed/pareto_hybrid_limits.csv", dtype={"stage": str})


def target_of(r):
    return (
        lc.FutureSample(20, r.rank, [2, 0] * 5)
        if r.table == 4
        else lc.Withdrawn(r.stage if r.stage == "end" else int(r.stage), r.rank)
    )
