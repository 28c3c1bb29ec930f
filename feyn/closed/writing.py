"""Functions of the ratios and of the coordinates, as SymPy expressions in the user's scales."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from operator import mul

import sympy as sp
from flint import fmpq, fmpq_mpoly

from feyn.closed.branch import Branch
from feyn.closed.canonical.functions import Quotient
from feyn.closed.corners import size
from feyn.closed.scaling import Scaling
from feyn.closed.zeros import is_nested
from mob.algebra.names import unused
from mob.algebra.rationals import to_sympy

LONGEST_RADICAND = 3  # terms; a longer root gets a letter


class RatioWriter:
    """The generators after eps are the `variables` where the unit is 1. The unit is put back."""

    def __init__(self, scales: Scaling, variables: Sequence[sp.Expr]) -> None:
        self._unit, self._variables = scales.unit, (sp.S.One, *variables)
        self._dimensions = [scales.dimension(x) for x in self._variables]

    def homogeneous(self, polynomial: fmpq_mpoly) -> tuple[sp.Expr, sp.Expr]:
        """The polynomial times the least power of the unit that clears it of fractions, and that power."""
        terms = [
            (m, c, sum(map(mul, map(int, m), self._dimensions))) for m, c in polynomial.terms()
        ]
        top = max(degree for _, _, degree in terms)
        monomials = (
            _term(m, c, self._variables) * self._unit ** (top - degree) for m, c, degree in terms
        )
        return sp.Add(*monomials), top

    def expression(self, function: Quotient) -> sp.Expr:
        """As a product."""
        if not function:
            return sp.S.Zero
        number, powers = _factorised(function)
        parts = []
        for polynomial, power in powers:
            total, degree = self.homogeneous(polynomial)
            sign = -1 if total.could_extract_minus_sign() else 1
            number *= (sign / self._unit**degree) ** power
            parts.append((sign * total, power))
        return _product(number, parts)

    def root(self, radicand: fmpq_mpoly) -> sp.Expr:
        half = sp.ceiling(sp.S(self.homogeneous(radicand)[1]) / 2)
        return (
            sp.sqrt(self.expression(Quotient.of(radicand)) * self._unit ** (2 * half))
            / self._unit**half
        )

    def inequality(self, positive: fmpq_mpoly) -> sp.Basic:
        return positivity(self.homogeneous(positive)[0])

    def inequation(self, nonzero: fmpq_mpoly) -> sp.Basic:
        return sp.Ne(*self.inequality(nonzero).args)


class ChartWriter:
    """A coordinate that needs a root gets a letter; `where` says what each stands for."""

    def __init__(self, branch: Branch, ratios: RatioWriter, taken: set[str]) -> None:
        self._branch, self.ratios = branch, ratios
        radicands, named = branch.chart.radicands, {}
        self.roots = []
        for number, (sign, radicand) in enumerate(zip(branch.signs, radicands, strict=True), 1):
            root = ratios.root(radicand)
            if len(radicand) > LONGEST_RADICAND:
                letter = sp.Symbol(unused(f"r{number}" if len(radicands) > 1 else "r", taken))
                named[letter] = max(root.atoms(sp.Pow), key=sp.count_ops)
                root = root / named[letter] * letter
            self.roots.append(sign * root)
        coordinates = branch.chart.coordinates
        algebraic = [x for x in coordinates if branch.in_ratios(x) is None]
        # Two coordinates with one root are the two solutions of one quadratic equation.
        is_pair = len(algebraic) == 2 and len(self.roots) == 1
        names = (sp.Symbol(unused(x, taken)) for x in (("z", "zb") if is_pair else "xyz"))
        symbols = dict(zip(algebraic, names, strict=False))
        self.where = {
            symbol: sp.together(self._with_roots(x)) for x, symbol in symbols.items()
        } | named
        self._symbols = [sp.S.One, *(symbols.get(x) or self._with_roots(x) for x in coordinates)]
        self.expression = cache(self._expression)
        self._taken, self._numbers = taken, defaultdict[str, dict[sp.Expr, sp.Symbol]](dict)

    def number(self, value: sp.Expr, stem: str) -> sp.Expr:
        """One with nested roots gets a letter, which is the stem and a count."""
        if not is_nested(value):
            return value
        if value not in (known := self._numbers[stem]):
            known[value] = sp.Symbol(unused(f"{stem}{len(known) + 1}", self._taken))
            self.where[known[value]] = value
        return known[value]

    def _with_roots(self, function: Quotient) -> sp.Expr:
        parts = self._branch.parts(function).items()
        return sp.Add(
            *(self.ratios.expression(x) * sp.Mul(*(self.roots[j] for j in own)) for own, x in parts)
        )

    def _expression(self, function: Quotient) -> sp.Expr:
        """In the scales if it needs no root, and as 1 ± something if that is shorter."""
        if not function:
            return sp.S.Zero
        plain = self._branch.in_ratios(function)
        own, write = (
            (function, self._in_letters) if plain is None else (plain, self.ratios.expression)
        )
        if len(own.above) > 1 and size(own - 1) < size(own):
            return 1 + write(own - 1)
        return write(own)

    def _in_letters(self, function: Quotient) -> sp.Expr:
        number, powers = _factorised(function)
        parts = []
        for polynomial, power in powers:
            sign = 1 if polynomial.coeffs()[-1] > 0 else -1  # 1 - x reads better than x - 1
            number *= sp.S(sign) ** power
            parts.append(
                (sp.Add(*(_term(m, sign * c, self._symbols) for m, c in polynomial.terms())), power)
            )
        return _product(number, parts)


def polylog(weight: int, argument: sp.Expr) -> sp.Expr:
    """Left as it is, since SymPy takes up to a second to see that the argument is not 1."""
    return sp.polylog(weight, argument, evaluate=False)


def spelled_out(formula: sp.Expr, where: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    """With what its letters stand for."""
    calls = {x: polylog(x.args[0], x.args[1].xreplace(where)) for x in formula.atoms(sp.polylog)}
    return formula.xreplace({**where, **calls})


def by_prefactor(total: sp.Expr) -> dict[sp.Expr, list[sp.Expr]]:
    """An expanded sum, as algebraic functions of the scales and the terms that each multiplies."""
    prefactors: dict[sp.Expr, list[sp.Expr]] = {}
    for term in sp.Add.make_args(total):
        parts = sp.Mul.make_args(term)
        algebraic = [
            x for x in parts if x.is_Rational or (x.free_symbols and not x.has(sp.Function))
        ]
        function = sp.Mul(*(x for x in parts if x not in algebraic))
        prefactors.setdefault(function, []).append(sp.Mul(*algebraic))
    brackets: dict[sp.Expr, list[sp.Expr]] = {}
    for function, own in prefactors.items():
        number, prefactor = sp.factor(sp.Add(*own)).as_coeff_Mul()
        brackets.setdefault(prefactor, []).append(number * function)
    return brackets


def positivity(value: sp.Expr) -> sp.Basic:
    """value > 0, with no minus sign on either side."""
    terms = sp.Add.make_args(value)
    smaller = -sp.Add(*(x for x in terms if x.could_extract_minus_sign()))
    larger = value + smaller
    return sp.Gt(larger, smaller) if larger.free_symbols else sp.Lt(smaller, larger)


def _factorised(function: Quotient) -> tuple[sp.Expr, list[tuple[fmpq_mpoly, int]]]:
    (a, above), (b, below) = function.above.factor(), function.below.factor()
    return to_sympy(a / b), [*((x, int(k)) for x, k in above), *((x, -int(k)) for x, k in below)]


def _term(monomial: Iterable[int], number: fmpq, symbols: Sequence[sp.Expr]) -> sp.Expr:
    return sp.Mul(to_sympy(number), *(x ** int(k) for x, k in zip(symbols, monomial, strict=True)))


def _product(number: sp.Expr, parts: list[tuple[sp.Expr, int]]) -> sp.Expr:
    """A minus sign goes into a difference, if there is one."""
    for i, (total, power) in enumerate(parts):
        is_difference = total.is_Add and any(x.could_extract_minus_sign() for x in total.args)
        if number.could_extract_minus_sign() and is_difference and power % 2:
            number, parts[i] = -number, (-total, power)
    return sp.Mul(number, *(total**power for total, power in parts))
