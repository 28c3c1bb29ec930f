"""A number recognised from its digits, among the values of polylogarithms at roots of unity.

The real and the imaginary part are sought apart, in one basis after another. All bases are drawn from
one set of independent constants, so the answer does not depend on which of them finds it.

Reference: D. Bailey and D. Broadhurst, arXiv:math/9905048.
"""

from collections.abc import Iterable, Sequence
from functools import cache

import sympy as sp
from flint import acb, arb, fmpq

from feyn.closed.polylogs.bases import Period, bases, expression, values
from feyn.closed.polylogs.relations import SPARE_BITS, accuracy, bits_needed, combination
from mob.algebra.rationals import to_sympy


def recognise(value: acb, weight: int) -> sp.Expr | None:
    """The number as an expanded sum of constants of at most this weight, or None if the digits show none.

    >>> from flint import ctx
    >>> with ctx.workprec(200):
    ...     recognise(acb(-1).log() ** 3 + acb(3).zeta() / 4 + 2, 3)
    zeta(3)/4 + 2 - I*pi**3
    """
    terms = []
    for is_imaginary, part in ((False, acb(value).real), (True, acb(value).imag)):
        if (found := fit(part, bases(max(weight, 0), is_imaginary))) is None:
            return None
        terms += [
            to_sympy(c) * x for period, c in found.items() for x in _terms(period, is_imaginary)
        ]
    return sp.Add(*terms)


@cache
def _terms(period: Period, is_imaginary: bool) -> tuple[sp.Expr, ...]:
    return sp.Add.make_args(sp.expand(expression(period) * (sp.I if is_imaginary else 1)))


def fit(number: arb, candidates: Iterable[Sequence[Period]]) -> dict[Period, fmpq] | None:
    """Its coefficients in the first basis that holds it, without those that are zero."""
    if not number.is_finite():
        return None
    if number.is_exact():
        mantissa, exponent = number.man_exp()
        return {Period(()): mantissa * fmpq(2) ** int(exponent)} if mantissa else {}
    bits = accuracy(number)
    if number.contains(0):
        return {} if bits >= SPARE_BITS else None
    for basis in candidates:
        if bits_needed(len(basis)) <= bits:
            found = combination(number, values(basis, bits))
            if found is not None:
                return {period: c for period, c in zip(basis, found, strict=True) if c != 0}
    return None
