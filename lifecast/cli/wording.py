"""A message in the command's words: flags where Python has arguments and classes."""

import os
import shlex
import subprocess

from lifecast.cli.flags import TARGETS
from lifecast.errors import Message, Option, Part, Phrase, PriorExample, TargetName

_FLAG_NAMES = {"removals": "removals-column"}  # --removals belongs to a scheme
_COMPARE_FLAG_NAMES = {"family": "families"}


def for_command(message: str, command: str) -> str:
    if command == "study" or not isinstance(message, Message):  # a study's file uses Python's names
        return str(message)
    return "".join(_spelt(part, command) for part in message.parts)


def _spelt(part: Part, command: str) -> str:
    match part:
        case Option(name, value):
            names = _FLAG_NAMES | (_COMPARE_FLAG_NAMES if command == "compare" else {})
            flag = f"--{names.get(name, name).replace('_', '-')}"
            return flag if value is None else f"{flag} {_quoted(_as_text(value))}"
        case TargetName(name):
            return next(flag for flag, declared in TARGETS.items() if declared.target == name)
        case PriorExample(family, parts):
            owner = f"{family}:" * (command == "compare")
            texts = {
                name: f"{prior[0].lower()}:{_as_text(prior[1:])}"
                if isinstance(prior, tuple)
                else _as_text(prior)
                for name, prior in parts.items()
            }
            return " ".join(f"--prior {_quoted(f'{owner}{name}={text}')}" for name, text in texts.items())
        case Phrase(_, words):
            return words
    return part


def _as_text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list | tuple):
        return ",".join(map(_as_text, value))
    if isinstance(value, dict):
        return ",".join(f"{key}={_as_text(each)}" for key, each in value.items())
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _quoted(text: str) -> str:
    return subprocess.list2cmdline([text]) if os.name == "nt" else shlex.quote(text)
