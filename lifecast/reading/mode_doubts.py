"""Warnings about a column of failure modes that also has to say which units are running."""

from collections.abc import Mapping

from lifecast.errors import Message, Option
from lifecast.reading import mode_words
from lifecast.reading.cells import spell
from lifecast.reading.state_words import State, may_deny_failure
from lifecast.reading.table import Column, listing


def find_mode_doubts(
    column: Column, guessed: Mapping[str, State], modes: list[str], told_running: bool
) -> list[str]:
    """``guessed`` has the words that no option explains, and ``modes`` those of them taken as failures."""
    if told_running:
        doubted = [word for word in modes if may_deny_failure(word) and not mode_words.is_homonym(word)]
        return [may_not_be_modes(column, doubted, "may not be a failure")] if doubted else []
    states = [word for word in guessed if mode_words.is_homonym(word) and word not in modes]
    # Where no value means running, one of the codes may.
    codes = State.RUNNING in guessed.values()
    strange = [w for w in modes if mode_words.is_homonym(w) or not mode_words.is_familiar(w, codes)]
    doubts = [may_not_be_modes(column, strange, "may not be a failure")] if strange else []
    if states and any(word in strange or mode_words.is_part(word) or len(word) == 1 for word in modes):
        doubts.append(
            Message(
                f"{listing(map(spell, states))} under {column} was taken as a state. If it names a mode, "
                "pass ",
                Option("failed"),
                " with every mode. Otherwise pass ",
                Option("running"),
                " with the value that means running.",
            )
        )
    return doubts


def may_not_be_modes(column: Column, words: list[str], reason: str) -> str:
    return Message(
        f"Units with {listing(map(spell, words))} under {column} were taken as failed, but that {reason}. "
        "If they did not fail, pass ",
        Option("running"),
        " with every value that means running, or ",
        Option("retired"),
        " if they have left service. Otherwise pass ",
        Option("failed"),
        " with every mode.",
    )


def taken_as_modes(column: Column, meanings: Mapping[str, State]) -> str:
    modes = listing(word for word, state in meanings.items() if state == State.FAILED)
    return Message(
        f"Units with {modes} under {column} were taken as failed. Pass ",
        Option("failed"),
        " with the values that mean failed, to confirm or correct that.",
    )
