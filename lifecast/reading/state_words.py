"""What the words in a status column mean."""

import re
from difflib import get_close_matches
from enum import IntEnum

from lifecast.reading.cells import Cell, words
from lifecast.reading.languages import fold


class State(IntEnum):
    FAILED = 0
    RUNNING = 1
    FAILED_BEFORE = 2
    FAILED_BETWEEN = 3
    RETIRED = 4


def _by_word(spellings: dict[State, str]) -> dict[str, State]:
    return {word: state for state, listed in spellings.items() for word in listed.split(", ")}


# A column of these is a status whatever its heading.
_PLAIN = _by_word(
    {
        State.FAILED: "f, fail, failed, failure, exact, event, dead, death, died, broken, uncensored",
        State.RUNNING: (
            "s, susp, suspend, suspended, suspension, censored, right, right censored, running, "
            "still running, survived, survivor, surviving, alive, working, operating, in service, "
            "unfailed, not failed, no failure, runout, run out"
        ),
        State.FAILED_BEFORE: "left, left censored",
        State.FAILED_BETWEEN: "interval, interval censored",
    }
)
# These also occur in other columns. They are written without accents.
_FURTHER = _by_word(
    {
        State.FAILED: (
            "fails, failures, deceased, not censored, ausfall, ausgefallen, defekt, kaputt, bruch, "
            "gebrochen, defaillance, defaillant, defaillante, panne, en panne, casse, rupture, hs, "
            "fallo, falla, fallado, fallada, fallido, fallida, averia, averiado, averiada, roto, "
            "falha, falhou, falhado, avaria, avariado, quebrado, quebrou"
        ),
        State.RUNNING: (
            "end of test, eot, survivors, runouts, non failures, nonfailures, "
            "cens, censor, suspensions, survive, still working, still in service, still operating, in use, "
            "in operation, operational, active, intact, did not fail, no fail, non failed, "
            "zensiert, suspendiert, in betrieb, lauft, laeuft, lauft noch, intakt, durchlaufer, "
            "durchlaeufer, kein ausfall, nicht ausgefallen, uberlebt, censure, censuree, suspendu, "
            "suspendue, en service, en marche, en fonctionnement, survivant, non defaillant, censura, "
            "censurado, censurada, suspendido, suspendida, en servicio, en funcionamiento, en operacion, "
            "funcionando, operativo, operando, activo, sin falla, sin fallo, suspenso, suspensa, "
            "suspensao, em servico, em operacao, em funcionamento, ativo, sem falha, nao falhou"
        ),
        State.RETIRED: (
            "retired, scrapped, removed, sold, withdrawn, decommissioned, disposed, written off, "
            "lost to follow up, preventive, preventive replacement, preventive maintenance, "
            "verschrottet, ausgebaut, entnommen, verkauft, stillgelegt, retire, retiree, vendu, reforme, "
            "mis au rebut, retirado, retirada, desechado, vendido, removido, sucateado, descartado"
        ),
    }
)
# These say that the other units failed, as "running" does not: those might be idle.
CENSORING_WORDS = {
    *("censored", "right censored", "suspended", "suspension", "suspend", "survived", "unfailed"),
    *("not failed", "no failure", "runout", "run out", "still running", "zensiert", "censurado"),
}
# These deny a failure where they stand among failure modes or beside a word for failed.
_NO_FAULT = {
    *("0", "c", "no", "none", "nil", "ok", "okay", "good", "fine", "pass", "passed", "healthy", "no fault"),
    *("keine", "kein", "i o", "io", "in ordnung", "aucun", "aucune"),
    *("ninguno", "ninguna", "nenhum", "nenhuma"),
}
_WELL = (
    r"(ok|okay|good|fine|running|working|operating|going|alive|intact|on test|in (service|use|test|field))"
)
# Whole phrases that can only mean running.
_STILL_RUNNING = re.compile(
    rf"((unit|units|is|was|has|have|did|had) )*(still {_WELL}( {_WELL})?"
    r"|(not|never|hasn t|didn t) (yet )?(fail|failed|broken)|no failures?( (observed|seen|recorded))?"
    r"|test (stopped|ended|suspended)|censored|suspended|survived|surviving|unfailed)"
    r"( (yet|so far|to date|units?|items?|(at |to )?(the )?end( of (the )?(test|study))?))?"
)
# Words that may say that there was no failure. "No output" and "Not working" do not.
_MAY_DENY = re.compile(
    r"\b((no|not|non|never|without|nothing|cannot|kein\w*|nicht|ohne|sans|pas|aucun\w*|sin|sem|nao)\b.*"
    r"\b(fail|fault|defe[ck]t|problem|trouble|issue|damage|broke|wrong|found|duplic|reprod|appl|ausf|ausge"
    r"|fehler|befund|panne|defaill|defaut|fall|falh)\w*|still|yet|noch|ok|okay|good|fine|pass(ed)?|healthy|unbroken"
    r"|(surviv|censor|suspend|remov|retir|scrap|withdr|preventi|decommis|continu|complet|terminat)\w*"
    r"|sold|stolen|lost to|(un)?planned|scheduled|pm|upgraded?|ongoing|pending|spare|standby|idle|nff|ntf|cnd"
    r"|time ?out|run ?out|(end|out) of (test|study|trial|warranty)|(test|study) (\w+ed|end|over)"
    r"|(in|on) (service|use|test|field)|(?<!not )(running|working|operating)$)\b"
)
_YES = {"yes", "y", "ja", "j", "oui", "si", "sim"}
_NO = {"no", "n", "nein", "non", "nao"}
_TRUTH = dict.fromkeys(("true", "wahr", "vrai", "verdadero", "verdadeiro"), "1") | dict.fromkeys(
    ("false", "falsch", "faux", "falso"), "0"
)


def code(cell: Cell) -> str:
    """The one spelling of a state: ``1``, ``"1.0"`` and ``True`` are the same, as are ``F`` and ``f.``."""
    text = str(cell)
    try:
        return f"{float(text.replace(',', '.')):.15g}"
    except ValueError:
        word = " ".join(words(text)) or text
        return _TRUTH.get(word, word)


def is_state_word(cell: Cell) -> bool:
    """Whether a cell can be nothing but a state."""
    return code(cell) in _PLAIN


def meaning(cell: Cell) -> State | None:
    word = fold(code(cell))
    return State.RUNNING if _STILL_RUNNING.fullmatch(word) else _PLAIN.get(word, _FURTHER.get(word))


def denies_failure(cell: Cell) -> bool:
    """Whether a cell among failure modes says that there was no failure."""
    return meaning(cell) in (State.RUNNING, State.RETIRED) or code(cell) in _NO_FAULT


def may_deny_failure(cell: Cell) -> bool:
    """Whether a cell among failure modes might say so, in words of its own or misspelt."""
    word = fold(code(cell))
    return bool(_MAY_DENY.search(word) or get_close_matches(word, CENSORING_WORDS, cutoff=0.85))


def answer(cell: Cell) -> bool | None:
    """Yes or no."""
    word = fold(code(cell))
    return True if word in _YES else False if word in _NO else None
