"""The rows that every kind of life data becomes."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lifecast.errors import InputError
from lifecast.numerics.backend import Array
from lifecast.support import validation

COLUMNS = ("lower", "upper", "count", "entry")
"""What a row holds. Each is an attribute of `LifeData`, and an argument of the same name."""


class LifeData:
    """Units that failed, are still running, or failed unseen between two ages.

    Args:
        lower: The last age at which the unit was known to work; 0 if it was found failed.
        upper: The first age at which it was known to have failed; ``inf`` if it is running.
            A failure that was seen has ``upper == lower``.
        count: How many units each row stands for. The default is 1.
        entry: The age at which the unit came under observation. The default is 0.
        source: A remark on where the rows came from, printed with them.
        label: What the ages measure, such as "Hours". It labels the axes of plots.

    >>> LifeData(lower=[5, 8, 0], upper=[5, float("inf"), 3], count=[1, 40, 2])
    LifeData(43 units: 1 failed, 2 failed before first seen, 40 running)
    """

    lower: Array
    upper: Array
    count: NDArray[np.int64]
    entry: Array
    source: str
    label: str

    def __init__(
        self,
        lower: ArrayLike,
        upper: ArrayLike,
        count: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        *,
        source: str = "",
        label: str = "",
    ) -> None:
        self.source, self.label = source, label
        self.lower = validation.times(lower, "lower")
        self.upper = validation.numbers(upper, "upper")
        rows = len(self.lower)
        self.count = np.ones(rows, np.int64) if count is None else validation.counts(count, "count")
        self.entry = np.zeros(rows) if entry is None else validation.times(entry, "entry")
        for name, column in self.columns.items():
            column.flags.writeable = False
            if len(column) != rows:
                raise InputError(
                    f"lower has {rows} rows but {name} has {len(column)}.", "Give one value a row."
                )
        if not self.units:
            raise InputError("The data hold no units.", "Pass at least one row with a count above 0.")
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

    @classmethod
    def from_times(
        cls,
        times: ArrayLike,
        failed: ArrayLike | None = None,
        count: ArrayLike | None = None,
        entry: ArrayLike | None = None,
    ) -> "LifeData":
        """Ages, each with a flag: True or 1 if the unit failed at that age, False or 0 if it is running.

        >>> LifeData.from_times([3, 7], failed=[True, False], count=[1, 9])
        LifeData(10 units: 1 failed, 9 running)
        """
        ages = validation.times(times, "times")
        flags = np.ones(len(ages), bool) if failed is None else validation.flags(failed, "failed")
        if len(flags) != len(ages):
            raise InputError(
                f"times has {len(ages)} rows but failed has {len(flags)}.", "Give one value a row."
            )
        return cls(ages, np.where(flags, ages, np.inf), count, entry)

    @classmethod
    def from_frame(cls, frame: Any, **columns: str) -> "LifeData":
        """A DataFrame with the columns `time` and `failed`, or `lower` and `upper`.

        `count` and `entry` are read if they are there. Name any column that is called something else,
        as in ``from_frame(frame, time="hours", failed="status")``. `lifecast.read` takes untidy tables.
        """
        roles = ("time", "failed", "lower", "upper", "count", "entry")
        for role, name in columns.items():
            validation.choice(role, roles, "column role")
            validation.choice(name, frame.columns, "column")
        names = {
            role: role for role in roles if role in frame.columns and role not in columns.values()
        } | columns
        unused = [repr(name) for name in frame.columns if name not in names.values()]
        found = {role: frame[name] for role, name in names.items()}
        extras = found.pop("count", None), found.pop("entry", None)
        if set(found) == {"lower", "upper"}:
            data = cls(found["lower"], found["upper"], *extras)
        elif set(found) == {"time", "failed"} or (set(found) == {"time"} and not unused):
            data = cls.from_times(found["time"], found.get("failed"), *extras)
        else:
            raise InputError(
                f"The columns {list(frame.columns)} do not give time and failed, or else lower and upper.",
                'Name them, as in from_frame(frame, time="hours", failed="status").',
            )
        data.source = f"not used: {', '.join(unused)}" if unused else ""
        return data

    @classmethod
    def from_scipy(cls, data: Any) -> "LifeData":
        """The rows of a `scipy.stats.CensoredData`."""
        if type(data).__name__ != "CensoredData":
            raise InputError(f"data is {validation.show(data)}.", "Pass a scipy.stats.CensoredData.")
        # SciPy has no public way to read the values back.
        seen, left, right, interval = data._uncensored, data._left, data._right, data._interval  # noqa: SLF001
        return cls(
            lower=np.concatenate([seen, np.zeros(len(left)), right, interval[:, 0]]),
            upper=np.concatenate([seen, left, np.full(len(right), np.inf), interval[:, 1]]),
        )

    @property
    def columns(self) -> dict[str, NDArray[Any]]:
        """Every column, by name."""
        return {name: getattr(self, name) for name in COLUMNS}

    def take(self, rows: Any, **changed: Any) -> "LifeData":
        """The rows chosen by a mask, a slice or their numbers from 0, with any column replaced.

        >>> LifeData.from_times([3, 7, 9], failed=[1, 1, 0]).take([0, 2], count=[1, 5])
        LifeData(6 units: 1 failed, 5 running)
        """
        kept = {name: column[rows] for name, column in self.columns.items()}
        return LifeData(**kept | changed, source=self.source, label=self.label)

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
