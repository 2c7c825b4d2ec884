"""A short summary, set for a terminal or a notebook."""

import html
import math
import re
import textwrap
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from lifecast.errors import Message

_WIDTH = 100
_MANY_NUMBERS = re.compile(r"([\[{](?:[\d.: ]+, ){3})[\d.:, ]+(?=[\]}])")


class Summary(NamedTuple):
    facts: Mapping[str, str]
    title: str
    table: pd.DataFrame
    remarks: Sequence[str]
    longest_label: int = 56

    def heading(self) -> str:
        return "\n".join(
            f"{name + ':':8}" + value.replace("\n", "\n" + " " * 8) for name, value in self.facts.items()
        )

    def text(self) -> str:
        table = readable(self.table).rename(index=self._shorten).to_string(index_names=False)
        remarks = [textwrap.fill(remark, _WIDTH) for remark in self.remarks]
        return "\n".join([self.heading(), "", self.title, table, "", *remarks]).rstrip()

    def html(self) -> str:
        facts = "<br>".join(
            f"<b>{html.escape(name)}:</b> {html.escape(value)}" for name, value in self.facts.items()
        ).replace("\n", "<br>")
        table = readable(self.table).rename(index=self._shorten).to_html(index_names=False, border=0)
        remarks = "".join(f"<p>{html.escape(remark)}</p>" for remark in self.remarks)
        return f"<div><p>{facts}</p><p><b>{html.escape(self.title)}</b></p>{table}{remarks}</div>"

    def _shorten(self, label: str) -> str:
        """Only a list or a dict of numbers is cut. A condition may be all that tells two rows apart."""
        return _MANY_NUMBERS.sub(r"\1...", label) if len(label) > self.longest_label else label


def labelled(warnings: Sequence[str], notes: Sequence[str]) -> list[str]:
    return [*(Message("Warning: ", each) for each in warnings), *(Message("Note: ", each) for each in notes)]


def readable(table: pd.DataFrame) -> pd.DataFrame:
    """The table as text, each row with enough digits to tell its figures apart."""
    rows = []
    for row in table.itertuples(index=False):
        digits = digits_for([value for value in row if not isinstance(value, str)])
        rows.append([value if isinstance(value, str) else figure(value, digits) for value in row])
    return pd.DataFrame(rows, index=table.index, columns=table.columns)


def digits_for(values: Sequence[float]) -> int:
    finite = np.abs([value for value in values if math.isfinite(value)])
    if not len(finite) or not np.ptp(finite):
        return 4
    # A share close to 1 is read by how far it falls short.
    shortfalls = 1 - finite[(finite > 0.9) & (finite < 1) & (finite.max() <= 1)]
    finest = min(np.ptp(finite) / finite.max(), 10 * shortfalls.min(initial=1))
    return int(np.clip(math.ceil(-math.log10(finest)) + 2, 4, 15))


def figure(value: float, digits: int = 4) -> str:
    """A number to so many significant digits, in full unless it is very large or small."""
    if math.isnan(value):
        return ""
    return f"{value:,.0f}" if 10 ** (digits - 1) <= abs(value) < 1e9 else f"{value:.{digits}g}"


def in_words(items: Sequence[str]) -> str:
    """As in "a, b and c"."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
