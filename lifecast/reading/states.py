"""Which units failed, from a column of words or codes."""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from lifecast.errors import InputError, Option
from lifecast.reading import headings, options
from lifecast.reading.cells import Cell, is_missing, is_spreadsheet_error, spell, to_cell, words
from lifecast.reading.table import Column, listing


class State(IntEnum):
    FAILED = 0
    RUNNING = 1
    FAILED_BEFORE = 2
    FAILED_BETWEEN = 3


States = NDArray[np.int64]

_SPELLINGS = {
    State.FAILED: "f, fail, failed, failure, exact, event, dead, death, died, broken, uncensored",
    State.RUNNING: (
        "s, susp, suspended, suspension, censored, right, right censored, running, still running, survived, "
        "survivor, surviving, alive, working, operating, in service, unfailed, not failed, no failure, "
        "runout, run out"
    ),
    State.FAILED_BEFORE: "left, left censored",
    State.FAILED_BETWEEN: "interval, interval censored",
}
_WORDS = {word: state for state, spellings in _SPELLINGS.items() for word in spellings.split(", ")}
_ONE_OR_ZERO = {"1": True, "0": False}
_YES_OR_NO = {"yes": True, "y": True, "no": False, "n": False}


def code(cell: Cell) -> str:
    """The one spelling of a state: ``1``, ``"1.0"`` and ``True`` are the same, as are ``F`` and ``f.``."""
    text = str(cell)
    try:
        return f"{float(text.replace(',', '.')):.15g}"
    except ValueError:
        word = " ".join(words(text)) or text
        return {"true": "1", "false": "0"}.get(word, word)


def is_state_word(cell: Cell) -> bool:
    return code(cell) in _WORDS


def read_states(column: Column, failed: object) -> tuple[States, str]:
    """The state of each row, and for the echo what was taken to mean what, unless that is plain."""
    column.require_whole()
    for cell in column.distinct:
        if is_missing(cell) or is_spreadsheet_error(cell):
            raise column.fault(cell, "Fill in whether that unit failed or is still running.")
    meanings = _customary_meanings(column) if failed is None else _given_meanings(column, failed)
    plain = all(_WORDS.get(spelling) == state for spelling, state in meanings.items())
    return column.convert(lambda cell: meanings[code(cell)]), "" if plain else _legend(meanings)


def _customary_meanings(column: Column) -> dict[str, State]:
    meanings = dict(_WORDS)
    for flags, flag_means_failed in (
        (_ONE_OR_ZERO, headings.one_means_failed(column.name)),
        (_YES_OR_NO, headings.yes_means_failed(column.name)),
    ):
        if flag_means_failed is not None:
            for flag, raised in flags.items():
                meanings[flag] = State.FAILED if raised == flag_means_failed else State.RUNNING
    for cell in column.distinct:
        if code(cell) not in meanings:
            raise column.fault(
                cell,
                f"That could mean failed or running. The column holds {_contents(column)}: pass ",
                Option("failed"),
                " with the value or values that mean failed, or correct the cell.",
            )
    return {spelling: meanings[spelling] for spelling in map(code, column.distinct)}


def _given_meanings(column: Column, failed: object) -> dict[str, State]:
    present = dict.fromkeys(map(code, column.distinct))
    texts = {str(cell).casefold() for cell in column.distinct}
    given = [to_cell(value) for value in options.several(failed, lambda text: text.casefold() in texts)]
    if not given:
        raise InputError(
            "failed is empty.",
            "Pass the value or values that mean failed, such as ",
            Option("failed", 1),
            ".",
        )
    # A misspelt value would turn failures into running units. Only a test with no failures may lack it.
    none_failed = all(_WORDS.get(spelling) == State.RUNNING for spelling in present) or [*present] == ["0"]
    for value in given:
        if code(value) not in present and not none_failed:
            raise InputError(
                f"failed is {spell(value)}, but {column} holds only {_contents(column)}.",
                "Pass one of those, or choose another column with ",
                Option("status"),
                ".",
            )
    failures = set(map(code, given))

    def meaning(spelling: str) -> State:
        if _WORDS.get(spelling) in (State.FAILED_BEFORE, State.FAILED_BETWEEN):
            return _WORDS[spelling]
        return State.FAILED if spelling in failures else State.RUNNING

    return {spelling: meaning(spelling) for spelling in present}


def _contents(column: Column) -> str:
    return listing(map(spell, column.distinct))


def _legend(meanings: dict[str, State]) -> str:
    failed = listing(spelling for spelling, state in meanings.items() if state != State.RUNNING)
    running = listing(spelling for spelling, state in meanings.items() if state == State.RUNNING)
    return ", ".join(
        f"{codes} = {kind}" for codes, kind in ((failed, "failed"), (running, "running")) if codes
    )
