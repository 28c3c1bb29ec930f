"""Rules E1 and E2 for bracket series whose slopes are symbols, as for x^k or (x+y)^(b·n).

The slopes of a bracket or a Gamma are the coefficients of the summation indices in it. `mob.series`
needs them rational, to work in FLINT; here the same elimination is done by SymPy.

Reference: I. Gonzalez, K. Kohl and V. H. Moll, "Evaluation of entries in Gradshteyn and Ryzhik
employing the method of brackets", Scientia 25 (2014) 65, section 2.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import sympy as sp

from mob.algebra.affine import Affine
from mob.integrand.rewriting.bracket_terms import BracketTerm
from mob.series.cones import Basis
from mob.series.hypergeometric import fresh, power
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

    def slope(self, form: sp.Expr) -> list[sp.Expr]:
        return [sp.factor(form.diff(s)) for s in self.variables]


def has_symbolic_slopes(term: BracketTerm) -> bool:
    indices = set(map(sp.Symbol, term.series.indices))
    return any(
        not meaning.is_Symbol and meaning.free_symbols & indices
        for meaning in term.meanings.values()
    )


def solve(term: BracketTerm, sample: Sample) -> Solved | None:
    """The brackets solved; None if they are dependent. `sample` has generic values."""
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
    values, size = _eliminate(brackets, bound)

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
    equations: sp.Matrix, unknowns: Sequence[sp.Symbol]
) -> tuple[dict[sp.Symbol, sp.Expr], sp.Expr]:
    """The solution of linear equations, and |det|."""
    matrix = equations.jacobian(unknowns)
    determinant = sp.factor(matrix.det())
    solution = (
        -matrix.adjugate() * equations.xreplace(dict.fromkeys(unknowns, sp.S.Zero)) / determinant
    )
    return dict(zip(unknowns, solution, strict=True)), abs(determinant)


def formula(solved: Solved, bases: Sequence[Basis], taken: set[str]) -> sp.Expr:
    """The sum of the series of `bases`; a limit, if poles of two Gammas may coincide."""
    indices = [fresh(f"n{i + 1}", taken) for i in range(len(solved.variables))]
    terms = [_term(solved, basis, indices) for basis in bases]
    if indices and any(_may_meet_pole(term, indices) for term in terms):
        # Coincident poles lie on one side of the contour, so the integral is smooth as they part.
        delta = fresh("delta", taken)
        parted = replace(solved, above=[x + delta * 3**a for a, x in enumerate(solved.above)])
        return sp.Limit(_sums([_term(parted, b, indices) for b in bases], indices), delta, 0)
    return _sums(terms, indices)


def _term(solved: Solved, basis: Basis, indices: Sequence[sp.Symbol]) -> sp.Expr:
    checkpoint("writing formulas")
    values: dict[sp.Symbol, sp.Expr] = {}
    size = sp.S.One
    if basis:
        equations = sp.Matrix([solved.above[a] + n for a, n in zip(basis, indices, strict=True)])
        values, size = _eliminate(equations, solved.variables)

    def at_pole(form: sp.Expr) -> sp.Expr:
        return sp.factor(form.xreplace(values))

    factors = [sp.gamma(at_pole(form)) for a, form in enumerate(solved.above) if a not in basis]
    factors += [1 / sp.gamma(at_pole(form)) for form in solved.below]
    factors += [power(base, at_pole(exponent)) for base, exponent in solved.powers]
    return sp.Mul(solved.factor / size, *factors, *((-1) ** n / sp.factorial(n) for n in indices))


def _sums(terms: Sequence[sp.Expr], indices: Sequence[sp.Symbol]) -> sp.Expr:
    if not indices:
        return sp.Add(*terms)
    parts = (term.as_independent(*indices, as_Add=False) for term in terms)
    return sp.Add(*(c * sp.Sum(rest, *((n, 0, sp.oo) for n in indices)) for c, rest in parts))


def _may_meet_pole(term: sp.Expr, indices: Sequence[sp.Symbol]) -> bool:
    """Whether the argument of a Gamma above the line may fall with an index.

    It then meets a pole for every rational value of the parameters, if not for all.
    """
    factors = (factor.as_base_exp() for factor in sp.Mul.make_args(term))
    forms = [f.args[0] for f, k in factors if isinstance(f, sp.gamma) and k > 0]
    slopes = (sp.factor(form.diff(n)) for form in forms for n in indices)
    return term.has(sp.zoo, sp.nan) or not all(slope.is_nonnegative for slope in slopes)
