"""Laurent coefficients as balls, for finding constants and for checking formulas."""

from collections.abc import Mapping, Sequence

import mpmath
import sympy as sp
from flint import acb, arb

import mob
from feyn.brackets.components import components
from feyn.closed.scaling import Scaling
from feyn.evaluation.numerics import Goal, evaluate
from feyn.model.amplitude import Amplitude
from feyn.model.family import Family
from feyn.model.values import EPS, Point
from mob.algebra.rationals import rational

BallSeries = dict[int, acb]  # by power of eps; lower powers are zero

GUARD_BITS = 64  # a margin for the rounding in sums of many words


def bits_for(digits: int) -> int:
    """A working precision that loses none of so many digits."""
    return 10 * digits // 3 + GUARD_BITS


def laurents(amplitudes: Sequence[Amplitude], point: Point, goal: Goal) -> list[mob.Laurent]:
    """A series for each of the `components` of each amplitude in turn."""
    found = []
    for amplitude, answer in zip(amplitudes, evaluate(amplitudes, point, goal), strict=True):
        if isinstance(answer, mob.Unreachable):
            raise answer
        found += components(amplitude).by_sum(answer)
    return found


def in_balls(series: mob.Laurent) -> BallSeries:
    """At the working precision."""
    return {k: as_ball(series[k], series.errors[k]) for k in series}


def laurent_balls(amplitudes: Sequence[Amplitude], point: Point, goal: Goal) -> list[BallSeries]:
    return list(map(in_balls, laurents(amplitudes, point, goal)))


def normalised_balls(
    amplitudes: Sequence[Amplitude],
    point: Point,
    scales: Scaling,
    orders: Sequence[int],
    digits: int,
    budget: int,
) -> list[BallSeries]:
    """Likewise, where the unit is 1 and with Euler's constant taken out, as exp(L·γ·eps) does.

    Each has its own order. The cost grows with the most coefficients that any of them needs.
    """
    shifts = tuple(order - min(orders) for order in orders)
    found = laurent_balls(
        amplitudes, point, Goal("default", min(orders), digits, budget, shifts=shifts)
    )
    unit = arb(rational(scales.unit.xreplace(point)))
    euler = rational(euler_power(amplitudes[0].family)) * arb.const_euler()
    pairs = zip(amplitudes, shifts, strict=True)
    powers = [(scales.power(total), shift) for x, shift in pairs for total in components(x).sums]
    results = []
    for series, (power, shift) in zip(found, powers, strict=True):
        whole, slope = (rational(power.coeff(EPS, k)) for k in (0, 1))
        scaled = {k + shift: x * unit**-whole for k, x in series.items()}
        results.append(times_exponential(scaled, euler - slope * unit.log()))
    return results


def euler_power(family: Family) -> sp.Expr:
    """The g for which exp(g·γ·eps) times the integral has no γ: the loops, in 4 - 2·eps dimensions."""
    return -family.loops * family.dimension.expression().coeff(EPS) / 2


def times_exponential(series: Mapping[int, acb], rate: arb) -> BallSeries:
    """The series times exp(rate·eps)."""
    return {
        k: sum(
            (x * rate ** (k - j) / arb.fac_ui(k - j) for j, x in series.items() if j <= k), acb(0)
        )
        for k in series
    }


def as_ball(value: mpmath.mpf | mpmath.mpc, error: mpmath.mpf) -> acb:
    return acb(arb(arb(value.real), arb(error)), arb(arb(value.imag), arb(error)))
