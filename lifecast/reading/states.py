"""Which units failed, and which have left service, from a column of words or codes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from lifecast.errors import InputError, Message, Option, Part
from lifecast.reading import clues, headings, labels, options
from lifecast.reading.cells import Cell, is_date, is_missing, is_numeric, is_spreadsheet_error, spell, to_cell
from lifecast.reading.mode_doubts import find_mode_doubts, may_not_be_modes, taken_as_modes
from lifecast.reading.mode_words import find_homonyms, is_familiar
from lifecast.reading.rows import Rows
from lifecast.reading.state_words import State, answer, code, denies_failure, meaning
from lifecast.reading.store import Mask
from lifecast.reading.table import Column, listing

States = NDArray[np.int8]

_BLANK, _DATE = "(blank)", "(date)"
_WRITE_LEFT = "If L is a failure at some earlier age, write left in its place."
_UNSEEN = (State.FAILED_BEFORE, State.FAILED_BETWEEN)


@dataclass(frozen=True)
class Coding:
    """What the user says of a status column: the values that mean each state, or that it holds modes."""

    failed: object = None
    running: object = None
    retired: object = None
    of_modes: bool = False


@dataclass(frozen=True)
class Status:
    """The state of each row, and for the echo what was taken to mean what, unless that is plain."""

    states: States
    legend: str
    warnings: list[str] = field(default_factory=list)
    modes: list[str] = field(default_factory=list)
    """The words that were taken as failures only because they deny none."""


def read_status(column: Column, coding: Coding) -> Status:
    column.require_whole()
    of_modes = coding.of_modes or labels.is_mode(column.name)
    if coding.failed is None and headings.is_failure_date(column.name) and column.holds(is_date):
        return _from_failure_dates(column)
    # Among modes a blank may be a running unit or a failure of unknown cause, so the user must say.
    blank_allowed = coding.of_modes or (of_modes and coding.failed is not None)
    for cell in column.distinct:
        if is_spreadsheet_error(cell) or (is_missing(cell) and not blank_allowed):
            raise column.fault(cell, "Fill in whether that unit failed or is still running.")
    present = list(dict.fromkeys(map(_spelling, column.distinct)))
    homonyms = find_homonyms(present, _BLANK in present) if of_modes else []
    stated = _stated(column, coding, present, homonyms)
    warnings: list[str] = []
    if coding.failed is not None:
        inferred, warnings = _beside_failed(column, present, stated, of_modes)
        if stated.get("l") == State.FAILED and "r" in present and not of_modes:
            warnings.append(f"L under {column} was taken as a failure at exactly its age. {_WRITE_LEFT}")
        inferred |= dict.fromkeys(homonyms, State.RETIRED)
        if lost := [word for word in homonyms if word not in stated and coding.running is None]:
            warnings.append(_taken_as_lost(column, lost))
    elif of_modes and (coding.of_modes or not column.holds(is_numeric)):
        inferred = {word: State.FAILED if word in homonyms else _among_modes(word) for word in present}
    elif clues.seems_to_list_modes(column) or (coding.running is not None and _names_only(present, stated)):
        inferred = {word: _among_modes(word) for word in present}
        warnings = [] if coding.running is not None else [taken_as_modes(column, inferred)]
    else:
        inferred = _customary(column, present, stated)
    meanings = {word: (inferred | stated)[word] for word in present}
    plain = all(meaning(word) == state for word, state in meanings.items())
    states = column.convert(lambda cell: np.int8(meanings[_spelling(cell)]))
    modes = []
    if coding.failed is None and (of_modes or coding.running is not None):
        guessed = {word: state for word, state in meanings.items() if word not in stated}
        modes = [w for w, state in guessed.items() if state == State.FAILED and meaning(w) != state]
        warnings += find_mode_doubts(column, guessed, modes, coding.running is not None)
    return Status(states, "" if plain else _legend(meanings), warnings, modes)


def find_late_modes(column: Column, status: Status, rows: Rows) -> list[str]:
    """Whatever its name, a mode met only in several units of the greatest age may be the end of a test."""
    oldest = rows.lower == rows.lower.max()
    if not status.modes or oldest.all() or rows.count[oldest].sum() < 2:
        return []
    spelt = column.convert(_spelling)[rows.origin]
    late = sorted({*status.modes} & {*spelt[oldest & (rows.lower == rows.upper)]} - {*spelt[~oldest]})
    return [may_not_be_modes(column, late, "comes only at the greatest age")] if late else []


def values_among(column: Column, given: object) -> list[Cell]:
    """An option's value or values, as cells."""
    texts = {str(cell).casefold() for cell in column.sample}
    return [to_cell(value) for value in options.several(given, lambda text: text.casefold() in texts)]


def holds_values(column: Column, given: object) -> bool:
    present = set(map(code, column.sample))
    return all(code(value) in present for value in values_among(column, given))


def read_marks(column: Column) -> Mask:
    """Which rows a column of flags, words or dates marks as retired."""

    def marks(cell: Cell) -> bool:
        if is_date(cell) or meaning(cell) == State.RETIRED or answer(cell) or code(cell) in ("1", "x"):
            return True
        if is_missing(cell) or answer(cell) is False or code(cell) == "0" or meaning(cell) is not None:
            return False
        raise column.fault(
            cell, "Write 1 or yes for a unit that has left service, and 0 or nothing otherwise."
        )

    return column.convert(marks)


def _spelling(cell: Cell) -> str:
    return _BLANK if is_missing(cell) else code(cell)


def _from_failure_dates(column: Column) -> Status:
    column.require(column.blank | column.convert(is_date), "Give the date of the failure, or leave it empty.")
    states = np.where(column.blank, State.RUNNING, State.FAILED).astype(np.int8)
    return Status(states, _legend({_DATE: State.FAILED, _BLANK: State.RUNNING}))


def _stated(column: Column, coding: Coding, present: Sequence[str], modes: list[str]) -> dict[str, State]:
    stated: dict[str, State] = {}
    # A misspelt value would turn failures into running units. Only a test with no failures may lack it.
    none_failed = present == ["0"] or all(meaning(word) in (State.RUNNING, State.RETIRED) for word in present)
    for state in (State.FAILED, State.RUNNING, State.RETIRED):
        option = state.name.lower()
        if (given := getattr(coding, option)) is None:
            continue
        if not (values := values_among(column, given)):
            raise InputError(f"{option} is empty.", f"Pass the value or values that mean {option}.")
        for value in values:
            word = _spelling(value)
            if word not in present and not (none_failed and state == State.FAILED):
                raise InputError(
                    f"{option} is {spell(value)}, but {column} holds only {_contents(column)}.",
                    "Pass one of those, or choose another column with ",
                    Option("status"),
                    ".",
                )
            if stated.setdefault(word, state) != state:
                raise InputError(f"{spell(value)} is given two meanings.", "Pass it to one option only.")
    unseen = {word: own for word in stated if (own := meaning(word)) in _UNSEEN and word not in modes}
    return stated | unseen


def _among_modes(word: str) -> State:
    if (state := meaning(word)) is not None and len(word) > 1:  # a single letter may name a mode
        return state
    return State.RUNNING if word in (_BLANK, "s") or (denies_failure(word) and word != "c") else State.FAILED


def _names_only(present: Sequence[str], stated: dict[str, State]) -> bool:
    """Whether the values that the user has not explained are words that could be modes."""
    return all(word in stated or (meaning(word) is None and not is_numeric(word)) for word in present)


def _customary(column: Column, present: Sequence[str], stated: dict[str, State]) -> dict[str, State]:
    meanings = {word: state for word in present if (state := meaning(word)) is not None}
    if State.FAILED in meanings.values():
        meanings |= dict.fromkeys({"c", "ok"} & {*present}, State.RUNNING)
    elif not {*_UNSEEN} & {*meanings.values()} and not {"0", "1"} & {*present}:
        # With no word for failed, "removed" may well be it.
        meanings = {word: state for word, state in meanings.items() if state != State.RETIRED}
    flags = {word: said for word in present if (said := answer(word)) is not None}
    if headings.yes_means_failed(column.name) is not None and {*present} in ({"s", "n"}, {"o", "n"}):
        flags = {word: word != "n" for word in present}  # sí, sim and oui
    digits = {"1": True, "0": False} | ({"t": True, "v": True, "f": False} if {"t", "v"} & {*present} else {})
    for answers, raised_means_failed in (
        (digits, headings.one_means_failed(column.name)),
        (flags, headings.yes_means_failed(column.name)),
    ):
        for word, raised in answers.items() if raised_means_failed is not None else ():
            meanings[word] = State.FAILED if raised == raised_means_failed else State.RUNNING
    for cell in column.distinct:
        if code(cell) not in meanings and code(cell) not in stated:
            raise column.fault(cell, *_unknown_state(column, present))
    return meanings


def _unknown_state(column: Column, present: Sequence[str]) -> Iterator[Part]:
    yield f"That could mean failed or running. The column holds {_contents(column)}: pass "
    yield Option("failed")
    yield " with the value or values that mean failed, or correct the cell."
    if "l" in present:
        yield f" {_WRITE_LEFT}"
    if clues.is_all_numbers(column) and clues.exceeds(column, 2):
        yield " But if these are ages, pass it as "
        yield Option("time")
        yield "; if they count failures, as "
        yield Option("claims")
        yield " beside a column of all the units, or as "
        yield Option("count")
        yield " if there were no others"
        yield "; if they are years, give the ages in their place."


def _beside_failed(
    column: Column, present: Sequence[str], stated: dict[str, State], of_modes: bool
) -> tuple[dict[str, State], list[str]]:
    """The meaning of each value that ``failed`` leaves out. A unit lost to another mode is retired."""
    others = [word for word in present if word not in stated]
    if len(present) == 2 and not of_modes and others and len(others[0]) == 1:
        return {others[0]: State.RUNNING}, []  # a pair of codes, such as T and F
    meanings = {word: state for word in others if (state := meaning(word)) is not None}
    meanings = {word: State.RETIRED if state == State.FAILED else state for word, state in meanings.items()}
    meanings |= {
        word: State.RUNNING for word in others if word not in meanings and _is_living(word, of_modes)
    }
    if not (unknown := [word for word in others if word not in meanings]):
        return meanings, []
    living = State.RUNNING in (meanings | stated).values()
    # Beside a plain "Failed" other words, such as "Standby", are not modes of failure.
    plain = any(meaning(word) == State.FAILED for word, state in stated.items() if state == State.FAILED)
    lost = of_modes or (living and not plain)
    meanings |= dict.fromkeys(unknown, State.RETIRED if lost else State.RUNNING)
    if of_modes and living:
        strange = [word for word in unknown if not is_familiar(word, codes=True)]
        told = State.RUNNING in stated.values()
        return meanings, [_taken_as_lost(column, strange)] if strange and not told else []
    if not lost and not living and len(unknown) == 1:
        return meanings, []
    return meanings, [_taken_as_lost(column, unknown, lost)]


def _taken_as_lost(column: Column, words: list[str], lost: bool = True) -> str:
    taken, doubt, option = (
        ("lost to another failure mode, and are in no forecast", "are still running", "running")
        if lost
        else ("still running", "have left service", "retired")
    )
    return Message(
        f"Units with {listing(words)} under {column} were taken as {taken}. If some {doubt}, pass ",
        Option(option),
        " with those values.",
    )


def _is_living(word: str, of_modes: bool) -> bool:
    return _among_modes(word) == State.RUNNING or (word == "c" and not of_modes)


def _contents(column: Column) -> str:
    return listing(map(spell, column.distinct))


def _legend(meanings: dict[str, State]) -> str:
    kinds = {"failed": (State.FAILED, *_UNSEEN), "running": (State.RUNNING,), "retired": (State.RETIRED,)}
    listed = {
        kind: listing(word for word, state in meanings.items() if state in states)
        for kind, states in kinds.items()
    }
    return ", ".join(f"{codes} = {kind}" for kind, codes in listed.items() if codes)
