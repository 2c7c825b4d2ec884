"""The headings of a chart's columns as periods: dates, months, quarters, weeks or plain numbers."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise

from lifecast.reading import headings, measures, tally_headings
from lifecast.reading.dates import to_moment
from lifecast.reading.languages import fold, in_english
from lifecast.reading.months import month_number

_MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}
_AGE_WORDS = {"m", "w", "q", "p", "y", "d", "mis", "period", "quarter", "year", "in", "service", "of"}
_WORD = re.compile(r"[^\W\d_]{3,}")
_YEARS = range(1950, 2200)


@dataclass(frozen=True)
class Periods:
    """``ages`` are the headings' own numbers if they have any. ``now`` is the day after the last period.

    ``unit`` is that of the calendar, or of ages written like "3 months".
    """

    ages: tuple[float, ...] = ()
    unit: str = ""
    now: str = ""
    even: bool = True


def read(names: Sequence[str], dayfirst: bool | None = None) -> Periods | None:
    """``None`` unless there are two headings or more, which name periods in their order."""
    if len(names) < 2:
        return None
    names = list(map(_without_failures, names))
    for reader in (
        _months,
        _quarters,
        _weeks,
        _years,
        lambda names: _dates(names, dayfirst),
        _aged,
        _numbered,
    ):
        with suppress(ValueError, OverflowError):  # a number that no date has
            if periods := reader(names):
                return periods
    return None


def _without_failures(name: str) -> str:
    """The period in a heading such as "Returns Feb"."""

    def kept(word: re.Match[str]) -> str:
        return "" if headings.is_plural(word[0]) or tally_headings.is_cumulative(word[0]) else word[0]

    return _WORD.sub(kept, name).strip(" _")


def _tokens(name: str) -> list[str]:
    return re.findall(r"\d+|[a-z]+", fold(name))


def _year(digits: str) -> int:
    return int(digits) + 2000 * (len(digits) == 2)


def _in_months(months: Sequence[int], unit: str | None = None, dated: bool = True) -> Periods | None:
    """From each period's first month, counted from January of the year 0."""
    steps = {after - before if dated else (after - before) % 12 for before, after in pairwise(months)}
    if min(steps) <= 0:
        return None
    unit = unit or {3: "quarter", 12: "year"}.get(min(steps), "month")
    year, month = divmod(months[-1] + _MONTHS_IN[unit], 12)
    now = date(year, month + 1, 1).isoformat() if dated else f"--{month + 1:02}-01"
    return Periods(unit=unit, now=now, even=steps == {_MONTHS_IN[unit]})


def _each(names: Sequence[str], parse: Callable[[list[str]], int | None]) -> list[int] | None:
    parsed = [parse(_tokens(name)) for name in names]
    return None if None in parsed else [number for number in parsed if number is not None]


def months_of(names: Sequence[str]) -> list[int] | None:
    """The month that each name or ISO date gives, from January of the year 0, which stands for no year."""
    return _each([re.sub(r"^(\d{4}-\d\d)-\d\d.*", r"\1", _without_failures(name)) for name in names], _month)


def _month(tokens: list[str]) -> int | None:
    match sorted(tokens, key=lambda token: (token.isdecimal(), len(token))):
        case [month] if number := month_number(month):
            return number - 1
        case [month, year] if year.isdecimal() and (number := month_number(month)):
            return 12 * _year(year) + number - 1
        case [month, year] if month.isdecimal() and year.isdecimal() and int(year) in _YEARS:
            return 12 * int(year) + int(month) - 1 if 1 <= int(month) <= 12 else None
        case [both] if len(both) == 6 and both.isdecimal():
            return _month([both[:4], both[4:]])
    return None


def _months(names: Sequence[str]) -> Periods | None:
    months = _each(names, _month)
    return _in_months(months, dated=min(months) >= 12) if months else None


def _quarters(names: Sequence[str]) -> Periods | None:
    def parse(tokens: list[str]) -> int | None:
        found = re.fullmatch(r"(?:(\d{4}) )?[qt] ([1-4])(?: (\d\d|\d{4}))?", " ".join(tokens))
        return 12 * _year(year) + 3 * int(found[2]) - 3 if found and (year := found[1] or found[3]) else None

    months = _each(names, parse)
    return _in_months(months, "quarter") if months else None


def _years(names: Sequence[str]) -> Periods | None:
    if all(name.isdecimal() and int(name) in _YEARS for name in names):
        return _in_months([12 * int(name) for name in names], "year")
    return None


def _weeks(names: Sequence[str]) -> Periods | None:
    def parse(tokens: list[str]) -> int | None:
        found = re.fullmatch(r"(\d{4}) k?w (\d\d?)", " ".join(tokens))
        return date.fromisocalendar(int(found[1]), int(found[2]), 1).toordinal() if found else None

    days = _each(names, parse)
    return _in_days([date.fromordinal(day) for day in days]) if days else None


def _in_days(days: Sequence[date]) -> Periods | None:
    steps = {after - before for before, after in pairwise(days)}
    if min(steps).days >= 28:
        months = [12 * day.year + day.month - 1 for day in days]
        if all((day + timedelta(1)).day == 1 for day in days):  # each is the last day of its period
            months = [month + 1 - (months[1] - months[0]) for month in months]
        return _in_months(months)
    if min(steps).days <= 0:
        return None
    if unit := {1: "day", 7: "week"}.get(min(steps).days):
        return Periods(unit=unit, now=(days[-1] + min(steps)).isoformat(), even=len(steps) == 1)
    return Periods(even=len(steps) == 1)


def _dates(names: Sequence[str], dayfirst: bool | None) -> Periods | None:
    """Of the two orders of day and month, that which gives even periods. If both do, no dates are known."""
    found = set()
    for order in (True, False) if dayfirst is None else (dayfirst,):
        days = [moment.date() for name in names if (moment := to_moment(name, order))]
        if len(days) == len(names) and (periods := _in_days(days)):
            found.add(periods)
    best = {periods for periods in found if periods.even} or found
    return Periods() if len(best) > 1 else next(iter(best), None)


def _aged(names: Sequence[str]) -> Periods | None:
    """Such as 3 months, 4-6 months, 1 year, which are brought to the smallest of their units."""
    parts = [re.fullmatch(r"(?:\d+ ?[-\u2013] ?)?(\d+(?:\.\d+)?)[ _-]?(\D+)", name) for name in names]
    amounts = [(float(part[1]), unit) for part in parts if part and (unit := measures.named(part[2]))]
    if len(amounts) < len(names) or len({unit.kind for _, unit in amounts}) > 1:
        return None
    smallest = min((unit for _, unit in amounts), key=lambda unit: unit.size)
    ages = tuple(amount * unit.size / smallest.size for amount, unit in amounts)
    return Periods(ages, smallest.name.removesuffix("s")) if all(a < b for a, b in pairwise(ages)) else None


def _numbered(names: Sequence[str]) -> Periods | None:
    """Such as 1, 2, 3 or Month 3, Month 6. The words must be of time, since x1, x2 are covariates."""
    parts = [re.fullmatch(r"(\D*)(\d+)(\D*)", name) for name in names]
    found = [part for part in parts if part]
    stems = {tuple(word.removesuffix("s") for word in in_english(f"{part[1]} {part[3]}")) for part in found}
    ages = tuple(float(part[2]) for part in found)
    if len(found) < len(names) or len(stems) > 1 or any(a >= b for a, b in pairwise(ages)):
        return None
    said = in_english(f"{found[0][1]} {found[0][3]}")
    of_time = all(word in _AGE_WORDS or (headings.is_time(word) and word != "t") for word in said)
    return Periods(ages) if of_time else None
