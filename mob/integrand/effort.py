"""A bound on the work that SymPy may do. Its simplifications have no limit of their own.

Work is counted, not timed, so a formula does not depend on the machine's speed or load. Counting
needs no signal, thread or process, and none of the hooks that debuggers and profilers use. The
method is our own. It has three parts, for the three places in which SymPy's time goes:

- Expressions. Before SymPy builds a sum, product, power or function, it asks whether its setting
  `evaluate` is true. That setting is public and belongs to the thread, so for the length of the
  work it is given a value that spends one step each time it is asked.
- Numbers. Hypergeometric functions and infinite sums can keep mpmath busy for minutes.
  `numerical_value` hands them to an mpmath context of our own, which spends steps too.
- Polynomials. Their arithmetic builds no expression and cannot be counted, so `is_small` tells
  beforehand whether it will be short.
"""

from collections import Counter
from collections.abc import Callable, Mapping
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache
from typing import Any

import mpmath
import sympy as sp
from sympy.core.parameters import global_parameters

# An operation of mpmath's, in steps. This is only a weight: it lets the slowest usual case, 3F2 at
# 1 to twenty digits, fit into some thousands of steps.
NUMERICAL_STEP = 0.2
# Limits on a polynomial. SymPy factors a^24 - b^24 in under a second, and a^36 - b^36 in three.
MOST_DEGREE = 24
MOST_GENERATORS = 24


@dataclass
class _StepsLeft:
    steps: float


_budget: ContextVar[_StepsLeft | None] = ContextVar("budget", default=None)


class _OutOfSteps(BaseException):
    """Not an Exception, which SymPy would catch."""


def bounded[T](work: Callable[[], T], steps: int) -> T | None:
    """The result of `work`, or None if it takes more than that many steps.

    >>> x, y = sp.symbols("x y")
    >>> bounded(((x + y) ** 2).expand, 100), bounded(((x + y + 1) ** 60).expand, 100)
    (x**2 + 2*x*y + y**2, None)
    """
    token = _budget.set(_StepsLeft(steps))
    try:
        with sp.evaluate(_CountingFlag(int(global_parameters.evaluate))):
            return work()
    except _OutOfSteps:
        return None
    finally:
        _budget.reset(token)


def _spend(steps: float) -> None:
    if (budget := _budget.get()) is not None:
        budget.steps -= steps
        if budget.steps < 0:
            raise _OutOfSteps


class _CountingFlag(int):
    """True or False, at the price of a step. It equals the plain one, or SymPy would drop its cache."""

    def __bool__(self) -> bool:
        _spend(1)
        return self != 0


def numerical_value(formula: sp.Expr, point: Mapping[sp.Symbol, sp.Expr], digits: int) -> sp.Expr:
    """SymPy's `evalf` at a point, in such a way that `bounded` can stop it."""
    for plain, counting in _COUNTING.items():
        formula = formula.replace(plain, counting)
    return formula.xreplace(point).evalf(digits)


class _CountingContext(mpmath.MPContext):
    """All of mpmath's functions take their arguments, or give their results, through these."""

    def convert(self, x: Any, strings: bool = True) -> Any:
        _spend(NUMERICAL_STEP)
        return super().convert(x, strings)

    def make_mpf(self, parts: Any) -> Any:
        _spend(NUMERICAL_STEP)
        return super().make_mpf(parts)

    def make_mpc(self, parts: Any) -> Any:
        _spend(NUMERICAL_STEP)
        return super().make_mpc(parts)


_context = cache(_CountingContext)


def _counted(name: str) -> Callable[..., Any]:
    """mpmath's function of that name in our context, at the precision that SymPy has set."""

    def function(*arguments: Any) -> Any:
        context = _context()
        context.prec = mpmath.mp.prec
        return getattr(context, name)(*arguments)

    return function


class _Hyper(sp.hyper):
    def _eval_mpmath(self) -> tuple[Callable[..., Any], tuple[sp.Basic, ...]]:
        return _counted("hyper"), self.args


class _Appell(sp.appellf1):
    def _eval_mpmath(self) -> tuple[Callable[..., Any], tuple[sp.Basic, ...]]:
        return _counted("appellf1"), self.args


class _Lerch(sp.lerchphi):
    def _eval_mpmath(self) -> tuple[Callable[..., Any], tuple[sp.Basic, ...]]:
        return _counted("lerchphi"), self.args


class _Sum(sp.Sum):
    """A single sum. SymPy's own doubles its precision for ever if its extrapolation does not fit."""

    def _eval_evalf(self, prec: int) -> sp.Expr:
        ((index, low, high),) = self.limits

        def term(k: Any) -> Any:
            _spend(NUMERICAL_STEP)
            return self.function.xreplace({index: sp.Integer(int(k))})._to_mpmath(mpmath.mp.prec)

        with mpmath.workprec(prec):
            # Extrapolation would give a divergent series a value too.
            if high == sp.oo and abs(term(400)) > abs(term(200)):
                raise ValueError("the sum diverges")
            ends = [end._to_mpmath(prec) for end in (low, high)]
            return sp.Expr._from_mpmath(mpmath.nsum(term, ends), prec)


_COUNTING = {sp.hyper: _Hyper, sp.appellf1: _Appell, sp.lerchphi: _Lerch, sp.Sum: _Sum}


def is_small(formula: sp.Expr) -> bool:
    """Whether SymPy can soon factor each sum in it, and the term of each infinite sum."""
    polynomials = formula.atoms(sp.Add) | {total.function for total in formula.atoms(sp.Sum)}
    for degrees in map(_degrees, polynomials):
        # In one generator FLINT does the work.
        if len(degrees) > 1 and max(degrees.values()) > MOST_DEGREE:
            return False
        if len(degrees) > MOST_GENERATORS:
            return False
    return True


def _degrees(part: sp.Expr) -> Counter[sp.Expr]:
    """Its degree in each generator, which is any symbol, function or root. Nothing is multiplied out."""
    degrees: Counter[sp.Expr] = Counter()
    if part.is_Add:
        for term in part.args:
            degrees |= _degrees(term)
    elif part.is_Mul:
        for factor in part.args:
            degrees += _degrees(factor)
    elif not part.is_Number:
        base, exponent = part.as_base_exp()
        multiple, rest = exponent.as_coeff_Mul(rational=True)
        # exp(3·a) is the cube of exp(a), and a^(7/5) the seventh power of a^(1/5).
        inner = _degrees(base) if base.is_Add and rest == 1 else {base**rest: 1}
        degrees.update({generator: k * abs(multiple.p) for generator, k in inner.items()})
    return degrees
