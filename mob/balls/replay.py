"""A recorded calculation, replayed in balls at one rational eps.

Reconstructing a rational function takes as many replays modulo primes as it has coefficients, times
their length. Where only a few values are wanted this is far cheaper, whatever the degrees. What the
calculation loses to cancellation shows in the radii.
"""

import numpy as np
from flint import acb, arb, fmpq

from mob.algebra.programs import EPS, Program
from mob.watch import checkpoint


def replayed(program: Program, eps: fmpq) -> list[arb | acb]:
    """The outputs of a program that does not depend on t, at the working precision.

    >>> from mob.algebra.programs import Recorder
    >>> recorder = Recorder()
    >>> replayed(recorder.program([recorder.inverse(EPS)]), fmpq(1, 8))
    [8.00000000000000]
    """
    values = np.empty(program.slots, object)
    values[EPS] = arb(eps)
    for slot, number in enumerate(program.constants, EPS + 1):
        values[slot] = number.ball() if number.im else arb(number.re)
    for first, left, right, starts in program.stages:
        checkpoint("replaying the elimination")
        if right is None or starts is None:
            result = 1 / values[left]
        else:
            result = np.add.reduceat(values[left] * values[right], starts)
        values[first : first + len(result)] = result
    return list(values[program.outputs])
