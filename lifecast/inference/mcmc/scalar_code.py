"""Write a `ScalarGraph` as one function in LLVM's instructions, for Numba to optimise and link.

Every value is a double, and a truth value is 0 or 1. Sums over the same loop share one pass.
"""

from collections.abc import Callable, Sequence
from functools import cache, reduce
from itertools import groupby
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from lifecast.inference.mcmc.scalar_graph import Formula, Loop

_DOUBLE, _WHOLE = ir.DoubleType(), ir.IntType(64)
_ARITHMETIC = {"Add": "fadd", "Sub": "fsub", "Mul": "fmul", "TrueDiv": "fdiv", "AND": "fmul"}
_COMPARISONS = {"LT": "<", "LE": "<=", "GT": ">", "GE": ">=", "EQ": "=="}
_EXTREMES = {"Maximum": ">", "ScalarMaximum": ">", "Minimum": "<", "ScalarMinimum": "<"}
_LIBRARY = {
    "Abs": "llvm.fabs.f64",
    "Erfc": "erfc",
    "Exp": "llvm.exp.f64",
    "Expm1": "expm1",
    "Log": "llvm.log.f64",
    "Log1p": "log1p",
    "Pow": "llvm.pow.f64",
    "Sqrt": "llvm.sqrt.f64",
}
Values = dict[int | Loop, Any]
"""What has been computed, by formula, and the position in each loop that is open."""


def scalar_function(formulas: Sequence[Formula], value: int, gradient: Sequence[int]) -> Callable[..., float]:
    """For Numba: the value, from pointers to the point, the packed data and room for the gradient."""

    @intrinsic  # type: ignore[untyped-decorator]
    def function(_typing: Any, point: Any, data: Any, slopes: Any) -> Any:
        def write(context: Any, builder: Any, _signature: Any, pointers: Any) -> Any:
            values = _Writer(formulas, context, builder, *pointers[:2]).computed([value, *gradient], {})
            for position, index in enumerate(gradient):
                builder.store(values[index], builder.gep(pointers[2], [_WHOLE(position)]))
            return values[value]

        return types.double(point, data, slopes), write

    return function


class _Writer:
    def __init__(
        self, formulas: Sequence[Formula], context: Any, builder: Any, point: Any, data: Any
    ) -> None:
        self._formulas, self._context, self._builder, self._point, self._data = (
            formulas,
            context,
            builder,
            point,
            data,
        )

    def computed(self, wanted: Sequence[int], values: Values) -> Values:
        """Compute all that the `wanted` formulas need, except what varies with a loop that is not open."""
        needed, pending = set(), list(wanted)
        while pending:
            if (index := pending.pop()) not in needed and index not in values:
                needed.add(index)
                pending += self._formulas[index].arguments
        # A formula's stage is the longest chain of sums that it waits for. The sums of a stage come first.
        stages: dict[int, int] = {}
        here = []
        for index in sorted(needed):
            kind, arguments, detail, loops = self._formulas[index]
            is_here = loops <= values.keys()
            stages[index] = max((stages.get(x, 0) for x in arguments), default=0) + (
                is_here and kind == "Sum"
            )
            here += [((stages[index], kind != "Sum", repr(detail) * (kind == "Sum")), index)] * is_here
        for (_, is_plain, _), group in groupby(sorted(here), key=lambda pair: pair[0]):
            indices = [index for _, index in group]
            if is_plain:
                values.update((index, self._plain(self._formulas[index], values)) for index in indices)
            else:
                values.update(zip(indices, self._sums(indices, values), strict=True))
        return values

    def _sums(self, indices: list[int], outside: Values) -> list[Any]:
        builder, loop = self._builder, self._formulas[indices[0]].detail
        terms = [self._formulas[index].arguments[0] for index in indices]
        totals = [cgutils.alloca_once_value(builder, _DOUBLE(0)) for _ in indices]
        length = (
            _WHOLE(loop.length) if loop.length else builder.sub(*map(self._start, (loop.item + 1, loop.item)))
        )
        kept = {
            x: value
            for x, value in outside.items()
            if isinstance(x, Loop) or loop not in self._formulas[x].loops
        }
        with cgutils.for_range(builder, length) as passing:
            inside = self.computed(terms, kept | {loop: passing.index})
            for term, total in zip(terms, totals, strict=True):
                builder.store(builder.fadd(builder.load(total), inside[term]), total)
        return [builder.load(total) for total in totals]

    def _start(self, item: int) -> Any:
        """Where an array begins in the packed data."""
        return self._builder.fptosi(self._load(self._data, _WHOLE(item + 1)), _WHOLE)

    def _load(self, pointer: Any, position: Any) -> Any:
        return self._builder.load(self._builder.gep(pointer, [position]))

    def _plain(self, formula: Formula, values: Values) -> Any:
        builder = self._builder
        match formula.kind, formula.detail:
            case "constant", number:
                return _DOUBLE(number)
            case "point", position:
                return self._load(self._point, _WHOLE(position))
            case "data", (item, where):
                position = values[where] if isinstance(where, Loop) else _WHOLE(where)
                return self._load(self._data, builder.add(self._start(item), position))
            case "table", (numbers, loop):
                table = cgutils.global_constant(
                    builder, "table", ir.Constant.literal_array(list(map(_DOUBLE, numbers)))
                )
                return builder.load(builder.gep(table, [_WHOLE(0), values[loop]]))
        return self._operation(formula.kind, formula.detail, *(values[index] for index in formula.arguments))

    def _operation(self, kind: str, op: Any, *given: Any) -> Any:
        builder, first = self._builder, given[0]
        if kind in _ARITHMETIC:
            return reduce(getattr(builder, _ARITHMETIC[kind]), given)
        if kind in _COMPARISONS:
            return builder.uitofp(builder.fcmp_ordered(_COMPARISONS[kind], *given), _DOUBLE)
        if kind in _EXTREMES:  # NaN wins, as in NumPy
            wins = builder.or_(
                builder.fcmp_ordered(_EXTREMES[kind], *given), builder.fcmp_unordered("uno", first, first)
            )
            return builder.select(wins, *given)
        if kind in _LIBRARY:
            signature = ir.FunctionType(_DOUBLE, [_DOUBLE] * len(given))
            return builder.call(
                cgutils.insert_pure_function(builder.module, signature, _LIBRARY[kind]), given
            )
        if kind == "Switch":
            return builder.select(builder.fcmp_unordered("!=", first, _DOUBLE(0)), *given[1:])
        if kind in ("Neg", "Sqr"):
            return builder.fmul(first, first if kind == "Sqr" else _DOUBLE(-1))
        if kind == "Cast" and op.o_type.dtype.startswith("float"):
            return first
        return self._by_pytensor(op, given)

    def _by_pytensor(self, op: Any, given: Sequence[Any]) -> Any:
        """Any other operation calls PyTensor's own Numba code for it."""
        function = self._context.typing_context.resolve_value_type(_numba_form(op, len(given)))
        signature = function.get_call_type(self._context.typing_context, (types.double,) * len(given), {})
        found = self._context.get_function(function, signature)(self._builder, given)
        return self._context.cast(self._builder, found, signature.return_type, types.double)


@cache
def _numba_form(op: Any, arguments: int) -> Any:
    import pytensor.scalar as ps
    from pytensor.link.numba.dispatch.basic import numba_funcify

    found = numba_funcify(op, node=op.make_node(*(ps.float64() for _ in range(arguments))))
    return found[0] if isinstance(found, tuple) else found
