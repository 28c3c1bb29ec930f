"""Balls as mpmath's floating-point numbers, which is how results leave the library."""

import mpmath
from flint import acb, arb, ctx

from mob.balls.sizes import Indeterminate


def to_mpmath(ball: arb | acb) -> mpmath.mpf | mpmath.mpc:
    """All the bits of the midpoint of a finite ball, whatever mpmath's precision is.

    >>> to_mpmath(acb(1.5)), to_mpmath(acb(0, 2))
    (mpf('1.5'), mpc(real='0.0', imag='2.0'))
    """
    re, im = (
        mpmath.libmp.from_man_exp(*map(int, part.mid().man_exp()))
        for part in (ball.real, ball.imag)
    )
    return mpmath.mp.make_mpf(re) if ball.imag.mid().is_zero() else mpmath.mp.make_mpc((re, im))


def to_text(number: acb) -> str:
    """The midpoint, exactly. Raises Indeterminate if it is not finite.

    >>> from_text(to_text(acb(-0.75, 40)))
    -0.750000000000000 + 40.0000000000000j
    """
    middle = number.mid()
    if not middle.is_finite():
        raise Indeterminate
    return " ".join(f"{int(x):x}" for part in (middle.real, middle.imag) for x in part.man_exp())


def from_text(text: str) -> acb:
    a, b, c, d = (int(x, 16) for x in text.split())
    with ctx.workprec(max(a.bit_length(), c.bit_length(), 2)):
        return acb(arb((a, b)), arb((c, d)))
