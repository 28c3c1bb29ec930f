"""Linear recurrences with constant coefficients among many sequences, and the sums of their series.

Each sequence is a node. Its term n is a sum of coefficients times terms n of earlier nodes, and terms
n - 1 of any. So two terms of each are held, and the two sets of rows take turns.
"""

import numpy as np

from mob.algebra.compiled.words import HalfWords, Words, compiled
from mob.ode.blocks.compiled.limbs import GROUP, combine

UNIT = 0  # the coefficient that is 1. Those after it are 1/2, 1/3, …
_NUMBERS = "i4[:, ::1], i8[::1], i4[:, ::1], i8[::1]"


@compiled(f"void(i8[::1], i4[:, :, ::1], i8[:, ::1], i8, i8[::1], {_NUMBERS})")
def run(
    starts: Words,
    products: HalfWords,
    rows: Words,
    history: int,
    lengths: Words,
    values: HalfWords,
    exponents: Words,
    coefficients: HalfWords,
    scales: Words,
) -> None:
    """The terms of the unknowns after the first, with so many groups of limbs each.

    A node's `products` run from its start to the next; there is a list of them for even n and one for
    odd. The row of node k at n is 4·k + 2·(n mod 2). For each unknown, `rows` has its own node and that
    of its derivative. Term n of unknown j is kept in row `history` + 2·(n·unknowns + j).
    """
    sums, one = np.zeros(2 * GROUP * lengths[0] + 4, np.int64), np.empty((1, 2), np.int32)
    for n in range(len(lengths)):
        groups, turn = lengths[n], n & 1
        for j in range(len(rows)):
            kept, own = history + 2 * (n * len(rows) + j), 4 * rows[j, 0] + 2 * turn
            if n:
                one[0, 0], one[0, 1] = UNIT + n - 1, 4 * rows[j, 1] + 2 - 2 * turn
                combine(kept, one, groups, values, exponents, coefficients, scales, sums)
            for side in range(2):
                exponents[own + side] = exponents[kept + side]
                for k in range(values.shape[1]):
                    values[own + side, k] = values[kept + side, k]
        for node in range(len(rows), len(starts) - 1):
            own_products = products[turn, starts[node] : starts[node + 1]]
            target = 4 * node + 2 * turn
            combine(target, own_products, groups, values, exponents, coefficients, scales, sums)


@compiled(f"void(i8[:, ::1], i8, i8, i8[::1], {_NUMBERS})")
def summed(
    wanted: Words,
    step: int,
    point: int,
    lengths: Words,
    values: HalfWords,
    exponents: Words,
    coefficients: HalfWords,
    scales: Words,
) -> None:
    """Series by Horner's rule. `wanted` has the row of each result, and that of its term 0.

    Terms are `step` rows apart. The variable is the coefficient `point`, plus i times the next.
    """
    sums, terms = np.zeros(2 * GROUP * lengths[0] + 4, np.int64), np.empty((3, 2), np.int32)
    for k in range(len(wanted)):
        target = wanted[k, 0]
        terms[0, 0], terms[1, 0], terms[2, 0] = UNIT, point, point + 1
        terms[1, 1], terms[2, 1] = target, target + 1
        for n in range(len(lengths) - 1, -1, -1):
            terms[0, 1] = wanted[k, 1] + n * step
            combine(target, terms, lengths[n], values, exponents, coefficients, scales, sums)
