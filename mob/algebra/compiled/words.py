"""Arithmetic modulo the long prime in machine words, and a heap, for use inside compiled loops."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic
from numpy.typing import NDArray

from mob.algebra.primes import LONGEST_SUM, PRIME

Words = NDArray[np.int64]  # residues are below 2^62, so a sum of two needs no sign bit
HalfWords = NDArray[np.int32]


def compiled[Function: Callable[..., Any]](signature: str) -> Callable[[Function], Function]:
    """Compile a function as its module loads, and keep the code where a folder can be written to."""

    def decorate(function: Function) -> Function:
        # Numba notices a change only in the function's own file, but it keeps the code under this name.
        function.__qualname__ += "_" + _digest(Path(function.__code__.co_filename).parent)
        try:
            return numba.njit(signature, cache=True, error_model="numpy")(function)
        except RuntimeError, OSError:
            return numba.njit(signature, error_model="numpy")(function)

    return decorate


@cache
def _digest(folder: Path) -> str:
    """Of all that the compiled functions in a folder may use."""
    sources = sorted({*folder.glob("*.py"), *Path(__file__).parent.glob("*.py")})
    constants = f"{PRIME} {LONGEST_SUM}".encode()
    return hashlib.sha256(b"".join([constants, *map(Path.read_bytes, sources)])).hexdigest()[:8]


def inner[Function: Callable[..., Any]](function: Function) -> Function:
    """For a function that only compiled ones call."""
    return numba.njit(error_model="numpy")(function)


@intrinsic  # type: ignore[untyped-decorator]
def _folded_product(_: Any, a: Any, b: Any) -> Any:
    """A number below twice the prime that is a·b. Numba has no type for the 128 bits in between."""

    def write(_: Any, builder: Any, __: Any, factors: Any) -> Any:
        wide = ir.IntType(128)
        product = builder.mul(*(builder.zext(x, wide) for x in factors))
        for _ in range(2):  # 2^62 is a small number modulo the prime
            high = builder.mul(builder.lshr(product, wide(62)), wide(2**62 - PRIME))
            product = builder.add(high, builder.and_(product, wide(2**62 - 1)))
        return builder.trunc(product, ir.IntType(64))

    return numba.int64(numba.int64, numba.int64), write


@inner
def times(a: int, b: int) -> int:
    product: int = _folded_product(a, b)
    return product - PRIME if product >= PRIME else product


@inner
def plus(a: int, b: int) -> int:
    return a + b - PRIME if a + b >= PRIME else a + b


@inner
def inverse(a: int) -> int:
    """By Fermat's little theorem."""
    result, exponent = 1, PRIME - 2
    while exponent:
        if exponent & 1:
            result = times(result, a)
        a, exponent = times(a, a), exponent >> 1
    return result


@inner
def push(heap: HalfWords, size: int, item: int, keys: Words) -> int:
    """Add to a heap whose top has the largest key. The new size."""
    place = size
    while place and keys[heap[(place - 1) >> 1]] < keys[item]:
        heap[place] = heap[(place - 1) >> 1]
        place = (place - 1) >> 1
    heap[place] = item
    return size + 1


@inner
def pop(heap: HalfWords, size: int, keys: Words) -> int:
    """Remove the top. The new size."""
    size -= 1
    item, place = heap[size], 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        if child + 1 < size and keys[heap[child + 1]] > keys[heap[child]]:
            child += 1
        if keys[heap[child]] <= keys[item]:
            break
        heap[place], place = heap[child], child
    heap[place] = item
    return size


def with_room[Array: np.ndarray[Any, Any]](array: Array, size: int) -> Array:
    """The array, or a longer copy. What is added is zero, and takes no memory until it is written."""
    if len(array) >= size:
        return array
    longer: Any = np.zeros((max(size, 2 * len(array)), *array.shape[1:]), array.dtype)
    longer[: len(array)] = array
    return longer
