"""What a column's heading says about its contents."""

import re

from lifecast.reading.cells import words


def _vocabulary(text: str) -> frozenset[str]:
    return frozenset(text.split())


UNITS = _vocabulary(
    "seconds secs minutes mins hours hrs hr days weeks months years yrs cycles kilocycles megacycles "
    "revolutions revs miles km kms kilometers kilometres operations actuations landings"
)
# Beside other words these mean something else: "Day shift", "Temp min".
UNITS_WHEN_ALONE = _vocabulary("h s sec min hour day week month cycle mile kilometer kilometre")
_TIME = UNITS | _vocabulary(
    "time times age ages life lives lifetime lifetimes lifespan duration runtime futime ttf "
    "mileage odometer distance"
)
_BOUND_FILLER = _TIME | UNITS_WHEN_ALONE | _vocabulary("bound limit end endpoint interval of in thousands")
_LOWER = _vocabulary("lower l left lo low lb from")
_UPPER = _vocabulary("upper u right r hi high ub to")
_ENTRY = _vocabulary("entry entered enter truncation truncated trunc")
_START = _vocabulary("start started begin beginning")
_INSTALLED = _vocabulary("install installed installation commissioned commissioning inservice")
_END = _vocabulary("end ended stop stopped exit removed removal returned return replaced")
_COUNT = _vocabulary("count counts qty quantity freq frequency")
_NUMBER = _vocabulary("number num no n")
_COUNT_FILLER = _vocabulary("of in state unit units items parts cases observations")
_REMOVALS = _vocabulary("removals removal removed withdrawn withdrawals")
_FAILED = _vocabulary("failed failure fail event dead death died")
_FAILURES = _vocabulary("failures fails events deaths")
_SUSPENDED = _vocabulary("censored suspended suspension")
_RUNNING = _SUSPENDED | _vocabulary("running survived")
_STATUS = _vocabulary("status state delta censor censoring cens outcome")
_FLAG_FILLER = _vocabulary("is has flag indicator observed right")
_CAUSE = _vocabulary("mode cause result condition")
_LABEL = _vocabulary(
    "id serial sex gender group grp batch lot plant site vendor supplier model treatment arm"
)


def _words(heading: str) -> set[str]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", heading)  # FailureTime
    return set(words(spaced))


def _only(heading: str, names: frozenset[str], filler: frozenset[str]) -> bool:
    """Whether a heading is one of the names, once words that add nothing are set aside."""
    rest = _words(heading) - filler
    return bool(rest) and rest <= names


def is_time(heading: str) -> bool:
    found = _words(heading)
    named = bool(found & _TIME) or (len(found) == 1 and found <= UNITS_WHEN_ALONE | {"t"})
    return (
        named and "per" not in found and not (is_lower(heading) or is_upper(heading) or may_be_entry(heading))
    )


def is_lower(heading: str) -> bool:
    # "Hours left" is a remaining life, not a bound.
    return _only(heading, _LOWER, _BOUND_FILLER) and words(heading)[1:] != ["left"]


def is_upper(heading: str) -> bool:
    return _only(heading, _UPPER, _BOUND_FILLER)


def is_entry(heading: str) -> bool:
    return _only(heading, _ENTRY, _BOUND_FILLER | {"at", "left", "delayed"})


def may_be_entry(heading: str) -> bool:
    """A start time may be an entry age or the lower end of an interval."""
    return bool(_words(heading) & (_ENTRY | _START | {"tstart", "t0", "inspected"}))


def is_truncation(heading: str) -> bool:
    return any(word.startswith("trunc") for word in _words(heading))


def is_count(heading: str) -> bool:
    found = _words(heading)
    if found & _COUNT:
        return found <= _COUNT | _COUNT_FILLER
    # "Number of units" counts them, but "Unit number" names one.
    number_of = bool(found & _NUMBER and found & {"of", "in", "units"}) and found <= _NUMBER | _COUNT_FILLER
    return number_of or found in ({"n"}, {"units"})


def may_be_count(heading: str) -> bool:
    found = _words(heading)
    number_of = bool(found & _NUMBER and "of" in found)
    alone = found in ({"number"}, {"weight"}, {"weights"})
    return is_count(heading) or number_of or alone or bool(found & (_COUNT | {"units"}))


def is_removals(heading: str) -> bool:
    return _only(heading, _REMOVALS, _NUMBER | _COUNT | _COUNT_FILLER)


def may_flag_removal(heading: str) -> bool:
    """Under these a 1 may say that the row's own unit was removed, and not one other."""
    return _words(heading) in ({"removed"}, {"removal"}, {"withdrawn"})


def may_be_removals(heading: str) -> bool:
    found = _words(heading)
    return bool(found & (_REMOVALS | {"suspensions", "survivors"})) or found in ({"r"}, {"ri"}, {"r", "i"})


def may_count_failures(heading: str) -> bool:
    return _only(heading, _FAILED | _FAILURES, _NUMBER | _COUNT | _COUNT_FILLER)


def may_count_suspensions(heading: str) -> bool:
    return _only(heading, _SUSPENDED | {"suspensions"}, _NUMBER | _COUNT | _COUNT_FILLER)


def is_status(heading: str) -> bool:
    found = _words(heading)
    return bool(found & (_STATUS | _FAILED | _RUNNING)) and not found & (_CAUSE | _TIME | {"date", "rate"})


def may_be_status(heading: str) -> bool:
    return bool(_words(heading) & (_STATUS | _FAILED | _FAILURES | _RUNNING | _CAUSE))


def yes_means_failed(heading: str) -> bool | None:
    """What yes, true or 1 means under a heading that asks a question. ``None`` if it asks none."""
    if _only(heading, _FAILED, _FLAG_FILLER):
        return True
    return False if _only(heading, _RUNNING, _FLAG_FILLER) else None


def one_means_failed(heading: str) -> bool | None:
    """The same for 1 alone, which also has a customary meaning under ``status`` and ``delta``."""
    return _only(heading, frozenset({"status", "delta"}), _FLAG_FILLER) or yes_means_failed(heading)


def is_start_date(heading: str) -> bool:
    found = _words(heading)
    return bool(found & (_INSTALLED | _START)) or {"in", "service"} <= found


def is_failure_date(heading: str) -> bool:
    return bool(_words(heading) & (_FAILED - {"event"}))


def is_end_date(heading: str) -> bool:
    return is_failure_date(heading) or bool(_words(heading) & _END)


def is_as_of_date(heading: str) -> bool:
    return _words(heading) - {"date"} in ({"as", "of"}, {"asof"})


def is_label(heading: str) -> bool:
    """Whether a column names a unit or its group, and so says nothing of its life."""
    return bool(_words(heading) & _LABEL)


def is_known(heading: str) -> bool:
    roles = (is_time, is_lower, is_upper, is_entry, is_count, is_removals, is_status, is_start_date)
    return any(role(heading) for role in roles)
