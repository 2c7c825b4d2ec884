"""The library's messages name Python arguments. On the command line they name flags."""

import re

from lifecast.cli.flags import READING, SCHEME

_FLAGS = [*READING, *SCHEME, "family", "method", "level", "seed", "draws", "tune"]
_QUOTED = r"""(?<!\w)'[^']*'"""
_ARGUMENT = re.compile(rf"""({_QUOTED})|(?<![\w(])({"|".join(_FLAGS)})=(?:"(\w+)")?""")
_CALL = re.compile(r"\b[A-Z]\w+\([^()]*(?:\([^()]*\)[^()]*)*\)")
_ADVICE = {
    "Ask for FutureSample": "Ask for --future",
    "ask for FutureSample": "ask for --future",
    "Ask for SameSample": "Ask for --rank",
    "Ask for Withdrawn(stage, rank)": "Ask for --withdrawn STAGE RANK",
    "Ask for Withdrawn": "Ask for --withdrawn",
    "NextFailure or FutureSample": "--next or --future",
    "since LifeData has no ranks": "since the file's rows have no ranks",
    "Pass the failure times with their scheme": "Pass --scheme with a file of the failure times",
    "pass LifeData with": "give the file lower and upper columns, with",
    "lower=0 and upper": "lower 0 and upper",
    "with lc.read": "with lifecast predict",
    "result.save": "--save",
}


def for_command_line(message: str, command: str) -> str:
    if command == "study":  # its file uses the library's own names
        return message
    for python, flags in _ADVICE.items():
        message = message.replace(python, flags)
    message = re.sub(r"prior=\{(.*?)\}\.?", _prior_flags, message)
    parts, calls = _CALL.split(message), [*_CALL.findall(message), ""]
    flagged = "".join(_ARGUMENT.sub(_flag, part) + call for part, call in zip(parts, calls, strict=True))
    return re.sub(r"(--[\w-]+) (?=[ ,;]|\.(?!\d)|$)", r"\1", flagged)


def _flag(match: re.Match[str]) -> str:
    quoted, name, value = match.groups()
    name = "removals_column" if name == "removals" else name
    return quoted or f"--{name.replace('_', '-')} {value or ''}"


def _prior_flags(match: re.Match[str]) -> str:
    parts = re.findall(r'"(\w+)": (?:lc\.between\((\S+), (\S+?)\)|([^,]+))', match[1])
    return " ".join(f"--prior {name}={known or f'between:{low},{high}'}" for name, low, high, known in parts)
