"""A calculation that is recorded once, and then replayed at many points modulo many primes.

Most of the time of a sparse elimination goes into finding out what to do: which row to subtract,
which entries cancel. That is the same at all points but a few. So the arithmetic of one run is
written down as a straight-line program of two operations, sums of products and inverses. What the
results do not use is dropped, and operations that do not wait for each other form one stage, which
NumPy then does for many points at once. Long programs are replayed by `compiled/replay`.

V. Magerya, "Rational Tracer: a tool for faster rational function reconstruction", arXiv:2211.03572.
"""

from array import array
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from operator import mul
from random import Random
from typing import NamedTuple

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from mob.algebra import compiled
from mob.algebra.gaussian import Gaussian
from mob.algebra.primes import LONGEST_SUM, PRIME, SAMPLE_EPS, SAMPLE_T, UNIT
from mob.watch import checkpoint
lazy from mob.algebra.compiled.recording import Tape
lazy from mob.algebra.compiled.replay import CompiledProgram

Node = int  # the number of a value in the program
Residues = NDArray[np.uint64]
Indices = NDArray[np.intp]

T, EPS, ZERO = 0, 1, 2  # the nodes of the two variables, and of the number 0
MOST_WORDS = 20_000_000  # a limit on the values that a replay holds at once; 160 MB
# At most about so many products make a stage, which keeps it in the processor's cache. In
# `benchmark.py tuning_flow`, 128 take 17% longer, and 16384 4%.
STAGE_PRODUCTS = 1024


class Recorder:
    """Does arithmetic on functions of t and eps, by their `values` at one point, and notes it down.

    They may have so many `more` variables, whose nodes follow T and EPS in `variables`.

    >>> recorder = Recorder()
    >>> half = recorder.inverse(recorder.constant(2))
    >>> program = recorder.program([recorder.dot([half, T, EPS, EPS])])  # t/2 + eps²
    >>> program.run(101, 10, [4, 6], [1, 2]).tolist()
    [[3, 7]]
    """

    def __init__(self, more: int = 0) -> None:
        self.values = array("q", [SAMPLE_T, SAMPLE_EPS])
        self._depths = array("i", [0, 0])
        self._operands = array("i")  # of node n, from _ends[n - 1] to _ends[n]
        self._ends = array("q", [0, 0])
        self._constants: dict[Gaussian | int, Node] = {}
        self.constant(0)
        samples = (Random(f"variable {k}").randrange(PRIME) for k in range(more))
        self.variables = (T, EPS, *(self._new(value, ()) for value in samples))

    @property
    def size(self) -> int:
        """About the number of products so far."""
        return len(self._operands) // 2

    def constant(self, number: Gaussian | int) -> Node:
        if number not in self._constants:
            self._constants[number] = self._new(_exact(number).residue(PRIME, UNIT), ())
        return self._constants[number]

    def dot(self, factors: Sequence[Node]) -> Node:
        """a·b + c·d + … for the nodes a, b, c, d, …; ZERO if that cancels."""
        if len(factors) > 2 * LONGEST_SUM:
            first = self.dot(factors[: 2 * LONGEST_SUM])
            return self.dot([first, self.constant(1), *factors[2 * LONGEST_SUM :]])
        numbers = map(self.values.__getitem__, factors)
        value = sum(map(mul, numbers, numbers)) % PRIME
        return self._new(value, factors) if value else ZERO

    def inverse(self, node: Node) -> Node:
        return self._new(pow(self.values[node], -1, PRIME), (node,))

    def _new(self, value: int, operands: Sequence[Node]) -> Node:
        self.values.append(value)
        self._depths.append(1 + max(map(self._depths.__getitem__, operands), default=-1))
        self._operands.extend(operands)
        self._ends.append(len(self._operands))
        return len(self.values) - 1

    def known(self, nodes: Indices) -> tuple[NDArray[np.int64], NDArray[np.int32]]:
        """The values of these nodes, and how many operations each must wait for in a row."""
        return np.asarray(self.values)[nodes], np.asarray(self._depths)[nodes]

    def append(self, tape: Tape, given: Indices) -> Indices:
        """Go on with another recording, whose first nodes are these. The node here for each there."""
        nodes, operands, _ = tape.counts.tolist()
        new = slice(len(given), nodes)
        here = np.concatenate([given, len(self.values) + np.arange(nodes - len(given))])
        self.values.frombytes(tape.values[new].tobytes())
        self._depths.frombytes(tape.depths[new].tobytes())
        self._ends.frombytes((tape.ends[new] + len(self._operands)).tobytes())
        self._operands.frombytes(here.astype(np.int32)[tape.operands[:operands]].tobytes())
        return here

    def quickest(self, outputs: Sequence[Node]) -> AnyProgram:
        """The same as `program`, for replays modulo primes alone."""
        if not compiled.is_due():
            return self.program(outputs)
        constants = {node: _exact(number) for number, node in self._constants.items()}
        recording = np.asarray(self._operands), np.asarray(self._ends)
        return CompiledProgram.of(*recording, self.variables, constants, outputs)

    def program(self, outputs: Sequence[Node]) -> Program:
        """The part of the recording that gives these nodes."""
        operands, ends = np.array(self._operands, np.intp), np.array(self._ends, np.intp)
        counts = np.diff(ends, prepend=0)
        # Inverses follow the sums of their depth, so that a stage does one kind of operation.
        times = 2 * np.array(self._depths) + (counts == 1)
        order = np.argsort(times, kind="stable")
        order[: len(self.variables) + 1] = [*self.variables, ZERO]
        used = np.zeros(len(times), bool)
        used[[*self.variables, *outputs]] = True
        waves = []
        for wave in reversed(np.split(order, np.flatnonzero(np.diff(times[order])) + 1)):
            if len(wave := wave[used[wave]]):
                waves.append((wave, operands[ranges(ends[wave], counts[wave])]))
                used[waves[-1][1]] = True
        waves.reverse()
        slots = np.zeros(len(times), np.intp)
        slots[np.concatenate([wave for wave, _ in waves])] = np.arange(used.sum())
        stages = [
            stage
            for wave, factors in waves[1:]
            for stage in _stages(int(slots[wave[0]]), counts[wave], slots[factors])
        ]
        constants = tuple(_exact(x) for x, node in self._constants.items() if used[node])
        return Program(
            constants, tuple(stages), slots[list(outputs)], int(used.sum()), len(self.variables)
        )


def _exact(number: Gaussian | int) -> Gaussian:
    return Gaussian(fmpq(number)) if isinstance(number, int) else number


def ranges(ends: Indices, counts: Indices) -> Indices:
    """The `counts` numbers below each of the `ends`, one run after the other."""
    return np.repeat(ends - np.cumsum(counts), counts) + np.arange(counts.sum())


class _Batch(NamedTuple):
    """Fills the slots from `first` on: with Σ_k left[k]·right[k], or with 1/left if there is no right."""

    first: int
    left: Indices
    right: Indices | None = None
    starts: Indices | None = None  # where each sum begins


def _stages(first: int, counts: Indices, factors: Indices) -> list[_Batch]:
    if counts[0] == 1:
        return [_Batch(first, factors)]
    bounds = np.concatenate([[0], np.cumsum(counts // 2)])
    cuts = [0, *(np.flatnonzero(np.diff(bounds[:-1] // STAGE_PRODUCTS)) + 1), len(counts)]
    left, right = factors[0::2].copy(), factors[1::2].copy()
    return [
        _Batch(
            first + int(a),
            left[bounds[a] : bounds[b]],
            right[bounds[a] : bounds[b]],
            bounds[a:b] - bounds[a],
        )
        for a, b in pairwise(cuts)
    ]


@dataclass(frozen=True, eq=False)
class Program:
    """Rational functions of t, eps and any further variables, as the operations that give them."""

    constants: tuple[Gaussian, ...]  # they fill the slots after those of the variables
    stages: tuple[_Batch, ...]
    outputs: Indices
    slots: int
    variables: int = 2

    @property
    def is_real(self) -> bool:
        return not any(number.im for number in self.constants)

    def run(self, prime: int, unit: int, *axes: Sequence[int]) -> Residues:
        """A row for each function and a column for each point (t, eps, …), with `unit` for i.

        The prime must be below 2^28. Raises ZeroDivisionError if it or a point is unlucky.
        """
        constants = np.array([x.residue(prime, unit) for x in self.constants], np.uint64)
        points = np.array([[x % prime for x in axis] for axis in axes], np.uint64)
        batches = -(-len(axes[0]) // min(max(MOST_WORDS // self.slots, 4), 128))
        parts = np.array_split(points, batches, axis=1)
        with compiled.interpreted():
            return np.hstack([self._replay(prime, constants, part) for part in parts])

    def _replay(self, prime: int, constants: Residues, points: Residues) -> Residues:
        checkpoint("replaying the elimination modulo primes")
        values = np.empty((self.slots, points.shape[1]), np.uint64)
        values[: self.variables] = points
        values[self.variables : self.variables + len(constants)] = constants[:, None]
        for first, left, right, starts in self.stages:
            result = values.take(left, axis=0)
            if right is None or starts is None:
                result = inverses(result, prime)
            else:
                result *= values.take(right, axis=0)
                if len(starts) < len(left):
                    result = np.add.reduceat(result, starts, axis=0)
                result = reduced(result, prime)
            values[first : first + len(result)] = result
        return values[self.outputs]


type AnyProgram = Program | CompiledProgram


def reduced(numbers: Residues, prime: int) -> Residues:
    """The residues. NumPy divides by a constant several times faster than it takes remainders."""
    modulus = np.uint64(prime)
    return numbers - numbers // modulus * modulus


def inverses(numbers: Residues, prime: int) -> Residues:
    """The inverse of each, by Montgomery's trick: 1/a = b/(a·b). ZeroDivisionError if one is zero."""
    flat = numbers.ravel()
    if len(flat) <= 8:
        if not flat.all():
            raise ZeroDivisionError
        return np.array([pow(x, -1, prime) for x in flat.tolist()], np.uint64).reshape(
            numbers.shape
        )
    even = np.append(flat, np.uint64(1)) if len(flat) % 2 else flat
    halves = even.reshape(2, -1)
    both = inverses(reduced(halves[0] * halves[1], prime), prime)
    return reduced(halves[::-1] * both, prime).ravel()[: len(flat)].reshape(numbers.shape)


def product(left: Residues, right: Residues, prime: int) -> Residues:
    """The product of matrices, or of stacks of them."""
    parts = (
        reduced(left[..., k : k + LONGEST_SUM] @ right[..., k : k + LONGEST_SUM, :], prime)
        for k in range(0, left.shape[-1], LONGEST_SUM)
    )
    return reduced(sum(parts, np.zeros((), np.uint64)), prime)
