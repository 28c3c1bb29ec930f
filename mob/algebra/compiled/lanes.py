"""Eight 64-bit numbers that stay in the processor's vector registers, for use inside compiled loops.

Numba vectorises only long loops over memory. Sums of many short products need their accumulators in
registers, and take a fifth of the time that way. Where a processor has no vectors, LLVM unrolls these.
"""

from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba.extending import intrinsic, models, register_model

WIDTH = 8
_WIDE, _NARROW = (ir.VectorType(ir.IntType(bits), WIDTH) for bits in (64, 32))


class _LanesType(numba.types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _WIDE)


_LANES = _LanesType()


def _operation(write: Callable[..., Any]) -> Any:
    """A function of two sets of lanes, given by how it is written with LLVM's builder."""

    def typed(_: Any, a: Any, b: Any) -> Any:
        return _LANES(_LANES, _LANES), lambda _, builder, __, given: write(builder, *given)

    return intrinsic(typed)


def _low(builder: Any, lanes: Any) -> Any:
    return builder.sext(builder.trunc(lanes, _NARROW), _WIDE)


add = _operation(ir.IRBuilder.add)
subtract = _operation(ir.IRBuilder.sub)
mask = _operation(ir.IRBuilder.and_)
shift_right = _operation(ir.IRBuilder.lshr)
# Of the low 32 bits of each, with their signs: the product that vector units have.
multiply = _operation(lambda builder, a, b: builder.mul(_low(builder, a), _low(builder, b)))


def _spread(_: Any, number: Any) -> Any:
    def write(_: Any, builder: Any, __: Any, given: Any) -> Any:
        first = builder.insert_element(_WIDE(None), given[0], ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, _NARROW(None))

    return _LANES(numba.int64), write


def _pointer(context: Any, builder: Any, kind: Any, array: Any, place: Any) -> Any:
    """To the entries of a contiguous array from a place on, as one vector."""
    data = context.make_array(kind)(context, builder, array).data
    vector = _WIDE if kind.dtype.bitwidth == 64 else _NARROW
    return builder.bitcast(builder.gep(data, [place]), vector.as_pointer()), vector


def _load(_: Any, array: Any, place: Any) -> Any:
    def write(context: Any, builder: Any, _: Any, given: Any) -> Any:
        pointer, _ = _pointer(context, builder, array, *given)
        return builder.sext(builder.load(pointer, align=4), _WIDE)

    return _LANES(array, numba.int64), write


def _store(_: Any, array: Any, place: Any, lanes: Any) -> Any:
    def write(context: Any, builder: Any, _: Any, given: Any) -> Any:
        pointer, vector = _pointer(context, builder, array, *given[:2])
        builder.store(builder.trunc(given[2], vector), pointer, align=4)
        return context.get_dummy_value()

    return numba.void(array, numba.int64, _LANES), write


spread: Any = intrinsic(_spread)  # spread(number) has it in every lane
load: Any = intrinsic(_load)  # load(array, place), from 32-bit entries; no bound is checked
store: Any = intrinsic(_store)  # store(array, place, lanes), into entries of 32 or 64 bits
