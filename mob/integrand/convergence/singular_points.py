"""Where something happens to an integrand of one variable.

A singular point is a zero of a denominator, or of the argument of a root, a logarithm, a modulus or
a function that branches there. A landmark is a point near which the integrand may change quickly,
as at the peak of a narrow resonance. Zeros of polynomials in a power, an exponential or the logarithm
of x are all found. Other sums are scanned (see `zero_scan`).

The method is our own, and rests on FLINT's isolation of the roots of polynomials. Each half of the
axis is searched as y = |x| > 0, up to the end of the range, which is called the reach.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import lcm

import sympy as sp
from flint import acb, acb_poly, arb, ctx, fmpq_poly
from sympy.core.function import AppliedUndef

from mob.algebra.rationals import rational
from mob.balls.constants import constant
from mob.errors import Unreachable
from mob.integrand.convergence.zero_scan import Endless, scanned_zeros
from mob.integrand.effort import bounded
from mob.integrand.functions.primitives import VANISH_WITH_ARGUMENT, bases, primitive
from mob.integrand.terms import by_monomial, outside
from mob.watch import checkpoint

# Limits on the work. A sum of higher degree is scanned, and more periodic zeros are refused.
MOST_DEGREE = 120
MOST_POINTS = 400
MOST_STEPS = 3000  # of SymPy's effort on multiple roots
MOST_UNCOUNTED_DEGREE = 8  # Euclid's algorithm swells coefficients that hold both i and π
# A complex zero makes a landmark if its phase is below this. It is a margin: a landmark too many
# costs only a cut and a few probes.
NARROW = 0.25
_Y = sp.Dummy("y", positive=True)


@dataclass(frozen=True)
class SpecialPoints:
    """Both are inside the range, and in rising order. Zero counts as singular."""

    singular: tuple[arb, ...]
    landmarks: tuple[arb, ...]


def special_points(
    integrand: sp.Expr, x: sp.Symbol, low: arb | None, high: arb | None
) -> SpecialPoints:
    """The places between two ends, at the working precision. An end that is None is infinite."""
    singular, landmarks = [arb(0)], []
    for sign, end in ((1, high), (-1, low)):
        if end is not None and not sign * end > 0:
            continue
        half, reach = integrand.xreplace({x: sign * _Y}), None if end is None else sign * end
        for base, factor in dict(bases(half, [_Y])).items():
            try:
                singular += [sign * z.real for z in _zeros(base, reach) if z.imag.contains(0)]
            except Endless:
                name = factor.xreplace({_Y: sign * x})
                raise outside(name, "it is singular again and again") from None
        landmarks += [sign * y for y in _landmarks(primitive(half, [_Y]), reach)]

    def inside(points: list[arb]) -> tuple[arb, ...]:
        found: list[arb] = []
        for point in sorted(points, key=arb.mid):
            is_new = not found or not point.overlaps(found[-1])
            if is_new and (low is None or point > low) and (high is None or point < high):
                found.append(point)
        return tuple(found)

    return SpecialPoints(inside(singular), inside(landmarks))


def has_zero(total: sp.Expr, x: sp.Symbol) -> bool | None:
    """Whether a sum vanishes for some positive x; None if it is not one whose zeros are all found."""
    try:
        zeros = _polynomial_zeros(total.xreplace({x: _Y}), None)
    except Endless:
        return True
    return None if zeros is None else any(z.imag.contains(0) and z.real > 0 for z in zeros)


def _landmarks(expression: sp.Expr, reach: arb | None) -> Iterator[arb]:
    """Where a sum inside a power or a function nearly vanishes, and where an exponent turns."""
    inner = [part.base for part in expression.atoms(sp.Pow)]
    inner += [part.args[-1] for part in expression.atoms(sp.Function)]
    sums = {total for part in inner for total in part.atoms(sp.Add)}
    sums |= {part.args[0].diff(_Y) for part in sp.powsimp(expression).atoms(sp.exp)}
    for total in sums:
        try:
            if total.is_Add and total.has(_Y):
                yield from (z.real for z in _polynomial_zeros(total, reach) or ())
        except Endless, Unreachable:
            continue


def _zeros(base: sp.Expr, reach: arb | None) -> list[acb]:
    """The zeros on the positive axis, and perhaps some near it."""
    if not base.has(_Y) or base.is_positive or base.is_Symbol or base.has(AppliedUndef):
        return []
    if base.is_Mul:
        return [z for factor in base.args for z in _zeros(factor, reach)]
    if base.is_Pow:
        return _zeros(base.base, reach)
    if isinstance(base, sp.exp):
        return []
    if isinstance(base, VANISH_WITH_ARGUMENT):
        return _zeros(base.args[-1], reach)
    if isinstance(base, sp.log):
        return _zeros(base.args[0] - 1, reach)
    found = _polynomial_zeros(base, reach)
    if found is None:
        found = _logarithmic_zeros(base)
    if found is None:
        found = list(scanned_zeros(base, _Y, reach))
    return found


def _polynomial_zeros(total: sp.Expr, reach: arb | None) -> list[acb] | None:
    """The zeros near the positive axis of a sum of y^k, or of exp(k·y^p); None for any other sum."""
    checkpoint("looking for singular points")
    waves = total.replace(
        lambda f: isinstance(f, sp.sin | sp.cos) and f.has(_Y), lambda f: f.rewrite(sp.exp)
    )
    waves = waves.replace(sp.exp, lambda z: sp.exp(sp.expand_mul(z)).expand(deep=False))
    terms: dict[sp.Expr, sp.Expr] = {}
    inner = set()  # the p of each exponential, and None for a plain power
    for monomial, c in by_monomial(waves.as_numer_denom()[0], [_Y]).items():
        if isinstance(monomial, sp.exp):
            k, p = monomial.args[0].as_coeff_exponent(_Y)
            inner.add(p)
        else:
            rest, k = monomial.as_coeff_exponent(_Y)
            if rest != 1:
                return None
            if k != 0:
                inner.add(None)
        terms[k] = terms.get(k, 0) + c
    if len(inner) > 1 or any(k.has(_Y) for k in terms):
        return None
    if len(terms) < 2:
        return []
    if (polynomial := _as_polynomial(terms)) is None:
        return None
    coefficients, unit = polynomial
    (p,) = inner
    if p is None and all(c.is_positive for c in coefficients.values()) and unit.is_real:
        return []
    is_bounded = reach is not None and p is not None and p.is_positive
    bound = reach ** constant(p).real if is_bounded else None
    logs = [u for root in _roots(coefficients) for u in _logarithms(root, constant(unit), bound)]
    if p is None:
        return [u.exp() for u in logs if abs(u.imag) < NARROW]
    return [u ** (1 / constant(p)) for u in logs if abs(u.imag) < NARROW * u.real]


def _logarithmic_zeros(total: sp.Expr) -> list[acb] | None:
    """The zeros of a polynomial in log y, which can be far beyond any scan; None for any other sum."""
    u = sp.Dummy("u")
    numerator = sp.expand_log(total).xreplace({sp.log(_Y): u}).as_numer_denom()[0]
    if numerator.has(_Y) or not numerator.is_polynomial(u):
        return None
    coefficients = {k: c for (k,), c in sp.Poly(numerator, u).terms()}
    return [root.exp() for root in _roots(coefficients) if abs(root.imag) < NARROW]


def _as_polynomial(terms: dict[sp.Expr, sp.Expr]) -> tuple[dict[int, sp.Expr], sp.Expr] | None:
    """Σ c·g^k as a power of g times a polynomial in g^unit, with that unit."""
    first, second, *_ = terms
    ratios = [sp.cancel((k - first) / (second - first)) for k in terms]
    if not all(ratio.is_Rational for ratio in ratios):
        return None
    grain = lcm(*(ratio.q for ratio in ratios))
    degrees = [int((ratio - min(ratios)) * grain) for ratio in ratios]
    if max(degrees) > MOST_DEGREE:
        return None
    return dict(zip(degrees, terms.values(), strict=True)), (second - first) / grain


def _roots(coefficients: dict[int, sp.Expr]) -> list[acb]:
    rising = [coefficients.get(k, sp.S.Zero) for k in range(max(coefficients) + 1)]
    if all(c.is_Rational for c in rising):
        return [root for root, _ in fmpq_poly(list(map(rational, rising))).complex_roots()]
    if len(rising) > 3:  # FLINT cannot part a multiple root of a polynomial that it has in balls
        rising = _square_free(sp.Poly(rising[::-1], sp.Dummy())).all_coeffs()[::-1]
    balls = list(map(constant, rising))
    if len(balls) == 2:
        return [-balls[0] / balls[1]]
    if len(balls) == 3:
        c, b, a = balls
        if (discriminant := b * b - 4 * a * c).contains(0):
            return [-b / (2 * a)]
        root = (_logarithm(discriminant) / 2).exp()
        return [(sign * root - b) / (2 * a) for sign in (1, -1)]
    bits = ctx.prec
    with ctx.workprec(2 * bits):
        try:
            return acb_poly(list(map(constant, rising))).roots(
                tol=arb(2) ** -bits, maxprec=2 * bits
            )
        except ValueError:
            raise Unreachable(
                "the zeros of a sum in the integrand are too close together"
            ) from None


def _square_free(polynomial: sp.Poly) -> sp.Poly:
    """The polynomial with each root once, if that is soon found; otherwise as it is."""
    domain = polynomial.domain
    if domain.is_Composite and domain.dom in (sp.ZZ, sp.QQ):
        # With π and its like as further variables, SymPy has a quick gcd in place of Euclid's.
        whole = polynomial.clear_denoms(convert=True)[1]
        return whole.inject().sqf_part().eject(*domain.symbols)
    if domain.is_Composite and polynomial.degree() > MOST_UNCOUNTED_DEGREE:
        polynomial = polynomial.set_domain(sp.EX)  # whose arithmetic `bounded` can stop
    return bounded(polynomial.sqf_part, MOST_STEPS) or polynomial


def _logarithm(z: acb) -> acb:
    """One of its logarithms. The cut of the principal one would make a ball on the negative axis 2π wide."""
    return (-z).log() + acb(0, arb.pi()) if z.real < 0 else z.log()


def _logarithms(root: acb, unit: acb, bound: arb | None) -> list[acb]:
    """The u nearest to the real axis with exp(unit·u) = root; if they are periodic, those below `bound`."""
    start, step = _logarithm(root) / unit, acb(0, 2 * arb.pi()) / unit
    if not step.imag.contains(0):
        n = (-start.imag / step.imag).mid().floor()
        return [start + step * n, start + step * (n + 1)]
    period = abs(step.real)
    if bound is None or bound / period > MOST_POINTS:
        if start.imag.contains(0):
            raise Endless
        return []
    count = int((bound / period).upper().ceil().unique_fmpz())
    return [start + period * n for n in range(-1, count + 2)]
