"""Text in fixed-width columns, where only a cell's place on the line tells which column it is in."""

import re
from collections.abc import Sequence

from lifecast.reading.cells import is_numeric
from lifecast.reading.layout import Row

Span = tuple[int, int]

_WORD = re.compile(r"[^ ]+")


def cut_at_gutters(lines: Sequence[tuple[int, str]]) -> list[Row] | None:
    """Cut numbered lines, the first being the headings. ``None`` if they do not line up."""
    heading_words = {word.span() for word in _WORD.finditer(lines[0][1])}
    data_words = {word.span() for _, line in lines[1:] for word in _WORD.finditer(line)}
    spans = _join_long_headings(_cover(heading_words | data_words), heading_words, data_words)
    cut = [(number, tuple(line[start:end].strip() for start, end in spans)) for number, line in lines]
    run_together = any(
        sum(map(is_numeric, cell.split(" "))) > 1 for _, cells in cut[1:] for cell in cells if " " in cell
    )
    # The first column may be an index with no heading.
    return None if run_together or not all(cut[0][1][1:]) else list(cut)


def _cover(words: set[Span]) -> list[Span]:
    """The stretches between the gutters that no word crosses."""
    spans: list[Span] = []
    for start, end in sorted(words):
        if spans and start <= spans[-1][1]:
            spans[-1] = (spans[-1][0], max(end, spans[-1][1]))
        else:
            spans.append((start, end))
    return spans


def _join_long_headings(spans: list[Span], heading_words: set[Span], data_words: set[Span]) -> list[Span]:
    """A word with no data beneath it is part of the heading one space away."""
    data_starts = {start for start, _ in data_words}
    flush_left = data_starts <= {start for start, _ in heading_words}
    for overhangs_right in (flush_left, not flush_left):
        joined = spans[:1]
        for span in spans[1:]:
            start, end = span if overhangs_right else joined[-1]
            if span[0] == joined[-1][1] + 1 and data_starts.isdisjoint(range(start, end)):
                joined[-1] = (joined[-1][0], span[1])
            else:
                joined.append(span)
        spans = joined
    return spans
