"""What a column's heading says about its contents."""

from lifecast.reading import labels, measures, terms
from lifecast.reading.cells import words
from lifecast.reading.terms import only, words_of


def is_time(heading: str) -> bool:
    found = words_of(heading)
    named = bool(found & terms.TIME) or (len(found) == 1 and found <= terms.UNITS_WHEN_ALONE | {"t"})
    return (
        named and "per" not in found and not (is_lower(heading) or is_upper(heading) or may_be_entry(heading))
    )


def is_lower(heading: str) -> bool:
    # "Hours left" is a remaining life, not a bound.
    return only(heading, terms.LOWER, terms.BOUND_FILLER) and words(heading)[1:] != ["left"]


def is_upper(heading: str) -> bool:
    return only(heading, terms.UPPER, terms.BOUND_FILLER)


def is_entry(heading: str) -> bool:
    return only(heading, terms.ENTRY, terms.BOUND_FILLER | {"at", "left", "delayed"})


def may_be_entry(heading: str) -> bool:
    """A start time may be an entry age or the lower end of an interval."""
    return bool(words_of(heading) & (terms.ENTRY | terms.START | {"tstart", "t0", "inspected"}))


def is_truncation(heading: str) -> bool:
    return any(word.startswith("trunc") for word in words_of(heading))


def is_count(heading: str) -> bool:
    found = words_of(heading)
    if found & terms.COUNT:
        return found <= terms.COUNT | terms.COUNT_FILLER
    # "Number of units" counts them, but "Unit number" names one.
    many = terms.COUNT_FILLER - {"unit", "state"}
    number_of = bool(found & terms.NUMBER and found & many) and found <= terms.NUMBER | terms.COUNT_FILLER
    return number_of or found in ({"n"}, {"units"})


def may_be_count(heading: str) -> bool:
    found = words_of(heading)
    number_of = bool(found & (terms.NUMBER - {"#"}) and "of" in found)
    alone = found in ({"number"}, {"weight"}, {"weights"})
    return is_count(heading) or number_of or alone or bool(found & (terms.COUNT | {"units"}))


def is_removals(heading: str) -> bool:
    return only(heading, terms.REMOVALS, terms.NUMBER | terms.COUNT | terms.COUNT_FILLER)


def may_flag_removal(heading: str) -> bool:
    """Under these a 1 may say that the row's own unit was removed, and not one other."""
    return words_of(heading) in ({"removed"}, {"removal"}, {"withdrawn"})


def may_be_removals(heading: str) -> bool:
    found = words_of(heading)
    return bool(found & (terms.REMOVALS | {"suspensions", "survivors"})) or found in (
        {"r"},
        {"ri"},
        {"r", "i"},
    )


def may_count_failures(heading: str) -> bool:
    return only(heading, terms.FAILED | terms.FAILURES, terms.NUMBER | terms.COUNT | terms.COUNT_FILLER)


def may_count_suspensions(heading: str) -> bool:
    return only(heading, terms.SUSPENDED | {"suspensions"}, terms.NUMBER | terms.COUNT | terms.COUNT_FILLER)


def is_status(heading: str) -> bool:
    found = words_of(heading)
    return bool(found & (terms.STATUS | terms.FAILED | terms.RUNNING)) and not found & (
        terms.CAUSE | terms.TIME | {"date", "rate"}
    )


def may_be_status(heading: str) -> bool:
    return bool(
        words_of(heading) & (terms.STATUS | terms.FAILED | terms.FAILURES | terms.RUNNING | terms.CAUSE)
    )


def yes_means_failed(heading: str) -> bool | None:
    """What yes, true or 1 means under a heading that asks a question. ``None`` if it asks none."""
    if only(heading, terms.FAILED, terms.FLAG_FILLER):
        return True
    return False if only(heading, terms.RUNNING, terms.FLAG_FILLER) else None


def one_means_failed(heading: str) -> bool | None:
    """The same for 1 alone, which also has a customary meaning under ``status`` and ``delta``."""
    return only(heading, frozenset({"status", "delta"}), terms.FLAG_FILLER) or yes_means_failed(heading)


def is_start_date(heading: str) -> bool:
    found = words_of(heading)
    return bool(found & (terms.INSTALLED | terms.START)) or {"in", "service"} <= found


def is_failure_date(heading: str) -> bool:
    return bool(words_of(heading) & (terms.FAILED - {"event"}))


def is_end_date(heading: str) -> bool:
    return is_failure_date(heading) or bool(words_of(heading) & terms.END)


def is_as_of_date(heading: str) -> bool:
    return words_of(heading) - {"date"} in ({"as", "of"}, {"asof"})


def is_known(heading: str) -> bool:
    roles = (is_time, is_lower, is_upper, is_entry, is_count, is_removals, is_status, is_start_date)
    return any(role(heading) for role in roles)


def is_plain_time(heading: str) -> bool:
    """Whether a heading can hardly be anything but the life. "Age" and "Cure time" can."""
    plain = only(heading, terms.TIME | terms.UNITS_WHEN_ALONE | {"t"}, terms.TIME_FILLER)
    return plain and not is_bare_age(heading) and not is_period(heading)


def is_bare_age(heading: str) -> bool:
    """Whether a heading gives an age, but does not say that it is the age at the end."""
    found = words_of(heading)
    return "age" in found and not found & (terms.FAILED | terms.END | {"service"})


def may_be_life(heading: str) -> bool:
    found = words_of(heading)
    return bool(found & terms.LIFE) and not found & {"rate", "probability", "prob", "percent", "status"}


def is_period(heading: str) -> bool:
    """Whether a heading may name a place in the calendar, as that of a shipment does."""
    found = words_of(heading)
    return (
        bool(found & {"month", "week", "day", "quarter", "year", "period", "date", "cohort"})
        and not found & terms.TIME
    )


def is_date(heading: str) -> bool:
    return bool(words_of(heading) & {"date", "today", "updated", "printed", "exported"})


def may_be_bound(heading: str) -> bool:
    return any(word in pair for word in words_of(heading) for pair in (*terms.OPPOSITES, ("start", "end")))


def are_bounds(lower: str, upper: str) -> bool:
    """Whether two headings differ only as the ends of one quantity do, whatever that quantity is."""
    ends, timed = (
        _difference(lower, upper),
        words_of(lower) & words_of(upper) & (terms.TIME | terms.UNITS_WHEN_ALONE),
    )
    return ends == ("lower", "upper") or (ends in terms.OPPOSITES and bool(timed))


def may_be_bounds(lower: str, upper: str) -> bool:
    """These might also be a left and a right tyre."""
    return _difference(lower, upper) in terms.OPPOSITES


def are_start_and_end(first: str, second: str) -> bool:
    return _difference(first, second) == ("start", "end")


def _difference(first: str, second: str) -> tuple[str, str]:
    return " ".join(words_of(first) - words_of(second)), " ".join(words_of(second) - words_of(first))


def is_last_inspected(heading: str) -> bool:
    found = words_of(heading)
    return "last" in found and bool(
        found & {"inspected", "inspection", "good", "ok", "working", "pass", "passed"}
    )


def is_first_failed(heading: str) -> bool:
    found = words_of(heading)
    return bool(found & {"first", "found", "by"} and found & (terms.FAILED | {"bad", "nok"}))


def follows_inspection(time: str, inspection: str) -> bool:
    """Whether the time is when a failure was found. Beside "Last inspection" it may be when it happened."""
    return "inspected" in words_of(inspection) or bool(words_of(time) & {"end", "found", "first", "by"})


def may_open_interval(heading: str) -> bool:
    return is_last_inspected(heading) or bool(words_of(heading) & (terms.START | {"inspected"}))


def says_how_many(heading: str) -> bool:
    return bool(words_of(heading) & (terms.NUMBER | terms.COUNT))


def is_size(heading: str) -> bool:
    return words_of(heading) == {"size"}


def may_be_tally(heading: str) -> bool:
    counted = may_count_failures(heading) and is_plural(heading)
    return (
        counted
        or heading == "#"
        or is_size(heading)
        or words_of(heading) in ({"cnt"}, {"nobs"}, {"n", "obs"})
    )


def is_plural(heading: str) -> bool:
    """Whether a heading for failures speaks of several. "Failure number" names one."""
    found = words_of(heading)
    return bool(found & (terms.FAILURES | terms.CLAIMS - {"returned"})) or (
        says_how_many(heading) and not labels.may_be_serial(heading)
    )


def is_claims(heading: str) -> bool:
    filler = (
        terms.NUMBER
        | terms.COUNT
        | terms.COUNT_FILLER
        | {"warranty", "total", "to", "date", "field", "cumulative"}
    )
    return only(heading, terms.CLAIMS, filler) or (
        only(heading, terms.FAILURES | terms.FAILED, filler)
        and not may_count_failures(heading)
        and is_plural(heading)
    )


def is_at_risk(heading: str) -> bool:
    return only(
        heading, frozenset({"risk", "entering"}), terms.NUMBER | terms.COUNT | terms.COUNT_FILLER | {"at"}
    )


def may_be_size(heading: str) -> bool:
    """Whether a column may count the units among which failures are counted."""
    found = words_of(heading)
    filler = (
        terms.NUMBER
        | terms.COUNT
        | terms.COUNT_FILLER
        | {"service", "total", "size", "sample", "fleet", "installed", "base"}
    )
    counted = (
        bool(found & (terms.SIZE | terms.COUNT | {"units", "size", "total"})) and found <= filler | terms.SIZE
    )
    return counted or is_count(heading) or is_at_risk(heading)


def is_total(heading: str) -> bool:
    return bool(words_of(heading) & {"total", "sum"})


def may_count_survivors(heading: str) -> bool:
    return only(
        heading, terms.SURVIVORS | {"pass"}, terms.NUMBER | terms.COUNT | terms.COUNT_FILLER | {"still"}
    )


def says_failed(heading: str) -> bool:
    found = words_of(heading)
    return bool(found & (terms.FAILED | terms.FAILURES | {"ttf"})) and not may_list_survivors(heading)


def may_list_survivors(heading: str) -> bool:
    found = words_of(heading)
    if found & terms.REMOVALS:
        return is_time(heading)
    if says_how_many(heading) or found & terms.CAUSE or "remaining" in found:
        return False
    denied = bool(found & {"no", "not", "non", "without"} and found & (terms.FAILED | terms.FAILURES))
    # "Running hours" is any unit's age.
    words_for_it = (
        terms.SUSPENDED
        | terms.SURVIVORS - {"running", "working"}
        | {"suspensions", "survivor", "runouts", "runout", "still"}
    )
    return denied or bool(found & (words_for_it | {"censoring"})) or found in ({"running"}, {"in", "service"})


def says_running(heading: str) -> bool:
    return bool(words_of(heading) & {"running", "working", "current", "ok", "good", "now", "latest", "today"})


def gives_ages(heading: str) -> bool:
    """Looser than `is_time`, for a heading such as "Failed (h)" that is known to be about the units' fate."""
    return is_time(heading) or bool(
        measures.in_heading(heading) or words(heading)[-1:] in (["at"], ["after"])
    )


def is_censoring_plan(heading: str) -> bool:
    """Whether a column may give every unit the age at which it would have been censored."""
    return "censoring" in words_of(heading)


def is_withdrawal(heading: str) -> bool:
    return bool(words_of(heading) & (terms.REMOVALS | terms.RETIRED))


def retires(heading: str) -> bool:
    """Whether the units counted as removals have left service. Suspended ones may still be running."""
    return is_withdrawal(heading) or not (
        may_count_suspensions(heading) or may_count_survivors(heading) or may_list_survivors(heading)
    )


def is_retirement(heading: str) -> bool:
    return only(heading, terms.RETIRED, terms.FLAG_FILLER | {"date", "on", "of"})


def may_be_retirement(heading: str) -> bool:
    return is_withdrawal(heading) or "sold" in words_of(heading)
