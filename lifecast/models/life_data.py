"""The rows that every kind of life data becomes."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lifecast import validation
from lifecast.errors import InputError
from lifecast.models.ops import Array


class LifeData:
    """Units that failed, are still running, or failed unseen between two ages.

    Args:
        lower: The last age at which the unit was known to work; 0 if it was found failed.
        upper: The first age at which it was known to have failed; ``inf`` if it is running.
            A failure that was seen has ``upper == lower``.
        count: How many units each row stands for. The default is 1.
        entry: The age at which the unit came under observation. The default is 0.
        source: A remark on where the rows came from, printed with them.

    >>> LifeData(lower=[5, 8, 0], upper=[5, float("inf"), 3], count=[1, 40, 2])
    LifeData(43 units: 1 failed, 2 failed before first seen, 40 running)
    """

    lower: Array
    upper: Array
    count: NDArray[np.int64]
    entry: Array
    source: str

    def __init__(
        self,
        lower: ArrayLike,
        upper: ArrayLike,
        count: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        *,
        source: str = "",
    ) -> None:
        self.source = source
        self.lower = validation.times(lower, "lower")
        self.upper = validation.numbers(upper, "upper")
        rows = len(self.lower)
        self.count = np.ones(rows, np.int64) if count is None else validation.counts(count, "count")
        self.entry = np.zeros(rows) if entry is None else validation.times(entry, "entry")
        for name in ("lower", "upper", "count", "entry"):
            column = getattr(self, name)
            column.flags.writeable = False
            if len(column) != rows:
                raise InputError(f"lower has {rows} rows but {name} has {len(column)}. Give one value a row.")
        if not self.units:
            raise InputError("The data hold no units. Pass at least one row with a count above 0.")
        validation.require(
            self.upper >= self.lower,
            self.upper,
            "upper",
            "It is below lower in that row: swap or correct them.",
        )
        found_failed = (self.lower == 0) & (self.entry < self.upper) & np.isfinite(self.upper)
        validation.require(
            (self.entry <= self.lower) | found_failed,
            self.entry,
            "entry",
            "It is later than the age in that row. Give both as ages since the start of life.",
        )

    @property
    def units(self) -> int:
        """How many units there are."""
        return int(self.count.sum())

    @property
    def failures(self) -> int:
        """How many have failed, seen or unseen."""
        return int(self.count[np.isfinite(self.upper)].sum())

    def __len__(self) -> int:
        return len(self.lower)

    def __str__(self) -> str:
        seen, running, unseen = row_kinds(self)
        kinds = {
            "failed": seen,
            "failed before first seen": unseen & (self.lower == 0),
            "failed between two ages": unseen & (self.lower > 0),
            "running": running,
        }
        tally = ", ".join(f"{self.count[rows].sum():,} {kind}" for kind, rows in kinds.items() if rows.any())
        late = self.count[self.entry > 0].sum()
        entered = f"; {late:,} entered late" if late else ""
        source = f"; {self.source}" if self.source else ""
        return f"{self.units:,} unit{'s' * (self.units != 1)}: {tally}{entered}{source}"

    def __repr__(self) -> str:
        return f"LifeData({self})"


def row_kinds(data: LifeData) -> tuple[NDArray[np.bool_], NDArray[np.bool_], NDArray[np.bool_]]:
    """Masks of the rows that hold failures seen, running units and failures unseen."""
    present, seen, running = data.count > 0, data.lower == data.upper, np.isinf(data.upper)
    return present & seen, present & running, present & ~seen & ~running


def oldest_age(data: LifeData) -> float:
    """The greatest age at which any unit was looked at."""
    return float(np.where(np.isinf(data.upper), data.lower, data.upper)[data.count > 0].max())


def merge_equal(keys: NDArray[Any], count: NDArray[Any]) -> tuple[NDArray[Any], Array]:
    """The distinct keys in order, each with its total count."""
    distinct, group = np.unique(keys, return_inverse=True)
    return distinct, np.bincount(group, weights=count, minlength=len(distinct)).astype(float)
