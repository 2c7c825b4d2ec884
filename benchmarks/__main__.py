"""Run the benchmarks, and print their tables as Markdown."""

import argparse
import os
import platform
from importlib import metadata

from benchmarks import counts, fit_check, growth, peers, regression, report, spread

COMPARISONS = {
    "regression-nuts": regression.nuts,
    "regression-exact": regression.exact,
    **peers.COMPARISONS,
    "count": counts.count,
    "report": report.report,
}
TABLES = {
    "regression-growth": regression.lines,
    "growth": growth.lines,
    "fit_check": fit_check.lines,
    "fleet": counts.lines,
    "spread": spread.lines,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=[*COMPARISONS, *TABLES], default=[*COMPARISONS, *TABLES])
    chosen = parser.parse_args().only
    versions = ", ".join(
        f"{name} {metadata.version(name)}" for name in ("pymc", "nutpie", "surpyval", "lifelines")
    )
    print(f"Python {platform.python_version()}, {versions}; {os.cpu_count()} cores\n")
    print("| Work | Beside | lifecast | Peer | Times faster |\n| --- | --- | --- | --- | --- |")
    for name in filter(chosen.__contains__, COMPARISONS):
        for work, peer, ours, theirs in COMPARISONS[name]():
            print(f"| {work} | {peer} | {ours:.3g} s | {theirs:.3g} s | {theirs / ours:.3g} |", flush=True)
    for name in filter(chosen.__contains__, TABLES):
        print("", *TABLES[name](), sep="\n")
