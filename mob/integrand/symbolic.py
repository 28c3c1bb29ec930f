"""Bracket series whose coefficients are symbols, as for x^k or (x+y)^(b·n): solved by SymPy."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import lcm

import sympy as sp

from mob.affine import Affine
from mob.cones import cone, generic
from mob.hypergeometric import fresh, power
from mob.integrand.rules import Term
from mob.watch import checkpoint

Sample = Mapping[sp.Symbol, sp.Expr]


@dataclass(frozen=True)
class Solved:
    """factor · ∫ ∏Γ(above)/∏Γ(below) · ∏ base^exponent, like a Mellin but with any coefficients."""

    variables: Sequence[sp.Symbol]
    above: list[sp.Expr]
    below: list[sp.Expr]
    powers: list[tuple[sp.Expr, sp.Expr]]
    factor: sp.Expr
    bounds: list[sp.Expr]


def has_symbolic_slopes(term: Term) -> bool:
    indices = set(map(sp.Symbol, term.series.indices))
    return any(
        not meaning.is_Symbol and meaning.free_symbols & indices
        for meaning in term.meanings.values()
    )


def solve(term: Term, sample: Sample) -> Solved | None:
    """The brackets solved; None if they are dependent. Signs are those at `sample`."""
    series = term.series

    def meant(form: Affine) -> sp.Expr:
        return form.expression(term.meanings)

    indices = list(map(sp.Symbol, series.indices))
    brackets = sp.Matrix([meant(bracket) for bracket in series.brackets])
    if len(indices) < len(brackets):
        return None
    columns = brackets.jacobian(indices[::-1]).xreplace(sample).rref()[1]
    if len(columns) < len(brackets):
        return None
    bound = [indices[::-1][j] for j in columns]
    values, size = _eliminate(brackets, bound, sample)

    def final(expression: sp.Expr) -> sp.Expr:
        return sp.expand(expression.xreplace(values))

    above = Counter(map(final, [*(-n for n in indices), *map(meant, series.above)]))
    below = Counter(map(final, map(meant, series.below)))
    powers = [(base, final(meant(exponent))) for base, exponent in series.powers]
    free = [n for n in indices if n not in bound]
    return Solved(
        free,
        list((above - below).elements()),
        list((below - above).elements()),
        powers,
        1 / size,
        [final(meant(b)) for b in term.bounds],
    )


def _eliminate(
    equations: sp.Matrix, unknowns: Sequence[sp.Symbol], sample: Sample
) -> tuple[dict[sp.Symbol, sp.Expr], sp.Expr]:
    """The solution of linear equations, and |det|."""
    matrix = equations.jacobian(unknowns)
    determinant = sp.factor(matrix.det())
    solution = (
        -matrix.adjugate() * equations.xreplace(dict.fromkeys(unknowns, sp.S.Zero)) / determinant
    )
    return dict(zip(unknowns, solution, strict=True)), determinant * sp.sign(
        determinant.xreplace(sample)
    )


def formula(solved: Solved, sample: Sample, taken: set[str]) -> sp.Expr:
    """The series of the cone that `sample` lies in."""
    variables = solved.variables

    def slope(form: sp.Expr) -> list[sp.Expr]:
        return [form.diff(s).xreplace(sample) for s in variables]

    def whole(vector: Sequence[sp.Expr]) -> tuple[int, ...]:
        exact = [sp.Rational(x.evalf(20)) if not x.is_Rational else x for x in map(sp.S, vector)]
        return tuple(int(x * lcm(*(y.q for y in exact))) for x in exact)

    imbalance = slope(sp.Add(*solved.above) - sp.Add(*solved.below))
    sizes = slope(
        sp.Add(*(sp.log(abs(base.xreplace(sample))) * exponent for base, exponent in solved.powers))
    )
    weight = generic(
        *(
            [-x for x in whole(vector)]
            for vector in (imbalance, [sp.floor(x * 2**20) for x in sizes])
        )
    )
    indices = [fresh(f"n{i + 1}", taken) for i in range(len(variables))]
    total = sp.S.Zero
    for basis in cone(tuple(whole(slope(form)) for form in solved.above), weight):
        checkpoint("writing formulas")
        values: dict[sp.Symbol, sp.Expr] = {}
        size = sp.S.One
        if basis:
            equations = sp.Matrix(
                [solved.above[a] + n for a, n in zip(basis, indices, strict=True)]
            )
            values, size = _eliminate(equations, variables, sample)
        factors = [
            sp.gamma(sp.together(f.xreplace(values)))
            for a, f in enumerate(solved.above)
            if a not in basis
        ]
        factors += [1 / sp.gamma(sp.together(form.xreplace(values))) for form in solved.below]
        factors += [
            power(base, sp.together(exponent.xreplace(values))) for base, exponent in solved.powers
        ]
        term = sp.Mul(*factors, *((-1) ** n / sp.factorial(n) for n in indices))
        total += (
            solved.factor
            / size
            * (sp.Sum(term, *((n, 0, sp.oo) for n in indices)) if indices else term)
        )
    return total


def strip(solved: Solved, sample: Sample) -> list[sp.Expr]:
    """What must be positive for a straight contour to exist, by Fourier and Motzkin's elimination."""
    forms = {*solved.above, *solved.bounds}
    for s in solved.variables:
        signs = {form: sp.sign(form.diff(s).xreplace(sample)) for form in forms}
        forms = {form for form in forms if not signs[form]} | {
            sp.expand(up / up.diff(s) - down / down.diff(s))
            for up in forms
            for down in forms
            if signs[up] > 0 > signs[down]
        }
    return sorted(forms, key=sp.default_sort_key)
