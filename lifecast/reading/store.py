"""The cells of one column, held in Arrow arrays so that a million need not become Python objects."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from lifecast.reading.cells import Cell

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]

_MICROSECONDS_IN_A_DAY = 86_400e6


class Cells:
    """``texts`` is null where a cell is a true number, which is then in ``numbers``."""

    def __init__(self, texts: Any, numbers: Floats | None = None) -> None:
        self.texts = texts
        self.numbers = np.broadcast_to(np.nan, len(texts)) if numbers is None else numbers

    @classmethod
    def of(cls, cells: Sequence[Cell]) -> Self:
        texts = pa.array([cell if isinstance(cell, str) else None for cell in cells], pa.string())
        if not texts.null_count:
            return cls(texts)
        return cls(texts, np.array([np.nan if isinstance(cell, str) else cell for cell in cells]))

    @classmethod
    def of_numbers(cls, numbers: Floats) -> Self:
        """NaN is an empty cell."""
        return cls(pc.if_else(np.isnan(numbers), "", pa.scalar(None, pa.string())), numbers)

    def __len__(self) -> int:
        return len(self.texts)

    def __getitem__(self, row: int) -> Cell:
        text = self.texts[row].as_py()
        return float(self.numbers[row]) if text is None else text

    def take(self, rows: Indices) -> "Cells":
        return Cells(self.texts.take(rows), self.numbers[rows])

    @cached_property
    def encoded(self) -> tuple[list[Cell], Indices]:
        """Each different cell once, in the order of the file, and each row's place in that list."""
        if not self.texts.null_count:
            encoded = self.texts.dictionary_encode()
            return encoded.dictionary.to_pylist(), encoded.indices.to_numpy()
        places: dict[Cell, int] = {}
        codes = [
            places.setdefault(number if text is None else text, len(places))
            for text, number in zip(self.texts.to_pylist(), self.numbers.tolist(), strict=True)
        ]
        return list(places), np.array(codes, np.intp)

    def among(self, texts: Iterable[str]) -> Mask:
        """Which cells are one of these lower-case texts, in any case."""
        return _mask(pc.is_in(pc.ascii_lower(self.texts), pa.array(texts)))

    def matching(self, pattern: str) -> Mask:
        return _mask(pc.match_substring_regex(self.texts, pattern, ignore_case=True))

    def ending(self, suffix: str) -> Mask:
        if not self.holds_byte(suffix[0]):
            return np.zeros(len(self), bool)
        return _mask(pc.ends_with(self.texts, suffix))

    def empty(self) -> Mask:
        return _mask(pc.equal(pc.binary_length(self.texts), 0))

    def all_digits(self) -> bool:
        return pc.all(pc.ascii_is_decimal(self.texts), min_count=0).as_py()

    def plain_numbers(self, decimal: str) -> Floats:
        """A shortcut past `cells.to_number` for numbers with no grouping. Any other cell gives NaN."""
        texts = pc.ascii_rtrim(self._filled, "+") if self.holds_byte("+") else self._filled
        texts = pc.replace_substring(texts, ",", ".") if decimal == "," else texts
        if decimal == "." or not self.holds_byte("."):
            with suppress(pa.ArrowInvalid):
                return np.fmin(_floats(texts), self.numbers)
        plain = self.matching(rf"^\d+([{decimal}]\d*)?(e[-+]?\d+)?\+?$")
        return np.fmin(_floats(pc.if_else(plain, texts, None)), self.numbers)

    @cached_property
    def iso_days(self) -> Floats | None:
        """A shortcut past `dates.to_days`, if every cell is empty or like 2024-01-31 08:00."""
        if self.texts.null_count:
            return None
        try:
            return _floats(self._filled.cast(pa.timestamp("us")).cast(pa.int64())) / _MICROSECONDS_IN_A_DAY
        except pa.ArrowInvalid:
            return None

    def parts(self, pattern: str) -> dict[str, "Cells"]:
        """What each named group of a pattern matches. A cell that does not match gives empty parts."""
        found = pc.extract_regex(self.texts, pattern)
        return {
            group.name: Cells(part.fill_null(""))
            for group, part in zip(found.type, found.flatten(), strict=True)
        }

    def holds_byte(self, character: str) -> bool:
        """Whether any cell might hold an ASCII character, from one quick pass over the bytes."""
        return bool((self._bytes == ord(character)).any())

    def trimmed(self) -> "Cells":
        # As signed bytes, white space of every kind is at most a space.
        spaced = self._bytes.min(initial=127) <= ord(" ")
        return Cells(pc.utf8_trim_whitespace(self.texts), self.numbers) if spaced else self

    @property
    def _bytes(self) -> NDArray[np.int8]:
        return np.frombuffer(self.texts.buffers()[2] or b"", np.int8)

    @property
    def _filled(self) -> Any:
        return pc.if_else(empty, None, self.texts) if (empty := self.empty()).any() else self.texts


def _floats(values: Any) -> Floats:
    return values.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)


def _mask(flags: Any) -> Mask:
    return flags.fill_null(False).to_numpy(zero_copy_only=False)
