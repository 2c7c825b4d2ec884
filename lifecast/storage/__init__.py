"""Results as netCDF files. docs/saving.md defines the format, which every later release must read."""

import lazy_loader

# Lazy, so that a command which needs only `specs` does not import h5py.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
