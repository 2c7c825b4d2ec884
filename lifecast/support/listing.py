"""`lifecast/__init__.pyi` is the one list of targets and schemes. This finds the classes that it names."""

import ast
import importlib
from functools import cache
from pathlib import Path
from typing import Any

_ROOT = Path(__file__).parents[1]


@cache
def listed(package: str) -> dict[str, str]:
    """The public names that a package such as "data.schemes" defines, each with its module."""
    imports = (node for node in _statements(_ROOT / "__init__.pyi") if isinstance(node, ast.ImportFrom))
    return {
        alias.name: node.module
        for node in imports
        if node.module and node.module.startswith(f"{package}.")
        for alias in node.names
    }


def classes(package: str) -> dict[str, Any]:
    return {
        name: getattr(importlib.import_module(f"lifecast.{module}"), name)
        for name, module in listed(package).items()
    }


@cache
def declared(package: str, attribute: str) -> dict[str, Any]:
    """A literal attribute of each class that sets it in those modules, by the class's name.

    It is read from the source, since importing would load NumPy and make `--help` slow.
    """
    paths = (_ROOT / f"{module.replace('.', '/')}.py" for module in dict.fromkeys(listed(package).values()))
    return {
        owner.name: ast.literal_eval(line.value)
        for path in paths
        for owner in _statements(path)
        if isinstance(owner, ast.ClassDef)
        for line in owner.body
        if isinstance(line, ast.AnnAssign) and line.value and ast.unparse(line.target) == attribute
    }


@cache
def _statements(path: Path) -> list[ast.stmt]:
    return ast.parse(path.read_bytes()).body
