"""Finding the numbers of units: how many a row stands for, how many failed and how many were withdrawn."""

from lifecast.errors import InputError, Message, Option
from lifecast.reading import clues, headings, labels
from lifecast.reading.roles import Search
from lifecast.reading.table import Column, listing

_TALLIES = ("cohorts", "life-table")


def find_counts(search: Search) -> None:
    if "survivors" in search.roles or _take_tally(search):
        return
    roles = search.roles
    search.take("count", search.amounts(headings.is_count))
    # In a life table "failed" and "suspended" hold numbers of units, not codes for one unit's state.
    settled = search.coding.failed is not None or bool({"status", "count"} & roles.keys())
    failures = [] if settled else search.numeric(headings.may_count_failures)
    removals = search.numeric(headings.is_removals)
    withdrawn = removals or search.numeric(headings.may_count_suspensions)
    paired = bool(withdrawn) or "removals" in roles
    # Another column of numbers might hold the units that did not fail.
    alone = "lower" in roles and failures == list(filter(clues.holds_numbers, search.free))
    given = [roles["removals"]] if "removals" in roles else []
    several = any(clues.exceeds(column, 1) for column in failures + withdrawn + given)
    # As flags, "failed" and "suspended" could not both be raised.
    both = not removals and any((a.values + b.values > 1).any() for a in failures for b in withdrawn)
    if failures and paired and (several or both):
        search.take("count", failures)
        search.take("removals", withdrawn)
    elif alone and any(clues.exceeds(column, 2) for column in failures):
        search.take("count", failures)
    search.take(
        "removals", [c for c in removals if clues.exceeds(c, 1) or not headings.may_flag_removal(c.name)]
    )


def find_loose_count(search: Search) -> None:
    """A count under a heading that could also mean something else, once the other columns are placed."""
    if "count" in search.roles:
        return
    for column in search.free:
        if not clues.may_be_tally(column, [c for c in search.columns if c.name and c is not column]):
            continue
        # With no status, a count of failures leaves open how many units did not fail.
        known = {"status", "lower", "start"} & search.roles.keys() or search.marked()
        if headings.may_count_failures(column.name) and not known:
            if len(search.free) > 1 or not headings.says_how_many(column.name):
                continue
            search.warnings.append(
                f"{column} counts failures, and no column counts the units that have not failed. "
                "If there are any, add them as running rows."
            )
        if headings.is_size(column.name):
            search.warnings.append(
                Message(
                    f"{column} was taken as the number of units in each row. If it is a measurement, pass ",
                    Option("ignore", column.argument),
                    ".",
                )
            )
        search.take("count", [column])
        return


def _take_tally(search: Search) -> bool:
    """Failures counted among the units of each row."""
    roles, layout = search.roles, search.request.layout
    asked = layout in _TALLIES or "claims" in roles
    if not asked and (layout or search.coding.failed is not None or {"status", "running"} & roles.keys()):
        return False
    claims = (
        [roles["claims"]] if "claims" in roles else [c for c in search.free if _counts_failures(c, asked)]
    )
    survivors = [c for c in search.named(headings.may_count_survivors) if clues.exceeds(c, 1)]
    sizes = [roles["count"]] if "count" in roles else search.amounts(headings.may_be_size)
    sizes = [column for column in sizes if column not in claims + survivors]
    if len(claims) == 1 and not survivors:
        sizes = sizes or [column for column in search.free if _dwarfs(column, claims[0])]
    removals = [
        c for c in search.free if headings.is_removals(c.name) or headings.may_count_suspensions(c.name)
    ]
    removals = list(filter(clues.counts_something, removals))
    if not asked:
        if len(claims) != 1 or not (sizes or survivors) or not {"time", "lower"} & roles.keys():
            return False
        others = set(search.free) - {*claims, *survivors, *removals}
        if any(map(clues.is_status, others)) or search.marked():
            return False
        if sizes and not any((claims[0].values <= size.values).all() for size in sizes):
            return False
    for role, found in (("claims", claims), ("count", sizes or survivors)):
        if not found:
            raise InputError(
                f"Found no column of {'failures' if role == 'claims' else 'units'} to count.",
                "Pass ",
                Option(role),
                " with the column of all of each row's units, failed or not" * (role == "count"),
                f", one of {listing(search.free)}, or add one." if search.free else ": add one first.",
            )
    search.take("claims", claims)
    search.take(*(("count", sizes) if sizes else ("survivors", survivors)))
    search.take("removals", removals)
    return True


def _dwarfs(column: Column, claims: Column) -> bool:
    """Whether a column under any heading, such as "Pumps", may count the units that the claims came from."""
    if (
        not headings.is_claims(claims.name)
        or headings.is_known(column.name)
        or labels.is_condition(column.name)
    ):
        return False
    whole = clues.counts_something(column) and not clues.names_the_units(column)
    return whole and bool((column.values > 10 * claims.values).all())


def _counts_failures(column: Column, asked: bool) -> bool:
    if not (headings.may_count_failures(column.name) or headings.is_claims(column.name)):
        return False
    if not clues.counts_something(column):
        return False
    # Under "event", 0, 1 and 2 are codes.
    return (
        asked
        or headings.is_plural(column.name)
        or clues.exceeds(column, 2 if "event" in column.name.lower() else 1)
    )
