"""A PyTensor graph, rewritten as operations on single numbers and sums over loops.

PyTensor's own backends compile each array operation apart, which for a model of ours takes a minute. But our
arrays are of two kinds only. A short axis, such as the parameters, is written out in full. A long one, such
as the rows, is only ever summed over: it becomes a loop, and its array holds one formula for all its items.
"""

import math
from collections.abc import Hashable, Mapping, Sequence
from functools import partial, reduce
from typing import Any, NamedTuple

import numpy as np
from pytensor.graph import Constant, FunctionGraph

from lifecast.numerics.backend import Array

_LONG = 24  # a constant with this many items, such as a quadrature rule, is looped over
# These compute nothing, and so can move formulas about as they would numbers.
_MOVES = {"Alloc", "Join", "MakeVector", "Reshape", "Shape", "Shape_i", "SpecifyShape", "Split", "Subtensor"}


class Loop(NamedTuple):
    """Over the items of the data's array of this index, or else over a fixed `length`."""

    item: int | None = None
    length: int | None = None


class Formula(NamedTuple):
    """`kind` is one of PyTensor's scalar operations, or one of these, with its `detail`:

    "constant"   its value              "point"   a coordinate's index
    "table"      its values, and loop   "data"    an array's index, and a position or a loop
    "Sum"        the loop
    """

    kind: str
    arguments: tuple[int, ...]
    """Indices of earlier formulas."""
    detail: Any
    loops: frozenset[Loop]
    """Those that it varies with."""


class Formulas(NamedTuple):
    """An array of indices of formulas, and for each axis the loop that it stands for, if any."""

    indices: Array
    loops: tuple[Loop | None, ...]


class ScalarGraph:
    def __init__(self) -> None:
        self.formulas: list[Formula] = []
        self._indices: dict[Hashable, int] = {}
        self._zero, self._one = self._leaf("constant", 0.0), self._leaf("constant", 1.0)

    def coordinate(self, index: int) -> Formulas:
        return Formulas(np.array(float(self._leaf("point", index))), ())

    def data(self, item: int, shape: tuple[int, ...], as_long_as: int | None) -> Formulas:
        """One array of the packed data: of this fixed shape, or else as long as another."""
        if as_long_as is not None:
            loop = Loop(as_long_as)
            return Formulas(np.array([float(self._leaf("data", (item, loop), loop))]), (loop,))
        leaves = [self._leaf("data", (item, position)) for position in range(math.prod(shape))]
        return Formulas(np.reshape(leaves, shape).astype(float), (None,) * len(shape))

    def _leaf(self, kind: str, detail: Any, loop: Loop | None = None) -> int:
        return self._add(Formula(kind, (), detail, frozenset([loop] if loop else [])))

    def _add(self, formula: Formula) -> int:
        """Equal formulas are one."""
        if (index := self._indices.setdefault(formula, len(self.formulas))) == len(self.formulas):
            self.formulas.append(formula)
        return index

    def translate(self, outputs: Sequence[Any], inputs: Mapping[Any, Formulas]) -> list[int]:
        """The formula of each scalar output. An unknown operation raises `NotImplementedError`."""
        values: dict[Any, Any] = dict(inputs)
        for node in FunctionGraph(outputs=outputs, clone=False).toposort():
            given = [x.data if isinstance(x, Constant) else values[x] for x in node.inputs]
            values.update(zip(node.outputs, self._applied(node, given), strict=True))
        return [int(self._formulas(values[output]).indices.item()) for output in outputs]

    def _applied(self, node: Any, given: list[Any]) -> list[Any]:
        """Plain arrays, such as shapes and indices, are computed at once."""
        op, name = node.op, type(node.op).__name__
        if not any(isinstance(x, Formulas) for x in given):
            return _performed(node, given)
        if name == "Elemwise":
            return [self._elementwise(op.scalar_op, [self._formulas(x) for x in given])]
        indices, loops = self._formulas(given[0])
        if name == "Sum":
            return [self._summed(indices, loops, range(indices.ndim) if op.axis is None else op.axis)]
        if name == "DimShuffle":
            shuffled = tuple(None if axis == "x" else loops[axis] for axis in op.new_order)
            return [Formulas(_performed(node, [indices])[0], shuffled)]
        if name == "IncSubtensor" and not op.set_instead_of_inc and not any(loops):
            (placed,) = _performed(
                node, [np.zeros(indices.shape), self._formulas(given[1]).indices, *given[2:]]
            )
            return [Formulas(self._each("Add", None, indices, placed), loops)]
        if name not in _MOVES or (any(loops) and name != "SpecifyShape"):
            raise NotImplementedError(f"{op} has no scalar form")
        moved = [
            self._formulas(x).indices if isinstance(x, Formulas) or variable.dtype.startswith("float") else x
            for x, variable in zip(given, node.inputs, strict=True)
        ]
        return [
            x if name.startswith("Shape") else Formulas(x, loops if any(loops) else (None,) * np.ndim(x))
            for x in _performed(node, moved)
        ]

    def _formulas(self, value: Any) -> Formulas:
        if isinstance(value, Formulas):
            return value
        numbers = np.asarray(value, float)
        if numbers.size < _LONG or numbers.size not in numbers.shape or not np.ptp(numbers):
            constants = [self._leaf("constant", x) for x in numbers.ravel().tolist()]
            return Formulas(np.reshape(constants, numbers.shape).astype(float), (None,) * numbers.ndim)
        loop = Loop(length=numbers.size)
        table = self._leaf("table", (tuple(numbers.ravel().tolist()), loop), loop)
        return Formulas(
            np.full([1] * numbers.ndim, float(table)), tuple(loop if n > 1 else None for n in numbers.shape)
        )

    def _elementwise(self, op: Any, arguments: list[Formulas]) -> Formulas:
        loops = tuple(
            next(filter(None, each), None) for each in zip(*(x.loops for x in arguments), strict=True)
        )
        return Formulas(self._each(type(op).__name__, op, *(x.indices for x in arguments)), loops)

    def _each(self, kind: str, op: Any, *arrays: Array) -> Array:
        together = np.broadcast(*arrays)
        found = [self._operation(kind, op, *map(int, arguments)) for arguments in together]
        return np.reshape(found, together.shape).astype(float)

    def _operation(self, kind: str, op: Any, *arguments: int) -> int:
        """A gradient is full of terms and factors that do nothing, which are left out."""
        if kind in ("Add", "Mul"):
            idle = self._zero if kind == "Add" else self._one
            arguments, op = tuple(x for x in arguments if x != idle) or (idle,), None
        if kind in ("Second", "Identity") or (kind in ("Add", "Mul") and len(arguments) == 1):
            return arguments[-1]
        loops = frozenset().union(*(self.formulas[x].loops for x in arguments))
        return self._add(Formula(kind, arguments, op, loops))

    def _summed(self, indices: Array, loops: tuple[Loop | None, ...], axes: Sequence[int]) -> Formulas:
        for axis in axes:  # the first is innermost
            indices = np.expand_dims(
                reduce(partial(self._each, "Add", None), np.moveaxis(indices, axis, 0)), axis
            )
            if loop := loops[axis]:
                sums = [
                    self._add(Formula("Sum", (x,), loop, self.formulas[x].loops - {loop}))
                    for x in map(int, indices.flat)
                ]
                indices = np.reshape(sums, indices.shape).astype(float)
        return Formulas(indices.squeeze(tuple(axes)), tuple(x for i, x in enumerate(loops) if i not in axes))


def _performed(node: Any, given: list[Any]) -> list[Any]:
    results: list[list[Any]] = [[None] for _ in node.outputs]
    node.op.perform(node, given, results)
    return [result for (result,) in results]
