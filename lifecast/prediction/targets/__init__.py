"""What to predict. A target is a class in this package, listed in `lifecast/__init__.pyi`."""

from typing import Any

from lifecast.support import listing


def __getattr__(name: str) -> Any:
    if name not in listing.listed("prediction.targets"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return listing.classes("prediction.targets")[name]
