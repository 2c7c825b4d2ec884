"""Figures as text that a page can hold."""

import base64
import io
import warnings
from collections.abc import Callable

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.figure import Figure


def encoded(figure: Figure, size: tuple[float, float] | None = None) -> str:
    """A PNG data address. The figure is closed, so that a notebook does not show it."""
    plt.close(figure)
    if size:
        figure.set_size_inches(size)
        figure.set_layout_engine("constrained")
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the page itself shows a name in any script
        figure.savefig(buffer, format="png", dpi=130, facecolor="white")
    return f"data:image/png;base64,{base64.b64encode(buffer.getvalue()).decode()}"


def picture(*drawings: Callable[..., Axes], height: float = 3.4) -> str:
    """The drawings side by side. Each takes its axes as `ax`."""
    figure = Figure(figsize=(7.5, height), layout="constrained")
    for draw, ax in zip(drawings, figure.subplots(1, len(drawings), squeeze=False)[0], strict=True):
        draw(ax=ax)
    return encoded(figure)
