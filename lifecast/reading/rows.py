"""Rows of units, each of which remembers the row of the file that it came from."""

import math
from dataclasses import dataclass, field, fields

import numpy as np
from numpy.typing import ArrayLike

from lifecast.data.life_data import Calendar
from lifecast.reading.request import Roles
from lifecast.reading.store import Floats, Indices, Mask
from lifecast.reading.table import Column


@dataclass(frozen=True)
class Rows:
    """The columns of `LifeData`. ``origin`` is the index of each row's row in the table."""

    origin: Indices
    lower: Floats
    upper: Floats
    count: Floats
    entry: Floats
    retired: Mask

    @classmethod
    def of(
        cls,
        origin: Indices,
        lower: ArrayLike,
        upper: ArrayLike = math.inf,
        count: ArrayLike = 1.0,
        entry: ArrayLike = 0.0,
        retired: ArrayLike = False,
    ) -> "Rows":
        """A single value stands for every row."""
        return cls(*np.broadcast_arrays(origin, lower, upper, count, entry, retired))

    def __add__(self, other: "Rows") -> "Rows":
        return Rows(*(np.r_[getattr(self, each.name), getattr(other, each.name)] for each in fields(self)))

    def where(self, kept: Mask) -> "Rows":
        return Rows(*(getattr(self, each.name)[kept] for each in fields(self)))

    def occupied(self) -> "Rows":
        return self.where(self.count > 0)


@dataclass
class Reading:
    """The rows, the columns that gave them, and the account of it for the echo."""

    rows: Rows
    roles: Roles
    account: list[str]
    decimal: str
    label: str = ""
    also_used: list[Column] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    calendar: Calendar | None = None
