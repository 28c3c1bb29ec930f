"""The value of an integral at a point, as a number with its error and its confirmation."""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp
from flint import acb, ctx

from mob.balls.constants import MOST_BITS
from mob.balls.floats import to_mpmath
from mob.balls.laurent import Laurent
from mob.balls.sizes import magnitude
from mob.errors import Unreachable
from mob.integrand.ranges import Range, straightened
from mob.integrand.values.methods import attempts, bits_for, without_noise
from mob.integrand.values.products import enclosure
from mob.integrand.values.quadrature.confirmation import DIGITS

__all__ = ["Value"]


@dataclass(frozen=True)
class Value(Laurent):
    """An ordinary integral, as the coefficient 0. Its one note, if any, is why it is unconfirmed.

    >>> import mob
    >>> value = mob.integrate("1/(1 + x^2)", "x").laurent()
    >>> print(value[0], value.errors[0] < 1e-16, value.confirmed, value.confirmation)
    1.5707963267949 True True confirmed by quadrature
    """

    @property
    def confirmation(self) -> str:
        """What quadrature made of it, in words."""
        return self.notes[0] if self.notes else "confirmed by quadrature"

    @property
    def confirmed(self) -> bool:
        """Whether an independent quadrature gives the first six digits too."""
        return not self.notes


def value(integrand: sp.Expr, ranges: Sequence[Range], digits: int, confirm: bool = True) -> Value:
    """The integral of a function of the variables alone. Raises Divergent or Unreachable."""
    # Fewer digits than are to be confirmed would disagree with the truth.
    working = max(digits, DIGITS + 2)
    ball, method, reason = enclosure(*straightened(integrand, ranges), working, confirm)
    with ctx.workprec(bits_for(working) + 32):
        number = without_noise(ball)
        if abs(magnitude(number)) > MOST_BITS and not number.is_zero():
            raise Unreachable("the value is too large or too small to be written out")
        error = to_mpmath(acb((ball - number).abs_upper()))
    notes = (f"unconfirmed: {reason}",) if reason else ()
    return Value({0: to_mpmath(number)}, {0: error}, digits, method, notes)


def require_value(integrand: sp.Expr, ranges: Sequence[Range]) -> None:
    """Raise Divergent, or Unreachable if it cannot be told whether the integral converges."""
    attempts(*straightened(integrand, ranges), DIGITS)
