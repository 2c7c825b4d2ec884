"""The rows that every kind of life data becomes."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lifecast.errors import InputError
from lifecast.numerics.backend import Array
from lifecast.support import validation

COLUMNS = ("lower", "upper", "count", "entry", "retired", "mode")
TABLES = ("covariates", "pooled")
"""What a row holds: one value in each column, and one in each column of each table."""
REMARKS = ("source", "file", "label", "warnings", "calendar")
"""What holds for all the rows. These three lists name every attribute of `LifeData`, and every argument."""
IN_DAYS = "durations are read in days"
_ALWAYS_SHOWN = COLUMNS[:4]


class Calendar(NamedTuple):
    """Where a record lies in real time."""

    now: str
    """The ISO date of the first day after the record: "--05-01" if it names no year, "" if no month."""
    unit: str
    """Of the ages: "day", "week", "month", "quarter" or "year"; or "" if that is not known."""
    past: tuple[int, ...] = ()
    """The failures in each past unit of time, oldest first."""


class LifeData:
    """Units that failed, are still running, or failed unseen between two ages.

    Args:
        lower: The last age at which the unit was known to work; 0 if it was found failed.
        upper: The first age at which it was known to have failed; ``inf`` if it is running.
            A failure that was seen has ``upper == lower``.
        count: How many units each row stands for. The default is 1.
        entry: The age at which the unit came under observation. The default is 0.
        retired: True for censored units that have left service: scrapped, sold, or lost to a cause that is
            not being studied. They count in the likelihood, and in no forecast.
        covariates: A DataFrame or dict with a column for each stress or group, for a `Regression`.
        mode: Each row's failure mode, for `CompetingRisks`. It is missing for a running unit.
        pooled: Other columns along which lives might differ. No model uses them, but `fit_check` looks.
        warnings: Doubts about the rows, which every result repeats.
        calendar: Where the record lies in real time, which `lifecast.read` finds from dates.
        source: A remark on where the rows came from, printed with them.
        file: The name of the file that they were read from, without its folder. The report shows it.
        label: What the ages measure, such as "Hours". It labels the axes of plots.

    >>> LifeData(lower=[5, 8, 0], upper=[5, float("inf"), 3], count=[1, 40, 2])
    LifeData(43 units: 1 failed, 2 failed before first seen, 40 running)
    """

    lower: Array
    upper: Array
    count: NDArray[np.int64]
    entry: Array
    retired: NDArray[np.bool_]
    mode: NDArray[np.str_]
    covariates: dict[str, NDArray[Any]]
    pooled: dict[str, NDArray[Any]]
    source: str
    file: str
    label: str
    warnings: tuple[str, ...]
    calendar: Calendar | None

    def __init__(
        self,
        lower: ArrayLike,
        upper: ArrayLike,
        count: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        *,
        retired: ArrayLike | None = None,
        covariates: Any = None,
        mode: ArrayLike | None = None,
        pooled: Any = None,
        source: str = "",
        file: str = "",
        label: str = "",
        warnings: Iterable[str] = (),
        calendar: Calendar | None = None,
    ) -> None:
        self.source, self.file, self.label = source, file, label
        self.calendar = calendar and Calendar(*calendar)
        self.warnings = (warnings,) if isinstance(warnings, str) else tuple(warnings)
        if any(map(validation.holds_durations, (lower, upper, entry))):
            self.source, self.label = "; ".join(filter(None, [source, IN_DAYS])), label or "days"
        self.lower = validation.times(lower, "lower")
        self.upper = validation.ages(upper, "upper")
        rows = len(self.lower)
        self.count = np.ones(rows, np.int64) if count is None else validation.counts(count, "count")
        self.entry = np.zeros(rows) if entry is None else validation.times(entry, "entry")
        self.retired = (
            np.zeros(rows, bool)
            if retired is None
            else validation.flags(retired, "retired", "retired, or else False or 0")
        )
        self.mode = np.zeros(rows, "U1") if mode is None else validation.labels(mode, "mode")
        self.covariates = {} if covariates is None else validation.named_columns(covariates, "covariates")
        self.pooled = {} if pooled is None else validation.named_columns(pooled, "pooled")
        named = [(name, getattr(self, name)) for name in COLUMNS]
        for name, column in [*named, *self.covariates.items(), *self.pooled.items()]:
            column.flags.writeable = False
            if len(column) != rows:
                raise InputError(
                    f"lower has {rows} rows but {name} has {len(column)}.", "Give one value a row."
                )
        self._require_consistent()

    def _require_consistent(self) -> None:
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
        running = np.isinf(self.upper)
        validation.require(
            running | ~self.retired,
            self.retired,
            "retired",
            "That row has failed. Mark only censored units as retired.",
        )
        if (named := running & (self.mode != "")).any():
            row = int(named.argmax())
            raise InputError(
                f"mode[{row}] is {validation.show(self.mode[row])}, but that row has not failed.",
                "Leave the mode missing for a running unit.",
            )

    @classmethod
    def from_times(
        cls,
        times: ArrayLike,
        failed: ArrayLike | None = None,
        count: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        **more: Any,
    ) -> "LifeData":
        """Ages, each with a flag: True or 1 if the unit failed at that age, False or 0 if it is running.

        It takes the other keywords of `LifeData` too.

        >>> LifeData.from_times([3, 7], failed=[True, False], count=[1, 9])
        LifeData(10 units: 1 failed, 9 running)
        """
        ages = validation.times(times, "times")
        flags = np.ones(len(ages), bool) if failed is None else validation.flags(failed, "failed")
        if len(flags) != len(ages):
            raise InputError(
                f"times has {len(ages)} rows but failed has {len(flags)}.", "Give one value a row."
            )
        lower = times if validation.holds_durations(times) else ages
        return cls(lower, np.where(flags, ages, np.inf), count, entry, **more)

    @classmethod
    def from_frame(cls, frame: Any, **columns: str) -> "LifeData":
        """A DataFrame with the columns `time` and `failed`, or `lower` and `upper`.

        `count`, `entry` and `retired` are read if they are there. Name any column that is called something
        else, as in ``from_frame(frame, time="hours", failed="status")``. `lifecast.read` takes untidy tables.
        """
        roles = ("time", "failed", "lower", "upper", "count", "entry", "retired", "mode")
        for role, name in columns.items():
            validation.choice(role, roles, "column role")
            validation.choice(name, frame.columns, "column")
        unasked = [role for role in roles[:-1] if role in frame.columns and role not in columns.values()]
        names = dict(zip(unasked, unasked, strict=True)) | columns
        unused = [name for name in frame.columns if name not in names.values()]
        found = {role: frame[name] for role, name in names.items()}
        extras = {role: found.pop(role) for role in roles[4:] if role in found}
        extras["source"] = f"not used: {', '.join(map(repr, unused))}" if unused else ""
        extras["pooled"] = {name: frame[name] for name in unused if _may_group(frame[name])}
        if set(found) == {"lower", "upper"}:
            return cls(found["lower"], found["upper"], **extras)
        if set(found) == {"time", "failed"} or (set(found) == {"time"} and not unused):
            return cls.from_times(found["time"], found.get("failed"), **extras)
        raise InputError(
            f"The columns {list(frame.columns)} do not give time and failed, or else lower and upper.",
            'Name them, as in from_frame(frame, time="hours", failed="status").',
        )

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
        """The columns, by name. Those that only some data have are left out where they say nothing."""
        every = {name: getattr(self, name) for name in COLUMNS}
        return {
            name: column
            for name, column in every.items()
            if name in _ALWAYS_SHOWN or np.count_nonzero(column)
        }

    @property
    def flat(self) -> dict[str, NDArray[Any]]:
        """The columns and the covariates, as one table."""
        columns = self.columns
        return columns | {
            f"covariate {name}" if name in COLUMNS else name: x for name, x in self.covariates.items()
        }

    def take(self, rows: Any, **changed: Any) -> "LifeData":
        """The rows chosen by a mask, a slice or their numbers from 0, with any column replaced.

        >>> LifeData.from_times([3, 7, 9], failed=[1, 1, 0]).take([0, 2], count=[1, 5])
        LifeData(6 units: 1 failed, 5 running)
        """
        kept: dict[str, Any] = {name: column[rows] for name, column in self.columns.items()}
        kept |= {table: {name: x[rows] for name, x in getattr(self, table).items()} for table in TABLES}
        return LifeData(**kept | {name: getattr(self, name) for name in REMARKS} | changed)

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
        # A record kept by the calendar has watched its units from new.
        found_failed = unseen & (self.lower == 0) & (self.calendar is None)
        kinds = {
            "failed": seen,
            "failed before first seen": found_failed,
            "failed between two ages": unseen & ~found_failed,
            "running": running & ~self.retired,
            "retired": running & self.retired,
        }
        tally = ", ".join(f"{self.count[rows].sum():,} {kind}" for kind, rows in kinds.items() if rows.any())
        late = self.count[self.entry > 0].sum()
        entered = f"; {late:,} entered late" if late else ""
        source = f"; {self.source}" if self.source else ""
        return f"{self.units:,} unit{'s' * (self.units != 1)}: {tally}{entered}{source}"

    def __repr__(self) -> str:
        return f"LifeData({self})"


def _may_group(column: Any) -> bool:
    """A column with a value of its own for nearly every row only names the units."""
    return np.ndim(column) == 1 and 1 < len(set(validation.labels(column, "column"))) <= len(column) / 2


def row_kinds(data: LifeData) -> tuple[NDArray[np.bool_], NDArray[np.bool_], NDArray[np.bool_]]:
    """Masks of the rows that hold failures seen, censored units, retired or not, and failures unseen."""
    present, seen, running = data.count > 0, data.lower == data.upper, np.isinf(data.upper)
    return present & seen, present & running, present & ~seen & ~running


def oldest_age(data: LifeData) -> float:
    """The greatest age at which any unit was looked at."""
    return float(np.where(np.isinf(data.upper), data.lower, data.upper)[data.count > 0].max())


def merge_equal(keys: NDArray[Any], count: NDArray[Any]) -> tuple[NDArray[Any], Array]:
    """The distinct keys in order, each with its total count."""
    distinct, group = np.unique(keys, return_inverse=True)
    return distinct, np.bincount(group, weights=count, minlength=len(distinct)).astype(float)
