"""A released name stays importable from the module that defined it, wherever it lives now."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MOVED = {
    "comparison": "fitting.comparison",
    "fit": "fitting.fit",
    "outside_draws": "fitting.from_draws",
    "result": "fitting.result",
    "models.life_data": "data.life_data",
    "models.schemes": "data.schemes",
    "models.schemes.inspections": "data.schemes.inspections",
    "models.schemes.progressive": "data.schemes.progressive",
    "models.schemes.ranked": "data.schemes.ranked",
    "models.schemes.timed": "data.schemes.timed",
    "plots.units": "plots.unit_timeline",
    "prediction.predictive_count": "prediction.predictive.count",
    "prediction.predictive_time": "prediction.predictive.time",
}


class _Importer:
    """Makes a module at an old path, which holds the names of the new one."""

    def find_spec(self, name: str, *_: Any, **__: Any) -> ModuleSpec | None:
        package, _dot, old = name.partition(".")
        if package != "lifecast" or old not in MOVED:
            return None
        return ModuleSpec(name, self, is_package=any(other.startswith(f"{old}.") for other in MOVED))  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """The default kind of module will do."""

    def exec_module(self, module: ModuleType) -> None:
        new = importlib.import_module(f"lifecast.{MOVED[module.__name__.partition('.')[2]]}")
        vars(module).update({name: value for name, value in vars(new).items() if _is_own(name, value)})


def _is_own(name: str, value: object) -> bool:
    return not name.startswith("_") and not isinstance(value, ModuleType)


def install() -> None:
    sys.meta_path.insert(0, _Importer())
