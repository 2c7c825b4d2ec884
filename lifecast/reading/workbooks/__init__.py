"""Spreadsheets. Each format gives its tabs in one form, and `table` does the rest."""

from lifecast.reading.workbooks.table import SIGNATURES, read_workbook

__all__ = ["SIGNATURES", "read_workbook"]
