"""A pack of ``WIDTH`` float64 lanes that kernels use as if it were one number.

A pack is an LLVM vector, which the compiler splits over whatever registers the processor has.
Every lane runs the same instructions, so its result cannot depend on its neighbours or its place.
Packs take ``+``, ``-``, ``*`` and ``abs``. ``>`` gives an integer with one bit for each lane.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from .jit import inlined
from .layout import WIDTH

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_BITS = ir.IntType(WIDTH)


class _PackType(types.Type):
    def __init__(self) -> None:
        super().__init__(name=f"Pack{WIDTH}")


_PACK = _PackType()


@register_model(_PackType)
class _PackModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _operation(result: Any, operands: tuple[Any, ...], emit: Callable[..., Any]) -> Any:
    """Numba's description of an operation whose instructions ``emit(builder, *values)`` writes."""
    return result(*operands), lambda context, builder, signature, values: emit(builder, *values)


def _call(builder: Any, name: str, *packs: Any) -> Any:
    signature = ir.FunctionType(_VECTOR, [_VECTOR] * len(packs))
    function = cgutils.get_or_insert_function(builder.module, signature, f"{name}.v{WIDTH}f64")
    return builder.call(function, packs)


def _row_pointer(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    block = context.make_array(signature.args[0])(context, builder, values[0])
    return builder.gep(builder.bitcast(block.data, _VECTOR.as_pointer()), [values[1]])


@intrinsic
def load(typing: Any, block: Any, row: Any) -> Any:
    """One row of a C-ordered float64 array, taken as rows of ``WIDTH`` numbers."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_row_pointer(context, builder, signature, values), align=8)

    return _PACK(block, types.intp), emit


@intrinsic
def store(typing: Any, block: Any, row: Any, pack: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _row_pointer(context, builder, signature, values), align=8)

    return types.none(block, types.intp, _PACK), emit


@intrinsic
def splat(typing: Any, number: Any) -> Any:
    """The same number in every lane."""

    def emit(builder: Any, value: Any) -> Any:
        index = ir.IntType(32)
        first = builder.insert_element(_VECTOR(ir.Undefined), value, index(0))
        return builder.shuffle_vector(first, first, ir.VectorType(index, WIDTH)(None))

    return _operation(_PACK, (types.float64,), emit)


@intrinsic
def fma(typing: Any, a: Any, b: Any, c: Any) -> Any:
    """``a * b + c``, in one instruction where the processor has it."""
    return _operation(_PACK, (_PACK,) * 3, lambda to, *packs: _call(to, "llvm.fmuladd", *packs))


@intrinsic
def where(typing: Any, lanes: Any, a: Any, b: Any) -> Any:
    """``a`` in the lanes whose bit is set, ``b`` in the others."""

    def emit(builder: Any, bits: Any, chosen: Any, other: Any) -> Any:
        flags = builder.bitcast(builder.trunc(bits, _BITS), ir.VectorType(ir.IntType(1), WIDTH))
        return builder.select(flags, chosen, other)

    return _operation(_PACK, (types.int64, _PACK, _PACK), emit)


@intrinsic
def first_lane(typing: Any, lanes: Any) -> Any:
    """The position of the lowest set bit."""
    return _operation(
        types.int64, (types.int64,), lambda builder, bits: builder.cttz(bits, cgutils.true_bit)
    )


@inlined
def without_first_lane(lanes: int) -> int:
    return lanes & (lanes - 1)


def _binary(emit: Callable[..., Any], result: Any = _PACK) -> Any:
    return intrinsic(lambda typing, a, b: _operation(result, (_PACK, _PACK), emit))


def _greater(builder: Any, a: Any, b: Any) -> Any:
    return builder.zext(builder.bitcast(builder.fcmp_ordered(">", a, b), _BITS), ir.IntType(64))


def _define(symbol: Any, operation: Any) -> None:
    overload(symbol)(lambda a, b: (lambda a, b: operation(a, b)) if a == b == _PACK else None)


def _define_unary(symbol: Any, emit: Callable[..., Any]) -> None:
    operation = intrinsic(lambda typing, a: _operation(_PACK, (_PACK,), emit))
    overload(symbol)(lambda a: (lambda a: operation(a)) if a == _PACK else None)


minimum = _binary(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
maximum = _binary(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))

_define(operator.add, _binary(ir.IRBuilder.fadd))
_define(operator.sub, _binary(ir.IRBuilder.fsub))
_define(operator.mul, _binary(ir.IRBuilder.fmul))
_define(operator.gt, _binary(_greater, types.int64))
_define_unary(operator.neg, ir.IRBuilder.fneg)
_define_unary(abs, lambda builder, a: _call(builder, "llvm.fabs", a))
