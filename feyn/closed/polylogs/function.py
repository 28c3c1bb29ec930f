"""The multiple polylogarithm as a SymPy function, and the value of a closed form as a ball."""

from collections import defaultdict
from collections.abc import Mapping
from functools import reduce
from operator import add, mul
from typing import Any

import sympy as sp
from flint import acb, arb, ctx, fmpq

from feyn.closed.polylogs.values import mpl_values
from mob.algebra.rationals import rational, to_sympy
from mob.balls.expressions import WITH_GAMMA
from mob.balls.floats import to_mpmath
from mob.balls.threads import EXCLUSIVE
from mob.errors import Unreachable

__all__ = ["MPL"]

EXTRA_BITS = (32, 256, 2048)  # guard bits of `evalf`, tried in turn; the last is a limit


class MPL(sp.Function):
    """The multiple polylogarithm G(a1, …, an; z) = ∫_0^z dt/(t - a1) G(a2, …, an; t).

    The path is straight, and G(0, …, 0; z) = log(z)^n/n!. `evalf` gives any number of digits, and
    raises Unreachable if a letter lies on the path or the integral diverges.

    >>> import feyn
    >>> feyn.MPL(0, 1, 1, 1).evalf(30)  # ζ(3)
    1.20205690315959428539973816151
    """

    @classmethod
    def eval(cls, *arguments: sp.Expr) -> sp.Expr | None:
        if not arguments:
            raise TypeError("MPL takes its letters and then its argument: MPL(a1, …, an, z)")
        return sp.S.One if len(arguments) == 1 else None

    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        if not all(x.is_number for x in self.args):
            return None
        # Enough to tell a letter from z, however near it is given.
        exact = self.xreplace({x: sp.Rational(x) for x in self.atoms(sp.Float)})
        height = max(
            (x.p.bit_length() + x.q.bit_length() for x in exact.atoms(sp.Rational)), default=0
        )
        for extra in EXTRA_BITS:
            with EXCLUSIVE, ctx.workprec(prec + height + extra):
                value = ball(exact, {})
            if value.is_finite() and value.rel_accuracy_bits() >= prec + 4:
                return _float(value.real, prec) + sp.I * _float(value.imag, prec)
        if not value.is_finite() or not value.rad() < arb(2) ** -(prec + EXTRA_BITS[-1] // 2):
            raise Unreachable(f"{self} has no value that could be confirmed")
        return sp.S.Zero

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr | None:
        *letters, z = self.args
        if any(letter.has(symbol) for letter in letters):
            return None
        return z.diff(symbol) * MPL(*letters[1:], z) / (z - letters[0])

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        *letters, z = map(printer._print, self.args)
        power = f"^{{{exp}}}" if exp else ""
        return rf"G\left({', '.join(letters)}; {z}\right){power}"


def _float(part: arb, prec: int) -> sp.Expr:
    return sp.S.Zero if part.contains(0) else sp.Float(to_mpmath(part), precision=prec)


def ball(expression: sp.Expr, point: Mapping[Any, Any]) -> acb:
    """A closed form at the working precision, on principal branches.

    The point gives rationals for symbols or their names. Raises Unreachable if there is no value.

    >>> x = sp.Symbol("x")
    >>> ball(MPL(0, 1, x) + sp.polylog(2, x) + sp.log(-3 * x), {x: fmpq(1, 3)}).imag.str(5, radius=False)
    '3.1416'
    """
    return balls([expression], point)[0]


def balls(expressions: list[sp.Expr], point: Mapping[Any, Any]) -> list[acb]:
    """The same for several, which share their polylogarithms."""
    expressions = list(map(sp.S, expressions))
    walk = _ClosedFormWalk(expressions, {str(name): rational(x) for name, x in point.items()})
    try:
        return [acb(walk.value(expression)) for expression in expressions]
    except ZeroDivisionError:
        raise Unreachable("the formula divides by zero at this point") from None


class _ClosedFormWalk:
    """Each part is evaluated once, and stays a rational as long as it can."""

    def __init__(self, expressions: list[sp.Expr], point: Mapping[str, fmpq]) -> None:
        self._point = point
        self._values: dict[sp.Basic, fmpq | acb] = {}
        self._arguments: dict[sp.Basic, acb] = {}
        self._calls: dict[sp.Basic, list[sp.Basic]] = defaultdict(list)
        seen, waiting = set(), list(expressions)
        while waiting:
            if (part := waiting.pop()) not in seen:
                seen.add(part)
                waiting += part.args
                if isinstance(part, MPL):
                    self._calls[part.args[-1]].append(part)

    def value(self, part: sp.Basic) -> fmpq | acb:
        if part not in self._values:
            self._values[part] = self._new(part)
        return self._values[part]

    def _new(self, part: sp.Basic) -> fmpq | acb:
        if part.is_Rational:
            return rational(part)
        if part.is_Symbol and part.name in self._point:
            return self._point[part.name]
        if part.is_Add or part.is_Mul:
            return reduce(add if part.is_Add else mul, map(self.value, part.args))
        if part.is_Pow and part.exp.is_Integer:
            return self.value(part.base) ** int(part.exp)
        if part.is_Pow and part.exp.is_Rational and part.exp.q == 2:
            return self._root(part.base) ** int(part.exp.p)
        if isinstance(part, MPL):
            return self._polylogarithms(part)
        if isinstance(part, sp.polylog):
            order, z = map(self._argument, part.args)
            return _classical(order, z)
        if isinstance(part, sp.zeta):
            return acb.zeta(*map(self._argument, part.args))
        if isinstance(part, sp.polygamma):
            order, z = map(self._argument, part.args)
            return z.polygamma(order)
        if part.func not in WITH_GAMMA:
            raise Unreachable(f"{part} has no value at this point")
        return WITH_GAMMA[part.func](*map(self._argument, part.args))

    def _root(self, base: sp.Expr) -> fmpq | acb:
        square = self.value(base)
        if isinstance(square, fmpq) and square.p.is_square() and square.q.is_square():
            return fmpq(square.p.isqrt(), square.q.isqrt())
        return self._argument(base).sqrt()

    def _argument(self, part: sp.Expr) -> acb:
        """Its ball, with a real or imaginary part made exactly zero where SymPy proves it so."""
        if part not in self._arguments:
            value = acb(self.value(part))
            sides = [value.real, value.imag]
            for i, side in enumerate(sides):
                if side.contains(0) and not side.is_zero() and not part.has(sp.Function):
                    numbers = {x: to_sympy(self._point[x.name]) for x in part.free_symbols}
                    if sp.expand(part.xreplace(numbers).as_real_imag()[i]).is_zero:
                        sides[i] = arb(0)
            self._arguments[part] = acb(*sides)
        return self._arguments[part]

    def _polylogarithms(self, wanted: sp.Basic) -> acb:
        """Its value; those of the others with its argument are kept."""
        z = wanted.args[-1]
        calls = self._calls.pop(z, [wanted])
        positions = {a: i for i, a in enumerate({a for call in calls for a in call.args[:-1]})}
        words = [tuple(positions[a] for a in call.args[:-1]) for call in calls]
        values = mpl_values(words, list(map(self._argument, positions)), self._argument(z))
        self._values.update(zip(calls, (values[word] for word in words), strict=True))
        return self._values[wanted]


def _classical(order: acb, z: acb) -> acb:
    """Li_n(z), from below on its cut as in SymPy and Mathematica, and exactly real before it."""
    value = z.polylog(order)
    return acb(value.real) if order.imag.is_zero() and z.imag.is_zero() and z.real <= 1 else value
