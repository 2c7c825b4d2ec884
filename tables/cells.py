"""What the three papers' tables share: reading printed cells, and working through them in parallel."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import pandas as pd
from loky import get_reusable_executor
from tqdm import tqdm

FOLDER = Path(__file__).parent
AGREES = 3.0  # Monte Carlo errors of the difference; by chance 1 cell in 370 lies further out

Findings = tuple[dict[str, pd.DataFrame], pd.DataFrame]
"""Printed and recomputed values side by side, by file name, and a summary with a row for each table."""


def printed(name: str) -> pd.DataFrame:
    return pd.read_csv(FOLDER / "printed" / f"{name}.csv", dtype={"stage": str})


def recompute(work: Callable[[int, Any], pd.DataFrame], jobs: Iterable[Any], label: str) -> pd.DataFrame:
    """`work` takes a seed and a job. Each job has its own seed, so that their errors are independent."""
    listed = list(jobs)
    done = get_reusable_executor(os.cpu_count()).map(work, range(len(listed)), listed)
    return pd.concat(tqdm(done, desc=label, total=len(listed), disable=None)).sort_index()


def span(values: pd.Series) -> str:
    return f"{values.min():.3f} to {values.max():.3f}"
