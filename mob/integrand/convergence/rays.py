"""The rays x_i = X^u_i along which the size of an integrand bends.

As a function of the logarithms of the variables, that size is linear between walls on which two
terms of a sum are alike, or the argument of a function is near 1. So the lines in which the walls
meet decide whether the integral converges. For a rational function these rays include the normals
of the facets of its Newton polytope; taking other functions in as walls is our own extension.

Reference: L. Nilsson and M. Passare, "Mellin transforms of multivariate rational functions",
arXiv:1010.5060.
"""

from itertools import combinations

import sympy as sp
from flint import fmpq

from mob.algebra.rationals import rational
from mob.balls.constants import rounded
from mob.integrand.terms import Variables

Exponents = tuple[sp.Rational, ...]
Ray = tuple[fmpq, ...]


def rays(integrand: sp.Expr, variables: Variables) -> list[Ray]:
    """The directions, for two or more variables."""
    size = len(variables)
    walls = {tuple(sp.eye(size).row(i)) for i in range(size)}
    _pieces(integrand, variables, walls)
    found = set()
    for chosen in combinations(sorted(wall for wall in walls if any(wall)), size - 1):
        if len(null := sp.Matrix(chosen).nullspace()) == 1:
            ray = tuple(rational(x) for x in null[0] / max(map(abs, null[0])))
            found |= {ray, tuple(-u for u in ray)}
    return sorted(found)


def _pieces(expression: sp.Expr, variables: Variables, walls: set[Exponents]) -> set[Exponents]:
    """The monomials that the expression can be of the size of. Adds where it changes to `walls`."""
    zero = (sp.S.Zero,) * len(variables)
    if not expression.has(*variables):
        return {zero}
    if expression.is_Symbol:
        return {tuple(sp.Integer(x == expression) for x in variables)}
    if expression.is_Pow:
        k = sp.re(rounded(expression.exp, 200))
        return {tuple(k * u for u in piece) for piece in _pieces(expression.base, variables, walls)}
    if expression.is_Function:
        walls |= _pieces(expression.args[-1], variables, walls)
        return {zero}
    groups = [_pieces(part, variables, walls) for part in expression.args]
    if expression.is_Add:
        pieces = set().union(*groups)
        walls |= {
            tuple(a - b for a, b in zip(p, q, strict=True))
            for p, q in combinations(sorted(pieces), 2)
        }
        return pieces
    pieces = {zero}
    for group in groups:
        pieces = {tuple(a + b for a, b in zip(p, q, strict=True)) for p in pieces for q in group}
    return pieces
