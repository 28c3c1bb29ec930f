"""The front door for ordinary integrals over the half-line."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import mpmath
import sympy as sp

from mob.errors import Unreachable
from mob.integrand.convergence import require_convergence
from mob.integrand.formulas import Case, Derivation
from mob.integrand.normal import unnested
from mob.integrand.quadrature import quadrature
from mob.integrand.reading import read, substituted
from mob.integrand.values import value
from mob.numeric.laurent import Laurent
from mob.numeric.numbers import EXCLUSIVE

__all__ = ["Case", "Result", "integrate"]

MOST_VARIABLES = 4
MOST_DIGITS = 10_000
Point = Mapping[Any, Any]


def integrate(integrand: sp.Expr | str, *variables: sp.Symbol | str) -> Result:
    """The integral over (0, ∞) in each variable, by the method of brackets.

    Text is parsed, never evaluated; ValueError says what is wrong with it.

    >>> x, a = sp.symbols("x a", positive=True)
    >>> result = integrate(sp.exp(-a * x) * sp.sin(x), x)
    >>> result.expression
    1/(a**2 + 1)
    >>> print(result.evaluate({a: 2}))
    0.2
    """
    expression = (
        read(integrand) if isinstance(integrand, str) else sp.sympify(integrand, strict=True)
    )
    known = {symbol.name: symbol for symbol in expression.free_symbols}
    symbols = list(map(_variable, variables))
    if not 1 <= len(set(symbols)) == len(symbols) <= MOST_VARIABLES or not all(
        x.is_Symbol for x in symbols
    ):
        raise ValueError(f"give from 1 to {MOST_VARIABLES} variables, each a name and each once")
    if len(known) < len(expression.free_symbols):
        raise ValueError("two symbols of the integrand have one name; rename one")
    return Result(_exact(expression), tuple(known.get(x.name, x) for x in symbols))


def _variable(given: Any) -> sp.Expr:
    if isinstance(given, tuple | list | sp.Tuple):
        if tuple(given[1:]) != (0, sp.oo):
            raise ValueError("every variable runs from 0 to oo; substitute to make it so")
        given = given[0]
    return read(given) if isinstance(given, str) else sp.sympify(given, strict=True)


def _exact(expression: sp.Expr) -> sp.Expr:
    """A float counts as the decimal that is printed for it."""
    return expression.xreplace(
        {
            x: sp.Rational(repr(float(x)) if x._prec <= 53 else str(x))
            for x in expression.atoms(sp.Float)
        }
    )


class Result:
    """An integral, with its formulas and values. Nothing is derived until it is asked for.

    Formulas take the parameters as positive. Values are for any real ones at which the integral
    converges. Both raise Unreachable if the integrand is outside the method.
    """

    def __init__(self, integrand: sp.Expr, variables: tuple[sp.Symbol, ...]) -> None:
        self.integrand, self.variables = integrand, variables
        self.parameters = tuple(sorted(integrand.free_symbols - set(variables), key=str))
        self._positive = {
            x: sp.Symbol(x.name, positive=True) for x in (*variables, *self.parameters)
        }

    def subs(self, point: Point) -> Result:
        """The integral with values for some of its parameters. They may hold pi, sqrt(2) and so on."""
        known, values = {x.name: x for x in self.parameters}, {}
        for key, given in point.items():
            if str(key) not in known:
                raise ValueError(
                    f"the integrand has no parameter {key}; it has {', '.join(known) or 'none'}"
                )
            number = (
                read(given) if isinstance(given, str) else _exact(sp.sympify(given, strict=True))
            )
            if not number.is_number or not number.is_finite:
                raise ValueError(
                    f"the value of {key} is not a finite number; for i, write sqrt(-1)"
                )
            values[known[str(key)]] = number
        integrand = substituted(self.integrand, values)
        if integrand.has(sp.zoo, sp.nan, sp.oo):
            raise Unreachable("the integrand is infinite at this point")
        return Result(integrand, self.variables)

    def _numeric(self, point: Point | None) -> tuple[sp.Expr, list[sp.Symbol]]:
        if missing := sorted({x.name for x in self.parameters} - set(map(str, point or {}))):
            raise ValueError(f"no value for {', '.join(missing)}; give one, as in {missing[0]}=1")
        return self.subs(point or {}).integrand.xreplace(self._positive), [
            self._positive[x] for x in self.variables
        ]

    def laurent(self, point: Point | None = None, digits: int = 16) -> Laurent:
        """The value as the coefficient 0, with its error and method. Raises Divergent if it diverges."""
        if not 1 <= digits <= MOST_DIGITS:
            raise ValueError(f"digits must be from 1 to {MOST_DIGITS}")
        with EXCLUSIVE:
            return value(*self._numeric(point), digits)

    def evaluate(self, point: Point | None = None, digits: int = 16) -> mpmath.mpf | mpmath.mpc:
        """The value to `digits`. Raises Divergent, which says where, if the integral diverges."""
        return self.laurent(point, digits)[0]

    def quadrature(self, point: Point | None = None) -> tuple[mpmath.mpf, mpmath.mpf]:
        """A rough value and its error from mpmath, to compare with."""
        with EXCLUSIVE:
            return quadrature(*self._numeric(point))

    @cached_property
    def _derivation(self) -> Derivation:
        if not self.parameters:  # the formal rules would give a divergent integral a value too
            integrand, variables = self._numeric(None)
            with EXCLUSIVE:
                require_convergence(unnested(integrand, variables), variables)
        # The second part keeps sums such as a - 2·b + c from vanishing.
        sample = {
            self._positive[x]: sp.Rational(11 + 6 * i, 7) + sp.Rational(1, 1009 + i)
            for i, x in enumerate(self.parameters)
        }
        return Derivation(
            self.integrand.xreplace(self._positive),
            [self._positive[x] for x in self.variables],
            sample,
        )

    def _own(self, expression: sp.Basic) -> sp.Basic:
        """The expression in the caller's symbols."""
        with sp.evaluate(not expression.is_Boolean and not expression.is_Relational):
            return expression.xreplace({positive: x for x, positive in self._positive.items()})

    def _own_case(self, case: Case) -> Case:
        return Case(
            self._own(case.expression), self._own(case.condition), tuple(map(self._own, case.small))
        )

    @property
    def index(self) -> int:
        """The number of sums."""
        return self._derivation.index

    @property
    def regions(self) -> tuple[Case, ...]:
        """The formula for each region, in closed form where one was found."""
        return tuple(map(self._own_case, self._derivation.cases))

    @property
    def regions_complete(self) -> bool:
        """False if more regions were found than are listed."""
        return self._derivation.complete

    @property
    def boundary(self) -> Case | None:
        """The formula where two regions meet, read as a limit."""
        case = self._derivation.boundary
        return case and self._own_case(case)

    @property
    def expression(self) -> sp.Expr:
        """One formula: a Piecewise if the regions have exact conditions, and otherwise the first region's."""
        cases = [*self.regions, *filter(None, [self.boundary])]
        if any(case.condition == sp.true for case in cases):
            return cases[0].expression
        return sp.Piecewise(*((case.expression, case.condition) for case in cases))

    @property
    def conditions(self) -> sp.Basic | None:
        """Inequalities that suffice for convergence; None if it is only decided point by point."""
        conditions = self._derivation.conditions
        return None if conditions is None else self._own(conditions)

    @property
    def steps(self) -> tuple[str, ...]:
        """The derivation, line by line."""
        return tuple(self._derivation.steps())

    def __repr__(self) -> str:
        return f"<Integral of {self.integrand} over {', '.join(map(str, self.variables))}>"

    def _repr_latex_(self) -> str:
        integral = sp.Integral(self.integrand, *((x, 0, sp.oo) for x in self.variables))
        return f"$\\displaystyle {sp.latex(integral)} = {sp.latex(self.expression)}$"
