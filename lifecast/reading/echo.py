"""The account of a reading: what was taken from where, and what was left out."""

from collections.abc import Sequence

from lifecast.reading.roles import Roles
from lifecast.reading.table import Table, listing


def describe(table: Table, roles: Roles, legend: str, conventions: Sequence[str]) -> str:
    if "time" in roles:
        parts = [f"time from {roles['time']}"]
    elif "lower" in roles:
        parts = [f"lower from {roles['lower']}", f"upper from {roles['upper']}"]
    else:
        parts = [f"days from {roles['start']} to {roles['end']}"]
    remarks = {"status": legend, "removals": "withdrawn at the upper end" if "upper" in roles else ""}
    for role in ("as_of", "status", "count", "entry", "removals"):
        if role in roles:
            parts.append(f"{role} from {roles[role]}" + (f" ({remarks[role]})" if remarks.get(role) else ""))
    unused = [column for column in table.columns if column not in roles.values()]
    if unused and "time" in roles and not {"status", "removals"} & roles.keys():
        parts.append("no status column")
    parts += [*conventions, *table.notes]
    return "; ".join([*parts, f"not used: {listing(unused)}"] if unused else parts)
