"""The Laurent coefficients of a diagram with no ratio of scales, recognised from their digits.

With no ratio there is no differential equation, and each coefficient is one number. For most diagrams
it is a rational combination of polylogarithms at roots of unity, times a power of √π in an odd
dimension. The digits are raised until every order is found, each with 25 digits to spare.

References: D. Broadhurst, arXiv:hep-th/9803091; S. Laporta, arXiv:hep-ph/0102033.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from time import thread_time

import sympy as sp
from flint import acb, ctx

from feyn.closed.polylogs.bases import ALTERNATING, RINGS, ZETAS, expression
from feyn.closed.polylogs.function import ball
from feyn.closed.polylogs.orders import PeriodSum, next_order
from mob.algebra.rationals import to_sympy
from mob.errors import Unreachable
from mob.watch import progress

# The digits that are tried in turn; the last is a limit. Most of the work on the first hundred is the
# same for any number of them, and from there on a round takes three to five times the one before.
DIGITS = (110, 250, 500, 1000)
PATIENCE = 45.0  # seconds of processor time; a limit, after a round of which no further one starts
# Common factors of all orders, from Gamma functions and scales to the power of half an integer.
FACTORS = tuple(sp.sqrt(surd) * sp.sqrt(sp.pi) ** k for surd in (1, 2, 3) for k in (0, 1, -1, -2))


@dataclass(frozen=True)
class _Recognised:
    """The real and imaginary parts of the first orders, without their common factor."""

    factor: sp.Expr
    real: tuple[PeriodSum, ...] = ()
    imaginary: tuple[PeriodSum, ...] = ()

    @property
    def count(self) -> int:
        return len(self.real)

    @property
    def is_confirmed(self) -> bool:
        return any(self.real + self.imaginary)

    def formula(self, position: int) -> sp.Expr:
        parts = ((sp.S.One, self.real[position]), (sp.I, self.imaginary[position]))
        return sp.Add(
            *(
                sp.Mul(to_sympy(c), unit, self.factor, expression(period))
                for unit, total in parts
                for period, c in total.items()
            )
        )


def constants(
    numbers: Callable[[int], Mapping[int, acb]],
    weight: Callable[[int], int],
    rounds: Sequence[int] = DIGITS,
) -> dict[int, sp.Expr]:
    """The coefficients that `numbers` gives to any digits, where that of eps^k has at most `weight(k)`.

    Euler's constant must have been taken out. Raises Unreachable if an order is not recognised.

    >>> constants(lambda _: {-1: acb(1) / 3, 0: acb(3).zeta() - 2}, lambda k: k + 3)
    {-1: 1/3, 0: -2 + zeta(3)}
    """
    attempts = [_Recognised(factor) for factor in FACTORS]
    for digits in rounds:
        began = thread_time()
        with progress(f"{digits} digits for the constants"), ctx.workprec(10 * digits // 3 + 64):
            series = numbers(digits)
            powers = range(min(series, default=0), max(series, default=-1) + 1)
            orders = [(series.get(k, acb(0)), weight(k)) for k in powers]
            is_last = digits == rounds[-1] or thread_time() - began > PATIENCE
            for i, attempt in enumerate(attempts):
                # A factor that some order has confirmed is doubted only when no more digits will come.
                if is_last or attempt.is_confirmed or not any(x.is_confirmed for x in attempts):
                    attempts[i] = found = _continued(attempt, orders)
                    if found.count == len(powers):
                        return {k: found.formula(position) for position, k in enumerate(powers)}
        if is_last:
            break
    raise Unreachable(_refusal(powers, max(x.count for x in attempts), digits))


def _continued(start: _Recognised, orders: list[tuple[acb, int]]) -> _Recognised:
    """With as many more orders as their digits show."""
    found, factor = start, ball(start.factor, {})
    for value, weight in orders[start.count :]:
        # The rarer rings are tried only with a factor that an order has confirmed.
        is_likely = start.factor == 1 or found.is_confirmed
        rings = RINGS if is_likely else (ZETAS, ALTERNATING)
        weight += start.factor != 1  # for a π that belongs to the factor
        number = value / factor
        real = next_order(number.real, False, found.real, weight, rings)
        if real is None:
            break
        imaginary = next_order(number.imag, True, found.imaginary, weight, rings)
        if imaginary is None:
            break
        found = _Recognised(found.factor, (*found.real, real), (*found.imaginary, imaginary))
    return found


def _refusal(powers: range, count: int, digits: int) -> str:
    lower = (
        f"; the orders through eps^{powers[count - 1]} were, so ask for those alone"
        if count
        else ""
    )
    return (
        f"{digits} digits of the coefficient of eps^{powers[count]} were not recognised among the "
        "polylogarithms at second, third, fourth and sixth roots of unity: it may be elliptic, or hold "
        f"other constants{lower}"
    )
