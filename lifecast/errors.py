"""The one exception and the one warning that lifecast raises, and the messages that they carry.

Advice names things to type, and Python and the command spell those differently. So a message keeps them
as parts. Each part prints in Python's words, and `cli/wording.py` has the command's.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Self, TypeAlias


@dataclass(frozen=True)
class Option:
    """A keyword argument, or the flag of the same name. Without a value, it stands for any."""

    name: str
    value: object = None

    def __str__(self) -> str:
        return f"{self.name}={'' if self.value is None else repr(self.value)}"


@dataclass(frozen=True)
class TargetName:
    """A kind of target: its class, or its flag."""

    name: str

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True)
class PriorExample:
    """A prior to pass: for each parameter its known value, or a prior's name and then its constants."""

    family: str
    parts: Mapping[str, float | tuple[str, *tuple[float, ...]]]

    def __str__(self) -> str:
        written = (
            f'"{name}": lc.{part[0]}({", ".join(f"{constant:.12g}" for constant in part[1:])})'
            if isinstance(part, tuple)
            else f'"{name}": {part!r}'
            for name, part in self.parts.items()
        )
        return f"prior={{{', '.join(written)}}}"


@dataclass(frozen=True)
class Phrase:
    """Advice that the two give in different ways altogether."""

    python: str
    command: str

    def __str__(self) -> str:
        return self.python


Part: TypeAlias = str | Option | TargetName | PriorExample | Phrase


class Message(str):
    """Text in Python's words, which remembers its parts. An f-string forgets them, so nest it instead."""

    parts: tuple[Part, ...]

    def __new__(cls, *parts: Part) -> Self:
        message = super().__new__(cls, "".join(map(str, parts)))
        message.parts = tuple(
            each for part in parts for each in (part.parts if isinstance(part, Message) else [part])
        )
        return message

    @classmethod
    def joined(cls, separator: str, parts: Iterable[Part]) -> Self:
        return cls(*[each for part in parts if part for each in (separator, part)][1:])


class InputError(ValueError):
    """The input cannot give a sound answer.

    Attributes:
        cause: What is wrong, with the value at fault.
        cure: What to do about it.
    """

    def __init__(self, cause: str = "", *cure: Part) -> None:
        self.cause, self.cure = cause, Message(*cure)
        super().__init__(str(self.message))

    @property
    def message(self) -> Message:
        """The cause and then the cure."""
        return Message.joined(" ", [self.cause, self.cure])


class LifecastWarning(UserWarning):
    """A result was returned, but should not be used before the message has been read."""
