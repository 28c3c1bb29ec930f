"""The matrix A(t) of t·Y' = A·Y in partial fractions.

Almost every singular point is a simple pole whose residue has rank 1. Written as
A = polynomial + Σ u·vᵀ/(t - ρ)^order, a product A·Y costs about 2·size multiplications for each pole,
where polynomials over one denominator cost size², and moving to a new centre costs nothing.

Every coefficient in the partial fractions of p/q is linear in p. So the weights are found once, for
p = t^k, and one product of matrices applies them to all entries. For residues of low rank, see
E. G. Gilbert, SIAM J. Control 1 (1963) 128.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate
from math import factorial, isqrt

from flint import acb, acb_mat, acb_poly, arb_mat, arb_poly, ctx

from mob.balls.matrices import BallPolynomial, Matrix, identity
from mob.balls.sizes import Indeterminate, Number, largest, magnitude, uncertainty
from mob.ode.steps.product import Pole, PoleGroup, grouped
from mob.watch import checkpoint


@dataclass(frozen=True)
class PartialFractions:
    """A as a sum of poles, in groups. The terms of its polynomial part count as poles at t = ∞."""

    groups: list[PoleGroup]
    is_real: bool
    accuracy: float  # bits to which the parts are known, less those by which they may cancel
    cancellation: int  # those bits


def partial_fractions(
    q: BallPolynomial, rows: Sequence[Sequence[BallPolynomial]], roots: Sequence[tuple[acb, int]]
) -> PartialFractions:
    """rows/q, given the roots of q with upper bounds on their multiplicities.

    Raises Indeterminate if the working precision does not tell the roots apart.
    """
    real = isinstance(q, arb_poly)
    entries = [p for row in rows for p in row]
    length = max(1, *(p.length() for p in entries))
    wanted = [
        (root, *part)
        for root, most in roots
        if not (real and root.imag < 0)
        for part in _principal(acb_poly(q), root, most, length)
    ]
    wanted += [(None, *part) for part in _polynomial(acb_poly(q), length)]
    parts = _parts([weights for _, _, weights in wanted], entries, real)

    poles = []
    sizes, errors = [0.0], [float("-inf")]
    for (root, order, _), matrix in zip(wanted, parts, strict=True):
        checkpoint("carrying the value to the point")
        if not all(x.is_finite() for x in matrix.entries()):
            raise Indeterminate
        # A pole counts with its size at a distance like that of its root from the origin.
        scale = order * magnitude(root) if root is not None and not root.is_zero() else 0
        if order:
            factors, matrix = _low_rank(matrix)
            sizes += [largest(column) - scale for column, _ in factors if root is not None]
        else:
            factors = list(zip(matrix.transpose().tolist(), identity(matrix).tolist(), strict=True))
        poles += [Pole(root, order, column, row) for column, row in factors]
        errors.append(magnitude(max(x.rad() for x in matrix.entries())) - scale)
    errors += [uncertainty(root) - magnitude(root) for root, _ in roots if not root.is_zero()]
    with ctx.workprec(2 * ctx.prec):
        return PartialFractions(
            grouped(poles, real), real, -max(errors) - max(sizes), int(max(sizes))
        )


def _parts(weights: list[list[acb]], entries: list[BallPolynomial], real: bool) -> Iterator[Matrix]:
    """For each row of weights, the square matrix of the entries' weighted sums of coefficients.

    One product of matrices gives them all. What is real stays so, since that is far faster.
    """
    size, length, kind = isqrt(len(entries)), len(weights[0]), arb_mat if real else acb_mat
    table = kind([[*p.coeffs(), *[0] * (length - p.length())] for p in entries]).transpose()
    if not real:
        yield from (acb_mat(size, size, row) for row in (acb_mat(weights) * table).tolist())
        return
    halves = [[[x.real for x in row], [x.imag for x in row]] for row in weights]
    halves = [pair[:1] if all(x.is_zero() for x in pair[1]) else pair for pair in halves]
    sums = iter((arb_mat([half for pair in halves for half in pair]) * table).tolist())
    for pair in halves:
        first, *second = (arb_mat(size, size, next(sums)) for _ in pair)
        yield acb_mat(first) + acb_mat(*second) * 1j if second else first


def _principal(q: acb_poly, root: acb, most: int, length: int) -> Iterator[tuple[int, list[acb]]]:
    """For each order, the coefficient of 1/(t - root)^order in t^k/q, for every k below `length`."""
    derivatives = accumulate(range(2 * most), lambda p, _: p.derivative(), initial=q)
    taylor = [p(root) / factorial(j) for j, p in enumerate(derivatives)]
    # q = (t - root)^order·(the rest), and `inverse` is the Taylor series of one over the rest.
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


def _low_rank(matrix: Matrix) -> tuple[list[tuple[list[Number], list[Number]]], Matrix]:
    """Columns and rows whose products add up to the matrix, and the remainder, which may be zero.

    This is Gaussian elimination with full pivoting, until no entry can be told from zero.
    """
    size, kind = matrix.nrows(), type(matrix)
    factors: list[tuple[list[Number], list[Number]]] = []
    while len(factors) < size and not matrix.contains(kind(size, size)):
        entries = matrix.entries()
        lower = [x.abs_lower() for x in entries]
        i, j = divmod(lower.index(max(lower)), size)
        column, row = (
            entries[j::size],
            [x / entries[i * size + j] for x in entries[i * size : (i + 1) * size]],
        )
        factors.append((column, row))
        matrix -= kind(size, 1, column) * kind(1, size, row)
    return factors, matrix
