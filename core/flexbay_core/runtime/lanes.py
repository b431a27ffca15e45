"""Sixteen 32-bit floats as one value in a kernel (SIMD).

LLVM's own vectoriser leaves loops of a few dozen items to scalar code. With lanes, a loop is made of vector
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

_FLOAT = ir.FloatType()
_INTEGER = ir.IntType(32)
_VECTOR = ir.VectorType(_FLOAT, LANES)
_ZEROS = _VECTOR(None)
_FAST_MATH = ("fast",)


def padded_to_lanes(count: int) -> int:
    """Return the length of an array that holds `count` items and can be read in whole lanes."""
    return (count + LANES - 1) // LANES * LANES


class _LanesType(types.Type):  # type: ignore[misc]
    pass


class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


register_model(_LanesType)(_LanesModel)
_lanes = _LanesType("lanes")


def _unary(result_type: Any, argument_type: Any, emit: Callable[[Any, Any], Any]) -> Any:
    """Return a function for kernels, whose instructions `emit` writes with LLVM's builder."""

    def typed(_: Any, argument: Any) -> Any:
        return result_type(argument_type), lambda _, builder, __, values: emit(builder, *values)

    return intrinsic(typed)


def _binary(emit: Callable[[Any, Any, Any], Any]) -> Any:
    """Return the same for a function that takes two lanes and returns one."""

    def typed(_: Any, first: Any, second: Any) -> Any:
        return _lanes(_lanes, _lanes), lambda _, builder, __, values: emit(builder, *values)

    return intrinsic(typed)


def _emit_call(builder: Any, name: str, result_type: Any, *values: Any) -> Any:
    function_type = ir.FunctionType(result_type, [value.type for value in values])
    function = cgutils.get_or_insert_function(builder.module, function_type, f"llvm.{name}.v{LANES}f32")
    return builder.call(function, values, fastmath=_FAST_MATH)


def _emit_broadcast(builder: Any, value: Any) -> Any:
    first_lane = builder.insert_element(_VECTOR(ir.Undefined), value, _INTEGER(0))
    return builder.shuffle_vector(first_lane, first_lane, ir.VectorType(_INTEGER, LANES)(None))


def _emit_absolute(builder: Any, lanes: Any) -> Any:
    return _emit_call(builder, "fabs", _VECTOR, lanes)


def _emit_sum(builder: Any, lanes: Any) -> Any:
    return _emit_call(builder, "vector.reduce.fadd", _FLOAT, _FLOAT(0), lanes)


def _emit_negative_bits(builder: Any, lanes: Any) -> Any:
    is_negative = builder.fcmp_ordered("<", lanes, _ZEROS)
    return builder.zext(builder.bitcast(is_negative, ir.IntType(LANES)), ir.IntType(64))


def _emit_all_but_lane(builder: Any, lane: Any) -> Any:
    lane_numbers = _VECTOR([float(number) for number in range(LANES)])
    is_that_lane = builder.fcmp_ordered("==", _emit_broadcast(builder, lane), lane_numbers)
    return builder.select(is_that_lane, _ZEROS, _VECTOR([1.0] * LANES))


def _typed_load(_: Any, array: Any, start: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, values[0]).data
        return builder.load(builder.gep(data, [values[1]]), typ=_VECTOR, align=4)

    return _lanes(array, types.intp), emit


def _select_by(comparison: str) -> Any:
    def emit(builder: Any, first: Any, second: Any) -> Any:
        takes_first = builder.fcmp_ordered(comparison, first, second, _FAST_MATH)
        return builder.select(takes_first, first, second, flags=_FAST_MATH)

    return _binary(emit)


def _define_operator(symbol: Any, instruction: str) -> None:
    def emit(builder: Any, first: Any, second: Any) -> Any:
        return getattr(builder, instruction)(first, second, flags=_FAST_MATH)

    operation = _binary(emit)

    def choose(first: Any, second: Any) -> Any:
        def apply(first: Any, second: Any) -> Any:
            return operation(first, second)

        return apply if first == second == _lanes else None

    overload(symbol, strict=False)(choose)


_define_operator(operator.add, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")

# load(array, start) reads from a flat position in a contiguous float32 array.
load = intrinsic(_typed_load)
# broadcast(number) puts the number into every lane.
broadcast = _unary(_lanes, types.float32, _emit_broadcast)
# all_but_lane(lane) has 0 in that lane, and 1 in all others.
all_but_lane = _unary(_lanes, types.float32, _emit_all_but_lane)
# negative_bits(lanes) is an integer with a bit for each lane that is below 0.
negative_bits = _unary(types.int64, _lanes, _emit_negative_bits)
absolute = _unary(_lanes, _lanes, _emit_absolute)
sum_of_lanes = _unary(types.float32, _lanes, _emit_sum)
minimum = _select_by("<")
maximum = _select_by(">")
