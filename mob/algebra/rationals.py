"""Exact rationals, between SymPy (formulas going in and out) and FLINT (all inner loops)."""

from fractions import Fraction
from functools import lru_cache

import sympy as sp
from flint import fmpq

type Rational = "int | Fraction | fmpq | sp.Rational"
ZERO = fmpq(0)


def rational(number: Rational) -> fmpq:
    """FLINT's form of any exact rational."""
    if isinstance(number, fmpq):
        return number
    if isinstance(number, int):
        return fmpq(number)
    return fmpq(int(number.numerator), int(number.denominator))


def to_sympy(number: fmpq) -> sp.Rational:
    """SymPy's form of FLINT's rational."""
    return _sympy_rational(int(number.p), int(number.q))


_sympy_rational = lru_cache(maxsize=1024)(sp.Rational)  # SymPy's own cache is far slower to ask


def without_floats(expression: sp.Expr) -> sp.Expr:
    """Each float as the decimal that is printed for it, which is what its user typed.

    >>> without_floats(0.1 * sp.Symbol("x"))
    x/10
    """
    return expression.xreplace({x: _decimal(x) for x in expression.atoms(sp.Float)})


def _decimal(number: sp.Float) -> sp.Rational:
    # Python prints the shortest decimal that gives a double back; SymPy would print 15 digits.
    return sp.Rational(repr(float(number)) if number._prec <= 53 else str(number))
