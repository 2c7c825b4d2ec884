"""Columns of ages whose headings name different units."""

from lifecast.errors import InputError
from lifecast.reading.table import Column


def to_one_unit(columns: list[Column]) -> list[str]:
    """Have each column read in the unit of the first that names one, and say so for the echo."""
    stated = [(column, unit) for column in columns if (unit := column.unit)]
    remarks = []
    for column, unit in stated[1:]:
        first, common = stated[0]
        if unit.kind != common.kind:
            raise InputError(
                f"{first} is in {common.name}, but {column} is in {unit.name}.",
                "Give all the ages in one unit, or correct the heading.",
            )
        if unit.size != common.size:
            column.scale = unit.size / common.size
            remarks.append(f"{column} converted from {unit.name} to {common.name}")
    return remarks
