"""Results as netCDF files. docs/saving.md defines the format, which every later release must read."""

from lifecast.storage.loading import load
from lifecast.storage.saving import save

__all__ = ["load", "save"]
