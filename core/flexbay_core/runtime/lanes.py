"""Sixteen 32-bit floats as one value in a kernel.

LLVM's own vectoriser leaves loops of a few dozen items to scalar code. With these, a loop is made of vector
instructions whatever its length, and LLVM splits them to suit the processor. Lanes take +, - and *.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, models, overload, register_model

Lanes: TypeAlias = Any
LANES = 16

_FLOAT, _INT = ir.FloatType(), ir.IntType(32)
_VECTOR = ir.VectorType(_FLOAT, LANES)
_FAST = ("fast",)


class _LanesType(types.Type):  # type: ignore[misc]
    pass


class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


register_model(_LanesType)(_LanesModel)
_lanes = _LanesType("lanes")


def _unary(result: Any, argument: Any, emit: Callable[[Any, Any], Any]) -> Any:
    def typed(_: Any, one: Any) -> Any:
        return result(argument), lambda _, builder, __, given: emit(builder, *given)

    return intrinsic(typed)


def _binary(emit: Callable[[Any, Any, Any], Any]) -> Any:
    def typed(_: Any, one: Any, two: Any) -> Any:
        return _lanes(_lanes, _lanes), lambda _, builder, __, given: emit(builder, *given)

    return intrinsic(typed)


def _call(builder: Any, name: str, result: Any, *given: Any) -> Any:
    kind = ir.FunctionType(result, [each.type for each in given])
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f32")
    return builder.call(function, given, fastmath=_FAST)


def _spread(builder: Any, value: Any) -> Any:
    first = builder.insert_element(_VECTOR(ir.Undefined), value, _INT(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INT, LANES)(None))


def _load(_: Any, array: Any, start: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, given[0]).data
        return builder.load(builder.gep(data, [given[1]]), typ=_VECTOR, align=4)

    return _lanes(array, types.intp), emit


def _choice(comparison: str) -> Any:
    return _binary(
        lambda b, one, two: b.select(b.fcmp_ordered(comparison, one, two, _FAST), one, two, flags=_FAST)
    )


def _negatives(builder: Any, lanes: Any) -> Any:
    flags = builder.fcmp_ordered("<", lanes, _VECTOR(None))
    return builder.zext(builder.bitcast(flags, ir.IntType(LANES)), ir.IntType(64))


def _all_but(builder: Any, lane: Any) -> Any:
    is_it = builder.fcmp_ordered(
        "==", _spread(builder, lane), _VECTOR([float(each) for each in range(LANES)])
    )
    return builder.select(is_it, _VECTOR(None), _VECTOR([1.0] * LANES))


def _define(symbol: Any, instruction: str) -> None:
    operation = _binary(lambda builder, one, two: getattr(builder, instruction)(one, two, flags=_FAST))

    def choose(one: Any, two: Any) -> Any:
        def apply(one: Any, two: Any) -> Any:
            return operation(one, two)

        return apply if one == two == _lanes else None

    overload(symbol, strict=False)(choose)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")

# load(array, start): from a flat position in a contiguous float32 array.
load = intrinsic(_load)
# spread(number): the number in every lane.
spread = _unary(_lanes, types.float32, _spread)
# all_but(lane): 1 in every lane, but 0 in this one.
all_but = _unary(_lanes, types.float32, _all_but)
# negatives(lanes): a bit for each lane that is below 0.
negatives = _unary(types.int64, _lanes, _negatives)
magnitude = _unary(_lanes, _lanes, lambda builder, lanes: _call(builder, "fabs", _VECTOR, lanes))
total = _unary(
    types.float32, _lanes, lambda b, lanes: _call(b, "vector.reduce.fadd", _FLOAT, _FLOAT(0), lanes)
)
least, most = _choice("<"), _choice(">")
