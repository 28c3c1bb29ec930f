"""How near to eps = 0 another pole can lie, which the fit must stay inside of.

Far outside its distance such a pole looks like one at 0, and the check of the fit would not notice.
Poles lie where a sum of small multiples of the powers and of D/2 is whole, and where the numerator
divides by zero. Both are known exactly.
"""

from collections.abc import Sequence
from math import ceil, lcm, log

import sympy as sp

from feyn.evaluation.special_points import coefficients_at, with_parameters
from feyn.model.amplitude import Amplitude
from feyn.model.values import EPS, Point
from mob.algebra.gaussian import Gaussian

USUAL_BITS = 12  # a margin: a pole no nearer shows in the check, and the fit moves in by itself


def nearness(amplitudes: Sequence[Amplitude], point: Point) -> int:
    """By how many bits the fit must take eps smaller than usual. They share their numerator."""
    families = (with_parameters(amplitude.family, point) for amplitude in amplitudes)
    forms = {form for x in families for form in (x.dimension, *(line.power for line in x.lines))}
    grain = lcm(*(int(form.constant.q) for form in forms))
    roots = (_nearest_root(value) for value in coefficients_at(amplitudes[0], point))
    return max(0, max([grain.bit_length(), *roots]) - USUAL_BITS)


def _nearest_root(value: sp.Expr) -> int:
    """About -log2 of the least root of its divisor other than 0, by Cauchy's bound."""
    if value.is_polynomial(EPS):
        return 0
    terms = sp.Poly(sp.denom(sp.together(value)), EPS).terms()
    *higher, (low, least) = ((k, Gaussian.of(c).log().real / log(2)) for (k,), c in terms)
    return max((ceil((size - least) / (k - low)) for k, size in higher), default=0)
