"""The version of lifecast."""

__version__ = "0.1.0"
