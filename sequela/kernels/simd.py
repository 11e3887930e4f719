"""A pack of float64 lanes that kernels use as if it were one number.

A pack is an LLVM vector, which the compiler splits over whatever registers the processor has.
Every lane runs the same instructions, so its result cannot depend on its neighbours, its place or
the size of its pack. Packs take ``+``, ``-``, ``*`` and ``abs``. ``>`` gives an integer with one
bit for each lane.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils, codegen, config
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from .jit import inlined
from .layout import WIDTH

Pack = Any

# Lanes in a pack, unless a kernel asks for another size: one cache line.
PACK = 8


def has_avx512() -> bool:
    """Whether the code that Numba writes may use AVX-512. Numba keeps a cache for each case."""
    features = config.CPU_FEATURES
    if features is None:
        features = codegen.get_host_cpu_features()
    return "+avx512f" in features.split(",")


class _PackType(types.Type):
    def __init__(self, size: int) -> None:
        super().__init__(name=f"Pack{size}")
        self.size = size


@register_model(_PackType)
class _PackModel(models.PrimitiveModel):
    def __init__(self, manager: Any, pack: _PackType) -> None:
        super().__init__(manager, pack, _vector(pack.size))


def _vector(size: int) -> Any:
    return ir.VectorType(ir.DoubleType(), size)


def _operation(result: Any, operands: tuple[Any, ...], emit: Callable[..., Any]) -> Any:
    """Numba's description of an operation whose instructions ``emit(builder, *values)`` writes."""
    return result(*operands), lambda context, builder, signature, values: emit(builder, *values)


def _call(builder: Any, name: str, *packs: Any) -> Any:
    vector = packs[0].type
    signature = ir.FunctionType(vector, [vector] * len(packs))
    full_name = f"{name}.v{vector.count}f64"
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, full_name), packs)


def _pack_pointer(context: Any, builder: Any, signature: Any, values: Any, vector: Any) -> Any:
    block = context.make_array(signature.args[0])(context, builder, values[0])
    row, lane = values[1:3]
    first = builder.add(builder.mul(row, row.type(WIDTH)), lane)
    return builder.bitcast(builder.gep(block.data, [first]), vector.as_pointer())


def packs_of(size: int) -> tuple[Any, Any]:
    """``load`` and ``splat``, the two operations that make a pack, for packs of ``size`` lanes."""
    pack = _PackType(size)
    vector = _vector(size)

    @intrinsic
    def load(typing: Any, block: Any, row: Any, lane: Any) -> Any:
        """The pack that starts at ``lane``, in a float64 array taken as rows of ``WIDTH``."""

        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return builder.load(_pack_pointer(context, builder, signature, values, vector), align=8)

        return pack(block, types.intp, types.intp), emit

    @intrinsic
    def splat(typing: Any, number: Any) -> Any:
        """The same number in every lane."""

        def emit(builder: Any, value: Any) -> Any:
            index = ir.IntType(32)
            first = builder.insert_element(vector(ir.Undefined), value, index(0))
            return builder.shuffle_vector(first, first, ir.VectorType(index, size)(None))

        return _operation(pack, (types.float64,), emit)

    return load, splat


load, splat = packs_of(PACK)


@intrinsic
def store(typing: Any, block: Any, row: Any, lane: Any, pack: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        pointer = _pack_pointer(context, builder, signature, values, _vector(pack.size))
        builder.store(values[3], pointer, align=8)

    return types.none(block, types.intp, types.intp, pack), emit


@intrinsic
def keep_in_memory(typing: Any) -> Any:
    """Stop the compiler from moving loads and stores past this point. On x86 it costs nothing.

    Otherwise the compiler holds more rows than there are registers, and copies them to the stack.
    It also turns a load, a choice and a store into a masked store, which is slow under AVX2.
    """

    def emit(builder: Any) -> None:
        builder.fence("acq_rel", "singlethread")

    return _operation(types.none, (), emit)


@intrinsic
def fma(typing: Any, a: Any, b: Any, c: Any) -> Any:
    """``a * b + c``, in one instruction where the processor has it."""
    return _operation(a, (a, a, a), lambda builder, *packs: _call(builder, "llvm.fmuladd", *packs))


@intrinsic
def where(typing: Any, lanes: Any, a: Any, b: Any) -> Any:
    """``a`` in the lanes whose bit is set, ``b`` in the others."""

    def emit(builder: Any, bits: Any, chosen: Any, other: Any) -> Any:
        own_bits = builder.trunc(bits, ir.IntType(a.size))
        flags = builder.bitcast(own_bits, ir.VectorType(ir.IntType(1), a.size))
        return builder.select(flags, chosen, other)

    return _operation(a, (types.int64, a, a), emit)


@intrinsic
def first_lane(typing: Any, lanes: Any) -> Any:
    """The position of the lowest set bit."""
    return _operation(
        types.int64, (types.int64,), lambda builder, bits: builder.cttz(bits, cgutils.true_bit)
    )


@inlined
def without_first_lane(lanes: int) -> int:
    return lanes & (lanes - 1)


@intrinsic
def minimum(typing: Any, a: Any, b: Any) -> Any:
    return _operation(a, (a, a), lambda to, a, b: to.select(to.fcmp_ordered("<", a, b), a, b))


@intrinsic
def maximum(typing: Any, a: Any, b: Any) -> Any:
    return _operation(a, (a, a), lambda to, a, b: to.select(to.fcmp_ordered(">", a, b), a, b))


def _greater(builder: Any, a: Any, b: Any) -> Any:
    bits = builder.bitcast(builder.fcmp_ordered(">", a, b), ir.IntType(a.type.count))
    return builder.zext(bits, ir.IntType(64))


def _define(symbol: Any, operands: int, emit: Callable[..., Any], result: Any = None) -> None:
    """Give packs an operator. It yields a pack, unless ``result`` names another type."""

    def result_type(a: Any, b: Any = None) -> Any:
        if isinstance(a, _PackType) and b in (a, None):
            return a if result is None else result
        return None

    type_callable(symbol)(lambda context: result_type)
    lower = lower_builtin(symbol, *[_PackType] * operands)
    lower(lambda context, builder, signature, packs: emit(builder, *packs))


_define(operator.add, 2, ir.IRBuilder.fadd)
_define(operator.sub, 2, ir.IRBuilder.fsub)
_define(operator.mul, 2, ir.IRBuilder.fmul)
_define(operator.gt, 2, _greater, types.int64)
_define(operator.neg, 1, ir.IRBuilder.fneg)
_define(abs, 1, lambda builder, a: _call(builder, "llvm.fabs", a))
