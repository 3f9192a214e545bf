"""The operations of `bitset` on an LLVM vector.

LLVM maps it to whatever the CPU has, from two vector registers down to plain words.
numba does not vectorise loops this short by itself.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from skmse._kernels.bitset import (
    BITS,
    LANE,
    WORDS,
    bit,
    bits_from,
    load,
    no_bits,
    popcount,
    shift_lanes,
    store,
    tally,
    tally_above,
    total,
)

_WORD = ir.IntType(64)
_VECTOR = ir.VectorType(_WORD, WORDS)
_LANES = ir.VectorType(ir.IntType(LANE), BITS // LANE)


class _BitsetType(types.Type):
    """numba's name for the vector."""


_BITSET = _BitsetType("skmse.bitset")


@register_model(_BitsetType)
class _BitsetModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)  # type: ignore[no-untyped-call]


def _compiles(function: Any, result: Any, *arguments: Any) -> Callable[[Any], Any]:
    """Register the decorated code generator as the compiled form of `function`."""

    def typed(*given: Any) -> Any:
        return result if all(map(isinstance, given, arguments)) else None

    # numba reads the number of arguments from the signature.
    typers = [
        lambda: typed(),
        lambda a: typed(a),
        lambda a, b: typed(a, b),
        lambda a, b, c: typed(a, b, c),
    ]
    register_type: Any = type_callable(function)
    register_type(lambda context: typers[len(arguments)])
    register: Callable[[Any], Any] = lower_builtin(function, *arguments)
    return register


def _integer(context: Any, builder: Any, signature: Any, args: Any, position: int) -> Any:
    return context.cast(builder, args[position], signature.args[position], types.int64)


def _in_every_lane(builder: Any, value: Any) -> Any:
    zeros = _LANES(None)
    first = builder.insert_element(zeros, builder.trunc(value, _LANES.element), _WORD(0))
    return builder.shuffle_vector(first, first, zeros)


def _place_in_lanes(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    """Return n - k * stride in each lane k, for the arguments (n, stride)."""
    n, stride = (
        _in_every_lane(builder, _integer(context, builder, signature, args, k)) for k in (0, 1)
    )
    return builder.sub(n, builder.mul(stride, _LANES(list(range(_LANES.count)))))


def _shift_left(builder: Any, value: int, shift: Any) -> Any:
    """Shift `value` in each lane, giving zero where the shift leaves the lane."""
    in_lane = builder.icmp_unsigned("<", shift, _LANES(LANE))
    shifted = builder.select(in_lane, builder.shl(_LANES(value), shift), _LANES(None))
    return builder.bitcast(shifted, _VECTOR)


def _sizes(builder: Any, bits: Any) -> Any:
    """Count the bits of each word."""
    kind = ir.FunctionType(_VECTOR, [_VECTOR])
    ctpop = cgutils.get_or_insert_function(builder.module, kind, f"llvm.ctpop.v{WORDS}i64")
    return builder.call(ctpop, [bits])


def _row_pointer(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    rows = context.make_array(signature.args[0])(context, builder, args[0])
    row = _integer(context, builder, signature, args, 1)
    if context.enable_boundscheck:
        cgutils.do_boundscheck(context, builder, row, builder.extract_value(rows.shape, 0))
    return builder.gep(builder.bitcast(rows.data, _VECTOR.as_pointer()), [row])


@_compiles(popcount, types.int64, types.Integer)
def _popcount(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.ctpop(_integer(context, builder, signature, args, 0))


@_compiles(no_bits, _BITSET)
def _no_bits(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return _VECTOR(None)


@_compiles(bit, _BITSET, types.Integer, types.Integer)
def _bit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return _shift_left(builder, 1, _place_in_lanes(context, builder, signature, args))


@_compiles(bits_from, _BITSET, types.Integer, types.Integer)
def _bits_from(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    place, zero = _place_in_lanes(context, builder, signature, args), _LANES(None)
    place = builder.select(builder.icmp_signed(">", place, zero), place, zero)
    return _shift_left(builder, -1, place)


@_compiles(shift_lanes, _BITSET, _BitsetType, types.Integer)
def _shift_lanes(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    n = _in_every_lane(builder, _integer(context, builder, signature, args, 1))
    return builder.bitcast(builder.lshr(builder.bitcast(args[0], _LANES), n), _VECTOR)


@_compiles(load, _BITSET, types.Array, types.Integer)
def _load(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.load(_row_pointer(context, builder, signature, args), align=8)


@_compiles(store, types.none, types.Array, types.Integer, _BitsetType)
def _store(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    builder.store(args[2], _row_pointer(context, builder, signature, args), align=8)
    return context.get_dummy_value()


@_compiles(tally, _BITSET, _BitsetType, _BitsetType)
def _tally(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.add(args[0], _sizes(builder, args[1]))


@_compiles(tally_above, _BITSET, _BitsetType, _BitsetType)
def _tally_above(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.add(args[0], builder.shl(_sizes(builder, args[1]), _VECTOR([32] * WORDS)))


@_compiles(total, types.int64, _BitsetType)
def _total(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    kind, name = ir.FunctionType(_WORD, [_VECTOR]), f"llvm.vector.reduce.add.v{WORDS}i64"
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), args)


@_compiles(operator.xor, _BITSET, _BitsetType, _BitsetType)
def _xor(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.xor(*args)


@_compiles(operator.and_, _BITSET, _BitsetType, _BitsetType)
def _and(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.and_(*args)
