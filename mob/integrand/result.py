"""The front door for ordinary integrals."""

import re
import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

import mpmath
import sympy as sp
from flint import acb

from mob.algebra.notebooks import latex
from mob.balls.floats import to_mpmath
from mob.balls.threads import EXCLUSIVE
from mob.errors import Unreachable
from mob.integrand.formulas import claims
from mob.integrand.formulas.assumptions import parameters, renamed
from mob.integrand.formulas.derivation.cases import Case
from mob.integrand.formulas.trials import Trials
from mob.integrand.ranges import Range, innermost_first
from mob.integrand.reading import exact, read_range, substituted
from mob.integrand.values.quadrature.confirmation import estimate
from mob.integrand.values.value import Value, value

__all__ = ["Case", "Result", "Value", "integrate"]

# Limits, beyond which no method here ends in reasonable time.
MOST_VARIABLES = 4
MOST_DIGITS = 10_000
# What `quadrature` aims at: thirteen digits in one variable, and in more the seven that are affordable.
BITS_IN_ONE_VARIABLE = 44
BITS_IN_SEVERAL = 26
GivenPoint = Mapping[Any, Any]


def integrate(integrand: sp.Expr | str, *variables: sp.Symbol | str | Sequence[Any]) -> Result:
    """An integral by the method of brackets.

    A variable runs over (0, ∞), unless it is given as (x, low, high) or as the text "x=low:high".
    Text is parsed, never evaluated; ValueError says what is wrong with it.

    >>> x, a = sp.symbols("x a", positive=True)
    >>> result = integrate(sp.exp(-a * x) * sp.sin(x), x)
    >>> result.expression
    1/(a**2 + 1)
    >>> print(result.evaluate({a: 2}))
    0.2
    >>> integrate("1/(1 + (x - 2)^2)", "x=-oo:oo").expression
    pi
    """
    expression, ranges = exact(integrand), list(map(read_range, variables))
    names = [getattr(span.variable, "name", None) for span in ranges]
    if not 1 <= len(set(names)) == len(names) <= MOST_VARIABLES or None in names:
        raise ValueError(f"give from 1 to {MOST_VARIABLES} variables, each a name and each once")
    known = {symbol.name: symbol for symbol in expression.free_symbols}
    if len(known) < len(expression.free_symbols):
        raise ValueError("two symbols of the integrand have one name; rename one")
    # A name in a range means the symbol of that name, whatever SymPy assumes of it.
    symbols = sp.Tuple(*(x for span in ranges for x in (span.variable, *span.ends))).free_symbols
    same = {x: known.setdefault(x.name, x) for x in sorted(symbols, key=sp.default_sort_key)}
    ranges = [span.replaced(same) for span in ranges]
    innermost_first(ranges)
    result = Result(expression, tuple(span.variable for span in ranges), [s.ends for s in ranges])
    if isinstance(integrand, str):
        _warn_of_imaginary_units(integrand, result.parameters)
    return result


def _warn_of_imaginary_units(text: str, symbols: Sequence[sp.Symbol]) -> None:
    for name in (x.name for x in symbols):
        if name == "I" or (name in ("i", "j", "J") and re.search(rf"[0-9.]{name}\b", text)):
            message = f"{name} is taken as a parameter; for the imaginary unit, write sqrt(-1)"
            warnings.warn(message, stacklevel=3)


class Result:
    """An integral, with its formulas and values. Nothing is derived until it is asked for.

    Values are for any parameters at which the integral converges, and each formula states its
    condition. Both raise Unreachable if the integrand is outside the method.

    >>> result = integrate("x^n", "x=0:b")
    >>> result.integrand, result.variables, result.ranges, result.parameters
    (x**n, (x,), ((0, b),), (b, n))
    """

    def __init__(
        self,
        integrand: sp.Expr,
        variables: tuple[sp.Symbol, ...],
        ranges: Sequence[tuple[sp.Expr, sp.Expr]] | None = None,
    ) -> None:
        self.integrand, self.variables = integrand, variables
        self.ranges = tuple(ranges or [(sp.S.Zero, sp.oo)] * len(variables))
        spans = [Range(x, *ends) for x, ends in zip(variables, self.ranges, strict=True)]
        self.parameters = tuple(sorted(parameters(integrand, spans), key=str))
        # Whatever the caller has declared of a symbol, the work is done with symbols of our own.
        self._real = {x: sp.Symbol(x.name, real=True) for x in self.parameters}
        for span in spans:
            if span.is_half_line:
                self._real[span.variable] = sp.Symbol(span.variable.name, positive=True)
            else:
                self._real[span.variable] = sp.Symbol(span.variable.name, real=True)
        self._spans = [span.replaced(self._real) for span in spans]

    @cached_property
    def _problem(self) -> tuple[sp.Expr, list[Range]]:
        """The integrand and the ranges, in symbols of our own."""
        return self.integrand.xreplace(self._real), self._spans

    def _values(self, point: GivenPoint) -> dict[sp.Symbol, sp.Expr]:
        known, values = {x.name: x for x in self.parameters}, {}
        for key, given in point.items():
            if str(key) not in known:
                raise ValueError(
                    f"the integrand has no parameter {key}; it has {', '.join(known) or 'none'}"
                )
            number = exact(given)
            if not number.is_number or not number.is_finite:
                raise ValueError(
                    f"the value of {key} is not a finite number; for i, write sqrt(-1)"
                )
            values[known[str(key)]] = number
        return values

    def subs(self, point: GivenPoint) -> Result:
        """The integral with values for some of its parameters. They may hold pi, sqrt(2) and so on.

        >>> integrate("exp(-a*x)/(b + x)", "x").subs({"a": "pi"})
        <Integral of exp(-pi*x)/(b + x) over x>
        """
        values = self._values(point)
        integrand = substituted(self.integrand, values)
        ranges = [tuple(substituted(end, values) for end in ends) for ends in self.ranges]
        if integrand.has(sp.zoo, sp.nan, sp.oo):
            raise Unreachable("the integrand is infinite at this point")
        if sp.Tuple(*ranges).has(sp.zoo, sp.nan):
            raise Unreachable("an end of a range has no value at this point")
        return Result(integrand, self.variables, ranges)

    def _require_all(self, point: GivenPoint) -> None:
        if missing := sorted({x.name for x in self.parameters} - set(map(str, point))):
            raise ValueError(f"no value for {', '.join(missing)}; give one, as in {missing[0]}=1")

    def _numeric(self, point: GivenPoint | None) -> tuple[sp.Expr, list[Range]]:
        self._require_all(point or {})
        return self.subs(point or {})._problem

    def laurent(self, point: GivenPoint | None = None, digits: int = 16) -> Value:
        """The value as the coefficient 0, with its error, its method and its confirmation.

        Raises Divergent if the integral diverges.

        >>> value = integrate("exp(-a*x)", "x").laurent({"a": 4})
        >>> print(value[0], value.method, value.confirmed)
        0.25 series True
        """
        if not 1 <= digits <= MOST_DIGITS:
            raise ValueError(f"digits must be from 1 to {MOST_DIGITS}")
        with EXCLUSIVE:
            return value(*self._numeric(point), digits)

    def evaluate(
        self, point: GivenPoint | None = None, digits: int = 16
    ) -> mpmath.mpf | mpmath.mpc:
        """The value to `digits`. Raises Divergent, which says where, if the integral diverges.

        A plain number cannot say that quadrature did not confirm it, so that is a warning.

        >>> mpmath.nstr(integrate("4/(1 + x^2)", "x=0:1").evaluate(digits=25), 25)
        '3.141592653589793238462643'
        """
        found = self.laurent(point, digits)
        if not found.confirmed:
            warnings.warn(f"the value is {found.confirmation}", stacklevel=2)
        return found[0]

    def quadrature(self, point: GivenPoint | None = None) -> tuple[mpmath.mpf, mpmath.mpf]:
        """A rough value and its error from quadrature alone, to compare with.

        >>> rough, error = integrate("exp(-x^2)", "x=-oo:oo").quadrature()
        >>> mpmath.nstr(rough, 10), error < 1e-10
        ('1.772453851', True)
        """
        integrand, ranges = self._numeric(point)
        with EXCLUSIVE:
            bits = BITS_IN_ONE_VARIABLE if len(ranges) == 1 else BITS_IN_SEVERAL
            found = estimate([integrand], ranges, bits)
            if not found.error <= found.size / 10**4:
                raise Unreachable("quadrature does not settle")
            return to_mpmath(found.value), to_mpmath(acb(found.error + found.size * 1e-14))

    @cached_property
    def _trials(self) -> Trials:
        return Trials(*self._problem)

    @cached_property
    def _claims(self) -> claims.Claims:
        negative = {self._real[x] for x in self.parameters if x.is_nonpositive}
        with EXCLUSIVE:
            return claims.general(self._trials, negative)

    def _own(self, expression: sp.Basic) -> sp.Basic:
        """The expression in the caller's symbols."""
        symbols = {real: x for x, real in self._real.items()}
        try:
            return renamed(expression, symbols)
        except TypeError:  # an inequality in a symbol that the caller has declared not real
            with sp.evaluate(False):
                return renamed(expression, symbols)

    def _own_case(self, case: Case) -> Case:
        return replace(
            case,
            expression=self._own(case.expression),
            condition=self._own(case.condition),
            small=tuple(map(self._own, case.small)),
        )

    @property
    def index(self) -> int:
        """The number of sums.

        >>> integrate("exp(-a*x)", "x").index
        0
        """
        return self._claims.derivation.index

    @property
    def regions(self) -> tuple[Case, ...]:
        """The formula for each region, in closed form where one was found.

        >>> step = integrate("besselj(0, a*x)*besselj(1, x)", "x")
        >>> sorted((case.expression, case.condition.subs("a", 2)) for case in step.regions)
        [(0, True), (1, False)]
        """
        with EXCLUSIVE:
            return tuple(self._own_case(claim.case) for claim in self._claims.claims)

    @property
    def regions_complete(self) -> bool:
        """False if more regions were found than are listed.

        >>> integrate("exp(-a*x)", "x").regions_complete
        True
        """
        with EXCLUSIVE:
            return self._claims.complete

    @property
    def boundary(self) -> Case | None:
        """The formula where two regions meet.

        >>> integrate("besselj(0, a*x)*besselj(1, x)", "x").boundary.expression
        1/2
        """
        with EXCLUSIVE:
            claim = self._claims.boundary
        return self._own_case(claim.case) if claim else None

    def formula(self, point: GivenPoint | None = None) -> Case | None:
        """A formula that holds at the point, and has been tested there; None if there is none.

        It is one of `regions`, or `boundary`, if those cover the point. Otherwise it is derived for
        the signs of this point, or for its values of the exponents, or of all parameters. A region
        that turns out to be wrong at the point is no longer listed.

        >>> integrate("exp(-a^2*x^2)", "x").formula({"a": -2}).expression
        -sqrt(pi)/(2*a)
        """
        self._require_all(point or {})
        values = {self._real[x]: number for x, number in self._values(point or {}).items()}
        with EXCLUSIVE:
            case = None
            with suppress(Unreachable):
                case = self._claims.at(values)
            case = case or claims.special(self._trials, values)
        return case and self._own_case(case)

    @property
    def expression(self) -> sp.Expr:
        """One formula: a Piecewise, if there are several regions.

        It takes for granted what all of them do: the signs of the scales, that the integral
        converges, and that no term is at a pole. `regions` state that too.

        >>> integrate("x^(s-1)*exp(-x)", "x").expression
        gamma(s)
        """
        with EXCLUSIVE:
            found = [*self._claims.claims, *filter(None, [self._claims.boundary])]
        return self._own(sp.Piecewise(*((x.case.expression, x.region) for x in found)))

    @property
    def conditions(self) -> sp.Basic | None:
        """Inequalities that suffice for convergence; None if it is only decided point by point.

        >>> integrate("x^(s-1)*exp(-x)", "x").conditions
        s > 0
        """
        if (conditions := self._claims.conditions) is None:
            return None
        with sp.evaluate(False):  # a positive symbol of the caller's must not hide s > 0
            return self._own(conditions)

    @property
    def steps(self) -> tuple[str, ...]:
        """The derivation, line by line.

        >>> integrate("exp(-a*x)", "x").steps[:2]
        ('Normal form: exp(-a*x)', 'Term 1 of 1: exp(-a*x)')
        """
        return tuple(self._claims.derivation.steps())

    def __repr__(self) -> str:
        return f"<Integral of {self.integrand} over {', '.join(map(str, self.variables))}>"

    def _written(self) -> sp.Integral:
        spans = (Range(x, *ends) for x, ends in zip(self.variables, self.ranges, strict=True))
        limits = ((span.variable, *span.ends) for span in innermost_first(list(spans)))
        return sp.Integral(self.integrand, *limits)

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {latex(self._written())} = {latex(self.expression)}$"
