"""How time and memory grow with the data, and with the number of fits. Linux only."""

import itertools
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import lifecast as lc
from benchmarks.peers import weibull_fleet
from benchmarks.timing import in_turns, python
from lifecast.inference import compat

METHODS = ("exact", "nuts", "metropolis")
SIZES = (100, 1000, 10_000, 100_000, 1_000_000)


def fit(rows: tuple[Any, Any], method: str, count: int = 1) -> lc.Result:
    data = lc.LifeData.from_times(*rows, count=None if count == 1 else [count] * len(rows[0]))
    return lc.fit_and_predict(data, family="weibull", predict=lc.FutureSample(1, 1), method=method, seed=1)


def lines() -> Iterator[str]:
    yield f"| Method | {' | '.join(f'{size:,} rows' for size in SIZES)} | Steepest tenfold | Peak memory |"
    yield "| --- " * (len(SIZES) + 3) + "|"
    for method in METHODS:
        times = in_turns(*(partial(fit, weibull_fleet(size), method) for size in SIZES), rounds=2)
        steepest = max(later / earlier for earlier, later in itertools.pairwise(times))
        peak = python("-m", __name__, method)().strip()
        yield f"| `{method}` | {' | '.join(f'{t:.3f} s' for t in times)} | {steepest:.1f}x | {peak} MB |"
    few, many = in_turns(*(partial(fit, weibull_fleet(50), "exact", count) for count in (1, 10**6)))
    yield f"\nA million units in each of 50 rows take {many / few:.1f}x the time of one in each."
    yield python("-m", __name__, "many")().strip()


def _peak_megabytes() -> int:
    # getrusage would include the peak of the process that started this one.
    return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) // 1024


def _many_fits() -> str:
    marks = []
    for sizes in (range(20, 60), range(60, 260)):
        for size in sizes:
            fit(weibull_fleet(size), METHODS[size % 3])
        marks.append((len(compat._compiled), _peak_megabytes()))
    (compiled, before), (compiled_after, after) = marks
    return (
        f"After 40 fits, 200 more of different sizes compiled {compiled_after - compiled} models "
        f"and took peak memory from {before} to {after} MB."
    )


if __name__ == "__main__":
    if sys.argv[1] == "many":
        print(_many_fits())
    else:
        fit(weibull_fleet(SIZES[-1]), sys.argv[1])
        print(_peak_megabytes())
