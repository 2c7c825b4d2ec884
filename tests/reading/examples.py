"""What the tests of reading share. In a text, | stands for the end of a line."""

import io

from lifecast.reading import read

INF = float("inf")


def data_of(text, **options):
    return read(io.StringIO(text.replace("|", "\n")), echo=False, **options)


def rows_of(data):
    """The occupied rows, sorted."""
    return sorted(row for row in zip(data.lower, data.upper, data.count, strict=True) if row[2])


def living(data):
    return data.count[(data.upper == INF) & ~data.retired].sum()
