"""Recompute the papers' tables into tables/results, and print a summary of each."""

import argparse

from tables import lomax_hybrid, mid_censored, pareto_hybrid
from tables.cells import FOLDER

PAPERS = {
    module.__name__.removeprefix("tables."): module for module in (mid_censored, pareto_hybrid, lomax_hybrid)
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser("python -m tables", description=__doc__)
    parser.add_argument("--only", choices=PAPERS, help="one paper")
    only = parser.parse_args().only
    (FOLDER / "results").mkdir(exist_ok=True)
    for name in [only] if only else PAPERS:
        tables, summary = PAPERS[name].findings()
        for file, table in tables.items():
            table.to_csv(FOLDER / "results" / f"{file}.csv", index=False, float_format="%.6g")
        print(f"\n{name}\n{summary.to_string(float_format='{:.3f}'.format)}", flush=True)
