"""What a fit check says, and the evidence that it needs before it warns."""

from dataclasses import dataclass
from typing import NamedTuple

from scipy import special

from lifecast.errors import Message, Part
from lifecast.support.summary import figure

ODDS = 20.0
"""How many times as probable another family must be. Under a true model, up to 1 fit in 100 finds one."""
FALSE_ALARMS = {"curve": 0.003, "prior": 0.002, "columns": 0.003, "levels": 0.002, "extensions": 0.001}
"""The p-value below which each kind of test warns. With `ODDS`, they must keep to 1 true model in 50."""
REMARK = 0.02
"""The p-value below which a doubt about the curve, the prior or a column earns a note."""
_SLIGHT = 0.1  # a failure rate that is wrong by this share, as a root mean square, changes no decision


@dataclass(frozen=True, repr=False)
class FitCheck:
    """Whether the model and the prior suit the data. `Check` says whether the arithmetic is right.

    Attributes:
        passed: No test found a misfit that matters. That does not prove the model, least of all its tail.
        message: The verdict in words: the warnings, or what was looked for and not found.
        warnings: Each misfit, with its evidence and what to try.
        notes: Misfits too small to matter, or too uncertain to warn of.
    """

    passed: bool
    message: str
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return self.message

    def __bool__(self) -> bool:
        return self.passed


class Finding(NamedTuple):
    text: Message
    warns: bool


def warning(*parts: Part) -> Finding:
    return Finding(Message(*filter(None, parts)), True)


def note(*parts: Part) -> Finding:
    return Finding(Message(*filter(None, parts)), False)


class Deviance(NamedTuple):
    """Twice the log-likelihood that a wider model gains, with so many more parameters."""

    value: float
    freedom: int
    tries: int = 1
    """It is the most striking of this many tests."""

    @property
    def p_value(self) -> float:
        if self.freedom < 1 or not self.value > 0:
            return 1.0
        return min(self.tries * float(special.chdtrc(self.freedom, self.value)), 1.0)

    def among(self, tries: int) -> "Deviance":
        return self._replace(tries=self.tries * tries)

    def is_slight(self, failures: float) -> bool:
        """Beyond chance, the deviance per failure is about the mean square error of the log failure rate."""
        return self.value - self.freedom < _SLIGHT**2 * failures


def strongest(tests: list[Deviance]) -> int:
    """Which of some tests is the most striking. Their p-values may underflow to a tie."""
    return min(range(len(tests)), key=lambda i: (tests[i].p_value, tests[i].freedom - tests[i].value))


def p_words(p_value: float) -> str:
    return "p < 0.0001" if p_value < 1e-4 else f"p = {p_value:.1g}"


def count_words(expected: float) -> str:
    return figure(expected, 2)


def failure_words(expected: float) -> str:
    return f"{count_words(expected)} failure{'s' * (count_words(expected) != '1')}"


def roughly(value: float, digits: int = 3) -> str:
    """Rounded to so many significant digits, however large."""
    return figure(float(f"{value:.{digits}g}"), digits)
