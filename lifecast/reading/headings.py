"""What a column's heading says about its contents."""

import re
from functools import lru_cache

from lifecast.reading.cells import words
from lifecast.reading.languages import in_english


def _vocabulary(text: str) -> frozenset[str]:
    return frozenset(text.split())


UNITS = _vocabulary(
    "seconds secs minutes mins hours hrs hr days weeks months years yrs cycles kilocycles megacycles "
    "revolutions revs miles km kms kilometers kilometres operations actuations landings"
)
# Beside other words these mean something else: "Day shift", "Temp min".
UNITS_WHEN_ALONE = _vocabulary("h s sec min hour day week month cycle mile kilometer kilometre")
_TIME = UNITS | _vocabulary(
    "time times age ages life lives lifetime lifetimes lifespan duration runtime futime ttf mis "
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
_NUMBER = _vocabulary("number num no n #")
_COUNT_FILLER = _vocabulary(
    "of in state unit units items parts cases observations pieces pcs devices samples specimens"
)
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
_CLAIMS = _vocabulary("claims returns returned replacements rejects repairs defects defectives rma rmas")
_SURVIVORS = _vocabulary("survivors surviving survived passed running working unfailed remaining alive")
_SIZE = _vocabulary(
    "shipped shipments ship sold sales produced production built volume tested inspected population"
)
_RETIRED = _vocabulary("retired retirement scrapped scrap decommissioned decommissioning disposed")
_MODE = _vocabulary("mode cause reason mechanism defect fault")
_SERIAL = _vocabulary("id serial sn vin uuid barcode index idx rownames")
_ONE_UNIT = _vocabulary(
    "unit item part sample specimen obs observation row run case patient subject device name"
)
_GROUP = _vocabulary(
    "design line region location manufacturer maker brand machine operator customer version revision "
    "material country station position chamber oven product"
)
_STRESS = _vocabulary(
    "temp temperature degrees degreesc degreesk degreesf degc celsius kelvin volt volts voltage kv stress "
    "strain load pressure humidity rh current amps ma speed rpm force torque mpa ksi psi hz watts power dose "
    "thickness length width diameter cost price"
)
_LIFE = _vocabulary("survival surv followup follow os pfs dfs tte tenure endurance strength stop tstop")
_NOTE = _vocabulary("note notes comment comments remark remarks description")
_TIME_FILLER = _vocabulary(
    "to of in at until on the since total failure fail failed event operating operation running run service "
    "survival test state end use usage elapsed observed thousands hundreds millions"
)
_OPPOSITES = {
    *(("lower", "upper"), ("low", "high"), ("lo", "hi"), ("left", "right"), ("from", "to"), ("min", "max")),
    *(("minimum", "maximum"), ("l", "u"), ("l", "r"), ("lb", "ub")),
}


@lru_cache(maxsize=1024)
def _words(heading: str) -> frozenset[str]:
    # FailureTime, NFailures
    spaced = re.sub(r"(?:(?<=[a-z]{2})|(?<=^[nN]))(?=[A-Z][a-z])", " ", heading)
    return frozenset(in_english(spaced)) | ({"#"} if "#" in heading else set())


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
    many = _COUNT_FILLER - {"unit", "state"}
    number_of = bool(found & _NUMBER and found & many) and found <= _NUMBER | _COUNT_FILLER
    return number_of or found in ({"n"}, {"units"})


def may_be_count(heading: str) -> bool:
    found = _words(heading)
    number_of = bool(found & (_NUMBER - {"#"}) and "of" in found)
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


def is_plain_time(heading: str) -> bool:
    """Whether a heading can hardly be anything but the life. "Age" and "Cure time" can."""
    plain = _only(heading, _TIME | UNITS_WHEN_ALONE | {"t"}, _TIME_FILLER)
    return plain and not is_bare_age(heading) and not is_period(heading)


def is_bare_age(heading: str) -> bool:
    """Whether a heading gives an age, but does not say that it is the age at the end."""
    found = _words(heading)
    return "age" in found and not found & (_FAILED | _END | {"service"})


def may_be_life(heading: str) -> bool:
    found = _words(heading)
    return bool(found & _LIFE) and not found & {"rate", "probability", "prob", "percent", "status"}


def is_time_unit(text: str) -> bool:
    return " ".join(in_english(text)) in UNITS | UNITS_WHEN_ALONE | {"d", "mi"}


def is_period(heading: str) -> bool:
    """Whether a heading may name a place in the calendar, as that of a shipment does."""
    found = _words(heading)
    return (
        bool(found & {"month", "week", "day", "quarter", "year", "period", "date", "cohort"})
        and not found & _TIME
    )


def is_date(heading: str) -> bool:
    return bool(_words(heading) & {"date", "today", "updated", "printed", "exported"})


def may_be_bound(heading: str) -> bool:
    return any(word in pair for word in _words(heading) for pair in (*_OPPOSITES, ("start", "end")))


def are_bounds(lower: str, upper: str) -> bool:
    """Whether two headings differ only as the ends of one quantity do, whatever that quantity is."""
    ends, timed = _difference(lower, upper), _words(lower) & _words(upper) & (_TIME | UNITS_WHEN_ALONE)
    return ends == ("lower", "upper") or (ends in _OPPOSITES and bool(timed))


def may_be_bounds(lower: str, upper: str) -> bool:
    """These might also be a left and a right tyre."""
    return _difference(lower, upper) in _OPPOSITES


def are_start_and_end(first: str, second: str) -> bool:
    return _difference(first, second) == ("start", "end")


def _difference(first: str, second: str) -> tuple[str, str]:
    return " ".join(_words(first) - _words(second)), " ".join(_words(second) - _words(first))


def is_last_inspected(heading: str) -> bool:
    found = _words(heading)
    return "last" in found and bool(found & {"inspected", "inspection", "good", "ok"})


def follows_inspection(time: str, inspection: str) -> bool:
    """Whether the time is when a failure was found. Beside "Last inspection" it may be when it happened."""
    return "inspected" in _words(inspection) or bool(_words(time) & {"end", "found", "first"})


def may_open_interval(heading: str) -> bool:
    return is_last_inspected(heading) or bool(_words(heading) & (_START | {"inspected"}))


def says_how_many(heading: str) -> bool:
    return bool(_words(heading) & (_NUMBER | _COUNT))


def is_size(heading: str) -> bool:
    return _words(heading) == {"size"}


def may_be_tally(heading: str) -> bool:
    counted = may_count_failures(heading) and is_plural(heading)
    return (
        counted or heading == "#" or is_size(heading) or _words(heading) in ({"cnt"}, {"nobs"}, {"n", "obs"})
    )


def is_plural(heading: str) -> bool:
    """Whether a heading for failures speaks of several. "Failure number" names one."""
    found = _words(heading)
    return bool(found & (_FAILURES | _CLAIMS - {"returned"})) or (
        says_how_many(heading) and not may_be_serial(heading)
    )


def is_claims(heading: str) -> bool:
    filler = _NUMBER | _COUNT | _COUNT_FILLER | {"warranty", "total", "to", "date", "field", "cumulative"}
    return _only(heading, _CLAIMS, filler) or (
        _only(heading, _FAILURES | _FAILED, filler) and not may_count_failures(heading) and is_plural(heading)
    )


def is_at_risk(heading: str) -> bool:
    return _only(heading, frozenset({"risk", "entering"}), _NUMBER | _COUNT | _COUNT_FILLER | {"at"})


def may_be_size(heading: str) -> bool:
    """Whether a column may count the units among which failures are counted."""
    found = _words(heading)
    filler = (
        _NUMBER
        | _COUNT
        | _COUNT_FILLER
        | {"service", "total", "size", "sample", "fleet", "installed", "base"}
    )
    counted = bool(found & (_SIZE | _COUNT | {"units", "size", "total"})) and found <= filler | _SIZE
    return counted or is_count(heading) or is_at_risk(heading)


def is_total(heading: str) -> bool:
    return bool(_words(heading) & {"total", "sum"})


def may_count_survivors(heading: str) -> bool:
    return _only(heading, _SURVIVORS, _NUMBER | _COUNT | _COUNT_FILLER | {"still"})


def says_failed(heading: str) -> bool:
    found = _words(heading)
    return bool(found & (_FAILED | _FAILURES | {"ttf"})) and not may_list_survivors(heading)


def may_list_survivors(heading: str) -> bool:
    found = _words(heading)
    if found & _REMOVALS:
        return is_time(heading)
    if says_how_many(heading) or found & _CAUSE or "remaining" in found:
        return False
    denied = bool(found & {"no", "not", "non", "without"} and found & (_FAILED | _FAILURES))
    # "Running hours" is any unit's age.
    words_for_it = (
        _SUSPENDED | _SURVIVORS - {"running", "working"} | {"suspensions", "runouts", "runout", "still"}
    )
    return denied or bool(found & (words_for_it | {"censoring"})) or found in ({"running"}, {"in", "service"})


def says_running(heading: str) -> bool:
    return bool(_words(heading) & {"running", "working", "current", "ok", "good"})


def is_censoring_plan(heading: str) -> bool:
    """Whether a column may give every unit the age at which it would have been censored."""
    return "censoring" in _words(heading)


def is_withdrawal(heading: str) -> bool:
    return bool(_words(heading) & (_REMOVALS | _RETIRED))


def retires(heading: str) -> bool:
    """Whether the units counted as removals have left service. Suspended ones may still be running."""
    return is_withdrawal(heading) or not (
        may_count_suspensions(heading) or may_count_survivors(heading) or may_list_survivors(heading)
    )


def is_retirement(heading: str) -> bool:
    return _only(heading, _RETIRED, _FLAG_FILLER | {"date", "on", "of"})


def may_be_retirement(heading: str) -> bool:
    return is_withdrawal(heading) or "sold" in _words(heading)


def is_mode(heading: str) -> bool:
    """An operating mode is not one."""
    return _only(heading, _MODE, _FAILED | {"of", "for", "code", "root", "removal"}) or _words(heading) == {
        "failure",
        "type",
    }


def may_be_mode(heading: str) -> bool:
    found = _words(heading)
    return is_mode(heading) or bool(
        found & _FAILED and found & (_MODE | {"type", "code", "part", "component"})
    )


def is_serial(heading: str) -> bool:
    found = _words(heading)
    return bool(found & _SERIAL) and not found & (_GROUP | _LABEL - _SERIAL)


def may_be_serial(heading: str) -> bool:
    """Such as "Unit", "Failure no." or "#"."""
    found = _words(heading)
    numbered = found - _ONE_UNIT - {"failure", "test"}
    return bool(found) and numbered <= (_NUMBER - {"n"}) | {"nr"} and bool(numbered or found & _ONE_UNIT)


def is_bare_number(heading: str) -> bool:
    """ "No." and "#" may number the units, or count them."""
    return bool(_words(heading)) and _words(heading) <= _NUMBER | {"nr"}


def is_condition(heading: str) -> bool:
    """Whether a column is a stress or a group. A "Batch size" or "Hours at temperature" is neither."""
    found = _words(heading)
    counts = found & (_COUNT | {"size", "units", "total", "n"}) or (found & _NUMBER and found & {"in", "per"})
    return bool(found & (_LABEL | _GROUP | _STRESS)) and not counts and not found & (_TIME | _STATUS)


def is_note(heading: str) -> bool:
    return bool(_words(heading) & _NOTE)
