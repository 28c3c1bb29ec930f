"""The Symanzik polynomials U and F, in one Schwinger parameter x for each line.

Σ x·q² is a quadratic form in the loop and external momenta. Eliminating the loop momenta without
fractions leaves U as the last pivot, and -F, less its masses, as the block that remains. Unlike the
sums over spanning trees and forests, this needs no graph, so it serves lists of propagators too.

References: C. Bogner and S. Weinzierl, "Feynman graph polynomials", arXiv:1002.3458; E. H. Bareiss,
"Sylvester's identity and multistep integer-preserving Gaussian elimination", Math. Comp. 22 (1968) 565.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp
from flint import fmpq_mat, fmpq_mpoly, fmpq_mpoly_ctx

from feyn.errors import InputError
from feyn.limits import MOST_TREES
from feyn.model.family import Family
from feyn.model.kinematics import Kinematics, SymmetricMatrix
from mob.algebra.monomials import Monomial, Polynomial
from mob.algebra.rationals import rational, to_sympy


@dataclass(frozen=True, eq=False)
class Symanzik:
    """U, and F = kinetic + U·Σ mass2·x. Both are zero if a loop momentum is in no line."""

    u: Polynomial
    kinetic: Polynomial
    masses: tuple[sp.Expr, ...]

    def f(self, lines: Sequence[int] | None = None) -> Polynomial:
        """F multiplied out, with the masses of `lines` only if those are given."""
        total = dict(self.kinetic)
        if lines is None:
            lines = range(len(self.masses))
        for i in lines:
            if self.masses[i] == 0:
                continue
            for monomial, c in self.u.items():
                raised = (*monomial[:i], monomial[i] + 1, *monomial[i + 1 :])
                total[raised] = total.get(raised, 0) + c * self.masses[i]
        return {monomial: c for monomial, c in total.items() if c != 0}


def symanzik(family: Family) -> Symanzik:
    masses = tuple(line.mass2 for line in family.lines)
    forms = tuple(line.form for line in family.lines)
    return Symanzik(*_polynomials(forms, family.loops, family.kinematics), masses)


def eliminate(
    forms: Sequence[SymmetricMatrix], variables: Sequence[fmpq_mpoly], loops: int
) -> tuple[fmpq_mpoly, list[list[fmpq_mpoly]]]:
    """U, and U times the form that is left in the external momenta (Bareiss's algorithm)."""
    size, zero = len(forms[0]), variables[0] * 0
    pairs = list(zip(forms, variables, strict=False))
    matrix = [
        [
            sum((rational(form[a][b]) * x for form, x in pairs if form[a][b]), zero)
            for b in range(size)
        ]
        for a in range(size)
    ]
    pivot = zero + 1
    for _ in range(loops):
        previous, (pivot, *top) = pivot, matrix[0]
        if pivot.is_zero():
            return zero, []
        matrix = [
            [(x * pivot - row[0] * y) / previous for x, y in zip(row[1:], top, strict=True)]
            for row in matrix[1:]
        ]
    return pivot, matrix


@lru_cache(maxsize=512)
def _polynomials(
    forms: tuple[SymmetricMatrix, ...], loops: int, kinematics: Kinematics
) -> tuple[Polynomial, Polynomial]:
    if not forms:
        return ({} if loops else {(): sp.S.One}), {}
    # At x = 1, U counts the spanning trees.
    ones = fmpq_mat(
        loops,
        loops,
        [rational(sum(f[a][b] for f in forms)) for a in range(loops) for b in range(loops)],
    )
    if ones.det() > MOST_TREES:
        raise InputError(f"U has {ones.det()} terms; the limit is {MOST_TREES}")
    u, rest = eliminate(forms, fmpq_mpoly_ctx.get(("x", len(forms))).gens(), loops)
    parts: dict[Monomial, list[sp.Expr]] = {}
    for a, row in enumerate(rest):
        for b, entry in enumerate(row):
            if kinematics.gram[a][b] == 0:
                continue
            for monomial, c in terms(entry).items():
                parts.setdefault(monomial, []).append(-c * kinematics.gram[a][b])
    kinetic = {monomial: sp.Add(*summands) for monomial, summands in parts.items()}
    return terms(u), {monomial: c for monomial, c in kinetic.items() if c != 0}


def terms(polynomial: fmpq_mpoly) -> Polynomial:
    return {tuple(map(int, m)): to_sympy(c) for m, c in polynomial.terms()}


def is_scaleless(polynomials: Symanzik) -> bool:
    """Whether some rescaling of the x changes U + F by a factor only."""
    monomials = [(*m, 1) for m in (*polynomials.u, *polynomials.f())]
    return not polynomials.u or bool(fmpq_mat(monomials).rank() <= len(polynomials.masses))
