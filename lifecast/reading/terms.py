"""The English words of headings, by what they mean. `languages` brings other tongues to these."""

import re
from functools import lru_cache

from lifecast.reading.languages import in_english


def _set_of(text: str) -> frozenset[str]:
    return frozenset(text.split())


UNITS = _set_of(
    "seconds secs minutes mins hours hrs hr days weeks months years yrs cycles kilocycles megacycles "
    "revolutions revs miles km kms kilometers kilometres operations actuations landings"
)
# Beside other words these mean something else: "Day shift", "Temp min".
UNITS_WHEN_ALONE = _set_of("h s sec min hour day week month cycle mile kilometer kilometre")
TIME = UNITS | _set_of(
    "time times age ages life lives lifetime lifetimes lifespan duration runtime futime ttf mis "
    "mileage odometer distance"
)
BOUND_FILLER = TIME | UNITS_WHEN_ALONE | _set_of("bound limit end endpoint interval of in thousands")
LOWER = _set_of("lower l left lo low lb from")
UPPER = _set_of("upper u right r hi high ub to")
ENTRY = _set_of("entry entered enter truncation truncated trunc")
START = _set_of("start started begin beginning")
INSTALLED = _set_of("install installed installation commissioned commissioning inservice")
END = _set_of("end ended stop stopped exit removed removal returned return replaced")
COUNT = _set_of("count counts qty quantity freq frequency")
NUMBER = _set_of("number num no n #")
COUNT_FILLER = _set_of(
    "of in state unit units items parts cases observations pieces pcs devices samples specimens"
)
REMOVALS = _set_of("removals removal removed withdrawn withdrawals")
FAILED = _set_of("failed failure fail event dead death died")
FAILURES = _set_of("failures fails events deaths")
SUSPENDED = _set_of("censored suspended suspension")
RUNNING = SUSPENDED | _set_of("running survived")
STATUS = _set_of("status state delta censor censoring cens outcome")
FLAG_FILLER = _set_of("is has flag indicator observed right")
CAUSE = _set_of("mode cause result condition")
LABEL = _set_of("id serial sex gender group grp batch lot plant site vendor supplier model treatment arm")
CLAIMS = _set_of("claims returns returned replacements rejects repairs defects defectives rma rmas")
SURVIVORS = _set_of("survivors surviving survived passed running working unfailed remaining alive")
SIZE = _set_of(
    "shipped shipments ship sold sales produced production built volume tested inspected population"
)
SHARE = _set_of("percent percentage pct fraction proportion share probability")
RETIRED = _set_of("retired retirement scrapped scrap decommissioned decommissioning disposed")
MODE = _set_of("mode cause reason mechanism defect fault")
SERIAL = _set_of("id serial sn vin uuid barcode index idx rownames")
ONE_UNIT = _set_of("unit item part sample specimen obs observation row run case patient subject device name")
GROUP = _set_of(
    "design line region location manufacturer maker brand machine operator customer version revision "
    "material country station position chamber oven product"
)
STRESS = _set_of(
    "temp temperature degrees degreesc degreesk degreesf degc celsius kelvin volt volts voltage kv stress "
    "strain load pressure humidity rh current amps ma speed rpm force torque mpa ksi psi hz watts power dose "
    "thickness length width diameter cost price"
)
LIFE = _set_of("survival surv followup follow os pfs dfs tte tenure endurance strength stop tstop")
NOTE = _set_of("note notes comment comments remark remarks description")
TIME_FILLER = _set_of(
    "to of in at until on the since total failure fail failed event operating operation running run service "
    "survival test state end use usage elapsed observed thousands hundreds millions"
)
OPPOSITES = {
    *(("lower", "upper"), ("low", "high"), ("lo", "hi"), ("left", "right"), ("from", "to"), ("min", "max")),
    *(("minimum", "maximum"), ("l", "u"), ("l", "r"), ("lb", "ub")),
}


@lru_cache(maxsize=1024)
def words_of(heading: str) -> frozenset[str]:
    # FailureTime, NFailures
    spaced = re.sub(r"(?:(?<=[a-z]{2})|(?<=^[nN]))(?=[A-Z][a-z])", " ", heading)
    return frozenset(in_english(spaced)) | ({"#"} if "#" in heading else set())


def only(heading: str, names: frozenset[str], filler: frozenset[str]) -> bool:
    """Whether a heading is one of the names, once words that add nothing are set aside."""
    rest = words_of(heading) - filler
    return bool(rest) and rest <= names
