"""The one place that knows how the two generations of PyMC and ArviZ differ, and keeps them quiet."""

import logging
import threading
import warnings
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar

import numpy as np

from lifecast.support.progress import stage

Compiled = TypeVar("Compiled")
_LOCK = threading.RLock()  # neither PyTensor's compiler nor the warning filters are thread-safe
_compiled: dict[Hashable, Any] = {}


@contextmanager
def silence_dependencies() -> Iterator[None]:
    """Hold back our dependencies' warnings and log lines: users can do nothing about them."""
    with _LOCK, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        level = logging.root.manager.disable
        logging.disable(max(level, logging.WARNING))
        try:
            yield
        finally:
            logging.disable(level)


def compile_once(key: Hashable, build: Callable[[], Compiled], progress: bool) -> Compiled:
    with _LOCK:
        if key not in _compiled:
            with (
                stage("Compiling the model, unless this machine has done so before", progress),
                silence_dependencies(),
            ):
                _compiled[key] = build()
        return _compiled[key]


@cache
def arviz() -> Any:
    with silence_dependencies():
        import arviz

    return arviz


def has_data_tree() -> bool:
    """ArviZ 1 holds results in an xarray DataTree, and ArviZ 0 in its own InferenceData."""
    return not arviz().__version__.startswith("0.")


def inference_data(groups: Mapping[str, Any]) -> Any:
    """The installed ArviZ's container for these xarray Datasets."""
    import xarray

    return xarray.DataTree.from_dict(dict(groups)) if has_data_tree() else arviz().InferenceData(**groups)


def diagnostic_figure(kind: str, data: Any) -> Any:
    """The Matplotlib figure of ArviZ's trace, rank, pair, energy or autocorr plot. The caller closes it."""
    plot = getattr(arviz(), f"plot_{kind}")
    if has_data_tree():
        # Its test of the ranks assumes independent draws.
        return (
            plot(data, backend="matplotlib", **{"thin": True} if kind == "rank" else {}).viz["figure"].item()
        )
    options = {"pair": {"divergences": "diverging" in data.sample_stats}, "autocorr": {"combined": True}}
    return np.ravel(plot(data, backend="matplotlib", show=False, **options.get(kind, {})))[0].figure


def tail_ess(chains: Any) -> float:
    return float(arviz().ess(chains, method="tail", prob=(0.05, 0.95)))
