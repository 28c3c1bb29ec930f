"""A Taylor step as a network of short recurrences.

In the variable x of a step, with its bend c and slope s,

    1/(t - p) = α·(1 - c·x)/(1 - β·x),    α = 1/(t0 - p),  β = c - s·α.

So dividing a series by t - p is a recurrence of one term, and multiplying it by t is another. Each row has a
chain of such nodes for each of its poles, by Horner's rule in the order of the pole, and the unknowns enter
them with the coefficients of the partial fractions. Those are the same in every step, and mostly real.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from math import log2

import numpy as np
from flint import acb, arb, ctx, fmpq

from mob.algebra.compiled.words import HalfWords, Words
from mob.ode.blocks.compiled import network
from mob.ode.blocks.compiled.fractions import AT_INFINITY, PoleName, fractions, root
from mob.ode.blocks.compiled.limbs import GROUP, LIMB, NO_EXPONENT, PAD, to_balls, to_limbs
from mob.ode.blocks.recurrence import TAPER_GUARD
from mob.ode.blocks.series import length
from mob.ode.blocks.step import STEPPING, StepWay
from mob.ode.blocks.system import BlockSystem
from mob.watch import checkpoint

SHORT_LIMBS = 2 * LIMB  # bits; the first limb of each factor may hold a single one

# What a step sets for each pole: the factors of a node's last term, of the term and the last term of the
# node above it, and of the lowest node in the derivative. Each has a real and an imaginary part.
_OWN, _ABOVE, _ABOVE_LAST, _OUT = range(0, 8, 2)


class CompiledStepper:
    """The twin of `step.Stepper`. It works at the precision at which it is made."""

    def __init__(self, system: BlockSystem, eps: fmpq, y: Sequence[acb]) -> None:
        self._size, self._bits = system.size, ctx.prec
        self._groups = _groups(ctx.prec)
        self._most_terms = 2 * GROUP * LIMB * self._groups  # steps have rates below 1/√2
        chains: dict[tuple[int, PoleName], list[list[tuple[int, int, bool]]]] = {}
        numbers: list[arb] = []
        for unknowns, rows in system.blocks:
            checkpoint(STEPPING)
            for row, pole, order, unknown, coefficient, is_imaginary in fractions(rows, eps):
                chain = chains.setdefault((unknowns[row], pole), [])
                chain += ([] for _ in range(order + 1 - len(chain)))
                chain[order].append((self._most_terms + len(numbers), unknown, is_imaginary))
                numbers.append(coefficient)
        self._poles = list(dict.fromkeys([AT_INFINITY, *(pole for _, pole in chains)]))
        # The coefficients: reciprocals, partial fractions, those of the step, and the point of a sum.
        self._first_own = self._most_terms + len(numbers)
        changing = [arb(0)] * (8 * len(self._poles) + 2)
        first, rest = (
            _reciprocals(self._most_terms, self._groups),
            self._limbs([*numbers, *changing]),
        )
        self._coefficients = np.concatenate([first[0], rest[0]])
        self._scales = np.concatenate([first[1], rest[1]])
        self._wire(chains)
        self._start(y)

    def _wire(self, chains: dict[tuple[int, PoleName], list[list[tuple[int, int, bool]]]]) -> None:
        """The nodes: the unknowns, the chains from their tops, and the derivatives."""
        firsts = {pole: self._first_own + 8 * k for k, pole in enumerate(self._poles)}
        nodes: list[list[tuple[int, int, int, int]]] = [[] for _ in range(self._size)]
        outs: list[list[tuple[int, int, int, int]]] = [[] for _ in range(self._size)]

        def both(coefficient: int, node: int, lag: int) -> list[tuple[int, int, int, int]]:
            return [(coefficient + part, node, part, lag) for part in (0, 1)]

        for (row, pole), chain in chains.items():
            first, above = firsts[pole], list[tuple[int, int, int, int]]()
            for terms in reversed(chain):
                node = len(nodes)
                nodes.append(
                    [*((*term, 0) for term in terms), *both(first + _OWN, node, 1), *above]
                )
                above = both(first + _ABOVE, node, 0) + both(first + _ABOVE_LAST, node, 1)
            outs[row] += both(first + _OUT, len(nodes) - 1, 0)
        self._rows = np.array([(j, len(nodes) + j) for j in range(self._size)], np.int64)
        nodes += [
            own + both(firsts[AT_INFINITY] + _OWN, len(nodes) + j, 1) for j, own in enumerate(outs)
        ]
        self._starts = np.cumsum([0, *map(len, nodes)])
        coefficient, node, part, lag = np.array([x for own in nodes for x in own], np.int32).T
        turns = [np.column_stack([coefficient, 4 * node + 2 * (lag ^ n) + part]) for n in (0, 1)]
        self._products = np.array(turns, np.int32)

    def _start(self, y: Sequence[acb]) -> None:
        # The rows: two terms of each node, the results of sums, and all terms of the unknowns.
        self._results = 4 * (len(self._starts) - 1)
        self._history = self._results + 2 * self._size
        count = self._history + 2 * self._size * self._most_terms
        self._values = np.zeros((count, PAD + 2 * GROUP * self._groups), np.int32)
        self._exponents = np.full(count, NO_EXPONENT)
        self._lengths = np.array([self._groups])
        limbs, exponents = to_limbs([x for z in y for x in (z.real, z.imag)], GROUP * self._groups)
        for j in range(self._size):
            row, top = self._history + 2 * j, exponents[2 * j : 2 * j + 2].max()
            for part in (0, 1):
                shift = min(top - exponents[2 * j + part], limbs.shape[1])
                own = limbs[2 * j + part, : limbs.shape[1] - shift]
                self._values[row, PAD + 2 * shift + part :: 2] = own
                self._values[row + 1, PAD + 2 * shift + 1 - part :: 2] = -own if part else own
            self._exponents[row : row + 2] = top

    def step(self, way: StepWay, rate: float) -> None:
        checkpoint(STEPPING)
        self._advance()
        start, end, bend = way
        slope, factors = (end - start) * (1 - bend), []
        for pole in self._poles:
            if pole == AT_INFINITY:
                factors += [bend, start, slope - bend * start, slope]
            else:
                alpha = 1 / (start - root(pole))
                factors += [bend - slope * alpha, alpha, -alpha * bend, slope * alpha]
        self._set(self._first_own, factors)
        bits = self._bits + log2(rate) * np.arange(length(rate, self._bits)) + TAPER_GUARD
        self._lengths = _groups(bits.clip(TAPER_GUARD, self._bits).astype(np.int64))
        assert len(bits) <= self._most_terms
        self._exponents[: self._results] = NO_EXPONENT
        own = self._starts, self._products, self._rows, self._history, self._lengths
        network.run(*own, self._values, self._exponents, self._coefficients, self._scales)

    def at(self, x: acb, unknowns: Iterable[int]) -> list[acb]:
        rows = self._sums(x, np.fromiter(unknowns, np.int64))
        return to_balls(self._values[rows], self._exponents[rows])

    def _advance(self) -> None:
        """Make the end of the last step the term 0 of the next."""
        self._sums(acb(1), np.arange(self._size))
        results, first = slice(self._results, self._history), self._history
        self._values[first : first + 2 * self._size] = self._values[results]
        self._exponents[first : first + 2 * self._size] = self._exponents[results]

    def _sums(self, x: acb, unknowns: Words) -> Words:
        """The rows that then hold these unknowns at x."""
        point, rows = len(self._scales) - 2, self._results + 2 * unknowns
        self._set(point, [x])
        self._values[self._results : self._history] = 0
        self._exponents[self._results : self._history] = NO_EXPONENT
        wanted = np.column_stack([rows, self._history + 2 * unknowns])
        numbers = self._values, self._exponents, self._coefficients, self._scales
        network.summed(wanted, 2 * self._size, point, self._lengths, *numbers)
        return rows

    def _set(self, first: int, numbers: Sequence[acb]) -> None:
        places = slice(first, first + 2 * len(numbers))
        parts = [x for z in numbers for x in (z.real, z.imag)]
        self._coefficients[places], self._scales[places] = self._limbs(parts)

    def _limbs(self, numbers: Sequence[arb]) -> tuple[HalfWords, Words]:
        return to_limbs(numbers, GROUP * self._groups)


def _groups[Bits: (int, Words)](bits: Bits) -> Bits:
    return -(-(bits + SHORT_LIMBS) // (GROUP * LIMB))


@lru_cache(maxsize=4)
def _reciprocals(count: int, groups: int) -> tuple[HalfWords, Words]:
    with ctx.workprec(GROUP * LIMB * groups):
        return to_limbs([1 / arb(n) for n in range(1, count + 1)], GROUP * groups)
