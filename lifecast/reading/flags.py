"""The command's flags for reading a file. Each is an option of ``read``, and is passed to it as text."""

READING = {
    "time": "the column of ages, by heading or by position from 1",
    "status": "the column that says which units failed",
    "failed": "the values in it that mean failed, with commas between",
    "count": "the column of how many units each row stands for",
    "lower": "the column of ages last known to work",
    "upper": "the column of ages first known to have failed",
    "entry": "the column of ages at coming under observation",
    "removals_column": "the column of survivors withdrawn",
    "start": "the column of dates of entering service",
    "end": "the column of dates of failure",
    "as_of": "the date up to which units have run",
    "ignore": "columns to leave out",
    "sheet": "the sheet of a workbook",
    "header": "the row of the headings, or 0 for none",
    "separator": "the character between cells, or tab or space",
    "decimal": "the decimal mark",
    "dayfirst": "yes if 01/02/2024 is in February, no if in January",
    "encoding": "the encoding of a text file",
}
