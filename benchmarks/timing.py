"""Time two things in turns, so that a change in the machine's pace falls on both."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable


def in_turns(*works: Callable[[], object], rounds: int = 5, warm: bool = True) -> list[float]:
    """The median seconds of each, after one call to warm it. Quick work is repeated within a round."""
    repeats = [max(1, min(int(0.5 / seconds(work)), 20)) if warm else 1 for work in works]
    samples: list[list[float]] = [[] for _ in works]
    for _ in range(rounds):
        for work, times, taken in zip(works, repeats, samples, strict=True):
            taken += [seconds(work) for _ in range(times)]
    return [statistics.median(taken) for taken in samples]


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def python(*arguments: str) -> Callable[[], str]:
    """A new process, and what it prints."""
    return lambda: (
        subprocess.run([sys.executable, *arguments], check=True, capture_output=True, text=True).stdout
    )
