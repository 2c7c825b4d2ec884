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
        return _mask(pc.ends_with(self.texts, suffix))

    def empty(self) -> Mask:
        return _mask(pc.equal(pc.binary_length(self.texts), 0))

    def all_digits(self) -> bool:
        return pc.all(pc.ascii_is_decimal(self.texts), min_count=0).as_py()

    def plain_numbers(self, decimal: str) -> Floats:
        """A shortcut past `cells.to_number` for numbers with no grouping. Any other cell gives NaN."""
        texts = self.texts
        if decimal == ".":
            with suppress(pa.ArrowInvalid):
                return self._cast(texts)
        texts = pc.if_else(self.matching(rf"^\d+([{decimal}]\d*)?(e[-+]?\d+)?\+?$"), texts, None)
        return self._cast(pc.replace_substring(pc.ascii_rtrim(texts, "+"), decimal, "."))

    def _cast(self, texts: Any) -> Floats:
        return np.fmin(texts.cast(pa.float64()).to_numpy(zero_copy_only=False), self.numbers)


def _mask(flags: Any) -> Mask:
    return flags.fill_null(False).to_numpy(zero_copy_only=False)
