"""Life data from files as people keep them."""

import lazy_loader

# Lazy, so that the command can list `flags` without importing NumPy.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
