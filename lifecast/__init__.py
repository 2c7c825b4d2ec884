"""Predict future failures from life data that is only partly seen."""

import lazy_loader

from lifecast.support import old_paths as _old_paths

_old_paths.install()

# The public names are listed in __init__.pyi. Each is imported on first use, so the command starts at once.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
