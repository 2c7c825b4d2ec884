"""The names of failure modes that need no confirming.

Any word might mean running, so those that may cannot be listed. A word missing from here costs a warning.
"""

import re
from collections.abc import Collection

from lifecast.reading.languages import fold
from lifecast.reading.state_words import State, denies_failure, meaning

_DAMAGE = re.compile(
    r"(wear|worn|crack|fractur|fatigue|corro|rust|leak|ruptur|burst|break|broke|burn|overheat|overload|seiz"
    r"|jam|clog|erosion|erod|spall|pitt|creep|delamin|short|surge|shock|drift|degrad|deform|punctur|contamin"
    r"|vibrat|nois|damage|fail|fault|defect|electric|mechanic|thermal)(e|s|es|y|al|ed|ing|ion|ation|ure|age|"
    r"sion|ded|med|ged|out|down|n|t)?"
    r"|open|circuit|out|early|random|infant|mortality|mode|cause|unknown|other"
    r"|verschleiss|riss|korrosion|usure|fissure|fuite|desgaste|grieta|fuga|fatiga|fadiga|trinca|vazamento"
)
_PART = re.compile(
    r"(bearing|seal|gasket|shaft|gear|motor|engine|pump|valve|fan|belt|brake|spring|battery|sensor|switch"
    r"|relay|capacitor|board|connector|cable|winding|insulation|solder|weld|software)s?"
)
_LOST_FUNCTION = re.compile(r"no (output|power|signal|start)|not (working|starting)|running (hot|rough)")
_CODE = re.compile(r"[a-z]|(?:[a-z]{1,2}|mode|cause)?\d+")
# States that are also a part, a side or an initial.
_HOMONYMS = {"suspension", "suspensions", "susp", "suspensao", "left", "right", "s"}


def is_familiar(word: str, codes: bool) -> bool:
    """Whether a name can only be that of a failure. With ``codes``, A and E12 are such names."""
    text = fold(word)
    named = [each for each in text.split() if not _CODE.fullmatch(each)]
    known = all(_DAMAGE.fullmatch(each) or _PART.fullmatch(each) for each in named)
    return bool(_LOST_FUNCTION.fullmatch(text)) or (known and bool(named or (codes and text)))


def is_part(word: str) -> bool:
    return bool(_PART.fullmatch(fold(word)))


def is_homonym(word: str) -> bool:
    return fold(word) in _HOMONYMS


def find_homonyms(present: Collection[str], blanks: bool) -> list[str]:
    """The states that name modes here, since another word, or a blank, already means running."""
    others = [word for word in present if not is_homonym(word)]
    if any(meaning(word) == State.FAILED and len(word) > 1 for word in others):
        return []  # a column of states after all
    running = blanks or any(
        denies_failure(word) and word != "c" and meaning(word) != State.RETIRED for word in others
    )
    return [word for word in present if is_homonym(word)] if running else []
