"""`programs.Program` as one stream of operations, in the order in which they were recorded.

Every slot holds the values at 32 points, which the processor multiplies several at a time. A slot is used
again once its value is not needed, so that most of the work stays in the processor's cache. Values are
kept times 2^32, which makes a remainder a few products and shifts.

P. L. Montgomery, "Modular multiplication without trial division", Math. Comp. 44 (1985) 519.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mob.algebra.compiled.words import HalfWords, Words, compiled, inner
from mob.algebra.gaussian import Gaussian
from mob.watch import checkpoint

LANES = 32
BETWEEN_CHECKPOINTS = 1 << 24  # words of the stream; a fraction of a second

_LOW, _SHIFT = np.uint64(2**32 - 1), np.uint64(32)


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
def _reduced(total: np.uint64, prime: np.uint64, negative: np.uint64, unit: np.uint64) -> np.uint64:
    """total/2^32. Modulo 2^32 `negative` is -1/prime, and modulo the prime `unit` is 2^32."""
    short = (total >> _SHIFT) * (unit & _LOW) + (total & _LOW)
    multiple = (short & _LOW) * (negative & _LOW) & _LOW
    result = np.uint32((short + multiple * (prime & _LOW)) >> _SHIFT)
    for _ in range(2):  # below the prime, the difference wraps round and is the larger
        result = min(result, np.uint32(result - np.uint32(prime)))
    return np.uint64(result)


@inner
def _invert(
    given: np.ndarray, result: np.ndarray, prime: np.uint64, negative: np.uint64, unit: np.uint64
) -> bool:
    """All lanes by one power, since 1/a = b/(a·b). Whether none is zero."""
    product = unit
    for lane in range(LANES):
        result[lane] = product
        product = _reduced(product * np.uint64(given[lane]), prime, negative, unit)
    power, exponent = unit, np.int64(prime) - 2
    while exponent:
        if exponent & 1:
            power = _reduced(power * product, prime, negative, unit)
        product, exponent = _reduced(product * product, prime, negative, unit), exponent >> 1
    for lane in range(LANES - 1, -1, -1):
        result[lane] = _reduced(power * np.uint64(result[lane]), prime, negative, unit)
        power = _reduced(power * np.uint64(given[lane]), prime, negative, unit)
    return bool(power)


@compiled("i8(u4[::1], i8, i8, u4[:, ::1], u8, u8, u8)")
def _run(
    code: np.ndarray,
    place: int,
    stop: int,
    values: np.ndarray,
    prime: np.uint64,
    negative: np.uint64,
    unit: np.uint64,
) -> int:
    """The operations that begin from `place` to `stop`. Where the next does; -1 if one divides by zero."""
    sums = np.empty(LANES, np.uint64)
    while place < stop:
        slot, count = code[place], int(code[place + 1])
        place += 2
        if count == 1:
            if not _invert(values[code[place]], values[slot], prime, negative, unit):
                return -1
        else:
            for lane in range(LANES):
                sums[lane] = 0
            for k in range(place, place + count, 2):
                a, b = code[k], code[k + 1]
                for lane in range(LANES):
                    sums[lane] += np.uint64(values[a, lane]) * np.uint64(values[b, lane])
            for lane in range(LANES):
                values[slot, lane] = _reduced(sums[lane], prime, negative, unit)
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
        """As `Program.run`. The prime must be above 2^27."""
        count, shift, modulus = len(axes[0]), pow(2, 32, prime), np.uint64(prime)
        # The last lanes repeat the first points.
        points = np.array([[x * shift % prime for x in axis] for axis in axes], np.uint32)
        points = points.take(np.arange(count + -count % LANES), axis=1, mode="wrap")
        constants = [[x.residue(prime, unit) * shift % prime] for x in self.constants.values()]
        field = modulus, np.uint64(pow(-prime, -1, 2**32)), np.uint64(shift)
        values = np.empty((self.slots, LANES), np.uint32)
        result = np.empty((len(self.outputs), points.shape[1]), np.uint64)
        for first in range(0, count, LANES):
            values[list(self.variables)] = points[:, first : first + LANES]
            values[list(self.constants)] = np.array(constants, np.uint32).reshape(-1, 1)
            place = 0
            while place < len(self.code):
                checkpoint("replaying the elimination modulo primes")
                stop = min(place + BETWEEN_CHECKPOINTS, len(self.code))
                if (place := _run(self.code, place, stop, values, *field)) < 0:
                    raise ZeroDivisionError
            result[:, first : first + LANES] = values[self.outputs]
        return result[:, :count] * np.uint64(pow(shift, -1, prime)) % modulus
