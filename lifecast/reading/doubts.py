"""Warnings about unused columns that could change the answer.

No list of headings is ever complete, so this goes by the cells. A column is doubted if they would fit a part
that no column plays, unless its heading shows it to be a name, a note or a condition.
"""

import re
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from lifecast.errors import Message, Option, Part
from lifecast.reading import clues, headings, labels, measures, tally_headings
from lifecast.reading.cells import UNCALCULATED, is_date, is_duration, is_numeric, spell
from lifecast.reading.mode_words import is_homonym
from lifecast.reading.request import Request
from lifecast.reading.rows import Reading
from lifecast.reading.state_words import State, code, meaning
from lifecast.reading.states import read_marks
from lifecast.reading.store import Floats, Mask
from lifecast.reading.table import Column, listing
from lifecast.reading.tallies import count_offers, dwindling_offers

_MOST_WARNINGS = 3
_FEW_CODES = 4
_WITHDRAWN = "it counts units withdrawn or lost, give those units rows of their own, as retired"
_RETURNS = "it holds a period's returns, head it like the other periods, and put it in order among them"
_SHARES = "it is the share of each row's units that failed, give their number in a column of claims"
METER_READING = "it is a meter's reading when the unit was new, subtract it from the time"
_SAYS_NOT_FAILED = (
    r"\b(still (running|working|operating|going|alive|ok|good|in (service|use))|suspended|censored|run-?outs?"
    r"|surviv(ed|ing|ors?)|no failures?|(not|never|non)[- ](yet )?fail(ed|ures?)?|unfailed"
    r"|test (stopped|ended|aborted))\b"
)
_SAYS_SORTED = re.compile(r"\b(fail(ed|ures?)?|broken|dead|ok|good|pass(ed)?)\b")


def find_doubts(unused: list[Column], reading: Reading, request: Request) -> list[str]:
    judge = _Judge(reading, request)
    found = {column: parts for column in unused if (parts := list(judge.possible_parts(column)))}
    columns = list(found)
    doubts: list[str] = [
        Message(
            f"{column} is not used, but could change the answer. ",
            *(Message("If ", part, ". ") for part in found[column]),
            "Otherwise pass ",
            Option("ignore", column.argument),
            ".",
        )
        for column in columns[:_MOST_WARNINGS]
    ]
    if rest := columns[_MOST_WARNINGS:]:
        doubts.append(
            Message(
                f"The same holds for {listing(rest)}. Give each its part, or list it in ",
                Option("covariates"),
                " or ",
                Option("ignore"),
                ".",
            )
        )
    return doubts


def _offer(case: str, *options: Part) -> Message:
    return Message(case, ", pass ", *options)


def _may_be_shares(column: Column) -> bool:
    return not clues.counts_something(column) and bool((clues.numbers(column) <= 100).all())


def _is_mostly_numbers(column: Column) -> bool:
    return 2 * sum(map(is_numeric, column.sample)) > len(column.sample)


def _mixes_units(column: Column) -> bool:
    """Single letters may be grades, so they count only if every cell is a unit."""
    units = {text: unit for text in map(str, column.sample) if (unit := measures.named(text))}
    if len(units) < len(column.sample):
        units = {text: unit for text, unit in units.items() if len(text) > 1}
    spelt = any(len(text) > 1 for text in units) or not labels.is_condition(column.name)
    return spelt and len(set(units.values())) > 1 and 2 * len(units) > len(column.sample)


def _may_be_period(column: Column) -> bool:
    """Whether a column beside a chart may be one of its periods, under a heading of another form."""
    name = column.name
    timed = headings.is_period(name) or headings.is_time(name) or any(map(str.isdecimal, name))
    describes = labels.is_label(name) or (labels.is_condition(name) and not headings.is_period(name))
    return timed and _is_mostly_numbers(column) and (bool(column.blank.any()) or not describes)


class _Judge:
    """Holds each unused column against the reading. The arrays have an entry for each row of the table."""

    def __init__(self, reading: Reading, request: Request) -> None:
        self.rows, self.roles, self.request = reading.rows, reading.roles, request
        self.size = len(next(iter(self.roles.values())))
        self.charted = bool(reading.also_used)
        self.tallied = self.charted or "claims" in self.roles
        stated = {"status", "lower", "start", "removals", "running"} & self.roles.keys()
        self.all_failed = not stated and not self.tallied and bool(np.isfinite(self.rows.upper).all())

    @cached_property
    def failed(self) -> Mask:
        return self._in_table(np.isfinite(self.rows.upper))

    @cached_property
    def living(self) -> Mask:
        return self._in_table(np.isinf(self.rows.upper) & ~self.rows.retired) & ~self.failed

    @cached_property
    def ages(self) -> Floats:
        ages = np.zeros(self.size)
        ages[self.rows.origin] = self.rows.lower
        return ages

    def possible_parts(self, column: Column) -> Iterator[Part]:
        name = column.name
        if not column.sample or headings.is_truncation(name):
            return
        if column.namesake and self._is_second_table(column):
            yield "it belongs to a second table beside the first, put that one's rows below the others"
        if _mixes_units(column):
            yield "it gives each age's unit, convert the ages to one unit first"
        elif self.charted and _may_be_period(column):
            yield _RETURNS
        elif (serial := clues.names_the_units(column)) or labels.is_condition(name):
            if not (self.tallied or clues.is_all_numbers(column) or (serial and column.varied)):
                yield from list(self._of_states(column)) or self._of_groups(column)
        elif column.holds(is_date):
            yield from self._of_dates(column)
        elif column.holds(lambda cell: cell == UNCALCULATED):
            if not headings.is_date(name):
                yield "it has a part to play, recalculate the workbook: its formulas have no saved values"
        elif all(is_numeric(cell) or is_duration(cell) for cell in column.sample):
            if self._may_count_the_working(column):
                yield from dwindling_offers(column, self.roles)
                if tally_headings.counts_the_working(name) or not self.ages[0]:
                    return
            else:
                yield from self._of_counts(column)
            yield from self._of_ages(column)
            yield from self._of_codes(column)
        elif self.all_failed and all(str(cell).endswith("%") for cell in column.sample):
            yield _SHARES
        else:
            yield from self._of_words(column)

    def _is_second_table(self, column: Column) -> bool:
        twins = [used for used in self.roles.values() if used.name and used.name == column.name]
        return any(twin.sample != column.sample for twin in twins)

    def _in_table(self, rows: Mask) -> Mask:
        found = np.zeros(self.size, bool)
        found[self.rows.origin[rows]] = True
        return found

    def _may_count_the_working(self, column: Column) -> bool:
        possible = self.all_failed and "count" not in self.roles and not headings.is_time(column.name)
        return possible and clues.counts_something(column) and clues.dwindles(column, self.roles["time"])

    def _of_counts(self, column: Column) -> Iterator[Part]:
        if not clues.counts_something(column) or headings.is_time(column.name):
            return
        roles, name, values = self.roles, column.argument, np.nan_to_num(column.values)
        if self.tallied:
            if not headings.may_count_survivors(column.name):
                yield from [_RETURNS] * self.charted + [_WITHDRAWN]
            elif self.charted and (values != self._survivors()).any():
                yield "it is lower because units were withdrawn, give them rows of their own, as retired"
            return
        if headings.may_be_retirement(column.name) and clues.exceeds(column, 1):
            yield _WITHDRAWN
        unstated = "count" in roles and "status" not in roles and self.failed.all()
        if unstated and (values <= roles["count"].values).all():
            yield _offer("it counts the failures among each row's units", Option("claims", name))
        if not clues.exceeds(column, 1):
            return
        if "count" not in roles:
            yield from count_offers(column, roles)
        if "removals" not in roles and (values == 0).any() and not values[~self.failed].any():
            yield _offer("it counts survivors withdrawn at each failure", Option("removals", name))
        elif unstated and (values >= roles["count"].values).all():
            yield _offer(
                f"{roles['count']} counts the failures among its units",
                Option("count", name),
                " and ",
                Option("claims", roles["count"].argument),
            )

    def _survivors(self) -> Floats:
        running = np.isinf(self.rows.upper)
        return np.bincount(self.rows.origin[running], self.rows.count[running], self.size).astype(float)

    def _of_ages(self, column: Column) -> Iterator[Part]:
        if (
            "time" not in self.roles
            or self.tallied
            or not (column.holds(is_duration) or clues.exceeds(column, 2))
        ):
            return
        time, name, gaps = self.roles["time"], column.argument, column.blank.any()
        guessed = "time" not in self.request.roles and not headings.is_plain_time(time.name)
        rescaled = headings.is_plain_time(column.name) and not gaps and not guessed  # miles beside hours
        rescaled &= column.name != time.name and not (self.all_failed and column.unit == time.unit)
        counted = tally_headings.counts_the_exposed(column.name) and not headings.may_be_entry(column.name)
        if counted and "status" in self.roles and not headings.is_time(column.name) and not guessed:
            return
        if rescaled or (clues.numbers(column) < 0).any():
            return
        if self.all_failed and "count" in self.roles and _may_be_shares(column):
            yield _SHARES
        elif self.all_failed and "count" not in self.roles:
            yield _offer("it lists the ages of units that have not failed", Option("running", name))
        if guessed and not gaps and clues.could_be_a_life(column):
            yield _offer(f"it is the life, and {time} is not", Option("time", name))
        values, ages = column.values, self.ages
        bounds = Message(Option("lower", name), " and ", Option("upper", time.argument))
        # An age that matters is not tiny beside the life.
        sizeable = 2 * np.count_nonzero(values > 0.02 * ages) > np.count_nonzero(values > 0)
        if "entry" not in self.roles and sizeable and not (values > ages).any():
            yield from [METER_READING] * headings.is_start_date(column.name)
            yield _offer("it is the age at coming under observation", Option("entry", name))
            yield _offer("it is the age last known to work", bounds)
        open_ended = ~np.isfinite(values) | (values == ages)
        if not self.failed.all() and open_ended[~self.failed].all() and (values >= ages)[self.failed].all():
            bounds = Message(Option("lower", time.argument), " and ", Option("upper", name))
            yield _offer("it is the age first known to have failed", bounds)

    def _of_codes(self, column: Column) -> Iterator[Part]:
        kinds = len(column.sample) + bool(column.blank.any())
        if self.all_failed and 1 < kinds <= _FEW_CODES and kinds < self.size:
            yield self._as_status(column)
        elif "retired" not in self.roles and clues.holds_flags(column) and self._may_retire(column):
            yield _offer("it marks units that have left service", Option("retired", column.argument))
        elif "status" in self.roles and self._is_another_status(column):
            yield "it tells how some units were censored, write every row's state as a word in one column"

    def _is_another_status(self, column: Column) -> bool:
        """Flags under a heading such as "Left censored", which do not just repeat the status."""
        if not (headings.is_status(column.name) and clues.holds_flags(column)):
            return False
        marked = read_marks(column)
        return bool(marked.any() and (marked != self.failed).any() and (marked == self.failed).any())

    def _may_retire(self, column: Column) -> bool:
        """By its heading, or because it marks some of the running units and none of the failures."""
        if headings.may_be_retirement(column.name):
            return True
        marked = read_marks(column)
        some = marked[self.living].any() and not marked[self.living].all()
        return bool(some and not marked[self.failed].any())

    def _of_dates(self, column: Column) -> Iterator[Part]:
        if not column.blank.any():
            return
        if self.all_failed:
            yield "it shows which units failed, add a status column that says so"
        elif "retired" not in self.roles and "start" in self.roles and (self.living & ~column.blank).any():
            yield _offer("it dates the units that left service", Option("retired", column.argument))

    def _of_words(self, column: Column) -> Iterator[Part]:
        if self.tallied:
            yield from [_RETURNS] * (self.charted and _is_mostly_numbers(column))
            return
        if denials := list(self._of_states(column)):
            yield from denials
        elif self.all_failed and labels.may_be_mode(column.name):
            yield _offer(
                "every unit failed, as was assumed, and it names the modes", Option("mode", column.argument)
            )
            yield _offer("only some of its values are failures", Option("failed"), " with those")
        elif self.all_failed and not column.varied and not labels.is_note(column.name):
            serials = len(column.sample) == self.size and all(
                any(map(str.isdigit, str(c))) for c in column.sample
            )
            if len(column.distinct) > 1 and not serials:
                yield self._as_status(column)
        else:
            yield from self._of_codes(column) if clues.holds_flags(column) else ()
        headed = {"count": headings.is_count, "entry": headings.is_entry}
        numbered = column.holds(lambda cell: any(map(str.isdecimal, str(cell))))
        due = any(role not in self.roles and fits(column.name) for role, fits in headed.items())
        if _is_mostly_numbers(column) or (due and (numbered or headings.says_how_many(column.name))):
            yield "it holds counts or ages, correct its cells that are not numbers"

    def _of_groups(self, column: Column) -> Iterator[Part]:
        """Groups such as "Failed" and "Others", or "Good" and "Bad", are states."""
        if self.all_failed and 1 < len(column.sample) <= _FEW_CODES:
            said = {bool(_SAYS_SORTED.search(code(cell))) for cell in column.sample}
            if said == {True, False} or any(code(cell) in ("ok", "pass", "passed") for cell in column.sample):
                yield self._as_status(column)

    def _of_states(self, column: Column) -> Iterator[Part]:
        if (row := self._contradicted(column)) is None:
            return
        said = f"{spell(column.cells[row])} is that unit's state ({column.name_row(row).lower()})"
        if meaning(column.cells[row]) == State.RETIRED and self.living[row]:
            yield _offer(said, Option("retired", column.argument))
        elif self.all_failed and {State.FAILED, State.RUNNING} == set(map(meaning, column.distinct)):
            yield _offer(said, Option("status", column.argument))
        else:
            yield f"{said}, write it in a status column"

    def _contradicted(self, column: Column) -> int | None:
        """The first row whose words deny the state that was read."""
        if column.varied:
            wrong = self.failed & column.cells.matching(_SAYS_NOT_FAILED)
        else:
            denied = column.convert(lambda cell: bool(re.search(_SAYS_NOT_FAILED, str(cell), re.IGNORECASE)))
            wrong = self.failed & denied
            # A single letter could be anything.
            said = column.convert(
                lambda cell: -1 if (state := meaning(cell)) is None or len(str(cell)) < 2 else state
            )
            failure = np.isin(said, (State.FAILED, State.FAILED_BEFORE, State.FAILED_BETWEEN))
            wrong |= self.failed & (said == State.RUNNING)
            wrong |= self.living & (failure | (said == State.RETIRED))
            wrong |= self.failed & (said == State.RETIRED) & self.all_failed
            if labels.may_be_mode(column.name) and "status" in self.roles:
                # A "Suspension" that only the failures have is a part.
                part = column.convert(lambda cell: is_homonym(str(cell)))
                wrong &= ~part | part[self.living].any()
        return int(wrong.argmax()) if wrong.any() else None

    def _as_status(self, column: Column) -> Part:
        return _offer(
            "it tells which units failed, where all were taken to have",
            Option("status", column.argument),
            " and ",
            Option("failed"),
        )
