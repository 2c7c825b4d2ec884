"""Life data from files as people keep them."""

from lifecast.reading.reader import read

__all__ = ["read"]
