"""The matrix M(t) of t·dY/dt = M·Y in partial fractions.

Almost every singular point is a simple pole whose residue has rank 1. Written as
M = constant + Σ u·vᵀ/(t - ρ)^order, a product M·Y costs about 2·rank multiplications for each pole,
where polynomials over one denominator cost rank², and moving to a new centre costs nothing.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from math import factorial
from typing import Any

from flint import acb, acb_mat, acb_poly, arb_mat, arb_poly

from mob.numeric.numbers import largest, magnitude, precision, uncertainty
from mob.watch import checkpoint

Number = Any  # an arb or an acb
Matrix = Any  # an arb_mat or an acb_mat
Polynomial = Any  # an arb_poly or an acb_poly


@dataclass(frozen=True)
class Pole:
    """column·row/(t - root)^order, or column·row·t^order if there is no root."""

    root: acb | None
    order: int
    column: list[acb]
    row: list[acb]


@dataclass(frozen=True)
class Fractions:
    """M as a constant and poles. Those at infinity come last, and each kind by falling order."""

    constant: acb_mat
    poles: tuple[Pole, ...]
    is_real: bool
    accuracy: float  # bits to which the parts are known, less those by which they may cancel
    cancellation: int

    @cached_property
    def _complex(self) -> _Stack:
        return _Stack.of(self.constant, self.poles, acb_mat)

    @cached_property
    def _real(self) -> _Stack:
        """For real t and Y: of two conjugate poles, one is taken twice, and then the real part."""
        with precision(int(min(self.accuracy, 1e6)) + 64):
            upper = [
                Pole(p.root, p.order, [x.mid() * 2 for x in p.column], p.row) if _side(p) else p
                for p in self.poles
                if _side(p) >= 0
            ]
        return _Stack.of(self.constant, upper, acb_mat if any(map(_side, upper)) else arb_mat)

    def about(self, centre: Number, length: Number, real: bool) -> Product:
        """The product M·Y as a power series in x, where t = centre + length·x."""
        return Product(self._real if real else self._complex, centre, length, real)


def _side(pole: Pole) -> int:
    return 0 if pole.root is None else (pole.root.imag > 0) - (pole.root.imag < 0)


@dataclass(frozen=True)
class _Stack:
    """All rows in one matrix, and all columns, with the constant behind them, in another."""

    rows: Matrix
    columns: Matrix
    roots: list[Number]
    levels: tuple[
        list[int], list[int]
    ]  # how many poles are of order above 0, 1, …; finite, infinite

    @staticmethod
    def of(constant: acb_mat, poles: Sequence[Pole], kind: type) -> _Stack:
        size = constant.nrows()
        rows = acb_mat(len(poles), size, [x for pole in poles for x in pole.row]).mid()
        columns = acb_mat(
            [[*(p.column[i] for p in poles), *row] for i, row in enumerate(constant.tolist())]
        ).mid()
        roots = [pole.root.mid() for pole in poles if pole.root is not None]
        finite, infinite = (
            [sum(p.order > k for p in group) for k in range(group[0].order if group else 0)]
            for group in (poles[: len(roots)], poles[len(roots) :])
        )
        if kind is arb_mat:
            rows, columns, roots = rows.real, columns.real, [root.real for root in roots]
        return _Stack(rows, columns, roots, (finite, infinite))


class Product:
    """Feeds the Taylor coefficients of Y in, one by one, and gives those of M·Y."""

    def __init__(self, stack: _Stack, centre: Number, length: Number, real: bool) -> None:
        self._stack, self._centre, self._length = stack, centre, length
        self._kind = type(stack.rows)
        self._project = real and self._kind is acb_mat
        self._split = len(stack.roots)
        self._inverses = [1 / (centre - root) for root in stack.roots]
        self._ratios = [(length * x).mid() for x in self._inverses]
        self._inverses = [x.mid() for x in self._inverses]
        self._memory: tuple[list[list[Number]], ...] = tuple(
            [[0] * n for n in side] for side in stack.levels
        )

    def push(self, term: Matrix) -> Matrix:
        """The next coefficient of M·Y, given that of Y."""
        column = acb_mat(term) if self._project else term
        states, self._memory = self._states((self._stack.rows * column).entries())
        return self._output(states + column.entries())

    def pending(self) -> Matrix:
        """What `push` would give for a zero term."""
        states, _ = self._states([0] * self._stack.rows.nrows())
        return self._output(states + [0] * self._stack.rows.ncols())

    def remember(self, term: Matrix) -> None:
        """Like `push`, without the result."""
        self._memory = self._states((self._stack.rows * term).entries())[1]

    def _states(self, inputs: list[Number]) -> tuple[list[Number], tuple[list[list[Number]], ...]]:
        finite, infinite = inputs[: self._split], inputs[self._split :]
        quotients, factors = [], []
        for before in self._memory[0]:
            # w·(centre - ρ + length·x) = input
            level = [
                x * a - w * b
                for w, x, a, b in zip(before, finite, self._inverses, self._ratios, strict=False)
            ]
            finite[: len(level)] = level
            quotients.append(level)
        for before in self._memory[1]:
            # w = (centre + length·x)·input
            level = infinite[: len(before)]
            infinite[: len(level)] = [
                x * self._centre + y * self._length for x, y in zip(level, before, strict=True)
            ]
            factors.append(level)
        return finite + infinite, (quotients, factors)

    def _output(self, entries: list[Number]) -> Matrix:
        result = self._stack.columns * self._kind(len(entries), 1, entries).mid()
        return result.real if self._project else result


def partial_fractions(
    q: Polynomial, rows: Sequence[Sequence[Polynomial]], roots: Sequence[tuple[acb, int]]
) -> Fractions:
    """rows/q, given the roots of q with upper bounds on their multiplicities."""
    size, real = len(rows), isinstance(q, arb_poly)
    length = max(1, *(p.length() for row in rows for p in row))
    # Every part is a linear function of the coefficients, so one product of matrices gives all.
    wanted = [
        (root, *part)
        for root, most in roots
        for part in _principal(acb_poly(q), root, most, length)
    ]
    wanted += [(None, *part) for part in _polynomial(acb_poly(q), length)]
    padded = [[*p.coeffs(), *[0] * (length - p.length())] for row in rows for p in row]
    parts = (acb_mat([weights for _, _, weights in wanted]) * acb_mat(padded).transpose()).tolist()

    constant, poles = acb_mat(size, size), []
    sizes, errors = [0.0], [float("-inf")]
    for (root, order, _), entries in zip(wanted, parts, strict=True):
        checkpoint("carrying the value to the point")
        scale = order * magnitude(root) if root is not None and not root.is_zero() else 0
        matrix = acb_mat(size, size, entries)
        if order:
            factors, matrix = _low_rank(matrix)
            poles += [Pole(root, order, column, row) for column, row in factors]
            sizes += [largest(column) - scale for column, _ in factors if root is not None]
        else:
            constant = matrix
        errors.append(magnitude(max(x.rad() for x in matrix.entries())) - scale)
    errors += [uncertainty(root) - magnitude(root) for root, _ in roots if not root.is_zero()]
    poles.sort(key=lambda pole: (pole.root is None, -pole.order))
    return Fractions(constant, tuple(poles), real, -max(errors) - max(sizes), int(max(sizes)))


def _principal(q: acb_poly, root: acb, most: int, length: int) -> Iterator[tuple[int, list[acb]]]:
    """For each order, the coefficient of 1/(t - root)^order in t^k/q, for every k below `length`."""
    derivatives = accumulate(range(2 * most), lambda p, _: p.derivative(), initial=q)
    taylor = [p(root) / factorial(j) for j, p in enumerate(derivatives)]
    order = next((j for j in range(most) if not taylor[j].contains(0)), most)
    inverse: list[acb] = []
    for j in range(order):
        known = sum(taylor[order + j - i] * inverse[i] for i in range(j))
        inverse.append((int(j == 0) - known) / taylor[order])
    # Powers are taken by halves, since a long chain of complex products inflates the radii.
    powers = [acb_poly([1]), acb_poly([root, 1])]
    for k in range(2, length):
        powers.append((powers[k // 2] * powers[k - k // 2]).truncate(order))
    series = [power * acb_poly(inverse) for power in powers[:length]]
    for j in range(order):
        yield order - j, [p[j] for p in series]


def _polynomial(q: acb_poly, length: int) -> Iterator[tuple[int, list[acb]]]:
    """For each power of t, its coefficient in the quotient of t^k by q."""
    degree = q.degree()
    inverse: list[acb] = []
    for j in range(length - degree):
        known = sum(q[degree - j + i] * inverse[i] for i in range(max(0, j - degree), j))
        inverse.append((int(j == 0) - known) / q[degree])
    for power in range(max(len(inverse), 1)):
        yield power, ([acb(0)] * (degree + power) + inverse)[:length]


def _low_rank(matrix: acb_mat) -> tuple[list[tuple[list[acb], list[acb]]], acb_mat]:
    """Columns and rows whose products add up to the matrix, and the remainder, which may be zero."""
    size = matrix.nrows()
    factors: list[tuple[list[acb], list[acb]]] = []
    while len(factors) < size and not matrix.contains(acb_mat(size, size)):
        entries = matrix.entries()
        lower = [x.abs_lower() for x in entries]
        i, j = divmod(lower.index(max(lower)), size)
        column, row = (
            entries[j::size],
            [x / entries[i * size + j] for x in entries[i * size : (i + 1) * size]],
        )
        factors.append((column, row))
        matrix -= acb_mat(size, 1, column) * acb_mat(1, size, row)
    return factors, matrix
