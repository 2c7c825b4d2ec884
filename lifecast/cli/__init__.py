"""The `lifecast` command. Nothing numerical is imported until the arguments have been parsed."""

from lifecast.cli.entry import main

__all__ = ["main"]
