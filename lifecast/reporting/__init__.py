"""A result for a reader: one sentence, or one HTML page. Only the page loads Matplotlib, ArviZ and Jinja."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
