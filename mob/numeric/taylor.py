"""Taylor steps of the system Q·t·dY/dt = N·Y.

With t = t0 + h·x and P = t·Q, the coefficients of Y in x obey

    y[n+1] = Σ_k (h·N_k + (k+1)·P_(k+1)) y[n-k] / (P_0·(n+1)) - Σ_k P_(k+1) y[n-k] / P_0,

so each term is two products of a fixed matrix with a window on the terms before it. Only midpoints
are carried: radii would grow far faster than the errors do.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from flint import acb, acb_mat, acb_poly, arb, arb_mat, arb_poly, ctx

from mob.errors import Unreachable
from mob.numeric.numbers import largest, magnitude, precision
from mob.numeric.system import Equations, ball
from mob.watch import checkpoint

Number = Any  # an arb or an acb
QUIET = 4  # terms in a row that must be negligible


@dataclass(frozen=True)
class Step:
    """The value at the end of a step, and the Taylor coefficients of its first entry."""

    values: list[Number]
    first: list[Number]


def step(equations: Equations, values: Sequence[Number], start: acb, end: acb, bits: int) -> Step:
    """Carry Y from `start` to `end`, with a tail below 2^-bits of its first entry."""
    result = attempt(equations, values, start, end, bits, 4 * bits + 400)
    if result is None:
        raise Unreachable("a Taylor series of the differential system does not converge")
    return result


def attempt(
    equations: Equations, values: Sequence[Number], start: acb, end: acb, bits: int, most: int
) -> Step | None:
    """Like `step`, but None if the tail is not negligible after `most` terms."""
    checkpoint("carrying the value to the point")
    size = len(values)
    real = equations.is_real and all(acb(x).imag.is_zero() for x in (start, end, *values))
    scale = magnitude(values[0])
    spread = int(min(largest(values) - scale, bits)) if values[0] != 0 else 0
    depth = max(p.length() for row in equations.reduced for exact in row for p in exact)
    with precision(ctx.prec + spread + depth):
        matrix, zero = (arb_mat, arb(0)) if real else (acb_mat, acb(0))
        if real:
            start, end, values = start.real, end.real, [acb(x).real for x in values]
        falling, steady = map(matrix, _recurrence(equations, start, end - start, depth, real))
        window = [zero] * (size * depth)
        term = list(values)
        total = matrix(size, 1, term)
        first, quiet = [term[0]], 0
        floor = arb(2) ** (int(max(scale, largest(values) - bits, -1e9)) - bits)
        for n in range(1, most):
            window = [zero, *window[:-1]]
            window[::depth] = term
            column = matrix(size * depth, 1, window)
            new = (falling * column / n + steady * column).mid()
            total += new
            term = new.entries()
            first.append(term[0])
            quiet = quiet + 1 if all(abs(x) < floor for x in term) else 0
            if quiet >= QUIET:
                return Step(total.mid().entries(), first)
            if not n % 64:
                checkpoint("carrying the value to the point")
    return None


def _recurrence(
    equations: Equations, start: Number, length: Number, depth: int, real: bool
) -> tuple[list[list[Number]], list[list[Number]]]:
    """The matrix that is divided by n + 1, and the one that is not."""
    polynomial, zero = (arb_poly, arb(0)) if real else (acb_poly, acb(0))
    line = polynomial([start, length])

    def padded(p: arb_poly | acb_poly) -> list[Number]:
        return [*p.coeffs(), *[zero] * (depth - p.length())]

    falling, steady = [], []
    for i, row in enumerate(equations.reduced):
        # The shift can cancel many digits of a polynomial of high degree next to its roots.
        extra = 2 * depth
        while True:
            with precision(ctx.prec + extra):
                leading = polynomial(ball(row[0]))(line) * line
            missing = ctx.prec - leading[0].rel_accuracy_bits()
            if missing <= 0 or extra > 100 * ctx.prec:
                break
            extra += min(missing, ctx.prec) + 16
        with precision(ctx.prec + extra):
            inverse = 1 / leading[0]
            factor = inverse * length
            entries = [polynomial(ball(exact))(line) * factor for exact in row[1:]]
            entries[i] += leading.derivative() * inverse
            behind = padded(leading.right_shift(1) * -inverse)
        falling.append([c for entry in entries for c in padded(entry)])
        steady.append([*[zero] * (i * depth), *behind, *[zero] * ((len(entries) - i - 1) * depth)])
    return falling, steady
