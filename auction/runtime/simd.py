"""Eight int64 side by side, for the loops that the compiler does not vectorise by itself.

Each function's body says what it means; kernels get the processor's vector instructions in its place.
``+ - << >> < ==`` work lane by lane, and ``>>`` shifts in zeros.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from ..exact import Array

LANES = 8
WORDS = ir.VectorType(ir.IntType(64), LANES)


class _Lanes(types.Type):
    """Numba's name for a vector of integers of so many bits."""

    def __init__(self, bits: int) -> None:
        self.bits = bits
        super().__init__(f"lanes{bits}")


@register_model(_Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Lanes) -> None:
        super().__init__(manager, kind, ir.VectorType(ir.IntType(kind.bits), LANES))


EIGHT, MASK = _Lanes(64), _Lanes(1)
INT, ARRAY = types.int64, types.Array(types.int64, 1, "C")


def _built(build: Callable[..., Any], result: Any, *kinds: Any) -> Callable[[Any], Any]:
    """Let kernels call a function on these types, as the instructions that ``build`` makes."""

    def typed(*given: Any) -> Any:
        fits = tuple(INT if isinstance(kind, types.Integer) else kind for kind in given) == kinds
        return result(*kinds) if fits else None

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values = [
            context.make_array(kind)(context, builder, value) if kind == ARRAY else value
            for kind, value in zip(kinds, arguments, strict=True)
        ]
        made = build(builder, *values)
        return context.get_dummy_value() if result == types.void else made

    def register(function: Any) -> Any:
        typers = lambda a: typed(a), lambda a, b: typed(a, b), lambda a, b, c: typed(a, b, c)
        type_callable(function)(lambda context: typers[len(kinds) - 1])  # Numba reads the parameters' names
        lower_builtin(function, *kinds)(lower)
        return function

    return register


def _call(builder: Any, name: str, result: Any, *values: Any) -> Any:
    kind = ir.FunctionType(result, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}"), values)


def _at(builder: Any, array: Any, first: Any) -> Any:
    return builder.bitcast(builder.gep(array.data, [first]), WORDS.as_pointer())


def _broadcast(builder: Any, value: Any) -> Any:
    single = builder.insert_element(WORDS(ir.Undefined), value, cgutils.int32_t(0))
    return builder.shuffle_vector(single, single, ir.VectorType(cgutils.int32_t, LANES)(None))


_built(ir.IRBuilder.add, EIGHT, EIGHT, EIGHT)(operator.add)
_built(ir.IRBuilder.sub, EIGHT, EIGHT, EIGHT)(operator.sub)
_built(ir.IRBuilder.shl, EIGHT, EIGHT, EIGHT)(operator.lshift)
_built(ir.IRBuilder.lshr, EIGHT, EIGHT, EIGHT)(operator.rshift)
_built(lambda ll, a, b: ll.icmp_signed("<", a, b), MASK, EIGHT, EIGHT)(operator.lt)
_built(lambda ll, a, b: ll.icmp_signed("==", a, b), MASK, EIGHT, EIGHT)(operator.eq)


@_built(lambda ll, array, first: ll.load(_at(ll, array, first), align=8), EIGHT, ARRAY, INT)
def load(array: Array, first: int) -> Array:
    """All eight must lie within the array."""
    return array[first : first + LANES].copy()


@_built(
    lambda ll, array, first, lanes: ll.store(lanes, _at(ll, array, first), 8), types.void, ARRAY, INT, EIGHT
)
def store(array: Array, first: int, lanes: Array) -> None:
    array[first : first + LANES] = lanes


@_built(_broadcast, EIGHT, INT)
def broadcast(value: int) -> Array:
    return np.full(LANES, value)


@_built(lambda ll, first: ll.add(_broadcast(ll, first), WORDS(list(range(LANES)))), EIGHT, INT)
def counting(first: int) -> Array:
    return np.arange(first, first + LANES)


@_built(ir.IRBuilder.select, EIGHT, MASK, EIGHT, EIGHT)
def where(mask: Array, yes: Array, no: Array) -> Array:
    return np.where(mask, yes, no)


@_built(lambda ll, a, b: _call(ll, "smin.v8i64", WORDS, a, b), EIGHT, EIGHT, EIGHT)
def lesser(a: Array, b: Array) -> Array:
    return np.minimum(a, b)


@_built(lambda ll, a, b: _call(ll, "smax.v8i64", WORDS, a, b), EIGHT, EIGHT, EIGHT)
def greater(a: Array, b: Array) -> Array:
    return np.maximum(a, b)


@_built(lambda ll, a: _call(ll, "vector.reduce.smin.v8i64", WORDS.element, a), INT, EIGHT)
def least(lanes: Array) -> int:
    return int(lanes.min())


@_built(lambda ll, mask: ll.zext(ll.bitcast(mask, ir.IntType(LANES)), WORDS.element), INT, MASK)
def bits(mask: Array) -> int:
    return int(np.packbits(mask, bitorder="little")[0])
