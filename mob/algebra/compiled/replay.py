"""`programs.Program` as one stream of operations, in the order in which they were recorded.

Every slot holds the values at 32 points, which the processor multiplies several at a time. A slot is used
again once its value is not needed, so that most of the work stays in the processor's cache. Values are
kept times 2^32, which makes a remainder a few products and shifts.

P. L. Montgomery, "Modular multiplication without trial division", Math. Comp. 44 (1985) 519.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mob.algebra.compiled.lanes import (
    WIDTH,
    add,
    load,
    mask,
    multiply,
    shift_right,
    spread,
    store,
    subtract,
)
from mob.algebra.compiled.words import HalfWords, Words, compiled, inner
from mob.algebra.gaussian import Gaussian
from mob.watch import checkpoint

LANES = 32
BETWEEN_CHECKPOINTS = 1 << 24  # words of the stream; a fraction of a second


@compiled("UniTuple(i8, 2)(i4[::1], i8[::1], i4[::1], i8, u4[::1])")
def _allocate(
    operands: HalfWords, ends: Words, slots: HalfWords, count: int, code: np.ndarray
) -> tuple[int, int]:
    """Write what the nodes with `slots` need, from the last one back. Where that begins, and the slots.

    An operation is its slot, the number of its operands, and their slots.
    """
    spare, unused, place = np.empty(len(ends), np.int32), 0, len(code)
    kept = count
    for node in range(len(ends) - 1, 0, -1):
        first, last = ends[node - 1], ends[node]
        if slots[node] < 0 or first == last:
            continue
        place -= last - first + 2
        code[place], code[place + 1] = slots[node], last - first
        for k in range(first, last):
            if slots[operands[k]] < 0:
                slots[operands[k]] = spare[unused - 1] if unused else count
                unused, count = (unused - 1, count) if unused else (0, count + 1)
            code[place + 2 + k - first] = slots[operands[k]]
        if slots[node] >= kept:
            spare[unused] = slots[node]
            unused += 1
    return place, count


@inner
def _reduced(total: Any, field: tuple[int, int, int]) -> Any:
    """Lanes over 2^32, modulo a prime. The `field` has it, -1/prime modulo 2^32, and 2^33 modulo it."""
    prime, reciprocal, fold = field
    # Below 2^59, by products of 31 bits, so that signs play no part.
    high, low = shift_right(total, spread(33)), mask(total, spread(2**33 - 1))
    short = add(multiply(high, spread(fold)), low)
    # The multiple has a sign. With prime·2^32 more, the sum is positive and below 2·prime·2^32.
    multiple = multiply(multiply(short, spread(reciprocal)), spread(prime))
    result = shift_right(add(add(short, multiple), spread(prime << 32)), spread(32))
    over = subtract(result, spread(prime))
    return add(over, mask(shift_right(over, spread(32)), spread(prime)))


@inner
def _invert(values: HalfWords, source: int, target: int, field: tuple[int, int, int]) -> bool:
    """All lanes by one power, since 1/a = b/(a·b). Whether none is zero."""
    source, target = source * LANES, target * LANES
    power = load(values, source)
    for first in range(WIDTH, LANES, WIDTH):
        store(values, target + first, power)
        power = _reduced(multiply(power, load(values, source + first)), field)
    result, exponent = power, (field[0] - 2) >> 1
    while exponent:
        power = _reduced(multiply(power, power), field)
        if exponent & 1:
            result = _reduced(multiply(result, power), field)
        exponent >>= 1
    for first in range(LANES - WIDTH, 0, -WIDTH):
        store(
            values, target + first, _reduced(multiply(result, load(values, target + first)), field)
        )
        result = _reduced(multiply(result, load(values, source + first)), field)
    store(values, target, result)
    return bool(values[target // LANES, :WIDTH].min())


@inner
def _word(code: np.ndarray, place: int) -> Any:
    """Numba tests a signed place for being negative, and makes a float of a sum with an unsigned word."""
    return np.int64(code[np.uint64(place)])


@compiled("i8(u4[::1], i8, i8, i4[:, ::1], UniTuple(i8, 3))")
def _run(
    code: np.ndarray,
    place: int,
    stop: int,
    values: HalfWords,
    field: tuple[int, int, int],
) -> int:
    """The operations that begin from `place` to `stop`. Where the next does; -1 if one divides by zero."""
    while place < stop:
        slot, count = _word(code, place), _word(code, place + 1)
        place += 2
        if count == 1 and not _invert(values, code[place], slot, field):
            return -1
        for first in range(0, LANES if count > 1 else 0, 2 * WIDTH):
            one = other = spread(0)
            for k in range(place, place + count, 2):
                a = _word(code, k) * LANES + first
                b = _word(code, k + 1) * LANES + first
                one = add(one, multiply(load(values, a), load(values, b)))
                other = add(other, multiply(load(values, a + WIDTH), load(values, b + WIDTH)))
            store(values, slot * LANES + first, _reduced(one, field))
            store(values, slot * LANES + first + WIDTH, _reduced(other, field))
        place += count
    return place


@dataclass(frozen=True, eq=False)
class CompiledProgram:
    """`variables`, `constants` and `outputs` have slots. A variable that is not used has none."""

    code: NDArray[np.uint32]
    slots: int
    variables: tuple[int, ...]
    constants: dict[int, Gaussian]
    outputs: HalfWords

    @staticmethod
    def of(
        operands: HalfWords,
        ends: Words,
        variables: Sequence[int],
        constants: dict[int, Gaussian],
        outputs: Sequence[int],
    ) -> CompiledProgram:
        """From the nodes of a recording."""
        slots, kept = np.full(len(ends), -1, np.int32), np.unique([*variables, *outputs])
        slots[kept] = np.arange(len(kept))
        code = np.empty(len(operands) + 2 * len(ends), np.uint32)
        first, count = _allocate(operands, ends, slots, len(kept), code)
        used = {int(slots[node]): x for node, x in constants.items() if slots[node] >= 0}
        own = tuple(slots[list(variables)].tolist())
        return CompiledProgram(code[first:], count, own, used, slots[list(outputs)])

    @property
    def is_real(self) -> bool:
        return not any(number.im for number in self.constants.values())

    def run(self, prime: int, unit: int, *axes: Sequence[int]) -> NDArray[np.uint64]:
        """As `Program.run`."""
        count, shift, modulus = len(axes[0]), pow(2, 32, prime), np.uint64(prime)
        # The last lanes repeat the first points.
        points = np.array([[x * shift % prime for x in axis] for axis in axes], np.uint32)
        points = points.take(np.arange(count + -count % LANES), axis=1, mode="wrap")
        constants = [[x.residue(prime, unit) * shift % prime] for x in self.constants.values()]
        field = prime, pow(-prime, -1, 2**32), 2 * shift % prime
        values = np.empty((self.slots, LANES), np.int32)
        result = np.empty((len(self.outputs), points.shape[1]), np.uint64)
        for first in range(0, count, LANES):
            values[list(self.variables)] = points[:, first : first + LANES]
            values[list(self.constants)] = np.array(constants, np.uint32).reshape(-1, 1)
            place = 0
            while place < len(self.code):
                checkpoint("replaying the elimination modulo primes")
                stop = min(place + BETWEEN_CHECKPOINTS, len(self.code))
                if (place := _run(self.code, place, stop, values, field)) < 0:
                    raise ZeroDivisionError
            result[:, first : first + LANES] = values[self.outputs]
        return result[:, :count] * np.uint64(pow(shift, -1, prime)) % modulus
