"""The LLVM instructions that stand for the functions of `scalar`, `signals` and `simd` in compiled code."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable

from . import scalar, signals, simd
from .simd import LANES

I32, I64 = ir.IntType(32), ir.IntType(64)
WORDS = ir.VectorType(I64, LANES)


class _Lanes(types.Type):
    """Numba's name for a vector of integers of so many bits."""

    def __init__(self, bits: int) -> None:
        self.bits = bits
        super().__init__(f"lanes{bits}")


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Lanes) -> None:
        super().__init__(manager, kind, ir.VectorType(ir.IntType(kind.bits), LANES))


EIGHT, MASK = _Lanes(64), _Lanes(1)
INT, ARRAY = types.int64, types.Array(types.int64, 1, "C")


def _define(function: Any, result: Any, kinds: tuple[Any, ...], build: Callable[..., Any]) -> None:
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

    typers = lambda a: typed(a), lambda a, b: typed(a, b), lambda a, b, c: typed(a, b, c)
    type_callable(function)(lambda context: typers[len(kinds) - 1])  # Numba reads the parameters' names
    lower_builtin(function, *kinds)(lower)


def _call(builder: Any, name: str, result: Any, *values: Any) -> Any:
    kind = ir.FunctionType(result, [value.type for value in values])
    return builder.call(builder.module.globals.get(name) or ir.Function(builder.module, kind, name), values)


def _at(builder: Any, array: Any, first: Any) -> Any:
    return builder.bitcast(builder.gep(array.data, [first]), WORDS.as_pointer())


def _broadcast(builder: Any, value: Any) -> Any:
    single = builder.insert_element(WORDS(ir.Undefined), value, I32(0))
    return builder.shuffle_vector(single, single, ir.VectorType(I32, LANES)(None))


PAIR = EIGHT, EIGHT
_define(operator.add, EIGHT, PAIR, ir.IRBuilder.add)
_define(operator.sub, EIGHT, PAIR, ir.IRBuilder.sub)
_define(operator.lshift, EIGHT, PAIR, ir.IRBuilder.shl)
_define(operator.rshift, EIGHT, PAIR, ir.IRBuilder.lshr)  # AVX2 has no shift that keeps the sign
_define(operator.lt, MASK, PAIR, lambda ll, a, b: ll.icmp_signed("<", a, b))
_define(operator.eq, MASK, PAIR, lambda ll, a, b: ll.icmp_signed("==", a, b))
_define(simd.load, EIGHT, (ARRAY, INT), lambda ll, array, first: ll.load(_at(ll, array, first), align=8))
_define(simd.store, types.void, (ARRAY, INT, EIGHT), lambda ll, a, k, new: ll.store(new, _at(ll, a, k), 8))
_define(simd.broadcast, EIGHT, (INT,), _broadcast)
_define(simd.counting, EIGHT, (INT,), lambda ll, k: ll.add(_broadcast(ll, k), WORDS(list(range(LANES)))))
_define(simd.where, EIGHT, (MASK, *PAIR), ir.IRBuilder.select)
_define(simd.lesser, EIGHT, PAIR, lambda ll, a, b: _call(ll, "llvm.smin.v8i64", WORDS, a, b))
_define(simd.greater, EIGHT, PAIR, lambda ll, a, b: _call(ll, "llvm.smax.v8i64", WORDS, a, b))
_define(simd.least, INT, (EIGHT,), lambda ll, a: _call(ll, "llvm.vector.reduce.smin.v8i64", I64, a))
_define(simd.bits, INT, (MASK,), lambda ll, mask: ll.zext(ll.bitcast(mask, ir.IntType(LANES)), I64))
_define(scalar.lowest_bit, INT, (INT,), lambda ll, word: ll.cttz(word, ir.IntType(1)(0)))


@type_callable(scalar.choose)
def _type_choose(context: Any) -> Any:
    def typer(condition: Any, yes: Any, no: Any) -> Any:
        common = context.unify_types(yes, no)
        return common(types.boolean, common, common)

    return typer


@lower_builtin(scalar.choose, types.Boolean, types.Number, types.Number)
def _lower_choose(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    choice = builder.select(*arguments)
    choice.set_metadata("unpredictable", builder.module.add_metadata([]))  # or LLVM restores the branch
    return choice


@type_callable(scalar.prefetch)
def _type_prefetch(context: Any) -> Any:
    return lambda array, index: types.void(array, INT)


@lower_builtin(scalar.prefetch, types.Array, types.Integer)
def _lower_prefetch(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    address = builder.bitcast(builder.gep(data, [arguments[1]]), ir.IntType(8).as_pointer())
    _call(
        builder, "llvm.prefetch.p0", ir.VoidType(), address, I32(0), I32(3), I32(1)
    )  # read, keep near, data
    return context.get_dummy_value()


@type_callable(signals.check_signals)
def _type_check_signals(context: Any) -> Any:
    return lambda: types.void()


@lower_builtin(signals.check_signals)
def _lower_check_signals(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    if leave := getattr(
        getattr(context, "call_conv", None), "return_exc", None
    ):  # or Ctrl-C waits for the end
        python = context.get_python_api(builder)
        gil = python.gil_ensure()
        raised = builder.icmp_signed("!=", _call(builder, "PyErr_CheckSignals", I32), I32(0))
        python.gil_release(gil)
        with builder.if_then(raised, likely=False):
            leave(builder)
    return context.get_dummy_value()
